"""What the loader must know of MicroPython's private structures."""

import struct
import sys
from binascii import crc32
from typing import Any

from machine import mem32

from picoreed.loader.layout import HEAP_TOP, MICROPYTHON, MORE_STACK, NAME_TAG, TAG_BITS, Pool
from picoreed.portable import const

_RAM = const(0x200)  # the top 12 bits of an address
_NUMBER_MASK = const(0xFFFF)
_WORDS_BEFORE_MODULES = const(16)  # at most, from the list of names to sys.modules, in MicroPython's state
_WORDS_BEFORE_NAMES = const(32)  # at most, in that state
_STACK_BYTES = const(8192)  # of an RP2040
_STACK_MARGIN = const(256)


def deepen_stack(anchor: int) -> None:
    """MicroPython's state begins with the top of its stack and how deep that may get. An RP2350's top is not found."""
    for word in range(anchor, anchor - 4 * _WORDS_BEFORE_NAMES, -4):
        if mem32[word] == HEAP_TOP + _STACK_BYTES and mem32[word + 4] == _STACK_BYTES - _STACK_MARGIN:
            mem32[word + 4] += MORE_STACK


def object_at(address: int) -> Any:
    return struct.unpack("O", struct.pack("I", address))[0]


def _count(pool: int) -> int:
    """The names in it and in all before it."""
    return int((mem32[pool + 4 * Pool.FIRST_NUMBER] & _NUMBER_MASK) + mem32[pool + 4 * Pool.COUNT])


class Names:
    """MicroPython's numbered names, as they are just now. It keeps a chain of pools, with the newest in RAM."""

    def __init__(self) -> None:
        self.anchor = self._find_anchor()
        self.last_in_flash = mem32[self.anchor]
        self.count = _count(self.last_in_flash)
        while self.last_in_flash >> 20 == _RAM:
            self.last_in_flash = mem32[self.last_in_flash]
        self.first_in_ram = _count(self.last_in_flash)

    @staticmethod
    def _find_anchor() -> int:
        """The address of the pointer to the newest pool."""
        if sys.implementation.version[:3] == MICROPYTHON:
            known = id(__name__) >> TAG_BITS
            for anchor in range(id(sys.modules) - 4, id(sys.modules) - 4 * _WORDS_BEFORE_MODULES, -4):
                pool = mem32[anchor]
                if pool >> 20 == _RAM and not pool & 15 and known < _count(pool) < 2 * known:
                    return anchor
        raise ImportError("picoreed needs MicroPython 1.28.0. Copy that UF2 to the board; stored sounds are kept")

    def in_ram(self) -> list[str]:
        return [object_at(number << TAG_BITS | NAME_TAG) for number in range(self.first_in_ram, self.count)]

    def surroundings(self) -> int:
        """Changes with the build of MicroPython, and with the names in boot.py."""
        places = (self.last_in_flash, id(str), id(tuple), id(int), id(len), id(...), sys.version)
        return crc32(repr((places, self.in_ram())).encode()) >> 2
