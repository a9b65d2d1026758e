"""A part's low-frequency oscillator."""

from picoreed.dsp.layout import (
    CYCLE_BITS,
    LFO_BITS,
    LFO_PEAK,
    RANDOM_BITS,
    RANDOM_FACTOR,
    RANDOM_MASK,
    Core,
    LfoWave,
    Part,
)
from picoreed.portable import const, inline, micropython, ptr32
from picoreed.voices.six_op.lfo import follow_six_op_lfo

_PHASE_MASK = const((1 << CYCLE_BITS) - 1)
_DRAW_SHIFT = const(CYCLE_BITS - 8)  # sample-and-hold draws 256 values a cycle


@inline
@micropython.viper
def advance_lfo(core: ptr32, tables: ptr32, part: ptr32) -> None:
    """Move on by one block, and set LFO_PITCH and LFO_LOSS if any voice will read them."""
    phase = part[Part.LFO_PHASE]
    new_phase = phase + part[Part.LFO_STEP]
    part[Part.LFO_PHASE] = new_phase & _PHASE_MASK
    if not part[Part.NEEDED]:
        return
    position = phase >> (CYCLE_BITS - LFO_BITS - 2)  # LFO_PEAK a quarter cycle
    wave = part[Part.LFO_WAVE]
    if wave == LfoWave.TRIANGLE:
        if position < LFO_PEAK:
            pitch = position
        elif position < 3 * LFO_PEAK:
            pitch = 2 * LFO_PEAK - position
        else:
            pitch = position - 4 * LFO_PEAK
        loss = LFO_PEAK - (position >> 1)
        if loss < 0:
            loss = 0 - loss
    elif wave == LfoWave.SAW:
        pitch = position >> 1
        if pitch >= LFO_PEAK:
            pitch -= 2 * LFO_PEAK
        loss = LFO_PEAK - (position >> 2)
    elif wave == LfoWave.SQUARE:
        loss = 0
        if position < 2 * LFO_PEAK:
            loss = LFO_PEAK
        pitch = 2 * loss - LFO_PEAK
    elif wave >= LfoWave.SIX_OP:
        follow_six_op_lfo(part, tables, phase)
        return
    elif (phase ^ new_phase) >> _DRAW_SHIFT:
        random = (core[Core.RANDOM] * RANDOM_FACTOR + 1) & RANDOM_MASK
        core[Core.RANDOM] = random
        loss = random >> (RANDOM_BITS - LFO_BITS)
        pitch = 2 * loss - LFO_PEAK
    else:
        return
    part[Part.LFO_PITCH] = pitch
    part[Part.LFO_LOSS] = loss
