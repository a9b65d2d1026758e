"""Reading the built-in sounds, which on a board lie in flash."""

from typing import TYPE_CHECKING

from picoreed.kernels import copy_bytes
from picoreed.portable import micropython, ptr8

if TYPE_CHECKING:
    from collections.abc import Sequence

    Pieces = Sequence[bytes | memoryview]  # all are as long as the first, or a little shorter


@micropython.viper
def _copy_on(piece: ptr8, buffer: ptr8, start: int, end: int) -> int:
    for place in range(start, end):
        buffer[place] = piece[place - start]
    return end


class Presets:
    def __init__(self, pieces: "Pieces") -> None:
        self._pieces = pieces
        self._starts = [0]
        for piece in pieces:
            self._starts.append(self._starts[-1] + len(piece))

    def read(self, offset: int, buffer: bytearray | memoryview) -> None:
        """Makes no garbage."""
        starts, size = self._starts, len(buffer)
        index = offset // starts[1]
        if offset >= starts[index + 1]:
            index += 1
        there = starts[index + 1] - offset
        count = size if size < there else there  # `min` is slow to look up, and a note may be waiting
        copy_bytes(self._pieces[index], offset - starts[index], buffer, count)
        while count < size:
            index += 1
            count = _copy_on(self._pieces[index], buffer, count, min(size, starts[index + 1] - offset))

    def size(self) -> int:
        return self._starts[-1]
