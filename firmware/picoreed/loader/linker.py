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
    OFFSET_BITS,
    POOL_ROOM,
    SECTOR,
    TAG_BITS,
    Header,
    Open,
    Pool,
    Stamp,
)
from picoreed.loader.symbols import address_of, vocabulary
from picoreed.portable import const, micropython, ptr16, ptr32

_PAGE = const(256)
_ERASE = const(6)  # an operation of a block device
_INFO_MARKER = b"\xf2\xeb\x88\x71"  # begins the list of facts about a Pico's program
_INFO_END = b"\x05\x00RP\xde\x65\xf4\x68"  # begins the fact that says where it ends


def link(file: Any, header: tuple[int, ...], names: Names, surroundings: int) -> None:
    """`file` is CODE_FILE, where its deflated part begins."""
    start, stamp = header[Header.START], addressof(rp2.Flash()) - SECTOR
    if start != stamp - (CODE_SECTORS - 1) * SECTOR or _end_of_micropython() > start:
        raise ImportError("picoreed was built for another board; run `picoreed flash` with this one's board file")
    if bytes_at(start, len(GIFT_MAGIC)) == GIFT_MAGIC:
        _take_banks(start)
    _write(stamp, b"")
    image = deflate.DeflateIO(file, deflate.ZLIB)
    for address in range(start, header[Header.TABLES], SECTOR):
        _write(address, image.read(SECTOR))
    old_pool = stamp + 4 * Stamp.WORDS
    known = vocabulary() | {"old_pool": old_pool, "first_number": names.count}
    symbols = array("I")
    while symbol := image.readline().strip():
        symbols.append(address_of(symbol.decode(), known))
    for address in range(header[Header.TABLES], header[Header.END], SECTOR):
        sector = bytearray(image.read(SECTOR))
        if address == header[Header.TABLES]:
            numbers = _number_names(header, sector, names)
        (count,) = struct.unpack("H", image.read(2))
        _relocate(sector, image.read(2 * count), count, numbers, symbols)
        _write(address, sector)
    _write(stamp, struct.pack("2I", header[Header.CRC], surroundings) + _pool_of(names, old_pool))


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
    words = array("I", (names.last_in_flash, names.first_in_ram, POOL_ROOM, len(found), hashes, hashes + len(found)))
    place = hashes + 2 * len(found)
    for text in texts:
        words.append(place)
        place += len(text)
    if place - address > SECTOR - 4 * Stamp.WORDS:
        raise ImportError("boot.py has too many names; move some of it to another file")
    return bytes(words) + bytes(map(hash, found)) + bytes(len(text) - 1 for text in texts) + b"".join(texts)


def _number_names(header: tuple[int, ...], lengths: bytearray, names: Names) -> "array[int]":
    """Returns the number of each of our names. One that MicroPython has already keeps its number."""
    numbers, text = array("H", range(names.count, names.count + header[Header.NAME_COUNT])), header[Header.NAME_TEXTS]
    for index in range(len(numbers)):
        name = id(str(bytes_at(text, lengths[index]), "utf-8"))
        text += lengths[index] + 1
        if name & (1 << TAG_BITS) - 1 == NAME_TAG and name >> TAG_BITS < names.count:
            numbers[index] = name >> TAG_BITS
            lengths[index] = 0  # so that a search passes over ours
    return numbers


@micropython.viper
def _relocate(sector: Any, relocations: ptr16, count: int, numbers: ptr16, symbols: ptr32) -> None:
    as_halves, as_words = ptr16(sector), ptr32(sector)
    while count:
        count -= 1
        kind, offset = relocations[count] >> OFFSET_BITS, relocations[count] & SECTOR - 1
        index = as_halves[offset >> 1]
        if kind == Open.NUMBER:
            as_halves[offset >> 1] = numbers[index]
        elif kind == Open.NAME:
            as_words[offset >> 2] = numbers[index] << TAG_BITS | NAME_TAG
        else:
            as_words[offset >> 2] = symbols[index]
