"""Binary SysEx files and raw captures of the MIDI wire.

Neither has a signature, and a few bytes of any file can pass for MIDI, so both are recognised by weight of evidence.
"""

import re
from collections.abc import Iterator

from .events import Source, Warn
from .wire import PADDING, REAL_TIME, SYSEX_BODY, SYSEX_END, SYSEX_START, WHOLE_SYSEX, at_wire_speed, data_length

_MAX_HEADER = 1024  # bytes of anything that may surround even the shortest Yamaha or universal message
_FAMILIAR = (b"\xf0\x43", b"\xf0\x7e", b"\xf0\x7f")  # Yamaha, universal non-real-time, universal real-time
_SAMPLE = 65536  # bytes that are enough to judge a capture by

_SYSEX = re.compile(rb"\xf0" + SYSEX_BODY + rb"\xf7?")
# Too regular to be chance: a whole message of six bytes or more, or a long beginning.
_CONVINCING_SYSEX = re.compile(rb"\xf0(?:[\x00-\x7f][\xf8\xfe]*+){4,}+\xf7|\xf0[\x00-\x7f]{32,}+")
_STATUS_AND_DATA = re.compile(rb"([\x80-\xf7])([\x00-\x7f]*+)(\xf7?)")
_DATA_BYTE = rb"(?:[\xf8-\xff]*+[\x00-\x7f])"
_UP_TO = [re.compile(_DATA_BYTE + b"{0,%d}" % count) for count in range(3)]  # by number of data bytes
_STRAY = re.compile(rb"[\x00-\x7f]+")


def recognise_capture(data: bytes) -> Source | None:
    """Wire bytes that hold more than SysEx. They are played exactly as they are."""
    if data[0] < 0x80 or data[0] in PADDING:
        return None
    sample = data[:_SAMPLE] if data[0] != SYSEX_START else WHOLE_SYSEX.sub(b"\xf0\xf7", data)[:_SAMPLE]
    sound = sum(map(sample.count, b"\xf8\xfa\xfb\xfc\xfe")) if not _is_only_sysex(sample) else 0
    sample = sample.translate(None, REAL_TIME)
    broken = len(stray[0]) if (stray := _STRAY.match(sample)) else 0
    for match in _STATUS_AND_DATA.finditer(sample):
        status, count = match[1][0], len(match[2])
        if status == SYSEX_START:
            continue
        length = data_length(status)
        if status < SYSEX_START:
            is_sound = count > 0 and count % length == 0
        else:
            is_sound = status in b"\xf1\xf2\xf3\xf6" and count >= length
        if is_sound and not match[3]:
            sound += 1
        else:
            broken += 1
    # In random bytes about three messages are broken for each sound one.
    if sound == 0 or sound < 2 * broken:
        return None
    return Source("raw MIDI bytes", lambda warn: at_wire_speed(_wire_messages(data, warn), warn))


def recognise_sysex(data: bytes) -> Source | None:
    """SysEx messages, with any headers and padding left out."""
    convincing, first, familiar = 0, len(data), False
    for match in _CONVINCING_SYSEX.finditer(data):
        convincing += len(match[0].translate(None, PADDING))
        first = min(first, match.start())
        familiar = familiar or match[0].startswith(_FAMILIAR)
    other = len(data.translate(None, PADDING)) - convincing
    allowed = max(_MAX_HEADER, 4 * convincing) if familiar else convincing
    if data.startswith(_FAMILIAR[0]) or _is_only_sysex(data):
        first = 0
    elif not convincing or other > allowed:
        return None
    elif _is_only_sysex(data[:first]):
        first = 0
    return Source("SysEx file", lambda warn: at_wire_speed(_sysex_messages(data, first, warn), warn))


def _is_only_sysex(data: bytes) -> bool:
    return data.lstrip(PADDING).startswith(b"\xf0") and not _SYSEX.sub(b"", data).strip(PADDING)


def _sysex_messages(data: bytes, first: int, warn: Warn) -> Iterator[tuple[int, bytes]]:
    """The messages from offset `first` on. An F0 before that is part of a header."""

    def skip(start: int, end: int) -> None:
        if start < end:
            warn(start, f"skipped {end - start} byte{'s' * (end - start > 1)} outside any SysEx message")

    position = 0
    for match in _SYSEX.finditer(data, first):
        skip(position, match.start())
        yield match.start(), match[0]
        position = match.end()
    skip(position, len(data))


def _wire_messages(data: bytes, warn: Warn) -> Iterator[tuple[int, bytes]]:
    """Every byte, cut into messages. Running status is left as it is."""
    position = running = 0
    while position < len(data):
        status = data[position]
        if status in REAL_TIME:
            match = _UP_TO[0].match(data, position + 1)
        elif status == SYSEX_START:
            match, running = _SYSEX.match(data, position), 0
        elif status < 0x80 and not running:
            match = _STRAY.match(data, position)
            warn(position, "data bytes with no status byte, which the module will ignore")
        else:
            has_status = status >= 0x80
            status = status if has_status else running
            running = status if status < SYSEX_START else 0
            match = _UP_TO[data_length(status)].match(data, position + has_status)
            if status == SYSEX_END or (match and len(match[0].translate(None, REAL_TIME)) < data_length(status)):
                warn(position, "incomplete message, which the module will ignore")
        assert match  # each pattern matches at least the byte that chose it, or nothing at all
        yield position, data[position : match.end()]
        position = match.end()
