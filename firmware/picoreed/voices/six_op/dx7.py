"""Facts about the DX7, in its own units. Those that the TX81Z's firmware shares are in `dsp.chip`."""

import math
from itertools import pairwise
from typing import NamedTuple

__baked__ = True

DX7_SAMPLE_RATE = 49_096
DX7_TICK_RATE = 373.7  # of the firmware's timer
UNITS_AN_OCTAVE = 256  # of loss
PITCH_STEPS = 1024  # an octave
FIXED_ZERO_HERTZ = DX7_SAMPLE_RATE * 2 ** (-3670 / PITCH_STEPS - 12)  # a fixed operator's lowest: nearly 1


class Algorithm(NamedTuple):
    modulators: dict[int, tuple[int, ...]]  # of each operator that has any
    feedback: tuple[int, ...]  # the operators in the loop, from the one that is fed

    @property
    def carriers(self) -> list[int]:
        return [each for each in range(1, 7) if not any(each in group for group in self.modulators.values())]


def _algorithm(text: str) -> Algorithm:
    """Chains in which each operator modulates the next; and after the slash, the loop."""
    chains, loop = text.split("/")
    pairs = sorted({(int(a), int(b)) for chain in chains.split() for a, b in pairwise(chain)})
    return Algorithm({to: tuple(a for a, b in pairs if b == to) for _, to in pairs}, tuple(map(int, loop)))


_ALGORITHMS = """
    21 6543/6,      21 6543/2,      321 654/6,      321 654/654,    21 43 65/6,     21 43 65/65,
    21 43 653/6,    21 43 653/4,    21 43 653/2,    321 54 64/3,    321 54 64/6,    21 43 53 63/2,
    21 43 53 63/6,  21 543 64/6,    21 543 64/2,    21 431 651/6,   21 431 651/2,   21 31 6541/3,
    321 64 65/6,    31 32 54 64/3,  31 32 64 65/3,  21 63 64 65/6,  32 64 65/6,     63 64 65/6,
    64 65/6,        32 54 64/6,     32 54 64/3,     21 543/5,       43 65/6,        543/5,
    65/6,           /6
"""
SIX_ALGORITHMS = [_algorithm(text.strip()) for text in _ALGORITHMS.split(",")]
SIX_CARRIERS = bytes(sum(1 << 6 - each for each in algorithm.carriers) for algorithm in SIX_ALGORITHMS)  # OP6 is bit 0
CARRIERS_TRIM = (0, 256, 416, 512, 608, 672)  # units, for 1 to 6 of them

# By a quarter of the velocity.
SOFTNESS = (
    *(128, 124, 118, 116, 114, 109, 106, 103, 94, 88, 82, 76, 70, 64, 58, 52),
    *(52, 46, 46, 40, 40, 30, 30, 21, 21, 12, 12, 4, 4, 0, 0, 0),
)
# By pitch envelope level: 32nds of an octave.
PITCH_LEVELS = (
    *(-128, -116, -104, -95, -85, -76, -68, -61, -56, -52, -49, -46, -43, -41, -39, -37, -35, -33),
    *range(-32, 36),
    *(38, 40, 43, 46, 49, 53, 58, 65, 73, 82, 92, 103, 115, 127),
)
VIBRATO_SPANS = (0, 10, 20, 33, 55, 92, 153, 255)  # by sensitivity: 256ths of an octave


def envelope_steps(rate: int) -> float:
    """A second, for a rate of 0-63. Falling, a step is one unit."""
    return (4 + rate % 4) * 2.0 ** (rate // 4) / 16384 * DX7_SAMPLE_RATE


def coarse_steps(coarse: int) -> int:
    """The firmware's table is one short at 29."""
    return round(PITCH_STEPS * math.log2(coarse or 0.5)) - (coarse == 29)


def fine_steps(fine: int) -> int:
    return math.floor(PITCH_STEPS * math.log2(1 + fine / 100))


def detune_cents(key: float) -> float:
    """For each step from the centre: a curve that was fitted to one DX7."""
    octaves = math.log2(440) + (key - 69) / 12
    return 3.583 * octaves * math.exp(-0.396 * octaves)
