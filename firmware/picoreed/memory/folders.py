"""The files of the store, on littlefs or on a computer's disk."""

import os
import sys
from collections.abc import Iterator

from picoreed.portable import const

SPARE_BLOCKS = const(24)  # of the filesystem, for the module's own memories, their history, and replacing files
_PLENTY = const(1 << 20)
BLOCK_BITS = const(12)


def files_in(folder: str) -> Iterator[tuple[str, int]]:
    """Names and sizes."""
    try:
        if sys.platform == "rp2":  # where each `stat` would search the folder afresh
            for name, _, _, size in os.ilistdir(folder):
                yield name, size
        else:
            for name in os.listdir(folder):
                yield name, os.stat(folder + "/" + name)[6]
    except OSError:
        pass  # nothing has been stored yet


def path_exists(path: str) -> bool:
    try:
        return bool(os.stat(path))
    except OSError:
        return False


def make_folder(path: str) -> None:
    try:
        os.mkdir(path)
    except OSError:
        pass  # it exists, or the first use of it will say what is wrong


def move_file(path: str, target: str) -> None:
    getattr(os, "replace", os.rename)(path, target)  # on Windows, `rename` refuses a target that exists


def flash_blocks(size: int) -> int:
    return -(-size >> BLOCK_BITS)


def unused_blocks(folder: str) -> int:
    """Of 4 KiB, on its filesystem. This reads the whole filesystem's index, so it is slow."""
    try:
        return os.statvfs(folder)[3] if sys.implementation.name == "micropython" else _PLENTY
    except OSError:
        return _PLENTY
