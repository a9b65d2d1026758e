"""Songs for several MIDI ports."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import sysex_messages
from picoreed_tools.inputs.wire import by_port, whole_messages
from support.songs import GM_ON, GS_RESET, XG_ON, midi_file

SECOND = "FF 21 01 01"


def sent(song, port=0):
    events = by_port((time, data) for time, data, _ in song.events())
    return [data.hex(" ").upper() for _, each, data in events if (each or 0) == port]


def xg(body):
    return f"F0 {4 + len(body.split()):02X} 43 10 4C {body} F7"


def wire(*events):
    """Of a file's events, whose SysEx has its length."""
    return [f"F0{event[5:]}" if event.startswith("F0") else event for event in events]


def notes(channels, key):
    return ", ".join(f"9{channel:X} {key:02X} 40" for channel in channels)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("FF 21 01 00", "FF 21 01 01"),
        ("", "FF 21 01 01"),
        ("FF 21 01 01", "FF 21 01 02"),
        ("FF 09 01 41", "FF 09 01 42"),
        ("FF 21 01 00, FF 09 01 41", "FF 21 01 00, FF 09 01 42"),
        ("FF 7F 04 43 00 01 00", "FF 7F 04 43 00 01 01"),
    ],
)
def test_a_second_port_has_a_module_of_its_own(read, first, second):
    song = read(midi_file(f"{first}, B1 07 00, 90 3C 40", f"C0 05, {second}, 90 3E 40"))
    assert (sent(song), sent(song, 1)) == (["B1 07 00", "90 3C 40"], ["C0 05", "90 3E 40"]) and not song.warnings


@pytest.mark.parametrize("port", ["FF 21 01 00", "FF 21 01 03", "FF 09 01 41"])
def test_one_port_is_left_alone_whatever_it_is_called(read, port):
    song = read(midi_file(f"{GM_ON}, C0 05", f"{port}, 90 3C 40", f"{port}, B0 07 10"))
    assert sent(song) == ["F0 7E 7F 09 01 F7", "C0 05", "90 3C 40", "B0 07 10"] and not song.warnings


def test_a_track_may_change_port(read):
    song = read(midi_file("FF 21 01 00, 90 3C 40, FF 21 01 01, 90 3E 40"))
    assert (sent(song), sent(song, 1)) == (["90 3C 40"], ["90 3E 40"])


def test_part_sysex_finds_its_port_and_other_ports_reset_nothing(read):
    gs_level, gs_of_other = "F0 0A 41 10 42 12 40 11 19 20 76 F7", "F0 0A 41 10 42 12 50 11 19 20 66 F7"
    song = read(midi_file(f"{xg('08 10 0B 20')}, {gs_of_other}, 90 3C 40", f"{SECOND}, {GM_ON}, {gs_level}, 90 3E 40"))
    assert sent(song) == ["90 3C 40"]
    assert sent(song, 1) == wire(xg("08 00 0B 20"), gs_level, GM_ON, gs_level, "90 3E 40")
    assert len(list(sysex_messages(song))) == 4


def test_a_dump_for_part_17_keeps_a_good_checksum(read):
    song = read(midi_file("F0 0E 43 00 4C 00 04 08 10 70 01 02 03 04 6A F7, 90 3C 40", f"{SECOND}, 90 3E 40"))
    assert sent(song, 1)[0] == "F0 43 00 4C 00 04 08 00 70 01 02 03 04 7A F7"


def test_the_first_ports_settings_hold_for_a_port_that_has_none(read):
    hall, room = xg("02 01 00 01 01"), xg("02 01 00 02 00")
    others = (f"FF 21 01 0{port}, {own}, 90 3C 40" for port, own in enumerate(["", room, GS_RESET], 1))
    song = read(midi_file(f"{XG_ON}, {hall}, 90 3C 40", *others))
    expected = [(XG_ON, hall), (XG_ON, hall), (XG_ON, room), (GS_RESET,)]
    assert [sent(song, port)[:-1] for port in range(4)] == [wire(*each) for each in expected]


