"""Figures that both modes use, worked out at build time."""

import math
import struct

from picoreed.dsp.effects.layout import GATE_STEPS, WHOLE
from picoreed.dsp.layout import CYCLE_BITS, FRAMES, SAMPLE_RATE, UNITY, WAVE_PEAK, Record, auto

__baked__ = True

HALF_RATE = SAMPLE_RATE // 2
LFO_STEP_PER_HZ = (1 << CYCLE_BITS) * FRAMES / SAMPLE_RATE


def pole(hertz: float, rate: int) -> int:
    """The coefficient of a one-pole filter."""
    return max(1, round(-WHOLE * math.expm1(-2 * math.pi * hertz / rate)))


class Space(Record):
    HALL = auto()
    ROOM = auto()
    PLATE = auto()
    GATE = auto()


# For each Space, the lengths of the four diffusers and the four tank lines, in samples at half rate.
_LENGTHS = (
    (127, 181, 277, 409, 1709, 2557, 2129, 3079),
    (47, 73, 113, 167, 587, 883, 727, 1063),
    (59, 97, 199, 307, 1129, 1697, 1399, 2027),
    (43, 67, 101, 149),
)
SPACES = tuple(struct.pack(f"<{len(lengths)}H2x", *lengths) for lengths in _LENGTHS)  # halfwords, and then a zero
SPACE_TOTALS, LONGEST_LINES = tuple(map(sum, _LENGTHS)), tuple(map(max, _LENGTHS))
TURN_STEP = round(0.19 * LFO_STEP_PER_HZ)  # the tank's two rotations go at 3 and 5 times this
SAMPLES_PER_NEPER = round(HALF_RATE / 10 / math.log(1000))  # for each tenth of a second of reverb time
LOSSLESS = round(UNITY / math.sqrt(2) * (WAVE_PEAK + 1) / WAVE_PEAK)  # as Reverb.DECAY


def _gate(shape: list[float]) -> tuple[int, ...]:
    """Gains with which a step's four taps, over all steps, return the power that went in."""
    return tuple(round(WHOLE * gain / math.hypot(*shape) / 2) for gain in shape)


GATES = (_gate([1] * GATE_STEPS), _gate([(step + 1) ** 1.5 for step in range(GATE_STEPS)]))  # plain, reverse

# WT11 mode.
REVERB_TENTHS = bytes([*range(3, 21), *range(22, 41, 2), *range(45, 71, 5), 80, 90, 100])
# Initial delay in tenths of a millisecond, diffusion and damping in tenths, high-pass and low-pass.
WT11_SPACES = tuple(
    (lead, diffusion, damping, pole(high_pass, HALF_RATE), pole(low_pass, HALF_RATE))
    for lead, diffusion, damping, high_pass, low_pass in (
        (250, 9, 6, 40, 5000),
        (50, 8, 7, 50, 4000),
        (0, 10, 9, 90, 12000),
        (0, 10, 10, 50, 8000),
    )
)
WT11_DRIVE_LOW_PASS = pole(4500, SAMPLE_RATE)
