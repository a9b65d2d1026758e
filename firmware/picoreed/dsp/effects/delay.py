"""Every delay type: one or two lines with feedback, at half rate or less."""

from picoreed.dsp.effects.layout import (
    DOUBLER_WORDS,
    FINE_GAIN_SHIFT,
    HALF_FRAMES,
    HALVER_WORDS,
    SAMPLE_MAX,
    SAMPLE_SHIFT,
    SHARE_BITS,
    Delay,
    Setting,
    Unit,
)
from picoreed.dsp.effects.rates import double_rate, halve_rate
from picoreed.dsp.effects.ring import read_at, to_fine, write_at
from picoreed.dsp.layout import FRAMES
from picoreed.dsp.mixer import clear
from picoreed.portable import const, halves, micropython, ptr32, signed16, words

_OUTPUT_PAIRS = const(2)  # the first pair of taps that is heard


@micropython.viper
def _read_pair(unit: ptr32, pair: int, samples: ptr32) -> None:
    taps = words(unit, Delay.TAPS + 2 * pair)
    first = halves(unit, int(read_at(unit, taps[0])))
    second = halves(unit, int(read_at(unit, taps[1])))
    first_gain = taps[Delay.TAP_GAINS - Delay.TAPS]
    second_gain = taps[Delay.TAP_GAINS - Delay.TAPS + 1]
    for index in range(unit[Setting.BLOCK_SIZE]):
        total = signed16(first[index]) * first_gain + signed16(second[index]) * second_gain
        samples[index] = (total >> SHARE_BITS) - (total >> 31)  # toward 0, so that echoes die out


@micropython.viper
def _write_line(unit: ptr32, which: int, source: ptr32, feedback: ptr32, shift: int) -> None:
    line = halves(unit, int(write_at(unit, unit[Delay.SECOND_LINE] * which)))
    gain = unit[Delay.INPUTS + which]
    low_pass = unit[Delay.LOW_PASS]
    smooth = unit[Unit.STATE + which]  # with SHARE_BITS of fraction
    for index in range(unit[Setting.BLOCK_SIZE]):
        smooth += (feedback[index] - (smooth >> SHARE_BITS)) * low_pass
        sample = (smooth >> SHARE_BITS) + ((((source[index] >> shift) + 1) * (gain >> 2)) >> (SHARE_BITS - 1))
        if signed16(sample & 0xFFFF) != sample:
            sample = (sample >> 31) ^ SAMPLE_MAX
        line[index] = sample
    unit[Unit.STATE + which] = smooth


@micropython.viper
def _raise_rate(samples: ptr32, spare: ptr32, count: int, state: ptr32) -> None:
    """To half rate, in place. `state` is that of the one stage that is left to do."""
    while count != HALF_FRAMES:
        for index in range(count):
            spare[index] = samples[index]
        clear(samples)
        state = words(state, 2 * DOUBLER_WORDS)
        double_rate(spare, samples, state, count, 1)
        count <<= 1


@micropython.viper
def run_delay(unit: ptr32, source: ptr32, work: ptr32, output: ptr32, gains: ptr32) -> None:
    count = unit[Setting.BLOCK_SIZE]
    shift = SAMPLE_SHIFT - 3  # after `halve_rate`, this leaves one bit to round with
    state = words(unit, Unit.HALVERS)
    halve_rate(source, work, state, HALF_FRAMES)
    size = HALF_FRAMES
    while size != count:
        size >>= 1
        shift -= 2
        state = words(state, HALVER_WORDS)
        halve_rate(work, work, state, size)
    taps = words(work, FRAMES)
    for which in range(2):
        if not which or unit[Delay.SECOND_LINE]:
            _read_pair(unit, which, taps)
            _write_line(unit, which, work, taps, shift)
    for side in range(2):
        _read_pair(unit, _OUTPUT_PAIRS + side, taps)
        to_fine(taps, count)
        _raise_rate(taps, work, count, words(unit, Unit.DOUBLERS + side * DOUBLER_WORDS))
        state = words(unit, Unit.DOUBLERS + side * DOUBLER_WORDS)
        double_rate(taps, words(output, side * FRAMES), state, HALF_FRAMES, gains[side] >> FINE_GAIN_SHIFT)
