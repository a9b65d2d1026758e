"""Reverb and gate, at half rate. Both filter the input, smear it with all-pass diffusers and put it in a lead line.

The reverb feeds that to a tank of four lines, mixed by a matrix that keeps turning. So its resonances never stand
still long enough to ring, and unlike a moving delay the matrix loses no treble. The gate only taps the lead line.
"""

from picoreed.dsp.effects.layout import (
    DECAY_BITS,
    DIFFUSERS,
    DOUBLER_WORDS,
    FINE_BITS,
    FINE_GAIN_SHIFT,
    GATE_STEPS,
    HALF_FRAMES,
    LINE_GAP,
    SAMPLE_MAX,
    SHARE_BITS,
    TANK_LINES,
    WHOLE,
    Kind,
    Reverb,
    Setting,
    Unit,
)
from picoreed.dsp.effects.rates import double_rate, halve_rate
from picoreed.dsp.effects.ring import read_at, to_fine, write_at
from picoreed.dsp.layout import CYCLE_BITS, FRAMES, UNITY_BITS, WAVE_BITS
from picoreed.dsp.mixer import clear
from picoreed.dsp.tables import NEGATIVE_SINE
from picoreed.portable import const, halves, micropython, ptr16, ptr32, signed16, words

_WAVE_MASK = const((1 << WAVE_BITS) - 1)
_SINE_SHIFT = const(11 + UNITY_BITS - DECAY_BITS)  # a wave has 11 bits and a sign
_WHOLE_BLOCKS = const(-HALF_FRAMES)  # as a mask
_FAINT = const(64)  # below this Unit.LEVEL the tank is made lossy, or its own rounding would keep it hissing
# Words of `work`. The first 2 * FRAMES hold samples.
_STARTS = const(2 * FRAMES)  # of the tank's lines, behind the head
_TAPS = const(_STARTS + TANK_LINES)  # four distances, for `_gather`


@micropython.viper
def _filter(samples: ptr32, unit: ptr32) -> None:
    """From the output of `halve_rate` to samples."""
    low_pass = unit[Reverb.LOW_PASS]
    high_pass = unit[Reverb.HIGH_PASS]
    smooth = unit[Unit.STATE]
    rumble = unit[Unit.STATE + 1]
    for _ in range(HALF_FRAMES):
        smooth += ((samples[0] - smooth) >> SHARE_BITS) * low_pass
        sample = (smooth - rumble) >> SHARE_BITS
        samples[0] = sample
        rumble += sample * high_pass
        samples = words(samples, 1)
    unit[Unit.STATE] = smooth
    unit[Unit.STATE + 1] = rumble


@micropython.viper
def _all_pass(samples: ptr32, delayed: ptr16, line: ptr16, gain: int) -> None:
    for frame in range(HALF_FRAMES):
        echo = signed16(delayed[frame])
        sample = samples[frame] + ((echo * gain) >> SHARE_BITS) - (echo >> 31)  # toward 0, so that it dies out
        if signed16(sample & 0xFFFF) != sample:
            sample = (sample >> 31) ^ SAMPLE_MAX
        line[frame] = sample
        samples[frame] = echo - ((sample * gain) >> SHARE_BITS)


@micropython.viper
def _diffuse(unit: ptr32, samples: ptr32) -> int:
    """Fills the lead line, and returns where that starts."""
    start = 0
    for stage in range(DIFFUSERS):
        end = start + unit[Reverb.DIFFUSER_LENGTHS + stage]
        delayed = halves(unit, int(read_at(unit, end)))
        _all_pass(samples, delayed, halves(unit, int(write_at(unit, start))), unit[Reverb.DIFFUSION])
        start = (end + LINE_GAP) & _WHOLE_BLOCKS
    line = halves(unit, int(write_at(unit, start)))
    for _ in range(HALF_FRAMES):
        sample = samples[0]
        if signed16(sample & 0xFFFF) != sample:
            sample = (sample >> 31) ^ SAMPLE_MAX
        line[0] = sample
        line = halves(line, 1)
        samples = words(samples, 1)
    return start


@micropython.viper
def _turn(unit: ptr32, sine_table: ptr16, work: ptr32, pair: int, phase: int) -> None:
    """Rotate the outputs of two lines into a bus of `work`, interleaved, and damp one of them."""
    line = 2 * pair
    first = halves(unit, int(read_at(unit, work[_STARTS + line] + unit[Reverb.TANK_LENGTHS + line])))
    second = halves(unit, int(read_at(unit, work[_STARTS + 1 + line] + unit[Reverb.TANK_LENGTHS + 1 + line])))
    angle = phase >> (CYCLE_BITS - WAVE_BITS)
    decay = unit[Reverb.DECAY]
    if unit[Unit.LEVEL] < _FAINT:
        decay = (decay * 5) >> 3
    sine = (signed16(sine_table[angle & _WAVE_MASK]) * decay) >> _SINE_SHIFT
    cosine = (signed16(sine_table[(angle + (1 << WAVE_BITS - 2)) & _WAVE_MASK]) * decay) >> _SINE_SHIFT
    damping = unit[Reverb.DAMPING]
    turned = words(work, pair * FRAMES)
    y = unit[Unit.STATE + 2 + pair]
    for frame in range(HALF_FRAMES):
        sample = signed16(second[frame])
        y = sample + (((y - sample) * damping + (WHOLE >> 1)) >> SHARE_BITS)
        x = signed16(first[frame])
        turned[2 * frame] = x * cosine + y * sine
        turned[2 * frame + 1] = y * cosine - x * sine
    unit[Unit.STATE + 2 + pair] = y


