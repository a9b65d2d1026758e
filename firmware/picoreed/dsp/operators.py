"""The inner loops: a voice's four operators over one block.

They take two frames at a time, because the CPU moves two words in three cycles. Gain moves once for the two, so its
steps fall at 24 kHz, where nobody hears them.
"""

from picoreed.dsp.layout import (
    CYCLE_BITS,
    FRAME_BITS,
    FRAMES,
    OPERATORS,
    WAVE_BITS,
    Bus,
    Core,
    Op,
    OpByte,
    OpHalf,
    Voice,
)
from picoreed.dsp.noise import run_noise
from picoreed.portable import const, halves, inline, micropython, octets, ptr16, ptr32, signed16, unrolled, words

_INDEX_SHIFT = const(CYCLE_BITS - WAVE_BITS)
_INDEX_MASK = const((1 << WAVE_BITS) - 1)
_HALF_CYCLE_BIT = const(CYCLE_BITS - 1)  # anything above it is whole cycles
_FEEDBACK_SHIFT = const(9)  # less the feedback level; at 7 a full-level operator swings itself by two cycles
_RAMP_BITS = const(FRAME_BITS - 1)


@inline
@unrolled(8)
@micropython.viper
def _run(
    wave: ptr16, phase: int, step: int, gain: int, slope: int, source: ptr32, modulated: int, target: ptr32, adds: int
) -> None:
    for pair in range(FRAMES // 2):
        if modulated:
            even, odd = source[2 * pair], source[2 * pair + 1]
            even_angle = phase + even
        else:
            even_angle = phase
        even = signed16(wave[(even_angle >> _INDEX_SHIFT) & _INDEX_MASK]) * gain
        phase += step
        if modulated:
            odd_angle = phase + odd
        else:
            odd_angle = phase
        odd = signed16(wave[(odd_angle >> _INDEX_SHIFT) & _INDEX_MASK]) * gain
        phase += step
        gain += slope
        if adds:
            even += target[2 * pair]
            odd += target[2 * pair + 1]
        target[2 * pair], target[2 * pair + 1] = even, odd


@inline
@unrolled(8)
@micropython.viper
def _run_with_feedback(
    wave: ptr16, phase: int, step: int, gain: int, slope: int, voice: ptr32, target: ptr32, adds: int
) -> None:
    """OP4, modulated by its own last two samples, in whole steps of the wave as on the chip."""
    op4_bytes = octets(voice, 4 * Voice.OPS)
    shift = _INDEX_SHIFT + _FEEDBACK_SHIFT - voice[Voice.FEEDBACK] - op4_bytes[OpByte.GAIN_SHIFT]
    even = voice[Voice.SAMPLE_BEFORE]
    odd = voice[Voice.LAST_SAMPLE]
    for pair in range(FRAMES // 2):
        even = (
            signed16(wave[((phase + (((even + odd) >> shift) << _INDEX_SHIFT)) >> _INDEX_SHIFT) & _INDEX_MASK]) * gain
        )
        phase += step
        odd = signed16(wave[((phase + (((even + odd) >> shift) << _INDEX_SHIFT)) >> _INDEX_SHIFT) & _INDEX_MASK]) * gain
        phase += step
        gain += slope
        if adds:
            target[2 * pair] += even
            target[2 * pair + 1] += odd
        else:
            target[2 * pair], target[2 * pair + 1] = even, odd
    voice[Voice.SAMPLE_BEFORE] = even
    voice[Voice.LAST_SAMPLE] = odd


@micropython.viper
def run_operators(core: ptr32, tables: ptr32, voice: ptr32, filled_buses: int) -> int:
    """Ramp each operator from GAIN to NEW_GAIN. A silent one is skipped, and leaves its bus unwritten.

    `filled_buses` has a bit for each bus that holds something to add to. Returns that of Bus.PART.
    """
    special = voice[Voice.FEEDBACK] | voice[Voice.NOISE]  # OP4 alone
    buses = words(core, Core.BUSES)
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_bytes = octets(op, 0)
        op_halves = halves(op, 0)
        phase = op[Op.PHASE]
        step = op[Op.STEP]
        op[Op.PHASE] = phase + step * FRAMES
        gain = op[Op.GAIN]
        new_gain = op[Op.NEW_GAIN]
        if gain | new_gain:
            op[Op.GAIN] = new_gain
            slope = (new_gain - gain + (1 << (_RAMP_BITS - 1))) >> _RAMP_BITS
            bus = op_bytes[OpByte.TARGET]
            bit = 1 << bus
            adds = filled_buses & bit
            filled_buses |= bit
            target = words(buses, bus * FRAMES)
            place = op_halves[OpHalf.WAVE]
            wave = halves(tables, place >> 1)
            phase += place << _HALF_CYCLE_BIT
            if not special:
                bus = op_bytes[OpByte.SOURCE]
                _run(
                    wave, phase, step, gain, slope, words(buses, bus * FRAMES), filled_buses & (1 << bus), target, adds
                )
            elif voice[Voice.NOISE]:
                run_noise(op, core, voice, target, gain, adds)
            else:
                _run_with_feedback(wave, phase, step, gain, slope, voice, target, adds)
        special = 0
        op = words(op, Op.WORDS)
    return filled_buses & (1 << Bus.PART)
