"""When the result will not be what the user meant, the commands play it rightly or say so."""

import io
import json

import numpy as np
import pytest

from picoreed.memory.settings_format import XG_MODE
from picoreed_tools.advice import Advice
from picoreed_tools.advice.survey import Survey
from picoreed_tools.playlist import read_source
from picoreed_tools.presets import parse_voice
from picoreed_tools.render import render
from support import measure
from support.dumps import bulk, changed, wt11_dump
from support.playing_board import PlayingBoard
from support.repl_board import PORT
from support.rig import RATE, SINE, Live, voice
from support.songs import GM_ON, RESETS, XG_ON, midi_file, note

SONG = midi_file(note())


def voices(first):
    """Sines, each a semitone above the last, so that a voice's pitch tells its number."""
    texts = (f'{SINE}; name = "V{number}"; transpose = {number % 48 - 24}' for number in range(first, first + 32))
    return b"".join(parse_voice(text.replace(";", "\n")) for text in texts)


def pitch_of_voice(number, key=60):
    return key + number % 48 - 24


BANK = wt11_dump("VMEM", voices(1))
TWO_BANKS = BANK + wt11_dump("VMEM", voices(33))
V50 = b"".join(
    bytes([0xF0, 0x43, 0x10, 0x24, 0x07, block + 1, 0xF7]) + wt11_dump("VMEM", voices(1 + 25 * block))
    for block in range(4)
)


