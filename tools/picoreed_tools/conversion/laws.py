"""What a TX81Z writes to its chip for each value of a voice, so that a register can be turned back into a value."""

import math
from collections.abc import Callable
from functools import cache

SAMPLE_AND_HOLD = 3
# By algorithm, in the order of the registers.
CARRIERS = ((3,), (3,), (3,), (3,), (2, 3), (1, 2, 3), (1, 2, 3), (0, 1, 2, 3))
CARRIER_TRIM = (0, 0, 0, 0, 8, 13, 13, 16)  # steps of 0.75 dB that the module adds to each

_LOW_LEVELS = (127, 122, 118, 114, 110, 107, 104, 102, 100, 98, 96, 94, 92, 90, 88, 86, 85, 84, 82, 81)
_FAMILIES = (1, 1.41421, 1.57030, 1.73107)
_RATIOS = sorted((multiple or 0.5) * family for multiple in range(16) for family in _FAMILIES)
_KEY_CURVE = (*range(10), 11, 14, 16, 19, 23, 28, 33, 39, 47, 57, 67, 80, 95, 113, 134, 160, 190, 224, 255)
VELOCITY_CURVE = {48: 66, 64: 49, 80: 32, 96: 19, 112: 8, 127: 0}  # at the velocities that players mostly use


def _stretched(value: int) -> int:
    """From 0-99 to 0-255."""
    return value * 165 >> 6


def _logarithm(value: int) -> int:
    return int(32 * math.log2(256 / value)) if value > 1 else 255


def coarse(multiple: int, family: int) -> int:
    return _RATIOS.index((multiple or 0.5) * _FAMILIES[family])


def attenuation(level: int) -> int:
    """In steps of 0.75 dB, as are the next two."""
    return _LOW_LEVELS[level] if level < len(_LOW_LEVELS) else 99 - level


def velocity_attenuation(sensitivity: int, velocity: int) -> float:
    return sensitivity and ((32 * sensitivity * VELOCITY_CURVE[velocity] >> 8) + 15 - 2 * sensitivity) / 2


def key_attenuation(scaling: int, key: int) -> float:
    note = min(max(key - 13, 0), 95)
    return (_stretched(scaling) * _KEY_CURVE[max(0, note + note // 3 - 14) >> 2] >> 8) / 2


def lfo_rate(speed: int) -> int:
    return 255 - _logarithm(_stretched(speed))


def random_lfo_rate(speed: int) -> int:
    return _stretched(speed)


def vibrato_depth(depth: int) -> int:
    return _stretched(depth) >> 1


def tremolo_depth(depth: int) -> int:
    return _logarithm(255 - _stretched(depth)) >> 1


@cache
def value_for(law: Callable[[int], int], register: int) -> int:
    """The value from 0 to 99 that comes nearest."""
    return min(range(100), key=lambda value: abs(law(value) - register))
