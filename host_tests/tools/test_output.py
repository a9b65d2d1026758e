"""No output goes over a file of another kind, or under another format's extension."""

import pytest

from picoreed_tools.errors import UserError
from picoreed_tools.output import FLAC, PNG, PRESET_TEXT, SYSEX, UF2, WAV, whole_file

SAMPLES = {
    WAV: b"RIFF\0\0\0\0WAVEfmt ",
    FLAC: b"fLaC\0",
    UF2: b"UF2\nWQ]\x9e",
    PNG: b"\x89PNG\r\n\x1a\n",
    SYSEX: b"\xf0\x7e\x7f\x09\x01\xf7",
    PRESET_TEXT: b"[voice I01]\n",
}
FOREIGN = [b"MThd\0\0\0\6", b"ID3\4", b"PK\3\4", b"%PDF-1.4"]
each_kind = pytest.mark.parametrize("kind", SAMPLES, ids=lambda kind: kind.name)


def write(target, kind, is_declared=True):
    with whole_file(target, kind=kind if is_declared else None) as file:
        file.write(SAMPLES[kind] + b"\n")


@each_kind
@pytest.mark.parametrize("is_declared", [True, False])
def test_a_file_of_another_kind_is_kept_whatever_its_name(tmp_path, kind, is_declared):
    for name in "out", "out" + kind.suffixes.split()[0]:
        for old in [data for other, data in SAMPLES.items() if other is not kind] + FOREIGN:
            (tmp_path / name).write_bytes(old)
            with pytest.raises(UserError, match="exists and is"):
                write(tmp_path / name, kind, is_declared)
            assert (tmp_path / name).read_bytes() == old
    assert len(list(tmp_path.iterdir())) == 2


@each_kind
@pytest.mark.parametrize("name", ["out.mp3", "OUT.MID", "out.jpg", "out.scl", "out.json"])
def test_another_formats_extension_is_refused(tmp_path, kind, name):
    with pytest.raises(UserError, match="end the name in"):
        write(tmp_path / name, kind)
    assert not list(tmp_path.iterdir())


@each_kind
def test_an_earlier_result_or_an_empty_file_is_replaced(tmp_path, kind):
    for name in "take.2", "out", "out" + kind.suffixes.split()[0].upper():
        for old in SAMPLES[kind], b"":
            (tmp_path / name).write_bytes(old)
            write(tmp_path / name, kind)
            assert (tmp_path / name).read_bytes() == SAMPLES[kind] + b"\n"


@pytest.mark.parametrize(("name", "kind"), [("notes.txt", PRESET_TEXT), ("README", WAV), ("notes.old", SYSEX)])
def test_someones_notes_are_kept(tmp_path, name, kind):
    (tmp_path / name).write_text("Buy a new reed.")
    with pytest.raises(UserError, match="exists and is not"):
        write(tmp_path / name, kind)


@pytest.mark.parametrize(("name", "kind"), [("mine.syx", SYSEX), ("mine.txt", PRESET_TEXT)])
def test_every_different_sound_that_was_there_is_kept_beside_it_once(tmp_path, capsys, name, kind):
    one, two, three = (SAMPLES[kind] * count for count in (1, 2, 3))
    for data in one, one, two, three, one, b"", two:
        with whole_file(tmp_path / name, kind=kind) as file:
            file.write(data)
    held = {path.name.removeprefix(name): path.read_bytes() for path in tmp_path.iterdir()}
    assert held == {"": two, ".bak": one, ".2.bak": two, ".3.bak": three}
    said = [line.rpartition(" is kept as ")[2] for line in capsys.readouterr().err.splitlines()]
    assert said == [name + ending for ending in (".bak", ".2.bak", ".3.bak", ".bak")]
