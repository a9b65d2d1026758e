"""A unit's delay memory. All its lines turn with one head, so a line is only a distance behind that head.

The ring follows GUARD samples that stand in for its end, so a run of samples never has to wrap. Positions count
halfwords from the unit, and a distance is at most the ring's size less a block.
"""

from picoreed.dsp.effects.layout import FINE_BITS, GUARD, SAMPLE_MAX, Setting, Unit
from picoreed.portable import micropython, ptr32, signed16, words


@micropython.viper
def read_at(unit: ptr32, distance: int) -> int:
    position = unit[Unit.HEAD] + GUARD - distance
    if position < 0:
        position += unit[Setting.RING_SIZE]
    elif position < GUARD:
        guard = words(unit, unit[Setting.RING] >> 1)
        end = words(guard, unit[Setting.RING_SIZE] >> 1)
        for pair in range(position >> 1, GUARD >> 1):
            guard[pair] = end[pair]
    return unit[Setting.RING] + position


@micropython.viper
def write_at(unit: ptr32, distance: int) -> int:
    """`distance` is a whole number of blocks."""
    position = unit[Unit.HEAD] - distance
    if position < 0:
        position += unit[Setting.RING_SIZE]
    return unit[Setting.RING] + GUARD + position


@micropython.viper
def advance_head(unit: ptr32) -> None:
    head = unit[Unit.HEAD] + unit[Setting.BLOCK_SIZE]
    if head >= unit[Setting.RING_SIZE]:
        head = 0
    unit[Unit.HEAD] = head


@micropython.viper
def to_fine(samples: ptr32, count: int) -> None:
    """Clip to 16 bits, and add FINE_BITS."""
    for index in range(count):
        sample = samples[index]
        if signed16(sample & 0xFFFF) != sample:
            sample = (sample >> 31) ^ SAMPLE_MAX
        samples[index] = sample << FINE_BITS
