"""Putting a performance's micro tuning in force."""

from picoreed.dsp.layout import TUNING_BITS, Core, Tuning
from picoreed.memory.tx81z_format import FINE_BITS, KEYS, MIDDLE_C, STEPS, Tx81z
from picoreed.portable import const, micropython, ptr8, ptr16, signed16
from picoreed.synth.wt11.scales import (
    EQUAL,
    FIRST_WITH_KEY,
    FIRST_WITHOUT_KEY,
    KEYBOARD_TABLE,
    OCTAVE_TABLE,
    QUARTER_SHIFT,
    QUARTER_TONE,
)

_SEMITONE = const(1 << TUNING_BITS)
_FINEST = const((1 << FINE_BITS) - 1)
_A = const(9)
_FINE_TONES_KEY = const(48)  # plays middle C
_HIGHEST = const(KEYS * _SEMITONE - 1)


@micropython.viper
def _deviation(deviations: ptr16, table: int, tonic: int, step: int) -> int:
    if table < FIRST_WITHOUT_KEY:
        step -= tonic
    if step < 0:
        step += STEPS
    return signed16(deviations[(table - FIRST_WITH_KEY) * STEPS + step])


@micropython.viper
def tune_keys(core: ptr16, memory: ptr8, deviations: ptr16, tuning: int) -> None:
    """`memory` is the TX81Z's, and `tuning` is `tonic << 8 | table`. Any temperament leaves A where it is."""
    table = tuning & 0xFF
    tonic = tuning >> 8
    step = 0
    for key in range(KEYS):
        pitch = key * _SEMITONE
        if table == OCTAVE_TABLE or table == KEYBOARD_TABLE:
            place = Tx81z.KEYBOARD + 2 * key
            pitch = 0
            if table == OCTAVE_TABLE:
                place = Tx81z.OCTAVE + 2 * step
                pitch = (key - step - MIDDLE_C) * _SEMITONE
            fine = memory[place + 1]
            if fine > _FINEST:
                fine = _FINEST
            pitch += memory[place] * _SEMITONE + (fine << (TUNING_BITS - FINE_BITS))
        elif table >= QUARTER_TONE:
            pitch = MIDDLE_C * _SEMITONE + (((key - _FINE_TONES_KEY) * _SEMITONE) >> (table - QUARTER_SHIFT))
        elif table == QUARTER_SHIFT:
            pitch += _SEMITONE // 2
        elif table != EQUAL:
            pitch += int(_deviation(deviations, table, tonic, step)) - int(_deviation(deviations, table, tonic, _A))
        if pitch < 0:
            pitch = 0
        elif pitch > _HIGHEST:
            pitch = _HIGHEST
        core[2 * (Core.MICRO_TUNING + Tuning.KEYS) + key] = pitch - key * _SEMITONE
        step += 1
        if step == STEPS:
            step = 0
