"""Filling and keeping the library from the command line."""

import io
import re
import zipfile
from pathlib import Path

import pytest

from picoreed_tools.library import gathering
from support import corpus, dx7
from support.dumps import bulk, changed, wt11_dump
from support.library import choose, vmem, voice_name
from support.playing_board import PlayingBoard
from support.repl_board import PORT
from support.rig import SINE, Live, voice

V50 = b"".join(bytes([0xF0, 0x43, 0x10, 0x24, 7, block, 0xF7]) + vmem(f"Block{block}") for block in range(1, 5))


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def name_at(bank, slot, state="state"):
    live = Live(Path(state))
    live.send(choose(bank, slot))
    return voice_name(live)


@pytest.fixture
def stocked(picoreed):
    assert picoreed("load a.syx b.syx --state state", a_syx=vmem("Flute"), b_syx=vmem("Brass")).status == 0
    return picoreed


def test_folders_and_archives_are_loaded_and_what_is_left_out_is_told(picoreed):
    Path("sounds/deep").mkdir(parents=True)
    members = {
        "../Flûtes.SYX": vmem("Flute"),
        "__MACOSX/._x": b"junk",
        "again.txt": vmem("Brass").hex(" "),
        "tx7.syx": bulk(bytes(4096), 2),
        "inner.zip": zipped(),
        "README": "Enjoy these sounds, all of you.",
        "spoilt.syx": changed(vmem("Spoilt"), 99, 1),
    }
    Path("sounds/brass.syx").write_bytes(vmem("Brass"))
    Path("sounds/deep/all.zip").write_bytes(zipped(**members))
    Path("sounds/one.syx").write_bytes(voice(SINE + 'name = "Alone"') * 2)
    done = picoreed("load sounds --state state")
    assert done.status == 0 and "Added 65 voices to the library, in 3 banks; skipped 2 duplicates" in done.out
    for name, why in [
        ("again.txt", "already in"),
        ("tx7.syx", "TX7"),
        ("README", "no hex"),
        ("spoilt.syx", "--repair"),
    ]:
        assert [line for line in done.err.splitlines() if name in line and why in line], name
    assert "inner.zip" in done.err and "MACOSX" not in done.err
    assert picoreed("library --state state").out.split() == ["1", "brass", "2", "Flutes", "3", "Single", "voices"]
    assert [name_at(2, 31), name_at(3, 0)] == ["Flute 32", "Alone"]
    assert "Added 0 voices" in picoreed("load sounds --state state").out


def test_one_file_goes_to_bank_i_unless_the_library_is_asked_for(picoreed):
    assert picoreed("load a.syx --state state", a_syx=vmem("Flute")).status == 0
    assert "empty" in picoreed("library --state state").out
    assert picoreed("load b.syx --library --state state", b_syx=vmem("Brass")).status == 0
    assert [name_at(0, 0), name_at(1, 0)] == ["Flute 1", "Brass 1"]


def test_a_v50s_100_voices_all_arrive_on_a_board(picoreed, monkeypatch):
    board = PlayingBoard(monkeypatch, Live())
    done = picoreed(f"load v.syx --port {PORT}", v_syx=V50)
    assert (done.status, "Added 100 voices to the library, in 4 banks" in done.out, board.plays_on) == (0, True, True)
    assert [name_at(bank, 24, board.live.state) for bank in (1, 4)] == ["Block1 25", "Block4 25"]
    assert picoreed(f"library search block3 25 --port {PORT}").out.split() == ["3:25", "Block3", "25", "v", "3"]


def test_search_rename_remove_and_export(stocked):
    assert stocked("library --state state rename 2 Horns").status == 0
    assert stocked("library rename 2:3 Tuba --state state").status == 0
    assert stocked("library search TUBA horn --state state").out.split() == ["2:3", "Tuba", "Horns"]
    assert stocked("library export 1 out.syx --state state").status == 0
    assert Path("out.syx").read_bytes() == vmem("Flute")
    assert stocked("library remove 1 2:1 --state state").status == 0
    assert stocked("library --state state").out.split() == ["2", "Horns"]
    assert stocked("library list 2 --state state").out.splitlines()[:2] == ["  2:1   INIT VOICE", "  2:2   Brass 2"]


