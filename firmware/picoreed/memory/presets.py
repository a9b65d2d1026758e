"""Reading the built-in sounds, which on a board lie in flash, in pieces."""

from array import array
from typing import TYPE_CHECKING

from picoreed.address import address
from picoreed.memory.packing import copy_bytes
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words

if TYPE_CHECKING:
    from collections.abc import Sequence

    Pieces = Sequence[bytes | memoryview]

# The words of a `plan`: the count of bytes to read; then for each piece its place and its size; then a size of 0.
COUNT = const(0)
_PLACE = const(1)
_SIZE = const(2)
_PIECE_WORDS = const(2)


@micropython.viper
def read_pieces(lowest: ptr8, plan: ptr32, buffer: ptr8, offset: int) -> None:
    left = plan[COUNT]
    while left and plan[_SIZE]:
        count = plan[_SIZE] - offset
        if count > left:
            count = left
        if count > 0:
            copy_bytes(lowest, plan[_PLACE] + offset, buffer, count)
            buffer = octets(buffer, count)
            left -= count
            offset += count
        offset -= plan[_SIZE]
        plan = words(plan, _PIECE_WORDS)


class Presets:
    def __init__(self, pieces: "Pieces") -> None:
        """On CPython there can be only one piece."""
        self._pieces = pieces
        self.lowest = lowest = min(pieces, key=address)  # from which places are counted
        self.plan = array("i", bytes(4 * (_SIZE + 1 + _PIECE_WORDS * len(pieces))))
        for number, piece in enumerate(pieces):
            self.plan[_PLACE + _PIECE_WORDS * number] = 0 if piece is lowest else address(piece) - address(lowest)
            self.plan[_SIZE + _PIECE_WORDS * number] = len(piece)

    def read(self, offset: int, buffer: bytearray | memoryview) -> None:
        """Makes no garbage."""
        self.plan[COUNT] = len(buffer)
        read_pieces(self.lowest, self.plan, buffer, offset)

    def size(self) -> int:
        return sum(len(piece) for piece in self._pieces)
