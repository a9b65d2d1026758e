"""Copies the frozen code to the code area, fitted to this MicroPython. After a power cut it simply starts again."""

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
from picoreed.portable import const, micropython, ptr16, ptr32

_PAGE = const(256)
_ERASE = const(6)  # an operation of a block device
_SORTED = const(1 << 31)
_FIRST_ROOM = const(8)  # MicroPython's next pool, in RAM, has room for twice as many names as ours claims to
_INFO_MARKER = b"\xf2\xeb\x88\x71"  # begins the list of facts about a Pico's program
_INFO_END = b"\x05\x00RP\xde\x65\xf4\x68"  # begins the fact that says where it ends


def link(file: Any, names: Names, surroundings: int) -> None:
    file.seek(0)
    header = struct.unpack("I" * Header.WORDS, file.read(4 * Header.WORDS))
    start, stamp = header[Header.START], addressof(rp2.Flash()) - SECTOR
    if start != stamp - (CODE_SECTORS - 1) * SECTOR or _end_of_micropython() > start:
        raise ImportError("picoreed was built for another board; run `picoreed flash` with this one's board file")
    if bytes_at(start, len(GIFT_MAGIC)) == GIFT_MAGIC:
        _take_banks(start)
    _write(stamp, b"")
    image = deflate.DeflateIO(file, deflate.ZLIB)
    for address in range(start, header[Header.TABLES], SECTOR):
        _write(address, image.read(SECTOR))
    tables = bytearray(header[Header.END] - header[Header.TABLES])
    image.readinto(tables)
    _fit(header, tables, image.read(), names, stamp + 4 * Stamp.WORDS)
    for offset in range(0, len(tables), SECTOR):
        _write(header[Header.TABLES] + offset, tables[offset : offset + SECTOR])
    words = (header[Header.CRC], surroundings, header[Header.NAME_POOL], header[Header.MODULES])
    _write(stamp, struct.pack("4I", *words) + _pool_of(names, stamp + 4 * Stamp.WORDS))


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


def _fit(header: Any, tables: bytearray, relocations: bytes, names: Names, earlier_pool: int) -> None:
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
    _number_names(tables, (header[Header.NAME_NUMBERS] - base) // 2, (header[Header.OBJECTS] - base) // 2, numbers)
    symbols = array("I", map(id, (str, bytes, tuple, int, float, None, False, True, ...)))
    symbols.append(_runtime())
    _relocate(tables, relocations, len(relocations) // 2, numbers, symbols)


def _runtime() -> int:
    """The table through which viper calls MicroPython. It is the only constant of an empty viper function."""
    namespace: dict[str, Any] = {}
    exec("@micropython.viper\ndef f(): pass", namespace)
    context = mem32[id(namespace["f"]) + 4]
    return int(mem32[mem32[context + 12]])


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
        if word & NAME_TAG:
            tables[places[count]] = numbers[word >> TAG_BITS] << TAG_BITS | NAME_TAG
        else:
            tables[places[count]] = symbols[word >> TAG_BITS]
