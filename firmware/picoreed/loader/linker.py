"""Copies the frozen code to the code area, fitted to this MicroPython. After a power cut it simply starts again."""

import gc
import struct
from array import array
from typing import Any

import deflate
import rp2
from machine import mem32
from uctypes import addressof, bytes_at

from picoreed.loader.internals import Names
from picoreed.loader.layout import (
    CODE_SECTORS,
    FLASH_ADDRESS,
    GIFT_MAGIC,
    NAME_TAG,
    OURS,
    SECTOR,
    TAG_BITS,
    Header,
    Pool,
    Stamp,
)
from picoreed.loader.symbols import address_of, vocabulary
from picoreed.portable import const, micropython, ptr16, ptr32

_PAGE = const(256)
_ERASE = const(6)  # an operation of a block device
_SORTED = const(1 << 31)
_FIRST_ROOM = const(8)  # MicroPython's next pool, in RAM, has room for twice as many names as ours claims to
_INFO_MARKER = b"\xf2\xeb\x88\x71"  # begins the list of facts about a Pico's program
_INFO_END = b"\x05\x00RP\xde\x65\xf4\x68"  # begins the fact that says where it ends


def link(file: Any, header: tuple[int, ...], names: Names, surroundings: int) -> None:
    """`file` is CODE_FILE, where its deflated part begins."""
    start, stamp = header[Header.START], addressof(rp2.Flash()) - SECTOR
    if start != stamp - (CODE_SECTORS - 1) * SECTOR or _end_of_micropython() > start:
        raise ImportError("picoreed was built for another board; run `picoreed flash` with this one's board file")
    if bytes_at(start, len(GIFT_MAGIC)) == GIFT_MAGIC:
        _take_banks(start)
    gc.collect()
    tables = bytearray(header[Header.END] - header[Header.TABLES])  # while the heap is in one piece
    _write(stamp, b"")
    image = deflate.DeflateIO(file, deflate.ZLIB)
    for address in range(start, header[Header.TABLES], SECTOR):
        _write(address, image.read(SECTOR))
    image.readinto(tables)
    numbers = _number_pool(header, tables, names, stamp + 4 * Stamp.WORDS)
    base, count = header[Header.TABLES], header[Header.RELOCATIONS]
    _number_names(tables, (header[Header.NAME_NUMBERS] - base) // 2, (header[Header.OBJECTS] - base) // 2, numbers)
    relocations, known = image.read(2 * count), vocabulary()
    symbols = array("I", (address_of(symbol.decode(), known) for symbol in image.read().split(b"\n")))
    _relocate(tables, relocations, count, numbers, symbols)
    for offset in range(0, len(tables), SECTOR):
        _write(base + offset, tables[offset : offset + SECTOR])
    _write(stamp, struct.pack("2I", header[Header.CRC], surroundings) + _pool_of(names, stamp + 4 * Stamp.WORDS))


def _end_of_micropython() -> int:
    head = bytes_at(FLASH_ADDRESS, 2 * _PAGE)
    first, last = struct.unpack_from("2I", head, head.index(_INFO_MARKER) + len(_INFO_MARKER))
    facts = [struct.unpack("8sI", bytes_at(mem32[pointer], 12)) for pointer in range(first, last, 4)]
    return int(max(value for kind, value in facts if kind == _INFO_END))


def _take_banks(start: int) -> None:
    from picoreed.loader.gift import take_banks

    take_banks(start + len(GIFT_MAGIC))


def _write(address: int, data: bytes | bytearray) -> None:
    """A sector, with its first page last."""
    flash = rp2.Flash()
    sector = (address - addressof(flash)) // SECTOR  # negative, which `Flash` takes as it comes
    data = data + b"\xff" * (SECTOR - len(data))
    if bytes_at(address, SECTOR) == data:
        return
    if bytes_at(address, SECTOR) != b"\xff" * SECTOR:
        flash.ioctl(_ERASE, sector)
    flash.writeblocks(sector, data[_PAGE:], _PAGE)
    flash.writeblocks(sector, data[:_PAGE], 0)


def _pool_of(names: Names, address: int) -> bytes:
    """A copy, to lie at `address`, of the names in RAM. They keep their numbers, so the loader goes on working."""
    found = names.in_ram()
    texts = [name.encode() + b"\0" for name in found]
    hashes = address + 4 * (Pool.TEXTS + len(found))
    words = array("I", (names.last_in_flash, names.first_in_ram, _FIRST_ROOM, len(found), hashes, hashes + len(found)))
    place = hashes + 2 * len(found)
    for text in texts:
        words.append(place)
        place += len(text)
    if place - address > SECTOR - 4 * Stamp.WORDS:
        raise ImportError("boot.py has too many names; move some of it to another file")
    return bytes(words) + bytes(map(hash, found)) + bytes(len(text) - 1 for text in texts) + b"".join(texts)


def _number_pool(header: tuple[int, ...], tables: bytearray, names: Names, earlier_pool: int) -> "array[int]":
    """Returns the number of each of our names. One that MicroPython has already keeps its number."""
    base = header[Header.TABLES]
    pool = header[Header.NAME_POOL] - base
    struct.pack_into("3I", tables, pool, earlier_pool, names.count | _SORTED, _FIRST_ROOM)
    count, _, lengths = struct.unpack_from("3I", tables, pool + 4 * Pool.COUNT)
    numbers = array("H", range(names.count, names.count + count))
    for place, text in enumerate(struct.unpack_from(f"{count}I", tables, pool + 4 * Pool.TEXTS)):
        name = id(str(bytes_at(text, tables[lengths - base + place]), "utf-8"))
        if name & (1 << TAG_BITS) - 1 == NAME_TAG and name >> TAG_BITS < names.count:
            numbers[place] = name >> TAG_BITS
            tables[lengths - base + place] = 0  # so that a search passes over ours
    return numbers


@micropython.viper
def _number_names(halves: ptr16, place: int, end: int, numbers: ptr16) -> None:
    while place < end:
        if halves[place] & OURS:
            halves[place] = numbers[halves[place] ^ OURS]
        place += 1


@micropython.viper
def _relocate(tables: ptr32, places: ptr16, count: int, numbers: ptr16, symbols: ptr32) -> None:
    while count:
        count -= 1
        word = tables[places[count]]
        if word < 0:
            tables[places[count]] = numbers[word >> 16 & OURS - 1] << 16 | word & 0xFFFF
        elif word & NAME_TAG:
            tables[places[count]] = numbers[word >> TAG_BITS] << TAG_BITS | NAME_TAG
        else:
            tables[places[count]] = symbols[word >> TAG_BITS]
