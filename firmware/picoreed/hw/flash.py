"""Flash, as a block device that never erases what is blank, and lets others work between its steps."""

from collections.abc import Callable
from typing import Any

from picoreed.portable import const, micropython, ptr8, ptr32

_PAGE = const(256)  # the chip is written in these. A byte of FF leaves what is there
_BLOCK_WORDS = const(1024)
_ERASE = const(6)  # an operation of a block device
# littlefs's units. Small writes fill a folder's block slowly, and so seldom call for an erase.
READ_SIZE, WRITE_SIZE = 128, 32


@micropython.viper
def _is_blank(flash: ptr32, block: int) -> bool:
    word, end = block * _BLOCK_WORDS, (block + 1) * _BLOCK_WORDS
    while word < end and flash[word] == -1:
        word += 1
    return word == end


@micropython.viper
def _fill_page(page: ptr8, data: ptr8, start: int, end: int) -> None:
    """With `data` from `start`, which may be before its beginning, up to `end`."""
    for index in range(_PAGE):
        page[index] = data[start + index] if start + index >= 0 and start + index < end else 0xFF


class FlashDevice:
    def __init__(self, flash: Any) -> None:
        """`flash` is an `rp2.Flash`."""
        self._flash = flash
        self._page = bytearray(_PAGE)
        self.memory = memoryview(flash)
        self.writes = 0  # counts them
        self.last_read = 0  # block
        self.meanwhile: Callable[[], None] = lambda: None  # is called between steps, and must not use the volume

    def readblocks(self, block: int, buffer: bytearray, offset: int) -> None:
        self.meanwhile()
        self._flash.readblocks(block, buffer, offset)
        self.last_read = block

    def writeblocks(self, block: int, data: bytearray, offset: int) -> None:
        self.writes += 1
        start = -(offset % _PAGE)
        while start < len(data):
            self.meanwhile()
            _fill_page(self._page, data, start, len(data))
            self._flash.writeblocks(block, self._page, offset + start)
            start += _PAGE
        self.meanwhile()  # a page has taken half a millisecond, and littlefs takes as long again to its next read

    def is_blank(self, block: int) -> bool:
        return _is_blank(self.memory, block)

    def ioctl(self, operation: int, block: int) -> Any:
        return 0 if operation == _ERASE and self.is_blank(block) else self._flash.ioctl(operation, block)

    def erase(self, block: int) -> None:
        """Stalls core 0 for 45 to 400 ms, unless the block is blank."""
        self.ioctl(_ERASE, block)
