import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed.midi.parser import next_message
from picoreed.midi.parser_layout import CUT_SHORT, POSITION_MASK, SYSEX_OWNER, TOO_LONG, WHOLE, Parser
from picoreed.midi.port import Port
from support import corpus


class Listener:
    """Gives (status, first, second) for a short message, and (how it ended, bytes between F0 and F7) for a SysEx."""

    def __init__(self, position=0):
        self.port = Port("test", bytearray(64))
        self.port.connect(1, bytearray(SYSEX_OWNER + 1))
        self.end = self.port.state[Parser.POSITION] = position

    def hear(self, data):
        port, heard = self.port, []
        for byte in bytes.fromhex(data) if isinstance(data, str) else data:
            port.ring[self.end % 64] = byte
            self.end = (self.end + 1) & POSITION_MASK
            while message := next_message(port.state, port.ring, port.sysex, self.end):
                status, first, second = message.to_bytes(3, "big")
                body = bytes(port.last_sysex()[1:]).removesuffix(b"\xf7")
                heard.append((second, body) if status == 0xF0 else (status, first, second))
        return heard


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("90 3C 40 40 40 3C 00 40 00", [(0x90, 60, 64), (0x90, 64, 64), (0x80, 60, 0), (0x80, 64, 0)]),
        ("D0 10 20 30 C0 01 02", [(0xD0, 16, 0), (0xD0, 32, 0), (0xD0, 48, 0), (0xC0, 1, 0), (0xC0, 2, 0)]),
        ("90 3C 40 F8 3E 40", [(0x90, 60, 64), (0xF8, 0, 0), (0x90, 62, 64)]),
        ("90 3C 40 F1 25 40 7F", [(0x90, 60, 64), (0xF1, 0x25, 0)]),
        ("F0 01 F8 02 F7", [(0xF8, 0, 0), (WHOLE, b"\1\2")]),
        ("F2 01 02 03 F3 04 05 F6 06", [(0xF2, 1, 2), (0xF3, 4, 0), (0xF6, 0, 0)]),
        ("90 3C 40 F4 3C 40 90 3C 40 F5 3C 40 90 3C 40 F7 3C 40", [(0x90, 60, 64)] * 3),
        ("90 3C F9 FD 40", [(0xF9, 0, 0), (0xFD, 0, 0), (0x90, 60, 64)]),
        ("90 3C B1 07 00", [(0xB1, 7, 0)]),
        ("3C 40 E2 00 40", [(0xE2, 0, 64)]),
        ("F0 01 90 3C 40", [(CUT_SHORT, b"\1"), (0x90, 60, 64)]),
        ("F0 01 F0 02 F7", [(CUT_SHORT, b"\1"), (WHOLE, b"\2")]),
    ],
)
def test_wire_rules(data, expected):
    assert Listener().hear(data) == expected


def test_a_bank_fits_and_one_byte_more_does_not():
    listener = Listener()
    assert listener.hear(b"\xf0" + b"\1" * 4102 + b"\xf7") == [(WHOLE, b"\1" * 4102)]
    (ending, _), after = listener.hear(b"\xf0" + b"\1" * 4103 + b"\xf7\x90\x3c\x40")
    assert (ending, after) == (TOO_LONG, (0x90, 60, 64))


def test_positions_wrap():
    assert Listener(POSITION_MASK - 1).hear("90 3C 40 3E 40") == [(0x90, 60, 64), (0x90, 62, 64)]


_CHANNEL_EVENTS = {
    0x80: ("note_off", "note", "velocity"),
    0x90: ("note_on", "note", "velocity"),
    0xA0: ("polytouch", "note", "pressure"),
    0xB0: ("control_change", "control", "value"),
    0xC0: ("program_change", "program"),
    0xD0: ("aftertouch", "pressure"),
}
_REAL_TIME = {
    0xF8: "clock",
    0xFA: "start",
    0xFB: "continue",
    0xFC: "stop",
    0xFE: "active_sensing",
    0xFF: "system_reset",
}


def _as_vector_event(message):
    if len(message) == 2:
        return {"name": "sysex", "msg": list(message[1])}
    status, first, second = message
    if status == 0xF2:
        return {"name": "song_position", "position": second << 7 | first}
    if status >= 0xF8:
        return {"name": _REAL_TIME[status]} if status in _REAL_TIME else None
    if status >= 0xE0:
        return {"name": "pitch_bend", "channel": status & 15, "value": (second << 7 | first) - 8192}
    name, *fields = _CHANNEL_EVENTS[status & 0xF0]
    return {"name": name, "channel": status & 15, **dict(zip(fields, (first, second), strict=False))}


@pytest.mark.parametrize("path", corpus.each("stream/decoding/[0-4]*.json"))  # the 600 file pairs 14-bit controllers
def test_stream_vectors(path):
    listener = Listener()
    for vector in json.loads(path.read_text())["tests"]:
        events = [event for event in map(_as_vector_event, listener.hear(vector["data"])) if event]
        assert events == vector["expect"], vector["description"]


@given(st.binary(max_size=200), st.lists(st.tuples(st.integers(0, 200), st.integers(0xF8, 0xFF))))
def test_real_time_bytes_disturb_nothing(data, insertions):
    data = bytes(byte for byte in data if byte < 0xF8)
    mixed = bytearray(data)
    for position, byte in insertions:
        mixed.insert(position, byte)
    assert [message for message in Listener().hear(mixed) if message[0] < 0xF8] == Listener().hear(data)


@given(st.binary(max_size=200))
def test_a_note_gets_through_after_any_garbage(garbage):
    assert Listener().hear(garbage + b"\x95\x3c\x40")[-1] == (0x95, 60, 64)
