"""Brightness raises a voice's modulators, but none so far that it turns to hiss or squeals at half the sample rate."""

from picoreed.dsp.gain import scaled_by
from picoreed.dsp.layout import CYCLE_BITS, GAIN_BITS, SAMPLE_RATE, Bus, Op, OpByte, Voice, VoiceByte
from picoreed.dsp.ranges import within
from picoreed.dsp.tables import EXP_SHIFT
from picoreed.portable import const, micropython, octets, ptr32, words

_STEADY_FEEDBACK = const(10 << GAIN_BITS)  # the most gain, times 2 ** feedback
_GAIN_SHIFT = const(6)
_STEP_SHIFT = const(14)  # so that the highest gain times the highest step fits 31 bits
# The most gain times phase step: a swing of 6 kHz in what is modulated. At full level the index is 25.
_WIDEST_SWING = const((6000 << (CYCLE_BITS - _STEP_SHIFT + GAIN_BITS - _GAIN_SHIFT)) // (25 * SAMPLE_RATE))


@micropython.viper
def _highest_gain(step: int) -> int:
    gain = 0
    bit = 1 << (GAIN_BITS - _GAIN_SHIFT)
    while bit:
        if (gain + bit) * step <= _WIDEST_SWING:
            gain += bit
        bit >>= 1
    return gain << _GAIN_SHIFT


@micropython.viper
def tame_brightness(voice: ptr32, tables: ptr32, before: ptr32) -> None:
    """For gains that have just been worked out. None is brought under what the voice itself asks for."""
    voice_bytes = octets(voice, 0)
    op = words(voice, Voice.OPS)
    limit = _STEADY_FEEDBACK >> voice_bytes[VoiceByte.FEEDBACK]  # the first operator has it
    for index in range(voice_bytes[VoiceByte.OPERATORS]):
        op_bytes = octets(op, 0)
        gain = op[Op.GAIN]
        if (gain != before[index] or not voice_bytes[VoiceByte.STARTED]) and op_bytes[OpByte.TARGET] != Bus.PART:
            step = op[Op.STEP] >> _STEP_SHIFT
            if (gain >> _GAIN_SHIFT) * step > _WIDEST_SWING:
                limit = int(within(int(_highest_gain(step)), 0, limit))
            if gain > limit:
                plain = int(scaled_by(tables, gain, voice[Voice.MODULATOR_LOSS] >> EXP_SHIFT))
                op[Op.GAIN] = int(within(plain, limit, gain))
        limit = 1 << GAIN_BITS
        op = words(op, voice_bytes[VoiceByte.OPERATOR_SIZE] >> 2)
