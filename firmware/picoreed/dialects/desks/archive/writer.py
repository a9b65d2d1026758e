"""How a record that has a file of its own is saved."""

from binascii import crc32
from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.desks.archive.records import checked_header, read_chunks
from picoreed.memory.folders import flash_blocks
from picoreed.memory.store import HEADER_SIZE, make_header

if TYPE_CHECKING:
    from picoreed.dialects.desks.archive.shelf import Shelf
    from picoreed.memory.store import Store

_ELSEWHERE = b"\x01"  # in a slot, in place of a message


def write_message(
    shelf: "Shelf", key: int, message: memoryview, start: int, is_drafted: bool, is_last: bool
) -> bool | None:
    """See Archive.write."""
    store, name = shelf.module.store, shelf.file_of(key)
    path, header, size = store.folder + "/" + name, make_header(len(message), crc32(message)), 0
    try:
        with open(path, "rb") as file:
            size = file.seek(0, 2)
            file.seek(start)
            is_same = not is_drafted and checked_header(file) == header and (file.tell() == size) == is_last
    except OSError:
        is_same = False
    if not is_same:
        shelf.claim(flash_blocks(start + HEADER_SIZE + len(message)) - flash_blocks(max(size, start)))
        if size and is_last:
            store.replacing(name)
        chunks = _after(store, path, 0 if is_drafted else start, header, message)
        if not store.write(name, chunks, shelf.folder + "/draft", not is_drafted, is_last):
            return None
    if is_last and key >> 16 in shelf.slots:
        shelf.fill_slot(key, _ELSEWHERE)
    return not is_same


def _after(store: "Store", path: str, count: int, header: bytes, message: memoryview) -> Iterator[bytes | memoryview]:
    """The message, after the first `count` bytes of the old file."""
    if count:
        with open(path, "rb") as file:
            yield from read_chunks(file, count)
    yield header
    yield message
