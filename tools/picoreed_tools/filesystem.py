"""littlefs images laid out as MicroPython's rp2 port expects them."""

import posixpath
from collections.abc import Mapping
from functools import cache
from typing import Any

from littlefs import LittleFS, LittleFSError, UserContext

from picoreed_tools.errors import UserError

BLOCK_SIZE = 4096
PICO_BLOCKS = 352

# Disk format 2.1 is MicroPython's own. It would upgrade an older one at the first save, with more erases.
_WRITTEN_VERSION = 0x0002_0001
_NEWEST_VERSION = 0  # For reading.


def build_image(files: Mapping[str, bytes], blocks: int = PICO_BLOCKS, reserve: tuple[str, int] | None = None) -> bytes:
    """An image holding `files`, whose keys are paths such as "lib/voice.mpy". Folders are made as needed.

    `reserve` is a folder and a block. From that block on, each is the whole of one file in that folder. littlefs never
    looks inside such a file unless it is opened, so the blocks can be put to any other use.
    """
    flash = _Flash(bytearray(_formatted(blocks, reserve)))
    filesystem = _open(flash, _WRITTEN_VERSION)
    filesystem.mount()
    for path, content in sorted(files.items()):
        try:
            if folder := posixpath.dirname(path).strip("/"):
                filesystem.makedirs(folder, exist_ok=True)
            with filesystem.open(path, "wb") as file:
                file.write(content)
        except (LittleFSError, OSError) as error:
            room = (reserve[1] if reserve else blocks) * BLOCK_SIZE // 1024
            raise UserError(f"cannot store {path!r} in a filesystem of {room} KiB: {error}") from None
    return bytes(flash.buffer)


@cache
def _formatted(blocks: int, reserve: tuple[str, int] | None) -> bytes:
    flash = _Flash(bytearray(b"\xff" * (blocks * BLOCK_SIZE)))
    filesystem = _open(flash, _WRITTEN_VERSION)
    filesystem.format()
    if reserve:
        folder, first = reserve
        filesystem.mount()
        flash.usable = range(first)
        filesystem.mkdir(folder)
        for number in range(blocks - first):
            with filesystem.open(f"{folder}/{number:03}", "wb", buffering=0) as file:
                flash.usable = range(first, blocks)
                file.write(bytes(BLOCK_SIZE))
                flash.usable = range(first)
    return bytes(flash.buffer)


def read_image(image: bytes) -> dict[str, bytes]:
    """Every file in an image, by path."""
    return _read_files(_Flash(bytearray(image)))


def used_blocks(image: bytes) -> dict[int, bytes]:
    """By number, each block that littlefs consults, so that whatever the others hold cannot matter.

    Blank ones are among them: a folder has two blocks, and an older filesystem's in place of the spare could win.
    """
    flash = _Flash(bytearray(image))
    _read_files(flash)
    return {block: image[block * BLOCK_SIZE : (block + 1) * BLOCK_SIZE] for block in sorted(flash.blocks_read)}


class _Flash(UserContext):
    def __init__(self, image: bytearray) -> None:
        super().__init__(buffer=image)
        self.blocks_read: set[int] = set()
        self.usable = range(len(image) // BLOCK_SIZE)  # littlefs takes the others for worn out

    def read(self, cfg: Any, block: int, off: int, size: int) -> bytearray:
        self.blocks_read.add(block)
        return super().read(cfg, block, off, size)

    def erase(self, cfg: Any, block: int) -> int:
        return super().erase(cfg, block) if block in self.usable else LittleFSError.Error.LFS_ERR_CORRUPT


def _read_files(flash: _Flash) -> dict[str, bytes]:
    filesystem = _open(flash, _NEWEST_VERSION)
    files = {}
    try:
        filesystem.mount()
        for folder, _, names in filesystem.walk("/"):
            for name in names:
                path = posixpath.join(folder, name).lstrip("/")
                with filesystem.open(path, "rb") as file:
                    files[path] = file.read()
    except LittleFSError as error:
        raise UserError(f"not a readable littlefs image: {error}") from None
    return files


def _open(flash: _Flash, disk_version: int) -> LittleFS:
    return LittleFS(
        flash,
        mount=False,
        block_size=BLOCK_SIZE,
        block_count=len(flash.buffer) // BLOCK_SIZE,
        read_size=32,
        prog_size=256,
        cache_size=1024,
        lookahead_size=32,
        disk_version=disk_version,
    )
