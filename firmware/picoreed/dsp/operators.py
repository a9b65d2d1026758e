"""The inner loops: one operator over one block.

They take two frames at a time, because the CPU moves two words in three cycles. Gain moves once for the two, so its
steps fall at 24 kHz, where nobody hears them.
"""

from picoreed.dsp.layout import (
    FEEDBACK_SHIFT,
    FRAME_BITS,
    FRAMES,
    INDEX_MASK,
    INDEX_SHIFT,
    Bus,
    Core,
    Op,
    OpByte,
    OpHalf,
    Voice,
    VoiceByte,
)
from picoreed.portable import const, halves, inline, micropython, octets, ptr32, signed16, unrolled, words

_RAMP_BITS = const(FRAME_BITS - 1)


@inline
@unrolled(8)
@micropython.viper
def _run(
    op: ptr32, tables: ptr32, gain: int, slope: int, ramps: int, source: ptr32, modulated: int, target: ptr32, adds: int
) -> None:
    """Each call gets a copy of the loop for each way that `ramps`, `modulated` and `adds` can there be."""
    op_halves = halves(op, 0)
    wave = halves(octets(tables, op_halves[OpHalf.WAVE]), 0)
    step = op[Op.STEP]
    phase = op[Op.PHASE]
    op[Op.PHASE] = phase + step * FRAMES
    for pair in range(FRAMES // 2):
        if modulated:
            even, odd = source[2 * pair], source[2 * pair + 1]
            even_angle = phase + even
        else:
            even_angle = phase
        even = signed16(wave[(even_angle >> INDEX_SHIFT) & INDEX_MASK]) * gain
        phase += step
        if modulated:
            odd_angle = phase + odd
        else:
            odd_angle = phase
        odd = signed16(wave[(odd_angle >> INDEX_SHIFT) & INDEX_MASK]) * gain
        phase += step
        if ramps:
            gain += slope
        if adds:
            even += target[2 * pair]
            odd += target[2 * pair + 1]
        target[2 * pair], target[2 * pair + 1] = even, odd


@inline
@micropython.viper
def ramp_slope(gain: int, new_gain: int) -> int:
    """For each pair of frames."""
    return (new_gain - gain + (1 << (_RAMP_BITS - 1))) >> _RAMP_BITS


@inline
@micropython.viper
def run_operators(core: ptr32, tables: ptr32, voice: ptr32, before: ptr32, filled: int, done: int) -> int:
    """Run a voice's operators, but for the first `done`, each from its gain in `before`. A silent one is passed over.

    `filled` has a bit for each bus that holds something to add to. Returns whether Bus.PART then does.
    """
    voice_bytes = octets(voice, 0)
    op_size = voice_bytes[VoiceByte.OPERATOR_SIZE]
    count = voice_bytes[VoiceByte.OPERATORS] - done
    op = words(voice, Voice.OPS)
    if done:
        op_bytes = octets(op, (done - 1) * op_size)
        filled |= 1 << op_bytes[OpByte.TARGET]
        op = words(octets(op_bytes, op_size), 0)
        before = words(before, done)
    buses = words(core, Core.BUSES)
    while count:
        op_bytes = octets(op, 0)
        gain = before[0]
        new_gain = op[Op.GAIN]
        if gain + new_gain:
            slope = int(ramp_slope(gain, new_gain))
            source_bus = op_bytes[OpByte.SOURCE]
            bus = op_bytes[OpByte.TARGET]
            target = words(buses, bus * FRAMES)
            # An operator that adds is nearly always a carrier. Its gain is coarse, so its slope is most often 0.
            if (filled >> source_bus) & 1:
                source = words(buses, source_bus * FRAMES)
                if (filled >> bus) & 1:
                    _run(op, tables, gain, slope, slope, source, 1, target, 1)
                else:
                    filled |= 1 << bus
                    _run(op, tables, gain, slope, 1, source, 1, target, 0)
            elif (filled >> bus) & 1:
                _run(op, tables, gain, slope, slope, target, 0, target, 1)
            else:
                filled |= 1 << bus
                _run(op, tables, gain, slope, 1, target, 0, target, 0)
        else:
            op[Op.PHASE] += op[Op.STEP] * FRAMES
        op = words(octets(op, op_size), 0)
        before = words(before, 1)
        count -= 1
    return filled & (1 << Bus.PART)


@unrolled(8)
@micropython.viper
def feed_back_evenly(tables: ptr32, voice: ptr32, gain: int, target: ptr32) -> None:
    """The voice's first operator, as a modulator that is modulated by the mean of its own last two samples."""
    voice_bytes = octets(voice, 0)
    op = words(voice, Voice.OPS)
    op_halves = halves(op, 0)
    wave = halves(octets(tables, op_halves[OpHalf.WAVE]), 0)
    slope = int(ramp_slope(gain, op[Op.GAIN]))
    weakness = FEEDBACK_SHIFT - voice_bytes[VoiceByte.FEEDBACK]
    phase = op[Op.PHASE]
    step = op[Op.STEP]
    op[Op.PHASE] = phase + step * FRAMES
    even = voice[Voice.SAMPLE_BEFORE]
    odd = voice[Voice.LAST_SAMPLE]
    for pair in range(FRAMES // 2):
        even = signed16(wave[((((even + odd) >> weakness) + phase) >> INDEX_SHIFT) & INDEX_MASK]) * gain
        phase += step
        odd = signed16(wave[((((odd + even) >> weakness) + phase) >> INDEX_SHIFT) & INDEX_MASK]) * gain
        phase += step
        gain += slope
        target[2 * pair], target[2 * pair + 1] = even, odd
    voice[Voice.SAMPLE_BEFORE] = even
    voice[Voice.LAST_SAMPLE] = odd
