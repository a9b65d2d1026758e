import struct
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import read_input, sysex_messages

END = " FF 2F 00"
NOTE = "00 90 3C 40  60 3C 00  60" + END  # a beat of sound, then a beat of silence
PLAYED_NOTE = [(0, "90 3C 40"), (0.5, "90 3C 00")]


def chunk(name, body, error=0):
    return name + struct.pack(">I", len(body) + error) + body


def song(*tracks, format=1, division=96, length_error=0):
    header = chunk(b"MThd", struct.pack(">HHH", format, len(tracks), division))
    return header + b"".join(chunk(b"MTrk", bytes.fromhex(track), length_error) for track in tracks)


def riff(data):
    body = b"RMID" + b"DISP\3\0\0\0abc\0" + b"data" + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)
    body += b"LIST\4\0\0\0MTrk"
    return b"RIFF" + struct.pack("<I", len(body)) + body


def played(input):
    return [(round(time, 9), data.hex(" ").upper()) for time, data, _ in input.events()]


CLEAN = song("00 FF 05 02 6C 61  00" + END, NOTE)
VARIANTS = {
    "clean": (CLEAN, False),
    "RMID": (riff(CLEAN), False),
    "MacBinary": (b"\0\4song".ljust(128, b"\0") + CLEAN, False),
    "unknown chunks": (CLEAN[:14] + chunk(b"XFIH", b"MTrk!") + CLEAN[14:] + chunk(b"XFKM", b"la"), False),
    "long header": (chunk(b"MThd", CLEAN[8:14] + b"\0\0") + CLEAN[14:], False),
    "byte short": (CLEAN[:-1], True),
    "byte long": (CLEAN + b"\x1a", True),
    "lengths too small": (song("00" + END, NOTE, length_error=-1), True),
    "lengths too large": (song("00" + END, NOTE, length_error=1), True),
    "missing track": (CLEAN[:11] + b"\3" + CLEAN[12:], True),
    "second song": (CLEAN + CLEAN, True),
    "zero tempo": (song("00 FF 51 03 00 00 00" + NOTE), True),
    "bare system message": (song("00 F2 01 02" + NOTE), True),
}


@pytest.mark.parametrize(("data", "faulty"), VARIANTS.values(), ids=VARIANTS)
def test_variant_plays_like_the_clean_file(read, data, faulty):
    input = read(data)
    assert (played(input), input.duration, bool(input.warnings)) == (PLAYED_NOTE, 1, faulty)


def test_offsets_point_into_the_wrapped_file(read):
    data = riff(CLEAN)
    assert [event.offset for event in read(data).events()] == [data.index(b"\x90\x3c"), data.index(b"\x3c\x00")]


def test_tempo_in_one_track_governs_the_others(read):
    assert read(song(NOTE, "60 FF 51 03 0F 42 40  00" + END)).duration == pytest.approx(0.5 + 1)


def test_format_2_tracks_follow_one_another_each_with_its_own_tempo(read):
    input = read(song("00 FF 51 03 0F 42 40" + NOTE, NOTE, format=2))
    assert ([time for time, _ in played(input)], input.duration) == ([0, 1, 2, 2.5], 3)


@pytest.mark.parametrize(("division", "ticks_a_second"), [(0xE728, 1000), (0xE804, 96), (0xE350, 29.97003 * 80)])
def test_smpte_timing_ignores_tempo(read, division, ticks_a_second):
    input = read(song("00 FF 51 03 0F 42 40" + NOTE, division=division))
    assert input.duration == pytest.approx(192 / ticks_a_second)


def test_running_status_outlives_sysex_and_meta_events(read):
    input = read(song("00 90 3C 40  00 F0 02 7D F7  00 FF 01 00  00 3E 40"))
    assert played(input) == [(0, "90 3C 40"), (0, "F0 7D F7"), (0, "90 3E 40")]


def test_escapes_go_to_the_wire_as_they_are(read):
    input = read(song("00 F7 01 FE  60 F7 03 F0 7D F8  60 F7 02 01 F7  00 F7 02 3C 00"))
    assert played(input) == [(0, "FE"), (0.5, "F0 7D F8"), (1, "01 F7"), (1, "3C 00")]
    assert list(sysex_messages(input)) == [(27, bytes.fromhex("F0 7D 01 F7"))]


def test_no_other_track_cuts_into_a_split_sysex(read):
    input = read(song("00 F0 02 43 10  60 F7 01 4C  00 FF 01 00  60 F7 02 00 F7  00 F7 01 FE", NOTE))
    assert played(input) == [(0, "F0 43 10 4C 00 F7"), *PLAYED_NOTE, (1, "FE")]
    assert input.warnings == ()


def test_unfinished_sysex_is_passed_on_with_a_warning(read):
    input = read(song("00 F0 02 43 10" + NOTE))
    assert played(input) == [(0, "F0 43 10"), *PLAYED_NOTE]
    assert input.warnings[0].startswith("byte 23: SysEx message is cut short")
    assert list(sysex_messages(input)) == []


def test_data_byte_above_127_is_clamped(read):
    assert played(read(song("00 90 3C 80"))) == [(0, "90 3C 7F")]


@pytest.mark.parametrize("damaged", ["00 3C 40", "FF FF FF FF 7F 90 3C 40", "00 F0 FF FF FF 7F 43", "00 90 3C"])
def test_damaged_track_spares_the_others(read, damaged):
    input = read(song(damaged, NOTE))
    assert played(input) == PLAYED_NOTE
    assert "skipped the rest of the track" in input.warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CLEAN[:10], "ends inside its header"),
        (CLEAN[:14], "no tracks"),
        (song(NOTE, format=3), "unknown format 3"),
        (song(NOTE, division=0), "time division"),
        (song(NOTE, division=0xE700), "time division"),
        (song(*[""] * 1025), "more than 1024 tracks"),
        (song("F0 41" + END, division=1), "limit is 2 hours"),  # 14401 half-second beats
        (riff(b"nothing"), "holds no song"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_song_is_refused(read, data, cause):
    with pytest.raises(UserError, match=cause):
        read(data)


def test_song_of_exactly_two_hours_is_accepted(read):
    assert read(song("F0 40" + END, division=1)).duration == 7200


def test_memory_is_little_more_than_a_large_file(tmp_path, monkeypatch):
    monkeypatch.setattr("picoreed_tools.inputs.smf._SMALL", 50_000)
    path = tmp_path / "long.mid"
    path.write_bytes(song("01 90 3C 40  00 FF 51 03 07 A1 20  00 F8" * 5000))
    tracemalloc.start()
    try:
        assert sum(1 for _ in read_input(path).events()) == 5000
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < path.stat().st_size + 100_000


@given(st.sampled_from([data for data, _ in VARIANTS.values()]), st.data())
def test_damaged_song_plays_in_order_or_is_refused(read, clean, draws):
    data = bytearray(clean)
    for _ in range(draws.draw(st.integers(1, 4))):
        at = draws.draw(st.integers(0, len(data)))
        data[at : at + draws.draw(st.integers(0, 3))] = draws.draw(st.binary(max_size=3))
    try:
        input = read(data)
    except UserError:
        return
    times = [0, *(event.time for event in input.events()), input.duration]
    assert times == sorted(times)