def first_pitch(left):
    onset = np.argmax(np.abs(left) > 0.005)
    return 69 + measure.cents(measure.frequency(left[onset + RATE // 20 : onset + RATE // 4]), 440) / 100


@pytest.mark.parametrize(
    ("data", "number", "total"),
    [(V50, 1, 100), (V50, 26, 100), (V50, 100, 100), (TWO_BANKS, 33, 64)],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_voice_counts_through_every_bank(picoreed, data, number, total):
    result = picoreed(f"render in.syx --voice {number} -o out.wav", in_syx=data)
    assert first_pitch(result.left) == pytest.approx(pitch_of_voice(number), abs=0.02)
    assert f'"V{number}"' in result.err and f"1 to {total}" in result.err


def test_voice_counts_through_single_voices(picoreed):
    singles = voice(f"{SINE}; transpose = 3") + voice(f"{SINE}; transpose = 7")
    assert first_pitch(picoreed("render in.syx --voice 1 -o out.wav", in_syx=singles).left) == pytest.approx(
        63, abs=0.02
    )


def test_a_song_before_the_phrase_does_not_change_the_voice(picoreed):
    result = picoreed("render in.syx a.mid --voice 7 -o out.wav", in_syx=BANK, a_mid=midi_file(f"{GM_ON}, B0 07 00"))
    assert first_pitch(result.left) == pytest.approx(pitch_of_voice(7), abs=0.02)


@pytest.mark.parametrize(("option", "number"), [("", 1), ("--bank 3", 51)])
def test_a_song_plays_the_first_bank_or_the_chosen_one(picoreed, option, number):
    result = picoreed(f"render in.syx song.mid {option} -o out.wav", in_syx=V50, song_mid=midi_file("C0 00," + note()))
    assert first_pitch(result.left) == pytest.approx(pitch_of_voice(number, 69), abs=0.02)
    assert "100 voices in 4 V50 blocks" in result.err and "--bank 1 to 4" in result.err


@pytest.mark.parametrize(("option", "first"), [("", 1), ("--bank 2", 26), ("--bank 4", 76)])
def test_load_keeps_one_bank_and_says_so(picoreed, monkeypatch, option, first):
    live = Live()
    PlayingBoard(monkeypatch, live)
    result = picoreed(f"load in.syx {option} --port {PORT}", in_syx=V50)
    assert result.status == 0 and "--bank 1 to 4" in result.err
    assert live.module.wt11.voices == voices(first)


def test_a_wrong_byte_count_does_not_let_a_later_bank_in(picoreed, monkeypatch):
    live = Live()
    PlayingBoard(monkeypatch, live)
    picoreed(f"load in.syx --port {PORT}", in_syx=changed(TWO_BANKS, len(BANK) + 4, 0x10))
    assert live.module.wt11.voices == voices(1)


def test_inspect_counts_the_banks_and_plots_from_any(picoreed):
    result = picoreed("inspect in.syx --plot out.png --voice 77", in_syx=V50)
    assert "100 voices in 4 V50 blocks" in result.out and '"V77"' in result.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("render --voice 101 -o out.wav", "1 to 100"),
        ("render --bank 5 -o out.wav", "1 to 4"),
        ("load --bank 0", "1 to 4"),
    ],
)
def test_a_number_past_the_file_is_refused(picoreed, line, words):
    result = picoreed(f"{line} in.syx", in_syx=V50)
    assert result.status == 1 and words in result.err and result.left is None


@pytest.mark.parametrize("data", [BANK, voice(f"{SINE}; transpose = -23")], ids=["bank", "single"])
def test_voice_is_that_of_a_dump_with_a_wrong_checksum(picoreed, data):
    result = picoreed("render in.syx --voice 1 -o out.wav", in_syx=changed(data, -2, data[-2] ^ 1))
    assert first_pitch(result.left) == pytest.approx(pitch_of_voice(1), abs=0.02)
    assert "--repair" in result.err


@pytest.mark.parametrize("data", [BANK[:200] + BANK[201:] + BANK, BANK[:-2]], ids=["byte lost", "cut short"])
def test_no_other_voice_stands_in_for_a_broken_one(picoreed, data):
    result = picoreed("render in.syx --voice 1 -o out.wav", in_syx=data)
    assert result.status == 1 and result.left is None


def test_no_other_voice_stands_in_for_one_sent_to_another_device(picoreed):
    result = picoreed("render in.syx --voice 1 -o out.wav", in_syx=bytes.fromhex("F0 43 10 10 77 02 05 F7") + BANK)
    assert result.status == 1 and "other device" in result.err and result.left is None


FOREIGN = {
    "FB-01 voice bank": bytes.fromhex("F0 43 00 0C 00 40") + bytes(6353) + b"\xf7",
    "FB-01 bulk": bytes.fromhex("F0 43 75 00 00 00 01 00 40") + bytes(6353) + b"\xf7",
    "TX7": bulk(bytes(4096), 0x02),
    "DX7II/TX802 'LM  8973PM'": bulk(b"LM  8973PM" + bytes(1632)),
    "TX802": bulk(b"LM  8952PE" + b"0" * 232),
    "SY77/TG77": bulk(b"LM  8101VC" + bytes(448), 0x7A),
    "SY22": bulk(b"PK  2203AE" + bytes(574)),
    "TG33": bulk(b"LM  0012VE" + bytes(587)),
    "FS1R": bulk(bytes(611), 0x5E),
    "reface DX": bytes.fromhex("F0 43 00 7F 1C 00 2A 05 30 00 00") + bytes(39) + b"\xf7",
}


@pytest.mark.parametrize("name", FOREIGN)
def test_other_instruments_dumps_are_named(picoreed, name):
    lines = ["inspect in.syx", "convert in.syx -o in.txt", "convert in.txt -o back.syx", "load in.syx"]
    for line in [*lines, "render in.syx --voice 1 -o out.wav"] + ["render in.syx -o out.wav"] * ("FB" in name):
        result = picoreed(line, in_syx=FOREIGN[name])
        assert any(name in text and "cannot be played" in text for text in (result.out + result.err).splitlines())


@pytest.mark.parametrize(
    ("data", "fix"), [(BANK, "add --voice 1"), (midi_file(GM_ON, "90 45 00"), "add a MIDI file")], ids=["bank", "song"]
)
def test_silence_for_want_of_notes_is_explained(picoreed, data, fix):
    result = picoreed("render in.dat -o out.wav", in_dat=data)
    assert result.status == 0 and "no notes" in result.err and fix in result.err


@pytest.mark.parametrize("name", RESETS)
def test_a_bank_that_a_reset_leaves_unheard(picoreed, name):
    song = midi_file(f"{RESETS[name]}, C0 00, {note()}")
    (line,) = picoreed("render bank.syx song.mid -o out.wav", bank_syx=BANK, song_mid=song).err.splitlines()
    assert all(words in line for words in ("bank.syx", "unheard", name, "--no-resets", "MSB 63"))


def test_a_player_is_told_of_a_reset_but_needs_no_notes(tmp_path):
    (tmp_path / "bank.syx").write_bytes(BANK)
    (tmp_path / "song.mid").write_bytes(midi_file(f"{GM_ON}, {note()}"))
    bank, song = read_source(tmp_path / "bank.syx"), read_source(tmp_path / "song.mid")
    assert not list(Advice([bank], XG_MODE, more_notes=True).before())
    assert "GM System On" in next(Advice([bank, song], XG_MODE, more_notes=True).before())


@pytest.mark.parametrize(("setup", "option"), [("C0 00", "--no-resets"), ("B0 00 3F, C0 00", "")])
def test_each_remedy_makes_the_bank_heard(picoreed, setup, option):
    song = midi_file(f"{GM_ON}, {setup}, {note()}")
    result = picoreed(f"render bank.syx song.mid {option} -o out.wav", bank_syx=BANK, song_mid=song)
    assert not result.err and first_pitch(result.left) == pytest.approx(pitch_of_voice(1, 69), abs=0.02)


@pytest.mark.parametrize(
    ("inputs", "setup", "words"),
    [
        ("bank.syx song.mid --mode xg", "", "--mode wt11"),
        ("song.mid bank.syx", "", "give it before the song"),
        ("bank.syx copy.syx song.mid", "", "copy.syx replaces it"),
        ("bank.syx song.mid", "C0 40,", "programs 1 to 32"),
        ("one.syx song.mid", "C0 01,", "program change on channel 1 replaces it"),
        ("one.syx song.mid", f"{XG_ON},", "XG System On"),
    ],
)
def test_other_ways_for_a_dump_to_go_unheard(picoreed, inputs, setup, words):
    files = {"bank_syx": BANK, "copy_syx": BANK, "one_syx": voice(SINE), "song_mid": midi_file(setup + note())}
    (line,) = picoreed(f"render {inputs} -o out.wav", **files).err.splitlines()
    assert "unheard" in line and words in line


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        (f"{XG_ON}, B2 00 05, C2 00", "bank MSB 5"),
        ("B2 07 00", "volume (CC7) is 0"),
        ("B2 0B 00", "expression (CC11) is 0"),
        (f"{XG_ON}, F0 08 43 10 4C 08 02 0B 00 F7", "volume (CC7) is 0"),
    ],
)
def test_a_silent_channel_is_named_with_its_cause(picoreed, setup, words):
    result = picoreed("render song.mid -o out.wav", song_mid=midi_file(f"{setup}, {note(2)}"))
    (line,) = result.err.splitlines()
    assert "channel 3 stay silent" in line and words in line
    assert np.abs(result.left).max() < 0.001
    assert words in json.loads(picoreed("inspect song.mid --json").out)["notes"][0]


