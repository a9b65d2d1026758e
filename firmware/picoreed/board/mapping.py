"""Finding a file in flash, so that it can be read in place: many times sooner than through littlefs."""

from array import array
from typing import TYPE_CHECKING, Any

import vfs
from rp2 import Flash

from picoreed.hw.flash import FlashDevice
from picoreed.kernels import copy_bytes
from picoreed.loader.layout import SECTOR
from picoreed.memory.library_format import (
    ADDITIONS_START,
    BANK_FILE_SIZE,
    FIRST_BANK,
    LAST_BANK,
    LIBRARY_FOLDER,
)
from picoreed.memory.library_voices import BankFiles, spread_in_place
from picoreed.memory.littlefs_blocks import file_pieces
from picoreed.memory.performance_format import SOURCE_SHIFT
from picoreed.memory.store import HEADER_SIZE
from picoreed.portable import const

if TYPE_CHECKING:
    from collections.abc import Callable

    from picoreed.memory.store import Store

_FROM_END = const(2)
_POINTER_SIZE = const(4)  # with which littlefs begins a file's second block


def mapped(device: FlashDevice, open_file: "Callable[[str, str], Any]", path: str) -> list[memoryview]:
    """Its pieces, which last until it is replaced or removed. It must be too large to lie in its folder's block."""
    with open_file(path, "rb") as file:
        size = file.seek(0, _FROM_END)
        file.seek(max(0, size - 1))
        file.read(1)
    return file_pieces(device.memory, device.last_read, size)


class MappedBanks(BankFiles):
    """The library's banks, read in place. Each fits one block, but for a DX7II's additions."""

    def __init__(self, store: "Store", device: FlashDevice) -> None:
        super().__init__(store)
        self._device = device
        self._present = super().present()
        self._places = array("H", bytes(4 * len(self._present)))  # each bank's block, and its length
        self.in_place = device.memory, self._places
        self._second_blocks: dict[int, int] = {}
        for bank, is_there in enumerate(self._present):
            if is_there:
                self._find(bank)
        store.history.on_moved = self._follow

    def _follow(self, name: str) -> None:
        folder, _, bank = name.partition("/")
        if folder == LIBRARY_FOLDER and bank.isdigit() and FIRST_BANK <= int(bank) <= LAST_BANK:
            self._find(int(bank))

    def _find(self, bank: int) -> None:
        self._present[bank] = super().read(bank, HEADER_SIZE + BANK_FILE_SIZE - 1, bytearray(1))
        self._places[2 * bank] = self._device.last_read
        self._places[2 * bank + 1] = super().length(bank) if self._present[bank] else 0
        if self.length(bank) > ADDITIONS_START and super().read(bank, SECTOR, bytearray(1)):
            self._second_blocks[bank] = self._device.last_read

    def present(self) -> bytearray:
        return self._present

    def length(self, bank: int) -> int:
        return self._places[2 * bank + 1]

    def read(self, bank: int, start: int, buffer: bytearray | memoryview) -> bool:
        if not self._present[bank]:
            return False
        if start + len(buffer) <= SECTOR:
            copy_bytes(self._device.memory, self._places[2 * bank] * SECTOR + start, buffer, len(buffer))
        else:
            self._read_across_blocks(bank, start, buffer)
        return True

    def _read_across_blocks(self, bank: int, start: int, buffer: bytearray | memoryview) -> None:
        first = self._places[2 * bank] * SECTOR + start
        second = self._second_blocks.get(bank, 0) * SECTOR + _POINTER_SIZE + start - SECTOR
        for place in range(len(buffer)):
            buffer[place] = self._device.memory[(first if start + place < SECTOR else second) + place]

    def read_voice(self, bank: int, number: int, packed: bytearray) -> bool:
        if not self._present[bank]:
            return False
        spread_in_place(self._device.memory, self._places, bank << SOURCE_SHIFT | number, packed)
        return True


def mapped_firmware_file(path: str) -> list[memoryview]:
    """Of MicroPython's own filesystem, which is mounted a second time to see what is read."""
    device = FlashDevice(Flash())
    return mapped(device, vfs.VfsLfs2(device, progsize=256).open, path)
