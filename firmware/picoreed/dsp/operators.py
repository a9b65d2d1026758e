"""The inner loop: one operator over one block."""

from picoreed.dsp.layout import CARRIER_SHIFT, CYCLE_BITS, FRAME_BITS, FRAMES, WAVE_BITS, Op, Voice
from picoreed.portable import const, micropython, ptr16, ptr32, signed16

_INDEX_SHIFT = const(CYCLE_BITS - WAVE_BITS)
_HALF_CYCLE_BIT = const(CYCLE_BITS - 1)  # anything above it is whole cycles
_INDEX_MASK = const((1 << WAVE_BITS) - 1)
_FEEDBACK_SHIFT = const(9)  # less the feedback level; at 7 a full-level operator swings itself by two cycles


@micropython.viper
def run_operator(
    op: ptr32, wave: ptr16, source: ptr32, target: ptr32, new_gain: int, modulated: int, adds: int
) -> None:
    """Ramp to `new_gain`. A carrier adds to `target`; so does a modulator if `adds`, else it overwrites."""
    phase = op[Op.PHASE] + (op[Op.WAVE] << _HALF_CYCLE_BIT)
    step = op[Op.STEP]
    gain = op[Op.GAIN]
    slope = (new_gain - gain) >> FRAME_BITS
    modulator = op[Op.TARGET]
    for frame in range(FRAMES):
        if modulated:
            angle = phase + source[frame]
        else:
            angle = phase
        sample = signed16(wave[(angle >> _INDEX_SHIFT) & _INDEX_MASK]) * gain
        if not modulator:
            target[frame] += sample >> CARRIER_SHIFT
        elif adds:
            target[frame] += sample
        else:
            target[frame] = sample
        phase += step
        gain += slope


@micropython.viper
def run_feedback_operator(op: ptr32, wave: ptr16, voice: ptr32, target: ptr32, new_gain: int) -> None:
    """OP4, modulated by its own last two samples. It runs first, so a modulation bus has nothing to keep."""
    phase = op[Op.PHASE] + (op[Op.WAVE] << _HALF_CYCLE_BIT)
    step = op[Op.STEP]
    gain = op[Op.GAIN]
    slope = (new_gain - gain) >> FRAME_BITS
    modulator = op[Op.TARGET]
    shift = _INDEX_SHIFT + _FEEDBACK_SHIFT - voice[Voice.FEEDBACK]
    sample = voice[Voice.LAST_SAMPLE]
    before = voice[Voice.SAMPLE_BEFORE]
    for frame in range(FRAMES):
        angle = phase + (((sample + before) >> shift) << _INDEX_SHIFT)  # in whole steps of the wave, as on the chip
        before = sample
        sample = signed16(wave[(angle >> _INDEX_SHIFT) & _INDEX_MASK]) * gain
        if modulator:
            target[frame] = sample
        else:
            target[frame] += sample >> CARRIER_SHIFT
        phase += step
        gain += slope
    voice[Voice.LAST_SAMPLE] = sample
    voice[Voice.SAMPLE_BEFORE] = before
