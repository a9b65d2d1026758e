"""Scala scales and keyboard mappings. The expected pitches are worked out from the ratios."""

import json
from functools import reduce
from operator import xor

import numpy as np
import pytest

from support import measure
from support.playing_board import PlayingBoard
from support.repl_board import PORT
from support.rig import RATE, SINE, Live
from support.songs import RESETS, midi_file, note

JUST = "! just.scl\n!\nJust major\n 7\n!\n 9/8\n 5/4\n 4/3\n 3/2\n 5/3\n 15/8\n 2/1\n"
SILENT = 440 * 2 ** ((1 / 16384 - 69) / 12)  # 00 00 01
WHITE_KEYS = "! white.kbm\n12\n21\n108\n60\n69\n440.0\n7\n! Mapping\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n"
MIDDLE_C = 261.6256
SINE_BANK = "[voice I01]\n" + SINE.replace(";", "\n")


@pytest.fixture
def tune(picoreed, tmp_path):
    def run(**files):
        """Each key's hertz, from the dump."""
        result = picoreed(f"convert {' '.join(files).replace('_', '.')} -o out.syx", **files)
        assert result.status == 0, result.err
        dump = (tmp_path / "out.syx").read_bytes()
        assert len(dump) == 408 and dump[:6] == bytes.fromhex("F0 7E 7F 08 01 00") and dump[1:-1].isascii()
        assert dump[-2:] == bytes([reduce(xor, dump[1:-2]), 0xF7])
        keys = [dump[start : start + 3] for start in range(22, 406, 3)]
        return [
            None if key == b"\x7f\x7f\x7f" else 440 * 2 ** ((key[0] + key[1] / 128 + key[2] / 16384 - 69) / 12)
            for key in keys
        ]

    return run


def close(values):
    return pytest.approx(values, rel=1e-5)


def test_a_scale_alone_starts_on_middle_c(tune, tmp_path):
    hertz = tune(a_scl=JUST)
    assert [hertz[key] for key in (59, 60, 62, 67, 71)] == close(
        [MIDDLE_C * each for each in (15 / 16, 1, 5 / 4, 2, 3)]
    )
    assert hertz[0] is hertz[127] is None  # past what the standard can say
    assert (tmp_path / "out.syx").read_bytes()[6:22] == b"Just major      "


def test_a_mapping_goes_with_its_scale_in_either_order_whatever_the_names(tune):
    hertz = tune(a_scl=JUST, b_kbm=WHITE_KEYS)
    assert [hertz[key] for key in (48, 60, 64, 69, 79)] == close([132, 264, 330, 440, 792])
    assert hertz[61] == SILENT and hertz[19] is hertz[110] is None
    assert hertz == tune(b_kbm=WHITE_KEYS, a_scl=JUST) == tune(one=WHITE_KEYS, two=JUST)


@pytest.mark.parametrize(
    ("line", "key", "hertz"), [("3 9 432.0", 69, 432), ("4 9 415", 69, 415), ("3 0 349.228", 65, 349.228)]
)
def test_an_ableton_scale_has_its_own_reference_pitch(tune, line, key, hertz):
    scale = (
        "Equal\r\n12\r\n" + "".join(f"{step}00.\r\n" for step in range(1, 13)) + f"! @ABL REFERENCE_PITCH {line}\r\n"
    )
    assert tune(a_ascl=scale)[key] == close(hertz)


def test_a_mapping_alone_maps_equal_temperament(tune):
    assert tune(a_kbm="0\n0\n127\n60\n69\n432\n0\n")[57:70:12] == close([216, 432])


@pytest.mark.parametrize(
    ("mapping", "keys"),
    [
        ("3 0 127 60 60 100.0 14 -1 7", {59: SILENT, 60: 100, 61: 200 * 16 / 15, 63: 400}),
        ("2 0 127 60 60 100.0 0 0 4", {58: 50, 61: 150, 62: 200}),
        ("1 0 127 60 60 100.0 4 0", {61: 150, 62: 225}),
        ("4 0 127 60 60 100.0 4 0 1 2 3", {64: 150, 65: 100 * 5 / 3, 59: 93.75}),
    ],
    ids=["negative degree, short map, two octaves", "the scale's own period", "fifths", "degrees add"],
)
def test_mappings_of_every_shape(tune, mapping, keys):
    hertz = tune(a_scl=JUST, b_kbm=mapping.replace(" ", "\n"))
    assert {key: hertz[key] for key in keys} == {key: close(value) for key, value in keys.items()}


@pytest.mark.parametrize(
    ("pitch", "ratio"),
    [
        *[("2", 2), ("1200.", 2), ("-1200.0", 0.5), ("10/20", 0.5), ("1200.0 cents", 2), ("5/4   E\\", 1.25)],
        *[("\t3 / 2", 1.5), ("3/2!fifth", 1.5), (".0", 1), ("4294967296/2147483648", 2)],
    ],
)
def test_pitches(tune, pitch, ratio):
    assert tune(a_scl=f"x\n2\n{pitch}\n3/1\n")[61:63] == close([MIDDLE_C * ratio, MIDDLE_C * 3])


