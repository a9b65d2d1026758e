"""Chorus, flanger and their kin, at full rate: one line, and a moving tap for each side. The left one feeds back."""

from picoreed.dsp.effects.layout import SAMPLE_MAX, SAMPLE_SHIFT, SHARE_BITS, SWEEP_BITS, Setting, Sweep, Unit
from picoreed.dsp.effects.ring import read_at, write_at
from picoreed.dsp.layout import CYCLE_BITS, FRAME_BITS, FRAMES, UNITY, UNITY_BITS
from picoreed.portable import const, halves, micropython, ptr16, ptr32, signed16, words

_ONE = const(1 << SWEEP_BITS)
_STEEPEST = const(_ONE >> 3)  # two semitones; it keeps a block's reach within GUARD


@micropython.viper
def lfo_level(unit: ptr32, side: int) -> int:
    """0 to UNITY, in two parabolas that pass for a sine."""
    angle = (((unit[Unit.LFO_PHASE] + side * unit[Setting.LFO_SPREAD]) >> (CYCLE_BITS - 16)) & 0xFFFF) - UNITY
    return (UNITY >> 1) + ((angle * (UNITY - (angle ^ (angle >> 31)))) >> (UNITY_BITS - 1))


@micropython.viper
def _tap(line: ptr16, position: int, step: int, output: ptr32, gain: int) -> None:
    following = halves(line, 1)
    for frame in range(FRAMES):
        index = position >> SWEEP_BITS
        sample = signed16(line[index])
        sample += ((signed16(following[index]) - sample) * ((position >> (SWEEP_BITS - 8)) & 0xFF)) >> 8
        output[frame] += sample * gain
        position += step


@micropython.viper
def _tap_and_write(
    line: ptr16, position: int, step: int, output: ptr32, gain: int, source: ptr32, head: ptr16, feedback: int
) -> None:
    for frame in range(FRAMES):
        pair = halves(line, position >> SWEEP_BITS)
        sample = signed16(pair[0])
        sample += ((signed16(pair[1]) - sample) * ((position >> (SWEEP_BITS - 8)) & 0xFF)) >> 8
        echo = sample * feedback
        output[frame] += sample * gain
        position += step
        sample = (echo >> SHARE_BITS) - (echo >> 31) + (source[frame] >> SAMPLE_SHIFT)  # toward 0, so that it dies out
        if signed16(sample & 0xFFFF) != sample:
            sample = (sample >> 31) ^ SAMPLE_MAX
        head[frame] = sample


@micropython.viper
def run_sweep(unit: ptr32, source: ptr32, output: ptr32, gains: ptr32) -> None:
    head = halves(unit, int(write_at(unit, 0)))
    for side in range(2):
        wanted = unit[Sweep.SHORTEST] + ((int(lfo_level(unit, side)) * unit[Sweep.DEPTH]) >> (UNITY_BITS - SWEEP_BITS))
        delay = unit[Unit.STATE + side]
        if not delay:  # just restarted
            delay = wanted
        slope = (wanted - delay) >> FRAME_BITS
        if slope > _STEEPEST:
            slope = _STEEPEST
        if slope < 0 - _STEEPEST:
            slope = 0 - _STEEPEST
        unit[Unit.STATE + side] = delay + (slope << FRAME_BITS)
        line = halves(unit, int(read_at(unit, (delay >> SWEEP_BITS) + 1)))
        position = _ONE - (delay & (_ONE - 1))
        gain = gains[side] >> (UNITY_BITS - SAMPLE_SHIFT)
        if side:
            _tap(line, position, _ONE - slope, words(output, FRAMES), gain)
        else:
            _tap_and_write(line, position, _ONE - slope, output, gain, source, head, unit[Sweep.FEEDBACK])
