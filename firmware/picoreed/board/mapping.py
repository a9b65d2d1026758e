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
    BANK_NAME_SIZE,
    FIRST_BANK,
    LAST_BANK,
    LIBRARY_FOLDER,
    SQUEEZED_VOICE_SIZE,
)
from picoreed.memory.library_voices import BankFiles, spread
from picoreed.memory.littlefs_blocks import file_pieces
from picoreed.memory.store import HEADER_SIZE
from picoreed.memory.voice_format import PACKED_VOICE_SIZE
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
        self._blocks = array("H", bytes(2 * len(self._present)))
        self._lengths = array("H", self._blocks)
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
        self._blocks[bank] = self._device.last_read
        self._lengths[bank] = super().length(bank)
        if self.length(bank) > ADDITIONS_START and super().read(bank, SECTOR, bytearray(1)):
            self._second_blocks[bank] = self._device.last_read

    def present(self) -> bytearray:
        return self._present

    def length(self, bank: int) -> int:
        return self._lengths[bank]

    def read(self, bank: int, start: int, buffer: bytearray | memoryview) -> bool:
        if not self._present[bank]:
            return False
        if start + len(buffer) <= SECTOR:
            copy_bytes(self._device.memory, self._blocks[bank] * SECTOR + start, buffer, len(buffer))
        else:
            self._read_across_blocks(bank, start, buffer)
        return True

    def _read_across_blocks(self, bank: int, start: int, buffer: bytearray | memoryview) -> None:
        first = self._blocks[bank] * SECTOR + start
        second = self._second_blocks.get(bank, 0) * SECTOR + _POINTER_SIZE + start - SECTOR
        for place in range(len(buffer)):
            buffer[place] = self._device.memory[(first if start + place < SECTOR else second) + place]

    def read_voice(self, bank: int, number: int, packed: bytearray) -> bool:
        if not self._present[bank]:
            return False
        start = self._blocks[bank] * SECTOR + HEADER_SIZE + BANK_NAME_SIZE + number * SQUEEZED_VOICE_SIZE
        spread(self._device.memory, start, packed, PACKED_VOICE_SIZE)
        return True


def mapped_firmware_file(path: str) -> list[memoryview]:
    """Of MicroPython's own filesystem, which is mounted a second time to see what is read."""
    device = FlashDevice(Flash())
    return mapped(device, vfs.VfsLfs2(device, progsize=256).open, path)
