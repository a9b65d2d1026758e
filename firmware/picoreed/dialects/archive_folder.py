"""What an Archive does with its files as a whole. This is seldom needed, and so is in RAM only while it is."""

import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.archive import flash_blocks
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.dialects.archive import Archive

_MOST_BLOCKS = const(200)  # of flash, for one unit
_SPARE_BLOCKS = const(24)  # of the filesystem, for the module's own memories and for replacing files
_NAME_LENGTH = const(6)  # a key, in hexadecimal
_KEY_BITS = const(24)
_LAST_PLACE = const(63)  # in the order, for letters that the dialect does not know


class Folder:
    def __init__(self, archive: "Archive") -> None:
        self._archive = archive

    def room(self) -> int:
        """The blocks that new records may take."""
        room = _MOST_BLOCKS - sum(flash_blocks(size) for _, size in self._files())
        if sys.platform == "rp2":
            room = min(room, os.statvfs("/")[3] - _SPARE_BLOCKS)
        return max(0, room)

    def _files(self) -> Iterator[tuple[str, int]]:
        folder = self._archive.module.store.folder + "/" + self._archive.folder
        try:
            if sys.platform == "rp2":  # one at a time, for the heap's sake
                for name, _, _, size in os.ilistdir(folder):
                    yield name, size
            else:
                for name in os.listdir(folder):
                    yield name, os.stat(folder + "/" + name)[6]
        except OSError:
            pass  # nothing has been stored yet

    def ranked_keys(self) -> list[int]:
        """The key that each file is named after, below the place of its letter in the order."""
        keys = []
        for name, _ in self._files():
            if len(name) == _NAME_LENGTH and not name.strip("0123456789abcdef"):
                key = int(name, 16)
                keys.append((self._archive.order.find(bytes((key >> 16,))) & _LAST_PLACE) << _KEY_BITS | key)
        return keys
