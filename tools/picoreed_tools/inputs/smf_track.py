"""The events of one track of a Standard MIDI File."""

import re
from collections.abc import Iterator

from .events import Warn, ignore_fault
from .wire import CUT_SHORT, SYSEX_END, SYSEX_START, WHOLE_SYSEX, data_length

END_OF_TRACK = b"\xff\x2f\x00"

_ESCAPE = SYSEX_END  # raw bytes for the wire, or the next packet of a split SysEx
_META = 0xFF
_END_TYPE = 0x2F
_TEMPO_TYPE = 0x51
_TEMPO_SIZE = 3
_MAX_NUMBER_SIZE = 4
_PORT_NUMBER = re.compile(rb"\xff(?:\x21\x01|\x7f\x04\x43\x00\x01)(.)", re.DOTALL)  # the second is Yamaha's
_DEVICE_NAME = b"\xff\x09"
_PORT_PREFIXES = (b"\xff\x21\x01", b"\xff\x7f\x04\x43", _DEVICE_NAME)

# Tick, file offset, bytes for the wire (or none), new tempo in microseconds a beat (or 0).
TrackEvent = tuple[int, int, bytes, int]


class _Damaged(Exception):
    """The rest of the track cannot be read."""


def track_events(data: bytes, start: int, end: int, warn: Warn) -> Iterator[TrackEvent]:
    """A split SysEx is sent whole at the time of its first packet, so that no other track can cut into it."""
    joined_until = 0
    for tick, offset, following, message, tempo in _stored_events(data, start, end, warn):
        if offset < joined_until:
            message = b""
        elif message and data[offset] == SYSEX_START and message[-1] != SYSEX_END:
            rest, rest_end = _continuation(data, following, end)
            if WHOLE_SYSEX.fullmatch(message + rest):
                message, joined_until = message + rest, rest_end
            else:
                warn(offset, CUT_SHORT)
        yield tick, offset, message, tempo


def may_name_ports(data: bytes) -> bool:
    """A quick look at a whole file: False if all of it is surely for one port."""
    return _DEVICE_NAME in data or any(port != b"\0" for port in _PORT_NUMBER.findall(data))


def port_events(data: bytes, start: int, end: int) -> Iterator[tuple[int, int | bytes]]:
    """The offset of each event that chooses a port, and the port's number or name."""
    last = max(data.rfind(prefix, start, end) for prefix in _PORT_PREFIXES)
    for _, offset, following, _, _ in _stored_events(data, start, end, ignore_fault):
        if offset > last:  # as a rule it is near the start, so the rest need not be read
            return
        if number := _PORT_NUMBER.fullmatch(data, offset, following):
            yield offset, number[1][0]
        elif data.startswith(_DEVICE_NAME, offset):
            _, name_start = _number(data, offset + len(_DEVICE_NAME), end)
            if name := data[name_start:following].strip(b" \0"):
                yield offset, name


def _continuation(data: bytes, start: int, end: int) -> tuple[bytes, int]:
    """The bytes of the escape events that come next, up to an F7, and the offset after them."""
    packets = bytearray()
    for _, offset, following, packet, _ in _stored_events(data, start, end, ignore_fault):
        if packet and data[offset] != _ESCAPE:
            break
        packets += packet
        if SYSEX_END in packet:
            return bytes(packets), following
    return b"", start


def _stored_events(data: bytes, position: int, end: int, warn: Warn) -> Iterator[tuple[int, int, int, bytes, int]]:
    """Tick, offset, offset of what follows, wire bytes and tempo of each event, as far as the track can be read."""
    tick = running = 0
    offset = position
    try:
        while position < end:
            offset = position
            delta, position = _number(data, position, end)
            tick += delta
            offset = position
            status = _take(data, position, 1, end)[0]
            if status < 0x80:
                if not running:
                    raise _Damaged("data byte with no status")
                status = running  # kept across SysEx and meta events, as real files expect
            else:
                position += 1
            message, tempo = b"", 0
            if status < SYSEX_START:
                running = status
                values = _take(data, position, data_length(status), end)
                position += len(values)
                if not values.isascii():
                    warn(offset, "data byte above 127; sent 127")
                    values = bytes(min(value, 0x7F) for value in values)
                message = status.to_bytes() + values
            elif status in (SYSEX_START, _ESCAPE):
                length, position = _number(data, position, end)
                message = (b"\xf0" if status == SYSEX_START else b"") + _take(data, position, length, end)
                position += length
            elif status == _META:
                meta_type = _take(data, position, 1, end)[0]
                if meta_type == _END_TYPE:  # its length is not read: the file may be a byte short
                    if (after := offset + len(END_OF_TRACK)) < end:
                        warn(after, "skipped bytes after End of Track")
                    yield tick, offset, end, b"", 0
                    return
                length, position = _number(data, position + 1, end)
                body = _take(data, position, length, end)
                position += length
                if meta_type == _TEMPO_TYPE:
                    tempo = int.from_bytes(body[:_TEMPO_SIZE]) if length >= _TEMPO_SIZE else 0
                    if not tempo:
                        warn(offset, "skipped an impossible tempo")
            else:
                warn(offset, f"skipped status {status:02X}, which a MIDI file may hold only in an escape event")
                position += data_length(status)
            yield tick, offset, position, message, tempo
    except _Damaged as damage:
        warn(offset, f"{damage}; skipped the rest of the track")


def _take(data: bytes, position: int, count: int, end: int) -> bytes:
    if position + count > end:
        raise _Damaged("event is cut short")
    return data[position : position + count]


def _number(data: bytes, position: int, end: int) -> tuple[int, int]:
    """A variable-length number, and the offset after it."""
    if position < end and data[position] < 0x80:
        return data[position], position + 1
    value = 0
    for index in range(position, position + _MAX_NUMBER_SIZE):
        byte = _take(data, index, 1, end)[0]
        value = value << 7 | byte & 0x7F
        if byte < 0x80:
            return value, index + 1
    raise _Damaged("time or length is over four bytes long")
