"""The FB-01 follows velocity and key by laws of its own. These find the nearest that a 4-operator voice has.

All attenuations are in steps of 0.75 dB.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from statistics import fmean
from typing import NamedTuple

from . import laws

FALLING_CURVES = (1, 3)  # of level scaling; a TX81Z can only turn down high keys

_MODULATOR_OFFSET = 8  # at a middling velocity
_CARRIER_OFFSET = 16  # likewise. The FB-01's is 24, which would be quiet beside other banks
_MIDDLE_VELOCITY = 66
_CARRIER_SLOPE, _MODULATOR_SLOPE = 0.052, 0.017  # for each step of sensitivity and of velocity
_KEYS = range(36, 85, 6)  # over which the fit is made
# Each curve at keys 0, 12, 24 and so on. At the greatest depth, 255 is 45 dB.
_CURVES = (
    (0, 0, 15, 29, 44, 59, 74, 88, 103, 118, 127, 127),
    (127, 127, 124, 114, 97, 73, 45, 23, 9, 1, 0, 0),
    (0, 0, 0, 15, 44, 68, 92, 159, 231, 255, 255, 255),
    (255, 255, 253, 220, 142, 79, 45, 23, 9, 1, 0, 0),
)
_FULL_DEPTH = 64


class Fit(NamedTuple):
    value: int  # of the TX81Z's parameter
    offset: float  # to add to the operator's attenuation


def _fit(wanted: Sequence[float], values: Iterable[int], law: Callable[[int], Sequence[float]]) -> Fit:
    """By least squares."""

    def trial(value: int) -> tuple[float, Fit]:
        gaps = [target - given for target, given in zip(wanted, law(value), strict=True)]
        offset = fmean(gaps)
        return sum((gap - offset) ** 2 for gap in gaps), Fit(value, offset)

    return min(map(trial, values))[1]


@cache
def fit_velocity(is_carrier: bool, sensitivity: int) -> Fit:
    offset, slope = (_CARRIER_OFFSET, _CARRIER_SLOPE) if is_carrier else (_MODULATOR_OFFSET, _MODULATOR_SLOPE)
    velocities = list(laws.VELOCITY_CURVE)
    wanted = [offset + sensitivity * slope * (_MIDDLE_VELOCITY - velocity) for velocity in velocities]
    return _fit(wanted, range(8), lambda value: [laws.velocity_attenuation(value, each) for each in velocities])


@cache
def fit_scaling(curve: int, depth: int, transpose: int) -> Fit:
    keys = [key + transpose for key in _KEYS]
    wanted = [depth * _between(_CURVES[curve], key / 12) / _FULL_DEPTH for key in keys]
    values = range(100) if depth and curve not in FALLING_CURVES else [0]
    return _fit(wanted, values, lambda value: [laws.key_attenuation(value, key) for key in keys])


def _between(points: Sequence[int], place: float) -> float:
    index = int(place)
    return points[index] + (points[index + 1] - points[index]) * (place - index)