@micropython.viper
def _join(unit: ptr32, work: ptr32, side: int, lead: ptr16) -> None:
    """Write the sum and the difference of one output of each rotation to two lines, with the input."""
    sums = halves(unit, int(write_at(unit, work[_STARTS + side])))
    differences = halves(unit, int(write_at(unit, work[_STARTS + 2 + side])))
    first = words(work, side)
    second = words(first, FRAMES)
    gain = unit[Reverb.INPUT]
    for frame in range(HALF_FRAMES):
        x = first[2 * frame] + signed16(lead[frame]) * gain + (1 << DECAY_BITS - 1)
        y = second[2 * frame]
        sample = (x + y) >> DECAY_BITS
        if signed16(sample & 0xFFFF) != sample:
            sample = (sample >> 31) ^ SAMPLE_MAX
        sums[frame] = sample
        sample = (x - y) >> DECAY_BITS
        if signed16(sample & 0xFFFF) != sample:
            sample = (sample >> 31) ^ SAMPLE_MAX
        differences[frame] = sample


@micropython.viper
def _gather(unit: ptr32, work: ptr32, gain: int) -> None:
    """Add four taps to each half of the first bus of `work`, with signs that make the two sides unlike."""
    a = halves(unit, int(read_at(unit, work[_TAPS])))
    b = halves(unit, int(read_at(unit, work[_TAPS + 1])))
    c = halves(unit, int(read_at(unit, work[_TAPS + 2])))
    d = halves(unit, int(read_at(unit, work[_TAPS + 3])))
    right = words(work, HALF_FRAMES)
    for frame in range(HALF_FRAMES):
        middle = ((signed16(a[frame]) - signed16(d[frame])) * gain) >> SHARE_BITS
        side = ((signed16(b[frame]) - signed16(c[frame])) * gain) >> SHARE_BITS
        work[frame] += middle + side
        right[frame] += middle - side


@micropython.viper
def _run_tank(unit: ptr32, tables: ptr32, work: ptr32, lead_start: int) -> None:
    lead_end = lead_start + unit[Reverb.LEAD_LENGTH]
    end = lead_end
    for line in range(TANK_LINES):
        start = (end + LINE_GAP) & _WHOLE_BLOCKS
        work[_STARTS + line] = start
        length = unit[Reverb.TANK_LENGTHS + line]
        work[_TAPS + line] = start + ((length * (line * line + line + 1)) >> 4)  # 1, 3, 7 and 13 sixteenths along
        end = start + length
    _turn(unit, halves(tables, NEGATIVE_SINE), work, 0, unit[Unit.LFO_PHASE] * 3)
    _turn(unit, halves(tables, NEGATIVE_SINE), work, 1, unit[Unit.LFO_PHASE] * -5)
    for side in range(2):
        _join(unit, work, side, halves(unit, int(read_at(unit, lead_end))))
    clear(work)
    _gather(unit, work, (WHOLE >> 1) << FINE_BITS)


@micropython.viper
def _run_gate(unit: ptr32, work: ptr32, start: int) -> None:
    """Each tap has an equal stretch of the lead line, and a fixed but irregular place in it."""
    clear(work)
    stretch = (unit[Reverb.LEAD_LENGTH] * (0x10000 // (4 * GATE_STEPS))) >> 16
    scatter = 1
    for step in range(GATE_STEPS):
        for tap in range(4):
            scatter = (scatter * 77 + 45) & 0xFF
            work[_TAPS + ((tap + step) & 3)] = start + ((stretch * scatter) >> 8)
            start += stretch
        _gather(unit, work, unit[Reverb.GATE_GAINS + step])
    to_fine(work, FRAMES)


@micropython.viper
def run_reverb(unit: ptr32, tables: ptr32, source: ptr32, work: ptr32, output: ptr32, gains: ptr32) -> None:
    halve_rate(source, work, words(unit, Unit.HALVERS), HALF_FRAMES)
    _filter(work, unit)
    lead_start = int(_diffuse(unit, work))
    if unit[Setting.KIND] == Kind.GATE:
        _run_gate(unit, work, lead_start)
    else:
        _run_tank(unit, tables, work, lead_start)
    for side in range(2):
        gain = gains[side] >> FINE_GAIN_SHIFT
        state = words(unit, Unit.DOUBLERS + side * DOUBLER_WORDS)
        double_rate(words(work, side * HALF_FRAMES), words(output, side * FRAMES), state, HALF_FRAMES, gain)
