"""A unit's files as a whole."""

from picoreed.memory.folders import files_in, flash_blocks
from picoreed.portable import const

_MOST_BLOCKS = const(200)  # of flash, for one unit
_NAME_LENGTH = const(6)  # a key, in hexadecimal
_KEY_BITS = const(24)
_LAST_PLACE = const(63)  # in the order, for letters that the dialect does not know


class Folder:
    def __init__(self, path: str) -> None:
        self._path = path

    def room(self, free_blocks: int) -> int:
        """The blocks that new records may take."""
        return max(0, min(_MOST_BLOCKS - sum(flash_blocks(size) for _, size in files_in(self._path)), free_blocks))

    def ranked_keys(self, order: bytes) -> list[int]:
        """The key that each file is named after, below the place of its letter in the order."""
        keys = []
        for name, _ in files_in(self._path):
            if len(name) == _NAME_LENGTH and not name.strip("0123456789abcdef"):
                key = int(name, 16)
                keys.append((order.find(bytes((key >> 16,))) & _LAST_PLACE) << _KEY_BITS | key)
        return keys
