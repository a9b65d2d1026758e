"""OP4 of a 4-operator voice, which may have feedback or be noise."""

from picoreed.dsp.layout import (
    FEEDBACK_SHIFT,
    FRAMES,
    INDEX_MASK,
    INDEX_SHIFT,
    SPARE_BITS,
    Core,
    Op,
    OpByte,
    OpHalf,
    Voice,
    VoiceByte,
)
from picoreed.dsp.operators import feed_back_evenly, ramp_slope
from picoreed.portable import halves, inline, micropython, octets, ptr32, signed16, unrolled, words
from picoreed.voices.four_op.layout import FourByte
from picoreed.voices.four_op.noise import run_noise


@inline
@micropython.viper
def op4_weakness(voice: ptr32) -> int:
    """The bits by which the sum of two samples is larger than the phase that it stands for."""
    voice_bytes = octets(voice, 0)
    op_bytes = octets(voice, 4 * Voice.OPS)
    return FEEDBACK_SHIFT - voice_bytes[VoiceByte.FEEDBACK] - op_bytes[FourByte.GAIN_SHIFT]


@inline
@micropython.viper
def four_op_feeds_back(voice: ptr32, gain: int) -> int:
    """Whether OP4, which had this `gain` before the block, is for `feed_back_op4`."""
    voice_bytes = octets(voice, 0)
    if voice_bytes[VoiceByte.NOISE] or not gain + voice[Voice.OPS + Op.GAIN] or int(op4_weakness(voice)) > SPARE_BITS:
        return 0
    return voice_bytes[VoiceByte.FEEDBACK]


@inline
@unrolled(8)
@micropython.viper
def feed_back_op4(tables: ptr32, voice: ptr32, gain: int, weakness: int, target: ptr32, adds: int) -> None:
    """OP4, modulated by its own last two samples.

    The chip takes their mean, which is 27 microseconds old. Ours are longer, so the newer counts three times. The phase
    is brought to the samples' scale, and not they to its, which pays for that.
    """
    op = words(voice, Voice.OPS)
    op_halves = halves(op, 0)
    wave = halves(octets(tables, op_halves[OpHalf.WAVE]), 0)
    slope = int(ramp_slope(gain, op[Op.GAIN]))
    phase = op[Op.PHASE]
    step = op[Op.STEP]
    op[Op.PHASE] = phase + step * FRAMES
    phase = (phase << SPARE_BITS) >> (SPARE_BITS - weakness)
    step = (step << SPARE_BITS) >> (SPARE_BITS - weakness)
    shift = INDEX_SHIFT - 1 + weakness  # to a byte of the wave
    even = voice[Voice.SAMPLE_BEFORE]
    odd = voice[Voice.LAST_SAMPLE]
    for pair in range(FRAMES // 2):
        even = signed16(wave[((((even + odd) >> 1) + odd + phase) >> shift >> 1) & INDEX_MASK]) * gain
        phase += step
        odd = signed16(wave[((((odd + even) >> 1) + even + phase) >> shift >> 1) & INDEX_MASK]) * gain
        phase += step
        gain += slope
        if adds:
            target[2 * pair] += even
            target[2 * pair + 1] += odd
        else:
            target[2 * pair], target[2 * pair + 1] = even, odd
    voice[Voice.SAMPLE_BEFORE] = even
    voice[Voice.LAST_SAMPLE] = odd


@inline
@micropython.viper
def sound_op4(core: ptr32, tables: ptr32, voice: ptr32, gain: int, filled: int) -> int:
    """Returns 0, and leaves it, if it is a plain operator."""
    voice_bytes = octets(voice, 0)
    op = words(voice, Voice.OPS)
    noise = voice_bytes[VoiceByte.NOISE]
    if not noise | voice_bytes[VoiceByte.FEEDBACK] or not gain + op[Op.GAIN]:
        return 0
    op_bytes = octets(op, 0)
    bus = op_bytes[OpByte.TARGET]
    target = words(core, Core.BUSES + bus * FRAMES)
    weakness = int(op4_weakness(voice))
    if noise:
        run_noise(core, voice, target, gain, filled >> bus)
    elif weakness > SPARE_BITS:  # its phase would not fit a word, and the samples' age hardly matters
        feed_back_evenly(tables, voice, gain, target)
    else:
        feed_back_op4(tables, voice, gain, weakness, target, filled >> bus)
    return 1
