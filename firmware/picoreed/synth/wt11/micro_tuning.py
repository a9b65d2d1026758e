"""Putting a performance's micro tuning in force."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import TUNING_BITS, Core
from picoreed.memory.tunings import set_offset
from picoreed.memory.tx81z_format import FINE_BITS, KEYS, MIDDLE_C, STEPS, Tx81z
from picoreed.portable import const
from picoreed.synth.wt11.scales import (
    DEVIATIONS,
    EIGHTH_TONE,
    EQUAL,
    FIRST_WITH_KEY,
    FIRST_WITHOUT_KEY,
    KEYBOARD_TABLE,
    OCTAVE_TABLE,
    QUARTER_SHIFT,
    QUARTER_TONE,
)

if TYPE_CHECKING:
    from array import array

_SEMITONE = const(1 << TUNING_BITS)
_A = const(9)  # keeps its pitch in every temperament
_FINE_TONES_KEY = const(48)  # plays middle C
_HIGHEST = const(KEYS * _SEMITONE - 1)


def _stored(memory: bytearray, place: int) -> int:
    return memory[place] * _SEMITONE + (min(memory[place + 1], (1 << FINE_BITS) - 1) << TUNING_BITS - FINE_BITS)


def _pitch(memory: bytearray, table: int, tonic: int, key: int) -> int:
    if table == OCTAVE_TABLE:
        return _stored(memory, Tx81z.OCTAVE + 2 * (key % STEPS)) + (key - key % STEPS - MIDDLE_C) * _SEMITONE
    if table == KEYBOARD_TABLE:
        return _stored(memory, Tx81z.KEYBOARD + 2 * key)
    if table in (QUARTER_TONE, EIGHTH_TONE):
        return MIDDLE_C * _SEMITONE + (key - _FINE_TONES_KEY) * _SEMITONE // (2 if table == QUARTER_TONE else 4)
    if table in (EQUAL, QUARTER_SHIFT):
        return key * _SEMITONE + (0 if table == EQUAL else _SEMITONE // 2)
    start, tonic = (table - FIRST_WITH_KEY) * STEPS, tonic if table < FIRST_WITHOUT_KEY else 0
    return key * _SEMITONE + DEVIATIONS[start + (key - tonic) % STEPS] - DEVIATIONS[start + (_A - tonic) % STEPS]


def tune_keys(core: "array[int]", memory: bytearray, table: int, tonic: int) -> None:
    """`memory` is the TX81Z's."""
    for key in range(KEYS):
        pitch = min(max(_pitch(memory, table, tonic, key), 0), _HIGHEST)
        set_offset(core, Core.MICRO_TUNING, key, pitch - key * _SEMITONE)
