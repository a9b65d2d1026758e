import argparse

import pytest

from picoreed_tools.commands import convert
from picoreed_tools.errors import UserError
from picoreed_tools.inputs import read_input, sysex_messages
from support import corpus
from support.dumps import changed, wt11_dump

GOOD = wt11_dump("VMEM", b"\1")
BAD = changed(GOOD, -2, 0x3F)


def run(source, target, *options):
    parser = argparse.ArgumentParser()
    convert.add_arguments(parser)
    assert convert.run(parser.parse_args([str(source), "-o", str(target), *options])) == 0
    return target.read_bytes()


@pytest.fixture
def bad(tmp_path):
    (tmp_path / "bad.syx").write_bytes(BAD)
    return tmp_path / "bad.syx"


@pytest.mark.parametrize("path", corpus.each("syx/*.syx") + corpus.each("midi/dumps/*/*"))
def test_real_files_come_back_identical(path, tmp_path):
    assert run(path, tmp_path / "text").startswith(b"[")
    messages = b"".join(message for _, message in sysex_messages(read_input(path)))
    assert run(tmp_path / "text", tmp_path / "back") == (path.read_bytes() if path.suffix == ".syx" else messages)


def test_faults_are_kept_unless_repair_is_asked_for(bad, tmp_path, capsys):
    assert run(bad, tmp_path / "same.SYX") == BAD
    assert "--repair" in capsys.readouterr().err
    assert run(bad, tmp_path / "good.syx", "--repair") == GOOD
    assert "checksum is 3F, and should be 7F: mended" in capsys.readouterr().err


def test_text_can_be_repaired_too(bad, tmp_path):
    run(bad, tmp_path / "bad.txt")
    assert b"checksum" not in run(tmp_path / "bad.txt", tmp_path / "good.txt", "--repair")
    assert run(tmp_path / "good.txt", tmp_path / "good.syx") == GOOD


def test_kinds_are_told_by_content(tmp_path):
    (tmp_path / "text.syx").write_text('# F0 43 00 04 F7\r\n[voice I01 "Mine"]', encoding="utf-16")
    assert run(tmp_path / "text.syx", tmp_path / "a")[63:67] == b"Mine"
    (tmp_path / "log.txt").write_text("[message] F0 7E 7F 09 01 F7")
    assert b"GM System On" in run(tmp_path / "log.txt", tmp_path / "b")


def test_what_is_left_out_is_reported(tmp_path, capsys):
    (tmp_path / "cut.syx").write_bytes(GOOD + GOOD[:100])
    assert run(tmp_path / "cut.syx", tmp_path / "out.syx") == GOOD
    assert "left out 100 MIDI bytes" in capsys.readouterr().err


def test_the_input_is_never_overwritten(bad, tmp_path):
    (tmp_path / "link.syx").symlink_to(bad)
    for target in bad, tmp_path / "link.syx":
        with pytest.raises(UserError, match="is also the input"):
            run(bad, target, "--repair")
    assert bad.read_bytes() == BAD


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"[voice I01]\n\nfeedback = 9", "line 3"),
        (b"[vocie I01]", "did you mean voice"),
        (GOOD[:900], "no whole SysEx"),
    ],
    ids=["value", "header", "cut"],
)
def test_a_failure_leaves_the_old_output(tmp_path, content, cause):
    (tmp_path / "in").write_bytes(content)
    (tmp_path / "out").write_bytes(b"old")
    with pytest.raises(UserError, match=cause):
        run(tmp_path / "in", tmp_path / "out")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"in": content, "out": b"old"}


@pytest.mark.parametrize(("name", "cause"), [("missing/out.txt", "cannot be written"), (".", "is a folder")])
def test_an_impossible_output(bad, tmp_path, name, cause):
    with pytest.raises(UserError, match=cause):
        run(bad, tmp_path / name)


@pytest.mark.parametrize("command", ["convert cut.syx -o new.syx", "load cut.syx --state state"])
def test_a_bank_that_is_cut_short_is_said_to_be(picoreed, command):
    result = picoreed(command, cut_syx=bytes.fromhex("F0 43 00 04 20 00") + bytes(range(100)) * 30)
    assert result.status == 1 and "cut short" in result.err
