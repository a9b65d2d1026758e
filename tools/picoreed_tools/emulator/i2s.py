"""Listens to three pins as a 16-bit I2S DAC does, in the Philips format."""

import itertools
from collections.abc import Iterable, Iterator
from operator import itemgetter

_BITS = 16


def decode(pin_states: Iterable[int], data: int, bit_clock: int, word_clock: int) -> Iterator[tuple[int, int]]:
    """Signed (left, right) samples from successive pin masks, from the first fall of the word clock onwards."""
    # The word clock is low for left, and changes one bit before the most significant bit of its sample.
    edges = itertools.pairwise(_rising_edges(pin_states, data, bit_clock, word_clock))
    bits = ((is_right, bit) for (is_right, _), (_, bit) in edges)
    slots = ((is_right, [bit for _, bit in slot]) for is_right, slot in itertools.groupby(bits, itemgetter(0)))
    next(slots, None)  # Its beginning was not marked by an edge.
    for (is_right, left), (_, right) in itertools.pairwise(slots):
        if not is_right and min(len(left), len(right)) >= _BITS:
            yield _sample(left), _sample(right)


def _rising_edges(pin_states: Iterable[int], data: int, bit_clock: int, word_clock: int) -> Iterator[tuple[int, int]]:
    for before, after in itertools.pairwise(pin_states):
        if (after & ~before) >> bit_clock & 1:
            if (before ^ after) & (1 << data | 1 << word_clock):
                raise ValueError("data or word clock changes just as the bit clock rises")
            yield after >> word_clock & 1, after >> data & 1


def _sample(bits: list[int]) -> int:
    value = -bits[0]
    for bit in bits[1:_BITS]:
        value = 2 * value + bit
    return value
