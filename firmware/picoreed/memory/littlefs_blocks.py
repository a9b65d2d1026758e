"""Which blocks of a littlefs volume a file has, and which hold nothing that is needed. This follows its format 2.

A folder is a chain of pairs of blocks. In each pair the newer block is a log of commits, and the older is spare.
A commit is a run of tags with their data, and then a CRC. A file is in its tag, or in a backward chain of blocks.
"""

import struct
from binascii import crc32
from collections.abc import Generator
from typing import TYPE_CHECKING

from picoreed.portable import const

_BLOCK = const(4096)
_WORD = const(4)
_NO_DATA = const(0x3FF)  # as a tag's length
_END = const(0x800)  # a bit above a tag's type
# Types of tag. The last two stand for families, which the bits of _FAMILY tell apart.
_FOLDER = const(0x200)
_INLINE_FILE = const(0x201)
_CHAINED_FILE = const(0x202)
_CREATE = const(0x401)
_DELETE = const(0x4FF)
_CRC = const(0x500)
_NEXT_PAIR = const(0x600)
_FAMILY = const(0xF80)

if TYPE_CHECKING:
    _Pair = tuple[int, int]
    _Entry = tuple[int, int]  # the type of the tag that has its contents, and where its data is
    _Tag = tuple[int, int, int]  # its type, the number of its entry, and where its data is


def unneeded_blocks(flash: memoryview) -> Generator[None, None, list[int]]:
    """Works in short steps, during which nothing may be written. It finds none where littlefs has repairs to make."""
    count = len(flash) // _BLOCK
    is_needed = bytearray(count)
    unvisited: set[_Pair] = set()
    visited: set[_Pair] = set()
    pair = (0, 1)
    while max(pair) < count and pair not in visited:
        visited.add(pair)
        for block in _newer_first(flash, pair):
            entries, following = yield from _replay(flash, block)
            if entries is not None:
                is_needed[block] = 1
                break
        else:
            return []
        for kind, place in entries:
            if kind == _FOLDER:
                unvisited.add(_pair_at(flash, place))
            elif kind == _CHAINED_FILE and not _mark_file(flash, place, is_needed):
                return []
            yield
        if not following:
            return [] if unvisited - visited else [block for block in range(count) if not is_needed[block]]
        pair = following
    return []


def _words(flash: memoryview, place: int, count: int) -> tuple[int, ...]:
    return struct.unpack_from("<" + "I" * count, flash, place)


def _pair_at(flash: memoryview, place: int) -> "_Pair":
    first, second = sorted(_words(flash, place, 2))
    return first, second


def _newer_first(flash: memoryview, pair: "_Pair") -> "_Pair":
    """By their counts of revisions, which wrap."""
    lead = _words(flash, pair[1] * _BLOCK, 1)[0] - _words(flash, pair[0] * _BLOCK, 1)[0]
    return (pair[1], pair[0]) if 0 < lead % (1 << 32) < 1 << 31 else pair


def _replay(flash: memoryview, block: int) -> "Generator[None, None, tuple[list[_Entry] | None, _Pair | None]]":
    """The entries, and the next pair. None if no commit is whole."""
    entries: list[_Entry] = []
    following, is_sound = None, False
    commit: list[_Tag] = []
    start, end = block * _BLOCK, (block + 1) * _BLOCK
    place, high, low = start + _WORD, 0xFFFF, 0xFFFF  # the halves of a tag, which is stored XORed with the last
    while place + _WORD <= end:
        high ^= flash[place] << 8 | flash[place + 1]
        low ^= flash[place + 2] << 8 | flash[place + 3]
        kind, length, data = high >> 4, low & _NO_DATA, place + _WORD
        place = data + (0 if length == _NO_DATA else length)
        if kind & _END or place > end:
            break
        if kind & _FAMILY != _CRC:
            commit.append((kind, (high & 0x0F) << 6 | low >> 10, data))
            continue
        if data + _WORD > end or crc32(flash[start:data]) ^ _words(flash, data, 1)[0] != 0xFFFFFFFF:
            break
        while commit:
            following = _apply(flash, commit.pop(0), entries, following)
            yield
        start, is_sound = place, True
        high ^= (kind & 1) << 15
    return entries if is_sound else None, following


def _apply(flash: memoryview, tag: "_Tag", entries: "list[_Entry]", following: "_Pair | None") -> "_Pair | None":
    kind, number, data = tag
    if kind & _FAMILY == _NEXT_PAIR:
        pair = _pair_at(flash, data)
        return None if pair[0] == 0xFFFFFFFF else pair
    if kind in (_CREATE, _DELETE) or _FOLDER <= kind <= _CHAINED_FILE:
        while len(entries) < number + (kind != _CREATE):
            entries.append((_INLINE_FILE, 0))
        if kind == _CREATE:
            entries.insert(number, (_INLINE_FILE, 0))
        elif kind == _DELETE:
            del entries[number]
        else:
            entries[number] = kind, data
    return following


def _mark_file(flash: memoryview, place: int, is_needed: bytearray) -> bool:
    """False if its chain leads nowhere."""
    blocks = _chain(flash, *_words(flash, place, 2))
    for block in blocks:
        is_needed[block] = 1
    return bool(blocks)


def file_pieces(flash: memoryview, last_block: int, size: int) -> list[memoryview]:
    """The contents of a chained file."""
    pieces = []
    for index, block in enumerate(_chain(flash, last_block, size)):
        pieces.append(flash[block * _BLOCK + _WORD * _pointers(index) : (block + 1) * _BLOCK][:size])
        size -= len(pieces[-1])
    return pieces


def _chain(flash: memoryview, block: int, size: int) -> list[int]:
    """A file's blocks, from its last. Each but the first begins with pointers to earlier ones, the nearest first."""
    blocks: list[int] = []
    while size > 0:
        if block >= len(flash) // _BLOCK:
            return []
        size -= _BLOCK - _WORD * _pointers(len(blocks))  # counted from the file's start, which gives as many blocks
        blocks.insert(0, block)
        block = _words(flash, block * _BLOCK, 1)[0]
    return blocks


def _pointers(index: int) -> int:
    """In a file's block of that index: one more than the times that 2 divides it."""
    count = 0
    while index and not index & (1 << count) - 1:
        count += 1
    return count