@pytest.mark.parametrize(
    "data",
    [
        JUST.replace("Just major", ""),
        JUST.replace("Just major", "12"),
        JUST.replace("Just major", "A=440, F0 and F7 [tuned]"),
        JUST.replace("Just major", "Ré… majeur").encode("cp1252"),
        "\n" + JUST.replace("Just major", "12-tone subset"),
        JUST.replace("\n", "\r\n\r\n").encode("utf-16"),
        JUST.replace("\n", "\r").encode("utf-8-sig") + b"Copyright\r\x1a",
    ],
    ids=range(7),
)
def test_a_scale_however_saved(tune, data):
    assert tune(a_scl=data) == tune(a_txt=data) == tune(a_scl=JUST)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        *[
            ("a_scl", f"x\n2\n{pitch}\n2/1", "line 3")
            for pitch in (
                "701,955",
                "-3/2",
                "3/0",
                "0",
                "3/2/1",
                "3/-2",
                "7\\12",
                "1.2e3",
                "fifth",
                "5:4",
                "5 : 4",
                "2^3",
                "701c",
                "701 cents",
            )
        ],
        ("a_scl", "x\n3\n3/2\n2/1", "but 2 follow"),
        ("a_ascl", "x\n1\n2/1\n! @ABL REFERENCE_PITCH 3 9 440", "line 4"),
        ("a_scl", "x\n0\n", "1 to 10,000"),
        ("a_scl", "x\n99999999\n2/1", "1 to 10,000"),
        ("a_scl", "x\n1\n2/1\n" + "!\n" * 2**19, "1 MiB"),
        ("a_kbm", WHITE_KEYS.replace("69", "70"), "reference key, but is not mapped"),
        ("a_kbm", WHITE_KEYS.replace("440.0", "440,5"), "line 7"),
        ("a_kbm", WHITE_KEYS.replace("440.0", "0"), "line 7"),
        ("a_kbm", WHITE_KEYS.replace("x", "q"), "line 11"),
        ("a_kbm", "12\n0\n127", "seven values"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named(picoreed, tmp_path, name, text, words):
    result = picoreed(f"convert {name.replace('_', '.')} -o out.syx", **{name: text})
    assert result.status == 1 and words in result.err and not (tmp_path / "out.syx").exists()


def test_only_a_scale_and_a_mapping_go_together(picoreed):
    assert "one file at a time" in picoreed("convert a.scl b.scl -o out.syx", a_scl=JUST, b_scl=JUST).err


def test_inspect_shows_the_pitches(picoreed):
    text = picoreed("inspect a.scl b.kbm", a_scl=JUST, b_kbm=WHITE_KEYS).out
    assert all(
        words in text for words in ("Scala scale of 7 notes and keyboard", "'Just major'", "440.000 Hz", "No faults")
    )
    assert json.loads(picoreed("inspect a.scl --json").out)["messages"][0]["hertz"][64] == close(MIDDLE_C * 1.5)


@pytest.mark.parametrize(
    ("select", "is_unheard"),
    [("", True), ("B0 65 00, B0 64 03, B0 06 04,", True), ("B0 65 00, B0 64 03, B0 06 05,", False)],
)
def test_a_tuning_program_that_nothing_selects(picoreed, select, is_unheard):
    song = midi_file(f"F0 0B 7F 7F 08 02 05 01 45 3C 40 00 F7, {select} {note()}")
    assert ("RPN 3 = 5" in picoreed("inspect song.mid", song_mid=song).out) == is_unheard


def heard(left, wanted):
    """Cents from the wanted pitch, of the first note."""
    onset = np.argmax(np.abs(left) > 0.005)
    return measure.cents(measure.frequency(left[onset + RATE // 20 : onset + RATE // 4]), wanted)


@pytest.mark.parametrize("reset", ["", *RESETS.values()], ids=["WT11 mode", *RESETS])
@pytest.mark.parametrize(("files", "key", "hertz"), [("a.scl", 62, MIDDLE_C * 5 / 4), ("b.kbm a.scl", 71, 495)])
def test_a_song_plays_in_the_tuning(picoreed, reset, files, key, hertz):
    song = midi_file(f"{reset}, B0 00 3F, C0 00, {note(0, key)}")
    line = f"render sine.txt {files} song.mid -o out.wav"
    result = picoreed(line, sine_txt=SINE_BANK, a_scl=JUST, b_kbm=WHITE_KEYS, song_mid=song)
    assert abs(heard(result.left, hertz)) < 2 and "unheard" not in result.err


def test_a_loaded_tuning_outlasts_a_power_cut(picoreed, monkeypatch):
    live = Live()
    PlayingBoard(monkeypatch, live)
    assert picoreed(f"load a.scl b.kbm --port {PORT}", a_scl=JUST, b_kbm=WHITE_KEYS).status == 0
    line = f"render sine.txt song.mid --state {live.state} -o out.wav"
    assert abs(heard(picoreed(line, sine_txt=SINE_BANK, song_mid=midi_file(note(0, 62))).left, 297)) < 2


def test_the_black_keys_of_a_white_mapping_are_silent_but_drums_are_not(picoreed):
    song = midi_file(f"{note(0, 61)}, {note(9, 42)}")
    left = picoreed("render a.scl b.kbm song.mid -o out.wav", a_scl=JUST, b_kbm=WHITE_KEYS, song_mid=song).left
    assert 0.5 < np.argmax(left != 0) / 48_000 < 0.55
