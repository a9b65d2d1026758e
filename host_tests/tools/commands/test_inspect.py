import argparse
import json
from collections import Counter

import mido
import pytest

from picoreed_tools.commands import inspect
from support import corpus
from support.dumps import bulk, changed, wt11_dump

FAULTY = {
    "tx81z_bank_bad_checksum_junk.syx": (4102, "checksum is 6D, and should be 2D"),
    "pced_tagged_as_aced.syx": (6, "tag is 'LM  8976AE', and should be 'LM  8976PE'"),
}


@pytest.fixture
def show(capsys, tmp_path):
    def run(source, *options):
        if isinstance(source, bytes):
            (tmp_path / "file").write_bytes(source)
            source = tmp_path / "file"
        parser = argparse.ArgumentParser()
        inspect.add_arguments(parser)
        assert inspect.run(parser.parse_args([str(source), *options])) == 0
        output = capsys.readouterr().out
        assert output.replace("\n", "").isprintable()
        return json.loads(output) if options else output

    return run


def faults(report):
    return [(fault["offset"], fault["text"]) for fault in report["faults"]]


@pytest.mark.parametrize("path", corpus.each("syx/*.syx") + corpus.each("midi/dumps/*/*"))
def test_real_dumps(show, path):
    report = show(path, "--json")
    assert faults(report) == ([FAULTY[path.name]] if path.name in FAULTY else [])
    assert "unknown" not in {message["dialect"] for message in report["messages"]}
    voices = sum(len(message["voices"]) for message in report["messages"])
    assert voices == (32 if "_bank_" in path.name else "_voice_" in path.name)


@pytest.mark.parametrize("path", corpus.each("midi/piano/K*.mid") + corpus.each("midi/songs/0*.mid"))
def test_notes_are_counted_as_mido_counts_them(show, path):
    notes = (message for track in mido.MidiFile(path).tracks for message in track if message.type == "note_on")
    expected = Counter(note.channel + 1 for note in notes if note.velocity)
    assert {
        channel["channel"]: channel["notes"] for channel in show(path, "--json")["channels"] if channel["notes"]
    } == expected


def test_channels_of_a_capture_with_running_status(show):
    output = show(bytes.fromhex("B1 00 7F 20 00 C1 19 91 24 40 F8 30 40 24 00 E1 00 40"))
    assert output.splitlines()[3].split(None, 3) == ["2", "2", "36-48", "program 26 (bank 127/0); CC 0, 32; bend"]


def test_control_characters_in_names_are_escaped(show):
    title = bytes.fromhex("F0 43 10 3E 04 02 30 05") + b"\x1b[2J\n\xf7"
    data = wt11_dump("VCED", bytes(77) + b"\x1b[2J\r\n\x7f\x07ab") + title
    assert r'"\x1B[2J\x0D\x0A\x7F\x07ab"' in show(data)
    assert show(data, "--json")["messages"][0]["voices"][0]["name"] == "\x1b[2J\r\n\x7f\x07ab"


def test_faults_point_at_their_byte(show):
    bad = changed(wt11_dump("ACED"), -2, 0)
    assert [offset for offset, _ in faults(show(bytes(3) + wt11_dump("ACED2") + bad, "--json"))] == [0, 3 + 28 + 39]
    [(offset, text)] = faults(show(b"Dump:\n" + bad.hex(" ").encode(), "--json"))
    assert offset == 6 and text.endswith("at byte 39 of the message")


def test_a_value_out_of_range_is_an_oddity(show):
    bank = bytearray(bytes([*[0, 0, 0, 1, *bytes(6)] * 4, *bytes(17), *b"Plain     ", *bytes(61)]) * 32)
    bank[2 * 128 + 41] = 120
    report = show(wt11_dump("VMEM", bank), "--json")
    assert not report["faults"]
    assert [(oddity["offset"], oddity["text"]) for oddity in report["oddities"]] == [
        (6 + 2 * 128 + 41, "voice I03: out of range: lfo_speed is 120 (0 to 99)")
    ]


def test_a_dx7_bank_is_named(show):
    assert "DX7 bank dump" in show(bulk(bytes(4096), 0x09))


def test_performances_are_listed(show):
    text = b'[performance I02 "Duo"]\ninst voice notes channel\n1 I01 4 omni\n3 B07 4 5'
    assert 'I02 "Duo"         I01 x4 on omni, B07 x4 on 5' in show(text)


def test_messages_past_the_limit_are_counted(show):
    assert show(bytes.fromhex("F0 7E 7F 09 01 F7") * 10_003, "--json")["unlisted_messages"] == 3
