"""What an Archive does with its files as a whole. This is seldom needed, and so is in RAM only while it is."""

import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.archive import PAGE_SIZE, flash_blocks
from picoreed.memory.performance_format import DEVICE_ALL
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.dialects.archive import Archive
    from picoreed.midi.port import Port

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

    def restore(self, port: "Port") -> bool:
        module, keys = self._archive.module, self._ranked_keys()
        setting = module.settings[self._archive.setting]
        if keys:
            module.send(port, self._records(keys, setting - 1 if 0 < setting < DEVICE_ALL else None))
        return bool(keys)

    def backup(self) -> Iterator[bytes]:
        return (chunk for chunk in self._records(self._ranked_keys(), None) if not isinstance(chunk, int))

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

    def _ranked_keys(self) -> list[int]:
        """The key that each file is named after, below the place of its letter in the order."""
        keys = []
        for name, _ in self._files():
            if len(name) == _NAME_LENGTH and not name.strip("0123456789abcdef"):
                key = int(name, 16)
                keys.append((self._archive.order.find(bytes((key >> 16,))) & _LAST_PLACE) << _KEY_BITS | key)
        return keys

    def _records(self, keys: list[int], device: int | None) -> Iterator[bytes | int]:
        while keys:
            first = min(keys)  # MicroPython's sort is at its slowest on a list that is nearly in order
            keys.remove(first)
            first &= (1 << _KEY_BITS) - 1
            for key in range(first, first + PAGE_SIZE // self._archive.slots.get(first >> 16, PAGE_SIZE)):
                yield from self._archive.record(key, device)