@pytest.mark.parametrize(
    ("inputs", "track", "words"),
    [
        ("one.txt", f"{note()}, {note(2)}", "the WT11 performance has no instrument"),
        ("", f"{XG_ON}, F0 08 43 10 4C 08 02 04 7F F7, {note()}, {note(2)}", "settings mute it"),
        ("", f"{XG_ON}, F0 08 43 10 4C 08 02 10 30 F7, {note()}, {note(2)}", "settings mute it"),
        ("", f"{GM_ON}, F0 07 7F 7F 04 01 00 00 F7, {note(2)}", "settings mute it"),
    ],
    ids=["performance", "part off", "key range", "master volume"],
)
def test_a_channel_that_is_never_heard_is_named(picoreed, inputs, track, words):
    one = "[performance]\ninst1_channel = 1"
    (line,) = picoreed(f"render {inputs} a.mid -o out.wav", one_txt=one, a_mid=midi_file(track)).err.splitlines()
    assert "channel 3 stay silent" in line and words in line


@pytest.mark.parametrize("reset", RESETS.values(), ids=RESETS)
@pytest.mark.parametrize("program", [0, 127])
def test_silent_banks_are_foreseen_exactly(tmp_path, reset, program):
    banks = [0, 1, 8, 48, 63, 64, 104, 108, 109, 5, 120, 121, 126, 127, 80, 100]
    parts = (f"B{each:X} 00 {bank:02X}, C{each:X} {program:02X}, 9{each:X} 24 7F" for each, bank in enumerate(banks))
    (tmp_path / "a.mid").write_bytes(midi_file(f"{reset}, {', '.join(parts)}, +3C {GM_ON}"))
    source = read_source(tmp_path / "a.mid")
    survey = Survey(XG_MODE)
    survey.follow(source)
    peaks = render(source.events(), io.BytesIO(), XG_MODE).channel_peaks
    assert [bool(part.silence()) for part in survey.parts.values()] == [not peak for peak in peaks]
    assert all(peaks) == (reset != XG_ON)


def test_a_general_midi_song_in_wt11_mode(picoreed):
    result = picoreed("render a.mid --mode wt11 -o out.wav", a_mid=midi_file(note(), note(9, 38)))
    assert "no drums" in result.err and "--mode xg" in result.err


def test_a_silent_voice_is_said_to_be(picoreed):
    assert "is silent" in picoreed("render a.syx --voice 1 -o out.wav", a_syx=voice("op1_level = 0")).err


@pytest.mark.parametrize(
    "track",
    [
        note(),
        "B0 07 00, 90 45 7F, +0A B0 07 7F, +20 80 45 00",
        f"B0 07 00, {GM_ON}, {note()}",
        f"{GM_ON}, {note(9, 38)}",
    ],
    ids=["plain", "fade in", "reset", "drums"],
)
def test_a_song_that_plays_rightly_gets_no_advice(picoreed, track):
    result = picoreed("render song.mid -o out.wav", song_mid=midi_file(track))
    assert not result.err and np.abs(result.left).max() > 0.01


