"""The built-in drums. Those in use are kept in RAM, because reading flash would double the cost of a note."""

from typing import TYPE_CHECKING

from picoreed.kernels import copy_bytes
from picoreed.memory.preset_format import (
    DRUM_KEYS,
    DRUM_SIZE,
    DRUM_VOICE_SIZE,
    DRUMS_START,
    FIRST_DRUM_KEY,
    NO_DRUM,
    Drum,
)
from picoreed.memory.xg_format import DRUM_DEFAULTS, DRUM_SETUP_SIZE, DrumSetup
from picoreed.portable import const, micropython, ptr8

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets

XG_KEYS = const(0)  # where each key map starts
GM2_KEYS = const(DRUM_KEYS)
_CACHED = const(16)  # drums; a song seldom uses more


class DrumKit:
    def __init__(self, presets: "Presets") -> None:
        self._presets = presets
        self._key_maps = bytearray(2 * DRUM_KEYS)
        presets.read(DRUMS_START, self._key_maps)
        self._cache = [bytearray(DRUM_SIZE) for _ in range(_CACHED)]
        self._cached = [NO_DRUM] * _CACHED  # the number of each
        self._oldest = 0
        self.drum = self._cache[0]  # the one last fetched

    def fetch(self, key_map: int, key: int) -> bool:
        """False if there is no drum on this key. Allocates nothing."""
        key -= FIRST_DRUM_KEY
        number = self._key_maps[key_map + key] if 0 <= key < DRUM_KEYS else NO_DRUM
        if number == NO_DRUM:
            return False
        if number not in self._cached:
            self._presets.read(DRUMS_START + 2 * DRUM_KEYS + number * DRUM_SIZE, self._cache[self._oldest])
            self._cached[self._oldest] = number
            self._oldest = (self._oldest + 1) % _CACHED
        self.drum = self._cache[self._cached.index(number)]
        return True

    def note(self) -> int:
        return self.drum[DRUM_VOICE_SIZE + Drum.NOTE]

    def level(self) -> int:
        return self.drum[DRUM_VOICE_SIZE + Drum.VOLUME]

    @micropython.viper
    def write_defaults(self, target: bytearray | memoryview) -> None:
        """The drum setup that the fetched drum starts with."""
        drum, setup = ptr8(self.drum), ptr8(target)
        copy_bytes(DRUM_DEFAULTS, 0, target, DRUM_SETUP_SIZE)
        setup[DrumSetup.LEVEL] = drum[DRUM_VOICE_SIZE + Drum.VOLUME]
        setup[DrumSetup.GROUP] = drum[DRUM_VOICE_SIZE + Drum.GROUP]
        setup[DrumSetup.PAN] = drum[DRUM_VOICE_SIZE + Drum.PAN]
        setup[DrumSetup.REVERB] = drum[DRUM_VOICE_SIZE + Drum.REVERB]
        setup[DrumSetup.CHORUS] = drum[DRUM_VOICE_SIZE + Drum.CHORUS]
        setup[DrumSetup.RECEIVE_NOTE_OFF] = drum[DRUM_VOICE_SIZE + Drum.OBEYS_NOTE_OFF]
