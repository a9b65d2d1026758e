"""Halving and doubling the sample rate.

Both use a half-band filter of two all-pass branches, with coefficients 1/8 and 9/16.
"""

from picoreed.portable import const, micropython, ptr32, words

_HEADROOM = const(3)


@micropython.viper
def halve_rate(source: ptr32, target: ptr32, state: ptr32, count: int) -> None:
    """Write `count` samples, a quarter the size of the source's. `target` may be `source`."""
    early_in = state[0]
    early = state[1]
    late_in = state[2]
    late = state[3]
    for _ in range(count):
        sample = source[0] >> _HEADROOM
        gap = (sample - early) >> 1
        early = early_in + gap + (gap >> 3)
        early_in = sample
        sample = source[1] >> _HEADROOM
        late = late_in + ((sample - late) >> 3)
        late_in = sample
        target[0] = early + late
        source = words(source, 2)
        target = words(target, 1)
    state[0] = early_in
    state[1] = early
    state[2] = late_in
    state[3] = late


@micropython.viper
def double_rate(source: ptr32, target: ptr32, state: ptr32, count: int, gain: int) -> None:
    """Add twice `count` samples to `target`, times `gain`."""
    before = state[0]
    early = state[1]
    late = state[2]
    for _ in range(count):
        sample = source[0]
        early = before + ((sample - early) >> 3)
        target[0] += early * gain
        gap = (sample - late) >> 1
        late = before + gap + (gap >> 3)
        target[1] += late * gain
        before = sample
        source = words(source, 1)
        target = words(target, 2)
    state[0] = before
    state[1] = early
    state[2] = late
