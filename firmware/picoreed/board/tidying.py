"""Collecting garbage early, so that one large piece of the heap stays whole."""

import gc

from picoreed.portable import const

_KEPT_FREE = const(28_000)  # bytes: the large piece, the gaps too small to use, and the garbage of one long job
_LEAST_GARBAGE = const(4000)  # that is worth a collection


class Tidier:
    """MicroPython takes the lowest room that fits, and collects only when there is none.

    By then what is made to last has been strewn all through the heap. So garbage is kept from the top of it.
    """

    def __init__(self) -> None:
        self._least_free = 0

    def collect(self) -> None:
        gc.collect()
        self._least_free = min(_KEPT_FREE, gc.mem_free() - _LEAST_GARBAGE)  # type: ignore[attr-defined]

    def tidy(self) -> None:
        """Call after work that makes garbage. It takes over a millisecond even when there is little."""
        if gc.mem_free() < self._least_free:  # type: ignore[attr-defined]
            self.collect()
