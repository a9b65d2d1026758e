"""What Yamaha's SysEx dialects share: device numbers, memory protect, checksums and the frame of a bulk dump."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from picoreed.faults import Refused
from picoreed.kernels import checksum
from picoreed.memory.performance_format import DEVICE_ALL, Setup
from picoreed.midi.codes import YAMAHA, Status, Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.memory.wt11 import Wt11Memory

DUMP_BODY = const(6)  # after F0 43 0n format count count
REQUEST_NAME = const(4)  # after F0 43 2n 7E
MODEL_LENGTH = const(8)  # "LM  8A20", before the letter
_CHUNK = const(32)


def listens(memory: "Wt11Memory", setting: int, message: memoryview) -> bool:
    """Whether a unit set to off (0), a number (1-16) or all (17) takes a Yamaha message."""
    return memory.takes_any_device or setting >= DEVICE_ALL or setting == (message[2] & 0x0F) + 1


def check_device(memory: "Wt11Memory", message: memoryview, what: str) -> None:
    if not listens(memory, memory.setup[Setup.DEVICE], message):
        raise Refused(f"other device: {what} for device number {(message[2] & 0x0F) + 1}")


def pause_after(length: int) -> int:
    """In ms, for a desk to take in a dump of so many bytes. 10 pass while the UART's FIFO empties."""
    return 110 + length // 32


def checked_body(message: memoryview, what: str, start: int = DUMP_BODY) -> memoryview:
    """From `start` up to the checksum that covers it. The byte count is not consulted: real files get it wrong."""
    body = message[start:-2]
    expected = checksum(body, len(body))
    if len(message) < start + 2 or message[-2] != expected:
        raise Refused(f"bad checksum: {what} has {message[-2]:02X}, should have {expected:02X}")
    return body


def bulk_dump(
    device: int, name: bytes, data: bytes | bytearray | memoryview, format_number: int = Yamaha.BULK_FORMAT
) -> Iterator[bytes]:
    """A dump in small chunks for an Outbox. The checksum is of what went out, even if `data` changes meanwhile."""
    count = len(name) + len(data)
    yield bytes((Status.SYSEX, YAMAHA, Yamaha.DUMP | device, format_number, count >> 7, count & 0x7F)) + name
    check = checksum(name, len(name))
    for start in range(0, len(data), _CHUNK):
        chunk = bytes(data[start : start + _CHUNK])
        check += checksum(chunk, len(chunk))
        yield chunk
    yield bytes((check & 0x7F, Status.END_OF_SYSEX))


def summed(head: bytes, pieces: "Iterable[bytes | bytearray | memoryview]") -> Iterator[bytes]:
    """A dump, whose checksum covers the pieces."""
    yield head
    check = 0
    for piece in pieces:
        chunk = bytes(piece)
        check += checksum(chunk, len(chunk))
        yield chunk
    yield bytes((check & 0x7F, Status.END_OF_SYSEX))


def check_unprotected(memory: "Wt11Memory", what: str) -> None:
    if memory.setup[Setup.PROTECT]:
        raise Refused(f"memory protected: {what} not taken")
