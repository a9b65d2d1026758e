"""`picoreed undo`, and what the other commands leave alone."""

import errno
import os
from pathlib import Path

import pytest

from picoreed_tools.sysex.tuning import bulk_dump
from support import desks
from support.dumps import bulk, wt11_dump
from support.library import bank_data, vmem
from support.rig import Live


@pytest.fixture
def run(picoreed):
    def run(line, status=0, **files):
        done = picoreed(line + " --state state", **files)
        assert done.status == status, done.err
        return done.out + done.err

    return run


def stored(name):
    return Path("state", name).read_bytes()[12:]


def test_load_says_what_it_replaced_and_undo_can_be_undone(run):
    run("load a.syx", a_syx=vmem("Flute"))
    assert "It replaced bank I (Flute 1, ...)" in run("load b.syx", b_syx=vmem("Brass"))
    assert "replaced" not in run("load b.syx")
    assert run("undo --list") == " 1  bank I (Flute 1, ...)\n 2  bank I (factory)\n"
    assert run("undo").startswith("Restored bank I (Flute 1, ...)") and stored("voices") == bank_data("Flute")
    assert run("undo").startswith("Restored bank I (Brass 1, ...)") and stored("voices") == bank_data("Brass")
    assert "no change 3" in run("undo 3", 1)
    run("undo 2")
    assert not Path("state/voices").exists()
    run("undo")
    assert stored("voices") == bank_data("Brass")


def test_a_removal_of_several_is_one_change(run):
    run("load a.syx b.syx c.syx", a_syx=vmem("Flute"), b_syx=vmem("Brass"), c_syx=vmem("Reed"))
    before = [stored(f"library/{bank}") for bank in (1, 2, 3)]
    assert "library bank 1 (a), library bank 2 (b), library bank 3 (c)" in run("library remove 1 2:4 2:5 3")
    run("undo")
    assert [stored(f"library/{bank}") for bank in (1, 2, 3)] == before


def test_a_restored_backup_is_one_change_and_the_desks_come_back_too(run):
    old, new = (desks.record_01v96("C", 256, size, 40) for size in (300, 200))
    run("load a.syx", a_syx=vmem("Flute") + wt11_dump("PCT", [0, 5] * 128) + b"".join(new))
    run("backup one.syx")
    run("load b.syx", b_syx=vmem("Brass") + wt11_dump("PCT", [0, 6] * 128) + b"".join(old))
    run("backup two.syx")
    assert "bank I (Brass 1, ...), the program table, 01V96i records;" in run("load one.syx")
    run("undo")
    run("backup three.syx")
    assert Path("three.syx").read_bytes() == Path("two.syx").read_bytes()


def test_a_backup_on_the_cable_is_one_change_and_stores_its_tuning(run, picoreed):
    table = bulk(b"LM  8976S1" + bytes([0, 20] * 128))
    run("load a.syx", a_syx=vmem("Flute") + table + bulk_dump("Up", [key / 2 for key in range(128)]))
    run("backup one.syx")
    tuning = stored("tuning")
    run("load b.syx", b_syx=vmem("Brass") + bulk_dump("Down", [key / 3 for key in range(128)]))
    live = Live(Path("state"))
    for message in desks.split(Path("one.syx").read_bytes()):
        live.wait(len(message) / 3125)
        live.send(message)
    live.close()
    assert stored("tuning") == tuning
    assert run("undo --list").startswith(" 1  bank I (Brass 1, ...), the tuning (Down)\n")


def test_both_halves_of_the_performances_on_the_cable_are_one_change(run):
    Path("state").mkdir()
    live = Live(Path("state"))
    live.send(wt11_dump("PMEM2", [1] * 800))
    live.wait(1.2)
    live.send(wt11_dump("PMEM", [2] * 2432))
    live.close()
    assert run("undo --list") == " 1  the performances (factory)\n"


@pytest.mark.parametrize("command", ["load part.txt", "render part.txt -o out.wav"])
@pytest.mark.parametrize(
    ("text", "file", "spans"),
    [
        ('[voice I05 "Mine"]\n[voice I07 "Too"]', "voices", [(512, 640), (768, 896)]),
        ('[performance I02 "Mine"]', "performances", [(76, 152), (2432 + 25, 2432 + 50)]),
        ("[program_table]\nprogram3 = A07", "programs", [(4, 6)]),
        ("[setup]\ntranspose = +2", "setup", [(1, 2)]),
    ],
    ids=["voices", "performances", "programs", "setup"],
)
def test_preset_text_changes_only_what_it_names(run, picoreed, command, text, file, spans):
    dumps = [
        vmem("Flute"),
        wt11_dump("PMEM2", [1] * 800),
        wt11_dump("PMEM", [2] * 2432),
        wt11_dump("PCT", [0, 5] * 128),
    ]
    run("load all.syx", all_syx=b"".join(dumps) + wt11_dump("SETUP", [70, 20, 17]))
    expected = bytearray(stored(file))
    assert picoreed("convert part.txt -o whole.syx", part_txt=text).status == 0
    assert picoreed("load whole.syx --state other").status == 0
    for start, end in spans:
        expected[start:end] = Path("other", file).read_bytes()[12:][start:end]
    assert expected != stored(file)
    run(command)
    assert stored(file) == expected


def test_memory_protect_refuses_an_undo(run):
    run("load a.syx", a_syx=vmem("Flute") + bytes.fromhex("F0 43 10 10 77 03 01 F7"))
    assert "memory protect is on" in run("undo", 1) and stored("voices") == bank_data("Flute")


@pytest.mark.parametrize("call", ["replace", "mkdir"])
def test_a_full_disk_is_one_line_and_loses_nothing(run, monkeypatch, call):
    def no_space(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    run("load a.syx", a_syx=vmem("Flute"))
    Path("b.syx").write_bytes(vmem("Brass"))
    with monkeypatch.context() as full:
        full.setattr(os, "replace", no_space)
        full.setattr(os, call, no_space)
        assert len(run("load b.syx", 1).splitlines()) == 1
    assert stored("voices") == bank_data("Flute")
