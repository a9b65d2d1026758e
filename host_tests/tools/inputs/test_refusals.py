import io
import os
import random
import wave
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import read_input, sysex_messages

XG_ON = bytes.fromhex("F0 43 10 4C 00 00 7E 00 F7")
PROSE = "Élan is a word for vigour. The pitch F0 rose 12 times, and F7 is a chord.\n"


def refusal(path):
    with pytest.raises(UserError) as caught:
        read_input(path)
    return str(caught.value)


def test_refusal_names_the_file_and_the_cause(tmp_path):
    path = tmp_path / "bank.syx"
    assert refusal(tmp_path) == f"{tmp_path}: is a folder, not a file"
    assert refusal(path) == f"{path}: no such file"
    path.touch()
    assert refusal(path) == f"{path}: is empty"
    assert refusal(path / "inside").startswith(f"{path / 'inside'}: ")
    os.truncate(path, 16 * 2**20 + 1)
    assert refusal(path) == f"{path}: is too large; the limit is 16 MiB"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_refused_rather_than_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not an ordinary file" in refusal(tmp_path / "pipe")


def test_control_characters_in_a_name_are_escaped(tmp_path):
    assert "é\\n\\x1b[2J\\u202e\\x00: " in refusal(tmp_path / "é\n\x1b[2J\u202e\0")


def test_containers_are_refused_even_with_sysex_inside(read):
    archive, recording = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("bank.syx", XG_ON)
    with wave.open(recording, "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(XG_ON)
    for data, cause in (
        (archive.getvalue(), "archive"),
        (recording.getvalue(), "sound"),
        (b"\x89PNG" + XG_ON, "picture"),
    ):
        with pytest.raises(UserError, match=cause):
            read(data)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_prose_is_refused(read, encoding):
    with pytest.raises(UserError, match="no hex SysEx"):
        read(PROSE.encode(encoding))


@pytest.mark.parametrize("first", [b"", b"\x90", b"\xf0"])
@pytest.mark.parametrize("size", [100, 4096, 100_000])
def test_noise_is_refused(read, first, size):
    for seed in range(10):
        with pytest.raises(UserError, match="is in no format that picoreed knows"):
            read(first + random.Random(seed).randbytes(size))


def test_warnings_are_capped(read):
    warnings = read((XG_ON + b"\0") * 60).warnings
    assert (len(warnings), warnings[-1]) == (51, "and 10 more")


FRAGMENTS = st.sampled_from([XG_ON, b"\xf0", b"\xf7", b"\x90<@", b"\xf8", b"\xff\xfe", b"F0 43 ", b"F7", b"\n", b";"])


@given(st.lists(FRAGMENTS | st.binary(max_size=8)).map(b"".join))
def test_garbage_is_refused_in_one_line_or_plays_to_its_end(read, data):
    try:
        input = read(data)
    except UserError as error:
        assert str(error).isprintable()
        return
    assert all(0 <= time < input.duration and offset < len(data) for time, _, offset in input.events())
    assert all(message[1:-1].isascii() for _, message in sysex_messages(input))
