"""An operator's frequency, written as a ratio (`3.14`) or in hertz (`440Hz`). A leading `~` asks for the nearest."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, Self

from picoreed.dsp.chip import COARSE_RATIOS, FINE_OF_HALF

from .syntax import Mistake

_FINE_STEPS = 16
_RANGES = 8
_DECADES = 4  # of a DX7's fixed frequencies
_FREQUENCY = re.compile(r"(~?)([0-9]{0,6}\.?([0-9]{0,9}))\s*(hz)?")


class Tuning(NamedTuple):
    """The fields that set a frequency."""

    fixed: int
    coarse: int
    fine: int
    fixed_range: int = 0  # plays no part in a ratio

    @property
    def value(self) -> float:
        """In hertz if fixed, else as a multiple of the note's frequency."""
        if self.fixed:
            return ((_FINE_STEPS * (self.coarse >> 2) or 8) + self.fine) << self.fixed_range
        multiple, family = COARSE_RATIOS[self.coarse]
        fine = min(self.fine, FINE_OF_HALF) if multiple < 1 else self.fine
        return float((multiple + fine / _FINE_STEPS) * family)

    @property
    def slack(self) -> float:
        """How far off it may be written, besides the last digit."""
        return 0

    @property
    def heard(self) -> Self:
        """Without what plays no part."""
        return self if self.fixed else self._replace(fixed_range=0)

    @classmethod
    def every(cls, fixed: int) -> Iterator[Self]:
        """The plainest last."""
        for fixed_range in reversed(range(_RANGES if fixed else 1)):
            for fine in reversed(range(_FINE_STEPS)):
                for coarse in range(0, len(COARSE_RATIOS), 4 if fixed else 1):
                    yield cls(fixed, coarse, fine, fixed_range)


class SixTuning(NamedTuple):
    """The same for a 6-operator voice."""

    fixed: int
    coarse: int
    fine: int

    @property
    def value(self) -> float:
        if self.fixed:
            return float(f"{10 ** (self.coarse % _DECADES + self.fine / 100):.4g}")  # as a DX7 shows it
        return (self.coarse or 0.5) * (1 + self.fine / 100)

    @property
    def slack(self) -> float:
        return self.value / 500 if self.fixed else 0

    @property
    def heard(self) -> Self:
        return self

    @classmethod
    def every(cls, fixed: int) -> Iterator[Self]:
        return (cls(fixed, coarse, fine) for fine in range(99, -1, -1) for coarse in range(_DECADES if fixed else 32))


AnyTuning = Tuning | SixTuning
TUNINGS: dict[int, type[AnyTuning]] = {4: Tuning, 6: SixTuning}  # by the number of operators


@cache
def _scale(operators: int, fixed: int) -> tuple[list[float], dict[float, AnyTuning]]:
    """Every frequency in rising order, and for each the plainest tuning that gives it."""
    tunings: dict[float, AnyTuning] = {round(tuning.value, 6): tuning for tuning in TUNINGS[operators].every(fixed)}
    return sorted(tunings), tunings


@cache
def _plainest(operators: int, fixed: int) -> frozenset[AnyTuning]:
    return frozenset(_scale(operators, fixed)[1].values())


def read_frequency(text: str) -> Tuning:
    return Tuning(*read_tuning(text, 4))


@cache
def read_tuning(text: str, operators: int) -> AnyTuning:
    match = _FREQUENCY.fullmatch(text.lower())
    if not match or not match[2].strip("."):
        raise Mistake("write a ratio such as 1.00, or a fixed frequency such as 440Hz")
    wanted = float(match[2])
    values, tunings = _scale(operators, int(bool(match[4])))
    if wanted in tunings:
        return tunings[wanted]
    above = bisect_left(values, wanted)
    near = sorted(values[max(0, above - 4) : above + 4], key=lambda value: abs(value - wanted))
    if match[1]:
        return tunings[near[0]]
    # Yamaha's displays cut ratios short where others round them, so the last digit may be out by one.
    tolerance = 10.0 ** -max(2, len(match[3]))
    if close := [tunings[value] for value in near if round(abs(value - wanted), 9) < tolerance + tunings[value].slack]:
        return min(close, key=lambda tuning: tuning.fine > 0)
    nearest = " or ".join(str(write_frequency(tunings[value])) for value in sorted(near[:2]))
    raise Mistake(f"an operator cannot play that; use {nearest}, or ~{text} for the nearest")


@cache
def write_frequency(tuning: AnyTuning) -> str | None:
    """None if no ratio or frequency reads back as exactly this tuning."""
    operators = 4 if isinstance(tuning, Tuning) else 6
    if tuning.fixed > 1 or tuning not in _plainest(operators, tuning.fixed):
        return None
    if tuning.fixed:
        return f"{tuning.value:g}Hz"
    spellings = (f"{tuning.value:.{decimals}f}" for decimals in range(2, 7))
    return next(text for text in spellings if read_tuning(text, operators) == tuning)
