"""What a WT11 instrument and an XG part have in common: a patch, keys, pedals and legato."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import ANY, Core, Hold, Part, Voice
from picoreed.dsp.tables import GLIDE_SPEED, GLIDE_UNIT, TABLES
from picoreed.kernels import (
    add_hold,
    claim_voice,
    drop_holds,
    fade_voices,
    find_voice,
    load_voice,
    slide_voice,
    start_voice,
)
from picoreed.memory.voice_format import PATCH_SIZE
from picoreed.portable import const

if TYPE_CHECKING:
    from array import array

_REMEMBERED_KEYS = const(5)


def glide_rate(time: int) -> int:
    """For a portamento time of 0-99."""
    return TABLES[GLIDE_SPEED + time] * GLIDE_UNIT if time else 0


class Player:
    """Plays one of the engine's parts."""

    def __init__(self, core: "array[int]", index: int) -> None:
        self.core = core
        self.offset = Core.PARTS + index * Part.WORDS
        self.part = memoryview(core)[self.offset : self.offset + Part.WORDS]
        self.patch = bytearray(PATCH_SIZE)
        self.mono = False
        self._keys: list[int] = []  # that are down in mono, the newest last

    def note_on(self, key: int, velocity: int) -> None:
        if not (self.mono and self._play_legato(key)):
            self.strike(key, velocity)

    def note_off(self, key: int, _velocity: int = 0) -> None:
        keys = self._keys
        if key in keys:
            keys.remove(key)
            if keys:
                self.slide(key, keys[-1])  # does nothing unless `key` is the one that sounds
        drop_holds(self.core, self.offset, key, Hold.KEY)

    def strike(self, key: int, velocity: int) -> None:
        slot = claim_voice(self.core, self.offset, key, velocity)
        load_voice(self.core, TABLES, self.patch, slot)
        start_voice(self.core, slot)

    def slide(self, from_key: int, to_key: int) -> int:
        """Move the voice that is held for one key to another. Returns that voice, or 0 if there is none."""
        slot = find_voice(self.core, self.offset, from_key)
        if slot:
            slide_voice(self.core, self.patch, slot, to_key)
        return slot

    def _play_legato(self, key: int) -> int:
        keys = self._keys
        slot = self.slide(keys[-1], key) if keys else 0
        if key in keys:
            keys.remove(key)
        elif len(keys) == _REMEMBERED_KEYS:
            keys.pop(0)
        keys.append(key)
        return slot

    def set_mono(self, mono: bool, quota: int) -> None:
        if mono != self.mono:
            self._keys.clear()
        self.mono = mono
        self.part[Part.QUOTA] = 1 if mono else quota

    def sustain(self, down: bool) -> None:
        if down:
            add_hold(self.core, self.offset, Hold.ALL, Hold.PEDAL)
        else:
            drop_holds(self.core, self.offset, ANY, Hold.PEDAL)
        self.part[Part.PEDALS] = Hold.PEDAL if down else 0

    def all_notes_off(self) -> None:
        """As if every key were let go: what a pedal holds sounds on."""
        self._keys.clear()
        drop_holds(self.core, self.offset, ANY, Hold.KEY)

    def all_sound_off(self) -> None:
        self._keys.clear()
        fade_voices(self.core, self.offset, Voice.ACTIVE, 1)

    def reset(self) -> None:
        """Silence, with the pedal up and nothing to glide from."""
        self.all_sound_off()
        self.part[Part.PEDALS] = self.part[Part.LAST_PITCH] = 0
