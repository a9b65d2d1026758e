"""Collecting garbage early, so that one large piece of the heap stays whole."""

import gc


class Tidier:
    """MicroPython takes the lowest room that fits, and collects only when there is none.

    By then what is made to last has been strewn all through the heap. So garbage gets only the lowest third of it.
    """

    def __init__(self) -> None:
        self._least_free = 0

    def collect(self) -> None:
        gc.collect()
        self._least_free = gc.mem_free() * 2 // 3  # type: ignore[attr-defined]

    def tidy(self) -> None:
        """Call after work that makes garbage. It takes over a millisecond even when there is little."""
        if gc.mem_free() < self._least_free:  # type: ignore[attr-defined]
            self.collect()
