"""A 6-operator voice's feedback. In algorithms 4, 6 and 32 it comes from a carrier, and otherwise from a modulator."""

from picoreed.dsp.gain import gain_for
from picoreed.dsp.layout import (
    FEEDBACK_SHIFT,
    FRAME_BITS,
    FRAMES,
    INDEX_MASK,
    INDEX_SHIFT,
    Core,
    Op,
    OpByte,
    Voice,
    VoiceByte,
)
from picoreed.dsp.mixer import clear
from picoreed.dsp.operators import feed_back_evenly
from picoreed.dsp.tables import EXP, NEGATIVE_SINE, SIX_WIRING
from picoreed.portable import halves, inline, micropython, octets, ptr16, ptr32, signed16, unrolled, words
from picoreed.voices.six_op.layout import GOAL_BITS, SIX_OP_WORDS, Wiring
from picoreed.voices.six_op.levels import own_loss


@inline
@micropython.viper
def _wiring_of(tables: ptr32, voice: ptr32, field: int) -> int:
    voice_bytes = octets(voice, 0)
    wiring = octets(tables, SIX_WIRING + voice_bytes[VoiceByte.ALGORITHM] * Wiring.SIZE)
    return wiring[field]


@inline
@micropython.viper
def six_op_feeds_back(tables: ptr32, voice: ptr32, gain: int) -> int:
    """Whether the first operator, which had this `gain` before the block, is for `feed_back_evenly`."""
    if int(_wiring_of(tables, voice, Wiring.LOOP)):
        return 0
    return gain + voice[Voice.OPS + Op.GAIN]


@unrolled(4)
@micropython.viper
def _run_loop(wave: ptr16, voice: ptr32, before: ptr32, length: int, strength: int, target: ptr32) -> None:
    """The first `length` operators, sample by sample. The last is the carrier, which is added to `target`."""
    first = words(voice, Voice.OPS)
    second = words(first, SIX_OP_WORDS)
    carrier = words(first, (length - 1) * SIX_OP_WORDS)
    first_phase = first[Op.PHASE]
    first_step = first[Op.STEP]
    first_gain = before[0]
    first_slope = (first[Op.GAIN] - first_gain) >> FRAME_BITS
    second_phase = second[Op.PHASE]
    second_step = second[Op.STEP]
    second_gain = before[1]
    second_slope = (second[Op.GAIN] - second_gain) >> FRAME_BITS
    phase = carrier[Op.PHASE]
    step = carrier[Op.STEP]
    gain = before[length - 1]
    slope = carrier[Op.GAIN] - gain
    gain <<= FRAME_BITS
    last = voice[Voice.LAST_SAMPLE]
    older = voice[Voice.SAMPLE_BEFORE]
    for frame in range(FRAMES):
        angle = (last + older) * strength
        if length > 1:
            angle = signed16(wave[((angle + first_phase) >> INDEX_SHIFT) & INDEX_MASK]) * first_gain
            first_phase += first_step
            first_gain += first_slope
        if length > 2:
            angle = signed16(wave[((angle + second_phase) >> INDEX_SHIFT) & INDEX_MASK]) * second_gain
            second_phase += second_step
            second_gain += second_slope
        older = last
        last = signed16(wave[((angle + phase) >> INDEX_SHIFT) & INDEX_MASK])
        phase += step
        target[frame] += last * (gain >> FRAME_BITS)
        gain += slope
    voice[Voice.LAST_SAMPLE] = last
    voice[Voice.SAMPLE_BEFORE] = older
    for _ in range(length):
        first[Op.PHASE] += first[Op.STEP] * FRAMES
        first = words(first, SIX_OP_WORDS)


@micropython.viper
def sound_six_op_feedback(core: ptr32, tables: ptr32, voice: ptr32, before: ptr32, filled: int) -> int:
    """Returns how many operators it has run. What a carrier feeds back does not follow volume, as its sound does."""
    length = int(_wiring_of(tables, voice, Wiring.LOOP))
    if not length:
        if not before[0] + voice[Voice.OPS + Op.GAIN]:
            return 0
        op_bytes = octets(voice, 4 * Voice.OPS)
        feed_back_evenly(tables, voice, before[0], words(core, Core.BUSES + op_bytes[OpByte.TARGET] * FRAMES))
        return 1
    voice_bytes = octets(voice, 0)
    carrier = words(voice, Voice.OPS + (length - 1) * SIX_OP_WORDS)
    if not before[length - 1] + carrier[Op.GAIN]:
        return 0
    loss = int(own_loss(octets(carrier, 0), carrier[Op.ENVELOPE], voice[Voice.TREMOLO])) + voice[Voice.MODULATOR_LOSS]
    loss += int(_wiring_of(tables, voice, Wiring.TRIM)) << GOAL_BITS
    strength = int(gain_for(words(tables, EXP), loss, FEEDBACK_SHIFT - voice_bytes[VoiceByte.FEEDBACK]))
    target = words(core, Core.BUSES)
    if not filled:
        clear(target)
    _run_loop(halves(tables, NEGATIVE_SINE), voice, before, length, strength, target)
    return length
