"""Erasing the sounds' flash ahead of need, while nobody plays. Then a save does not hold up USB."""

import gc
from collections.abc import Generator
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.memory.littlefs_blocks import unneeded_blocks
from picoreed.portable import const

if TYPE_CHECKING:
    from collections.abc import Callable

    from picoreed.hw.flash import FlashDevice

_REST_MS = const(1500)  # with no sound and no message


class Eraser:
    def __init__(self, flash: "FlashDevice", hush: "Callable[[bool], None]") -> None:
        """`hush` is as the store's."""
        self._flash, self._hush = flash, hush
        self._busy_at = 0
        self._writes = -1  # the flash's count when the work in hand began
        self._work: Generator[None, None, None] | None = None

    def tick(self, now: int, is_busy: int) -> bool:
        """Returns whether it has done a step of work."""
        if is_busy or self._writes != self._flash.writes:
            self._busy_at = now
        if self._writes != self._flash.writes:
            self._writes, self._work = self._flash.writes, self._erasing()
        if not self._work or since(self._busy_at, now) < _REST_MS:
            return False
        if next(self._work, self):
            self._work = None
        return True

    def _erasing(self) -> Generator[None, None, None]:
        for block in (yield from unneeded_blocks(self._flash.memory)):
            if not self._flash.is_blank(block):
                self._hush(True)
                try:
                    self._flash.erase(block)
                finally:
                    self._hush(False)
            yield
        gc.collect()  # also ahead of need
