"""The rules of the MIDI wire."""

import re
import sys
from collections.abc import Iterable, Iterator
from typing import Self

from .events import Event, Warn

SYSEX_START = 0xF0
SYSEX_END = 0xF7
REAL_TIME = bytes(range(0xF8, 0x100))  # may come anywhere, even inside another message
BYTES_PER_SECOND = 3125
PADDING = b"\x00\xff\x1a \t\r\n"  # in files. 1A is the end-of-file mark of DOS and XMODEM

SYSEX_BODY = rb"[\x00-\x7f\xf8-\xff]*+"
WHOLE_SYSEX = re.compile(rb"\xf0" + SYSEX_BODY + rb"\xf7")
CUT_SHORT = "SysEx message is cut short, so the module will ignore it"

_CABLE_SELECT = 0xF5  # as a module's serial input has it
_STATUS_OR_DATA = re.compile(rb"[\x80-\xff]|[\x00-\x7f]+")
_BEFORE_SYSEX = re.compile(rb"(?=\xf0)")
_CHANNEL_MESSAGE = re.compile(rb"[\x80-\xbf\xe0-\xef][\x00-\x7f]{2}|[\xc0-\xdf][\x00-\x7f]")


def data_length(status: int) -> int:
    """How many data bytes follow a status byte other than F0."""
    if status < SYSEX_START:
        return 1 if 0xC0 <= status < 0xE0 else 2
    return {0xF1: 1, 0xF2: 2, 0xF3: 1}.get(status, 0)


def is_note_on(message: bytes) -> bool:
    return len(message) == 3 and message[0] >> 4 == 0x9 and message[2] > 0


class Framer:
    """Cuts a stream into messages, each with its status byte, as a receiver would."""

    def __init__(self, longest: int = sys.maxsize) -> None:
        """A SysEx of more than `longest` bytes loses some, but stays too long."""
        self._longest = longest
        self._message = bytearray()  # so far; between channel messages, the running status

    def feed(self, data: bytes) -> Iterator[bytes]:
        """`data` may be cut anywhere. A SysEx that another message cuts short comes out with no end."""
        message = self._message
        is_in_sysex = message.startswith(b"\xf0")
        if not is_in_sysex and _CHANNEL_MESSAGE.fullmatch(data):  # as nearly all of a MIDI file's are
            message[:] = data[:1]
            yield data
            return
        for run in _STATUS_OR_DATA.findall(data):
            first = run[0]
            if first in REAL_TIME:
                yield run
            elif first >= 0x80:
                if is_in_sysex:
                    yield bytes(message) + run * (first == SYSEX_END)
                is_in_sysex = first == SYSEX_START
                message[:] = run if is_in_sysex or data_length(first) else b""
            elif is_in_sysex:
                message += run[: self._longest - len(message) + 1]
            elif message:
                status, values, length = bytes(message[:1]), bytes(message[1:]) + run, data_length(message[0])
                whole = len(values) - len(values) % length
                if status[0] > SYSEX_START and whole:  # these have no running status
                    message.clear()
                    yield status + values[:length]
                else:
                    message[1:] = values[whole:]
                    yield from (status + values[start : start + length] for start in range(0, whole, length))


def whole_messages(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Only the channel messages, and the SysEx messages that have their end."""
    return (message for _, message in whole_messages_by_port(pieces))


class PortChoice(bytes):
    """Among a song's events, it says which module those after it are for. It is never sent."""

    port: int | None  # from 0. None is as at the start: the first module, and for SysEx every one

    def __new__(cls, port: int | None) -> Self:
        choice = super().__new__(cls, (_CABLE_SELECT, 0 if port is None else port + 1))
        choice.port = port
        return choice


def by_port(events: Iterable[tuple[float, bytes]]) -> Iterator[tuple[float, int | None, bytes]]:
    """Each event's time, port and bytes."""
    port = None
    for seconds, data in events:
        if isinstance(data, PortChoice):
            port = data.port
        else:
            yield seconds, port, data


def whole_messages_by_port(pieces: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """As `whole_messages`, each after the number of its port."""
    framer, port = Framer(), 0
    for piece in pieces:
        if isinstance(piece, PortChoice):
            port = piece.port or 0
            continue
        for message in framer.feed(piece):
            if message[0] < SYSEX_START or message[-1] == SYSEX_END:
                yield port, message


def whole_sysex(events: Iterable[Event]) -> Iterator[tuple[int, bytes]]:
    """The SysEx messages that have their end, each with the offset of the event that began it."""
    framer, began = Framer(), None  # while one is unfinished
    for _, data, offset in events:
        for index, piece in enumerate(_BEFORE_SYSEX.split(data) if began is not None or SYSEX_START in data else ()):
            began = offset if index else began
            for message in framer.feed(piece):
                if message[-1] == SYSEX_END and began is not None:
                    yield began, message
                    began = None


def at_wire_speed(messages: Iterable[tuple[int, bytes]], warn: Warn) -> Iterator[Event]:
    """Send (offset, bytes) pairs back to back."""
    sent = offset = 0
    for offset, message in messages:
        if message[0] == SYSEX_START and not WHOLE_SYSEX.match(message):
            warn(offset, CUT_SHORT)
        yield Event(sent / BYTES_PER_SECOND, message, offset)
        sent += len(message)
    yield Event(sent / BYTES_PER_SECOND, b"", offset)
