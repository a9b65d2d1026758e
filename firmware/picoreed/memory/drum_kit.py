"""The built-in drums. They are held in RAM, because a note cannot wait for flash."""

from typing import TYPE_CHECKING

from picoreed.kernels import copy_bytes
from picoreed.memory.preset_format import (
    DRUM_KEYS,
    DRUM_SIZE,
    DRUM_VOICE_SIZE,
    DRUMS_FILE,
    FIRST_DRUM_KEY,
    NO_DRUM,
    Drum,
)
from picoreed.memory.xg_format import DRUM_DEFAULTS, DRUM_SETUP_SIZE, DrumSetup
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets

XG_KEYS = const(0)  # where each key map starts
GM2_KEYS = const(DRUM_KEYS)
_DRUMS = const(2 * DRUM_KEYS)


class DrumKit:
    def __init__(self, presets: "Presets") -> None:
        self._data = bytearray(presets.size(DRUMS_FILE))
        presets.read(DRUMS_FILE, 0, self._data)
        self.drum = bytearray(DRUM_SIZE)  # the one last fetched

    def fetch(self, key_map: int, key: int) -> bool:
        """False if there is no drum on this key."""
        key -= FIRST_DRUM_KEY
        if not 0 <= key < DRUM_KEYS or self._data[key_map + key] == NO_DRUM:
            return False
        copy_bytes(self._data, _DRUMS + self._data[key_map + key] * DRUM_SIZE, self.drum, DRUM_SIZE)
        return True

    def note(self) -> int:
        return self.drum[DRUM_VOICE_SIZE + Drum.NOTE]

    def level(self) -> int:
        return self.drum[DRUM_VOICE_SIZE + Drum.VOLUME]

    def write_defaults(self, setup: bytearray | memoryview) -> None:
        """The drum setup that the fetched drum starts with."""
        drum = self.drum
        copy_bytes(DRUM_DEFAULTS, 0, setup, DRUM_SETUP_SIZE)
        setup[DrumSetup.LEVEL] = drum[DRUM_VOICE_SIZE + Drum.VOLUME]
        setup[DrumSetup.GROUP] = drum[DRUM_VOICE_SIZE + Drum.GROUP]
        setup[DrumSetup.PAN] = drum[DRUM_VOICE_SIZE + Drum.PAN]
        setup[DrumSetup.REVERB] = drum[DRUM_VOICE_SIZE + Drum.REVERB]
        setup[DrumSetup.CHORUS] = drum[DRUM_VOICE_SIZE + Drum.CHORUS]
        setup[DrumSetup.RECEIVE_NOTE_OFF] = drum[DRUM_VOICE_SIZE + Drum.OBEYS_NOTE_OFF]
