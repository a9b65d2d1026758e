"""Putting a performance's micro tuning in force."""

from picoreed.dsp.layout import TUNING_BITS, Core, Tuning
from picoreed.memory.tx81z_format import FINE_BITS, KEYS, MIDDLE_C, STEPS, Tx81z
from picoreed.portable import const, halves, micropython, ptr8, ptr16, signed16
from picoreed.synth.wt11.scales import (
    DEVIATIONS,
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
def tune_keys(core: ptr16, memory: ptr8, table: int, tonic: int) -> None:
    """`memory` is the TX81Z's. Any temperament leaves A where it is."""
    deviations = halves(ptr8(DEVIATIONS), 0)
    start = (table - FIRST_WITH_KEY) * STEPS
    if table >= FIRST_WITHOUT_KEY:
        tonic = 0
    for key in range(KEYS):
        pitch = key * _SEMITONE
        if table == OCTAVE_TABLE or table == KEYBOARD_TABLE:
            place = Tx81z.KEYBOARD + 2 * key
            pitch = 0
            if table == OCTAVE_TABLE:
                place = Tx81z.OCTAVE + 2 * (key % STEPS)
                pitch = (key - key % STEPS - MIDDLE_C) * _SEMITONE
            fine = memory[place + 1]
            if fine > _FINEST:
                fine = _FINEST
            pitch += memory[place] * _SEMITONE + (fine << (TUNING_BITS - FINE_BITS))
        elif table >= QUARTER_TONE:
            pitch = MIDDLE_C * _SEMITONE + (((key - _FINE_TONES_KEY) * _SEMITONE) >> (table - QUARTER_SHIFT))
        elif table == QUARTER_SHIFT:
            pitch += _SEMITONE // 2
        elif table != EQUAL:
            pitch += signed16(deviations[start + (key + STEPS - tonic) % STEPS])
            pitch -= signed16(deviations[start + (_A + STEPS - tonic) % STEPS])
        if pitch < 0:
            pitch = 0
        elif pitch > _HIGHEST:
            pitch = _HIGHEST
        core[2 * (Core.MICRO_TUNING + Tuning.KEYS) + key] = pitch - key * _SEMITONE
