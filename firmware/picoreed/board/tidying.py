"""Collecting garbage early, so that one large piece of the heap stays whole."""

import gc
import sys

from machine import mem32

from picoreed.heap import count_free
from picoreed.portable import const

_KEPT_FREE = const(28_000)  # bytes: the large piece, the gaps too small to use, and the garbage of one long job
_LEAST_GARBAGE = const(4000)  # that is worth a collection
_RAM = const(0x200)  # the top 12 bits of an address
_WORDS_TO_TABLES = const(256)  # at most, from sys.modules, in MicroPython's state


def _allocation_table() -> tuple[int, int]:
    """Its address and its halfwords. The state has that address, then its bytes, then where the next table is."""
    for word in range(id(sys.modules), id(sys.modules) + 4 * _WORDS_TO_TABLES, 4):
        start, size = mem32[word], mem32[word + 4]
        if start >> 20 == _RAM and size > 0 and mem32[word + 8] == start + size + 1:
            return start, size // 2
    raise OSError("MicroPython's heap was not found")


class Tidier:
    """MicroPython takes the lowest room that fits, and collects only when there is none.

    By then what is made to last has been strewn all through the heap. So garbage is kept from the top of it.
    """

    def __init__(self) -> None:
        self._table, self._size = _allocation_table()
        self._least_free = 0

    def collect(self) -> None:
        gc.collect()
        self._least_free = min(_KEPT_FREE, count_free(self._table, self._size) - _LEAST_GARBAGE)

    def tidy(self) -> None:
        """Call after work that makes garbage."""
        if count_free(self._table, self._size) < self._least_free:
            self.collect()
