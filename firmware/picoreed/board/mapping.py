"""Finding a file in flash, so that it can be read in place: many times sooner than through littlefs."""

from typing import TYPE_CHECKING, Any

import vfs
from rp2 import Flash

from picoreed.hw.flash import FlashDevice
from picoreed.memory.littlefs_blocks import file_pieces
from picoreed.portable import const

if TYPE_CHECKING:
    from collections.abc import Callable

_FROM_END = const(2)


def mapped(device: FlashDevice, open_file: "Callable[[str, str], Any]", path: str) -> list[memoryview]:
    """Its pieces, which last until it is replaced or removed. It must be too large to lie in its folder's block."""
    with open_file(path, "rb") as file:
        size = file.seek(0, _FROM_END)
        file.seek(max(0, size - 1))
        file.read(1)
    return file_pieces(device.memory, device.last_read, size)


def mapped_firmware_file(path: str) -> list[memoryview]:
    """Of MicroPython's own filesystem, which is mounted a second time to see what is read."""
    device = FlashDevice(Flash())
    return mapped(device, vfs.VfsLfs2(device, progsize=256).open, path)