def test_one_voice_of_either_kind_is_exported(stocked):
    assert stocked("load six.syx --state state", six_syx=dx7.bank_dump(dx7.sines("Six"))).status == 0
    assert "Brass 18" in stocked("library export 2:18 one.syx --state state").out
    live = Live()
    live.send(Path("one.syx").read_bytes())
    assert voice_name(live) == "Brass 18" and live.faults == [] and Path("one.syx").stat().st_size == 28 + 41 + 101
    assert stocked("library export 3:1 one.syx --state state").status == 0
    assert Path("one.syx").read_bytes() == dx7.voice_dump(dx7.sine("Six 1"))


def test_search_finds_built_in_voices(stocked):
    assert re.search(r"[A-D]\d\d +Tenor Sax +Built-in", stocked("library search tenor sax --state state").out)


def test_long_file_names_give_different_bank_names(picoreed):
    for number, middle in enumerate(["and brass vol 1", "and brass vol 2", "and winds vol 2"]):
        Path(f"{number}").mkdir()
        Path(f"{number}/Orchestral strings {middle}.syx").write_bytes(vmem(f"Set{number}"))
        assert picoreed(f"load {number} --state state").status == 0
    names = [line[5:] for line in picoreed("library --state state").out.splitlines()]
    assert names[:2] == ["Orchestral ~ol 1", "Orchestral ~ol 2"] and len(set(names)) == 3


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("library remove 1 9", "bank 9 is empty"),
        ("library rename 1 Flûte", "cannot be a name"),
        ("library rename 1:1 MuchTooLongAName", "up to 10"),
        ("library list 9", "empty"),
        ("load a.syx missing.syx", "no such file"),
        ("load a.syx b.syx --bank 1", "within one file"),
    ],
)
def test_a_mistake_changes_nothing(stocked, line, says):
    done = stocked(line + " --state state")
    assert (done.status, says in done.err) == (1, True)
    assert stocked("library --state state").out.split() == ["1", "a", "2", "b"]


def test_a_name_stays_text(picoreed):
    data = bytearray(vmem("x")[6:-2])
    data[57:61] = b"\x1b[2J"
    picoreed("load a.syx --library --state state", a_syx=wt11_dump("VMEM", data))
    assert picoreed("library list 1 --state state").out.startswith("  1:1   ?[2J")


def test_a_full_flash_is_an_error_that_names_what_did_not_arrive(stocked, monkeypatch):
    monkeypatch.setattr(
        "picoreed.memory.store.Store.free_blocks", lambda _: 3 - len(list(Path("state/library").iterdir()))
    )
    done = stocked("load c.syx d.syx --state state", c_syx=vmem("C"), d_syx=vmem("D"))
    assert done.status == 1 and "flash full" in done.err and "Not loaded: d.syx" in done.err
    assert [name_at(bank, 0) for bank in (1, 2, 3)] == ["Flute 1", "Brass 1", "C 1"]


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 2), ("MAX_TOTAL_MEBIBYTES", 2)])
def test_too_much_is_refused_before_anything_is_read(picoreed, monkeypatch, limit, value):
    monkeypatch.setattr(gathering, limit, value)
    done = picoreed("load big.zip --state state", big_zip=zipped(a=bytes(1 << 20), b=bytes(1 << 20), c=vmem("C")))
    assert (done.status, "past the limit" in done.err, Path("state").exists()) == (1, True, False)


def test_a_backup_has_the_library_the_tx81zs_data_and_the_selected_voice(stocked):
    live = Live(Path("state"))
    live.send("F0 43 10 10 7C 00 33 F7", choose(2, 8), "F0 43 10 12 4D 58 F7 F0 43 10 10 6E 10 02 F7")
    live.close()
    assert stocked("backup all.syx --state state").status == stocked("load all.syx --state copy").status == 0
    original, copy = (
        {
            file.name: file.read_bytes()
            for file in Path(top).rglob("*")
            if file.is_file() and "history" not in file.parts
        }
        for top in ("state", "copy")
    )
    assert copy == original and voice_name(Live(Path("copy"))) == "Xrass 9"


def test_build_puts_banks_beside_the_firmware(picoreed, monkeypatch):
    monkeypatch.setattr("picoreed_tools.commands.build.firmware_files", lambda board: {})
    monkeypatch.setattr("picoreed_tools.commands.build.chip_sources", dict)
    assert picoreed("build --board pico-pwm --files out --library a.syx", a_syx=vmem("Flute")).status == 0
    assert name_at(1, 4, "out/state") == "Flute 5"


def test_the_real_files_load(picoreed):
    done = picoreed(f"load {corpus.path('syx')} --state state")
    assert done.status == 0 and len(picoreed("library --state state").out.splitlines()) >= 8
