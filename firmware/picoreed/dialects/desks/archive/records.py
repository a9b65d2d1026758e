"""A record in a file: a header and a whole message, for each of its blocks."""

from binascii import crc32
from collections.abc import Iterator
from typing import BinaryIO

from picoreed.dialects.framing import DUMP_BODY
from picoreed.memory.store import HEADER_SIZE, make_header
from picoreed.portable import const

_FRAME = const(8)  # bytes of a dump that its count leaves out
_CHUNK = const(128)


def dump_length(message: bytes | memoryview) -> int:
    """Of a whole dump, going by its byte count."""
    return (message[4] << 7 | message[5]) + _FRAME


def read_chunks(file: BinaryIO, count: int) -> Iterator[bytes]:
    for left in range(count, 0, -_CHUNK):
        yield file.read(min(left, _CHUNK))


def checked_header(file: BinaryIO) -> bytes | None:
    """Reads past the next header and its message. None if they do not agree."""
    header, start = file.read(HEADER_SIZE), file.read(DUMP_BODY)
    if len(start) < DUMP_BODY:
        return None
    crc = crc32(start)
    for chunk in read_chunks(file, dump_length(start) - DUMP_BODY):
        crc = crc32(chunk, crc)
    return header if header == make_header(dump_length(start), crc) else None
