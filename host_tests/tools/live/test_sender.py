"""Streams of MIDI, cut into whole messages."""

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.inputs import Event
from picoreed_tools.inputs.wire import Framer, whole_sysex
from picoreed_tools.live.sender import Senders


def framed(text):
    return [message.hex(" ").upper() for message in Framer().feed(bytes.fromhex(text))]


@pytest.mark.parametrize(
    ("stream", "messages"),
    [
        ("90 3C 40 3E 40 C1 05 06", ["90 3C 40", "90 3E 40", "C1 05", "C1 06"]),
        ("90 3C FE 40", ["FE", "90 3C 40"]),
        ("F0 43 F8 10 F7 3C 40", ["F8", "F0 43 10 F7"]),
        ("F0 43 10 90 3C 40", ["F0 43 10", "90 3C 40"]),
        ("3C 40 F7 90 3C 80 3C 00", ["80 3C 00"]),
        ("90 3C 40 F3 01 3E 40", ["90 3C 40", "F3 01"]),
        ("90 3C 40 F6 3E 40", ["90 3C 40"]),
    ],
)
def test_the_rules_of_the_wire(stream, messages):
    assert framed(stream) == messages


def test_a_bank_is_whole_and_an_endless_sysex_is_kept_just_too_long():
    bank, endless = Senders().feed("one", b"\xf0" + bytes(4102) + b"\xf7\xf0" + bytes(50_000) + b"\xf7", 0)
    assert len(bank) == 4104
    assert 4104 < len(endless) < 4110


@given(st.binary(max_size=60), st.integers(0, 60))
def test_a_stream_may_be_cut_anywhere_and_gives_only_messages(data, cut):
    framer = Framer()
    messages = [*framer.feed(data[:cut]), *framer.feed(data[cut:])]
    assert messages == list(Framer().feed(data))
    assert all(mido.Message.from_bytes(message).bin() == message for message in messages if message[0] < 0xF0)


def test_a_sysex_has_the_offset_of_the_event_that_began_it():
    pieces = ["90 3C 40", "F0 01", "F8 02", "F7 F0 03 F7 F0 04", "F0 05", "F7", "F0 06", "C0 01 F7"]
    events = [Event(0, bytes.fromhex(piece), offset) for offset, piece in enumerate(pieces)]
    assert list(whole_sysex(events)) == [(1, b"\xf0\1\2\xf7"), (3, b"\xf0\3\xf7"), (4, b"\xf0\5\xf7")]


def played(*events):
    """Each is a sender, its bytes or None when it goes, and the time."""
    senders = Senders()
    steps = (
        senders.feed(name, bytes.fromhex(data), at) if data else senders.hang_up(name) for name, data, at in events
    )
    return [b"".join(messages).hex(" ").upper() for messages in steps]


def test_only_what_is_still_down_is_released():
    stream = "90 3C 40 3E 40 3E 41 3C 00  91 40 01 41 01 81 41 7F  92 40 01 B2 7B 00  B0 40 7F 42 7F 42 00 07 7F"
    assert played(("one", stream, 0), ("one", None, 1))[1] == "80 3E 00 80 3E 00 81 40 00 B0 40 00"


def test_a_pedal_that_another_holds_stays_down():
    assert played(("a", "B0 40 7F", 0), ("b", "B0 40 7F", 1), ("a", None, 2), ("b", None, 3))[2:] == ["", "B0 40 00"]


def test_what_a_daw_passes_on_is_played_once():
    keys = ["90 3C 40", "B0 01 10", "B0 01 20", "80 3C 40", "90 3C 40", "80 3C 40"]
    events = [
        (name, data, 0.02 * index + lag)
        for index, data in enumerate(keys)
        for name, lag in (("keys", 0), ("DAW", 0.015))
    ]
    assert list(filter(None, played(*events))) == keys


def test_two_players_may_strike_one_key():
    strokes = ("a", "90 3C 40", 0), ("b", "90 3C 41", 0), ("c", "90 3C 40", 0.5), ("c", "90 3C 40", 0.5)
    assert all(played(*strokes))
    assert played(("a", "90 3C 40", 0), ("b", "90 3C 40", 0), ("a", None, 1), ("b", None, 2))[2:] == ["", "80 3C 00"]