def test_a_reset_that_opens_the_song_counts_from_any_port(read):
    song = read(midi_file(f"{SECOND}, {GM_ON}, F0 07 7F 7F 04 01 00 00 F7, 91 3E 40", "90 3C 40"))
    assert sent(song) == wire(GM_ON, "90 3C 40")


def test_an_insertion_goes_to_the_port_of_its_part(read):
    song = read(midi_file(f"{xg('03 00 0C 12')}, 90 3C 40", f"{SECOND}, 92 3E 40"))
    assert [sent(song)[0], sent(song, 1)[0]] == wire(xg("03 00 0C 7F"), xg("03 00 0C 02"))


def test_a_part_may_double_a_channel_of_any_port(read):
    song = read(midi_file(f"{xg('08 01 04 00')}, {xg('08 12 04 00')}, 90 3C 40, 91 3E 40"))
    played = [[message for message in sent(song, port) if message[0] == "9"] for port in range(2)]
    assert played == [["90 3C 40", "91 3C 40"], ["92 3C 40"]]


def test_too_many_ports_are_refused(read):
    with pytest.raises(UserError, match="17 ports; the limit is 16"):
        read(midi_file(*(f"FF 21 01 {port:02X}, 90 3C 40" for port in range(17))))


@settings(derandomize=True, max_examples=50)
@given(st.lists(st.sets(st.integers(0, 15), min_size=1), min_size=2, max_size=4))
def test_every_note_is_played_where_it_was_written(read, ports):
    song = read(midi_file(*(f"FF 21 01 {3 * port:02X}, {notes(used, port)}" for port, used in enumerate(ports))))
    assert [", ".join(sent(song, port)) for port in range(song.ports)] == [
        notes(used, port) for port, used in enumerate(ports)
    ]


@pytest.mark.parametrize(
    ("heading", "is_heard"),
    [("B1 6E 07", False), ("B1 6E 07, B1 6E 00", True), ("B1 6E 7F", True), ("B1 6E 7F, B1 6F 00", False)],
)
def test_an_emidi_track_for_another_sound_card_is_left_out(read, heading, is_heard):
    song = read(midi_file("90 3C 40", f"{heading}, 91 3E 40"))
    assert ("91 3E 40" in sent(song), "90 3C 40" in sent(song), not song.warnings) == (is_heard, True, is_heard)


def test_emidi_programs_and_volumes_replace_the_usual_ones(read):
    song = read(midi_file("B0 6E 00, B0 70 05, C0 06, B0 71 20, B0 07 30, 90 3C 40"))
    assert sent(song) == ["B0 6E 00", "C0 05", "B0 07 20", "90 3C 40"]


@pytest.mark.parametrize("track", ["B1 6F 00, 91 3E 40", "B1 6E 07, 91 3E 40, B1 6E 30", "91 3E 40, B1 6E 07"])
def test_a_loop_mark_or_a_knob_is_not_taken_for_emidi(read, track):
    assert "91 3E 40" in sent(read(midi_file("90 3C 40", track)))


@pytest.mark.parametrize("last", ["FF 01 00", "B0 7B 00"])
def test_hours_of_silence_after_the_music_are_left_out(read, last):
    three_hours = "81 83 EB 00"  # of 5 ms ticks
    song = read(midi_file(f"90 3C 40, +64 80 3C 00, +{three_hours} {last}"))
    assert song.duration < 10 and "10800 s after its music" in song.warnings[0]
    assert read(midi_file("90 3C 40, +81 80 00 80 3C 00")).duration == pytest.approx(81.92)


def test_messages_are_found_however_the_bytes_are_cut():
    wire = bytes.fromhex("90 3C F8 40 3E 40 C0 01 02 F0 01 FE 02 F7 05 06 F0 01 B0 07 00 F1 01 02")
    for size in range(1, len(wire)):
        pieces = [wire[start : start + size] for start in range(0, len(wire), size)]
        assert [message.hex() for message in whole_messages(pieces)] == [
            *("903c40", "903e40", "c001", "c002", "f00102f7", "b00700")
        ]