@pytest.mark.parametrize(
    "line",
    [
        "render song.mid -o other.mid",
        "render song.mid -o out.mp3",
        "render song.mid -o plain",
        "render song.mid -o out.wav --midi-out new.mid",
        "render song.mid -o out.wav --midi-out plain",
        "convert bank.syx -o new.mid",
        "convert bank.syx -o plain",
        "inspect bank.syx --plot new.jpg",
        "inspect bank.syx --plot plain",
        "backup new.wav",
        "backup plain",
    ],
)
def test_nothing_is_overwritten_or_misnamed(picoreed, tmp_path, line):
    result = picoreed(line, song_mid=SONG, other_mid=SONG, plain=SONG, bank_syx=BANK)
    assert result.status == 1 and ("end the name in" in result.err or "exists and is a MIDI file" in result.err)
    assert sorted(path.read_bytes() for path in tmp_path.iterdir()) == [SONG, SONG, SONG, BANK]


TYPED = '[voice I01 "Al\'s fife"]\ntranspose = -12\nop  level  detune\n1   80     -\n'
TYPESET = (
    "[voice\u00a0I01 \u201cAl\u2019s \ufb01fe\u201d]\vTranspose = \u201312\u200b\u2028op level detune\n1 80 \u2014\n"
)


@pytest.mark.parametrize(
    "data",
    [
        TYPESET.encode(),
        TYPESET.encode("utf-16"),
        TYPED.replace(' "', " \u201e").replace('"', "\u201c").replace("-", "\u2013").encode("cp1252"),
    ],
    ids=["UTF-8", "UTF-16", "Windows"],
)
def test_word_processed_text_is_taken_as_typed(picoreed, tmp_path, data):
    assert picoreed("convert a.txt -o a.syx", a_txt=TYPED).status == picoreed("convert b -o b.syx", b=data).status == 0
    assert (tmp_path / "a.syx").read_bytes() == (tmp_path / "b.syx").read_bytes()


@pytest.mark.parametrize(
    "data", ["[voice I01 \u2018Reed\u2019]", "[voice I01 \u201cReed\u201d]".encode("mac-roman"), "[voice]\nname = 'A'"]
)
def test_other_quotes_are_blamed(picoreed, data):
    result = picoreed("convert a.txt -o a.syx", a_txt=data)
    assert result.status == 1 and "straight" in result.err


def test_hex_from_a_web_page_keeps_its_bytes(picoreed, tmp_path):
    picoreed("convert a.txt -o a.syx", a_txt="0xF0, 0x7E, 0x7F, 0\u00d709, 0\u00d701, 0xF7")
    assert (tmp_path / "a.syx").read_bytes() == bytes.fromhex("F0 7E 7F 09 01 F7")


@pytest.mark.parametrize("reset", RESETS.values(), ids=RESETS)
def test_a_second_ports_drums_are_still_drums(picoreed, reset):
    snare = f"B9 00 7F, C9 00, {note(9, 38)}" if reset == XG_ON else f"B9 00 00, C9 00, {note(9, 38)}"
    alone = picoreed("render a.mid -o out.wav", a_mid=midi_file(f"{reset}, {snare}")).left
    first = f"{reset}, B9 07 00, {note(9, 36)}"
    moved = picoreed("render b.mid -o out.wav", b_mid=midi_file(first, f"FF 21 01 01, {snare}")).left
    span = slice(0, RATE // 4)
    assert measure.level(moved[span]) == pytest.approx(measure.level(alone[span]), abs=1)
    assert measure.centroid(moved[span]) == pytest.approx(measure.centroid(alone[span]), rel=0.1)


@pytest.mark.parametrize("reset", RESETS.values(), ids=RESETS)
def test_the_sixteenth_melodic_part_takes_channel_10(picoreed, reset):
    muted = ", ".join(f"B{each:X} 07 00, 9{each:X} 30 01, 8{each:X} 30 00" for each in range(16) if each != 9)
    song = midi_file(f"{reset}, {muted}", f"FF 21 01 01, B0 00 00, C0 4F, {note()}")
    assert first_pitch(picoreed("render a.mid -o out.wav", a_mid=song).left) == pytest.approx(69, abs=0.1)


def test_another_ports_volume_does_not_silence_the_first(picoreed):
    alone = picoreed("render a.mid -o out.wav", a_mid=SONG)
    both = picoreed("render b.mid -o out.wav", b_mid=midi_file(f"FF 21 01 00, {note()}", "FF 21 01 01, B0 07 00"))
    assert np.array_equal(both.left, alone.left)
