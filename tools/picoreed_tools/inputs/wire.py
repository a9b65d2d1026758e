"""The rules of the MIDI wire that the file readers share."""

import re
from collections.abc import Iterable, Iterator

from .events import Event, Warn

SYSEX_START = 0xF0
SYSEX_END = 0xF7
REAL_TIME = bytes(range(0xF8, 0x100))  # may come anywhere, even inside another message
BYTES_PER_SECOND = 3125

SYSEX_BODY = rb"[\x00-\x7f\xf8-\xff]*+"
WHOLE_SYSEX = re.compile(rb"\xf0" + SYSEX_BODY + rb"\xf7")
CUT_SHORT = "SysEx message is cut short, so the module will ignore it"


def data_length(status: int) -> int:
    """How many data bytes follow a status byte other than F0."""
    if status < SYSEX_START:
        return 1 if 0xC0 <= status < 0xE0 else 2
    return {0xF1: 1, 0xF2: 2, 0xF3: 1}.get(status, 0)


def at_wire_speed(messages: Iterable[tuple[int, bytes]], warn: Warn) -> Iterator[Event]:
    """Send (offset, bytes) pairs back to back."""
    sent = offset = 0
    for offset, message in messages:
        if message[0] == SYSEX_START and not WHOLE_SYSEX.match(message):
            warn(offset, CUT_SHORT)
        yield Event(sent / BYTES_PER_SECOND, message, offset)
        sent += len(message)
    yield Event(sent / BYTES_PER_SECOND, b"", offset)
