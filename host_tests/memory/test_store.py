import json
import os
import shutil
import subprocess
import zlib
from pathlib import Path

import pytest

import support
from picoreed_tools.render.interpreter import has_micropython, micropython_command
from support.desks import count_writes, fx770_program, noise, request_for, setting, split
from support.dumps import WT11_DUMPS, wt11_dump
from support.front_panel import Front
from support.long import LONG
from support.rig import Live

SETTINGS_REQUEST = "F0 7D 70 72 04 F7"
# The dumps that show each file.
FILES = {
    "voices": ["VMEM"],
    "performances": ["PMEM", "PMEM2"],
    "programs": ["PCT"],
    "setup": ["SETUP"],
    "current": ["VCED", "ACED", "ACED2", "PCED", "PCED2"],
    "settings": [],
}
DATA = {name: noise(size, name) for name, (_, _, size) in WT11_DUMPS.items()}
DATA["SETUP"] = DATA["SETUP"][:2] + bytes([17, 0]) + DATA["SETUP"][4:]  # still listening, and unprotected
SETTINGS = bytes([0, 1, 2, 3, 0, 0, 0, 17, 0, 5, 17]).ljust(32, b"\0")
SELECTED = 37


def version_1(data):
    """A file as docs/storage.md describes it."""
    return b"PRD\x01" + len(data).to_bytes(4, "little") + zlib.crc32(data).to_bytes(4, "little") + data


@pytest.fixture
def state(tmp_path):
    """Files built without any of the project's code."""
    before = {"current": bytes([SELECTED, 3, 0b11]), "settings": SETTINGS}
    for file, dumps in FILES.items():
        (tmp_path / file).write_bytes(version_1(before.get(file, b"") + b"".join(DATA[dump] for dump in dumps)))
    return tmp_path


def read(live, file):
    """A memory's data, asked for over MIDI."""
    if file == "settings":
        return live.ask(SETTINGS_REQUEST)[5:-2]
    data = b""
    for dump in FILES[file]:
        format_number, tag, size = WT11_DUMPS[dump]
        data += split(live.ask([0xF0, 0x43, 0x20, format_number, *tag, 0xF7]))[0][-2 - size : -2]
    return data


def files_of(live):
    return sorted(name for name in os.listdir(live.state) if not name.startswith("."))


def sent(file):
    return SETTINGS if file == "settings" else b"".join(DATA[dump] for dump in FILES[file])


def send_everything(live):
    live.send(*(wt11_dump(name, DATA[name]) for name in ("PCED2", "PCED", "ACED2", "ACED", "VCED", "VMEM")))
    live.send(*(wt11_dump(name, DATA[name]) for name in ("PMEM2", "PMEM", "PCT", "SETUP")))
    live.send(*(setting(number, value) for number, value in enumerate(SETTINGS[:11])))


def test_version_1_files_are_read(state):
    live = Live(state)
    assert {file: read(live, file) for file in FILES} == {file: sent(file) for file in FILES}
    assert (live.module.wt11.selected(), live.faults) == (SELECTED, [])


def test_the_example_in_the_docs_is_read(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "storage.md").read_text()
    lines = page.split("```")[1].strip().splitlines()
    example = b"".join(bytes.fromhex(line.split("   ")[0]) for line in lines)
    (tmp_path / "settings").write_bytes(example)
    assert read(Live(tmp_path), "settings") == bytes([1, 0, 0, 0, 0, 0, 0, 17, 0, 17, 17]).ljust(32, b"\0")


def test_memories_settings_and_selection_are_written_as_version_1_and_come_back():
    live = Live()
    live.send([0xC0, SELECTED])
    send_everything(live)
    later = live.restart()
    assert files_of(live) == sorted([*FILES, "history"])
    for file in FILES:
        written = (live.state / file).read_bytes()
        start = bytes([SELECTED, written[13], 0b11]) if file == "current" else b""
        added = written[12 + 272 :][:210] if file == "current" else b""  # by version 4, whose own test reads it
        assert written == version_1(start + sent(file) + added)
        assert read(later, file) == sent(file)
    assert (later.module.wt11.selected(), later.faults) == (SELECTED, [])


def test_a_selection_alone_comes_back():
    live = Live()
    factory = read(live, "current")
    live.send([0xC0, SELECTED])
    assert read(live.restart(), "current") == read(live, "current") != factory
    assert files_of(live) == ["current"]


DAMAGE = {
    "empty": lambda file: b"",
    "half a header": lambda file: file[:6],
    "cut short": lambda file: file[:-1],
    "a byte too long": lambda file: file + b"\0",
    "one bit": lambda file: file[:-1] + bytes([file[-1] ^ 1]),
    "magic": lambda file: b"Q" + file[1:],
    "a later version": lambda file: file[:3] + b"\2" + file[4:],
    "length": lambda file: file[:7] + b"\x80" + file[8:],
    "sound but smaller": lambda file: version_1(file[13:]),
    "sound but larger": lambda file: version_1(file[12:] + b"\0"),
}


@pytest.mark.parametrize(
    ("file", "damage"), [(file, "one bit") for file in FILES if file != "programs"] + [("programs", d) for d in DAMAGE]
)
def test_a_damaged_file_costs_only_its_own_memory_and_is_kept_aside(state, file, damage, tmp_path_factory):
    without = shutil.copytree(state, tmp_path_factory.mktemp("without"), dirs_exist_ok=True)
    (without / file).unlink()
    damaged = DAMAGE[damage]((state / file).read_bytes())
    (state / file).write_bytes(damaged)
    live = Live(state)
    assert live.faults == [f"damaged memory: {file}"]
    assert read(live, file) == read(Live(without), file) != sent(file)
    assert [other for other in FILES if read(live, other) != sent(other)] == [file]
    assert live.restart().faults == []
    assert (state / f"{file}.damaged").read_bytes() == damaged


def test_a_draft_left_by_a_power_cut_is_not_read(state):
    (state / "programs.new").write_bytes(version_1(bytes(256)))
    assert read(Live(state), "programs") == sent("programs")


def test_unchanged_data_is_not_rewritten():
    live = Live()
    writes = count_writes(live)
    live.wait(1.5)
    assert writes == []
    send_everything(live)
    live.wait(1.5)
    assert len(writes) == len(FILES)
    live = live.restart()
    writes = count_writes(live)
    live.send(setting(1, 0))  # and back again
    send_everything(live)
    live.wait(1.5)
    assert writes == []


@pytest.mark.parametrize("is_one_core", [False, True])
@pytest.mark.parametrize(
    "traffic", ["90 45 7F", "F0 43 10 12 00 1F F7", "F0 43 20 04 F7"], ids=["notes", "edits", "requests"]
)
def test_a_change_is_saved_within_5_s_however_long_the_music_goes_on(traffic, is_one_core):
    live = Live()
    writes, live.module.saving.is_on_chip = count_writes(live), is_one_core
    live.send(wt11_dump("PCT", DATA["PCT"]), "90 45 7F")
    live.listen(8)
    for _ in range(9):
        live.send(traffic)
        live.wait(0.5)
    assert read(Live(live.state), "programs") == sent("programs")
    assert len(writes) <= 2  # the table, and the edit buffers


def test_on_the_computer_a_mere_selection_is_saved_while_notes_sound():
    live = Live()
    live.send("C0 05 90 45 7F")
    live.listen(8)
    live.wait(1.2)
    assert Live(live.state).module.wt11.selected() == 5


def test_on_one_core_a_mere_selection_waits_for_a_second_of_silence():
    live = Live()
    writes, live.module.saving.is_on_chip = count_writes(live), True
    live.send("C0 05 90 45 7F")
    live.listen(8)
    live.wait(7)
    live.send("F0 7E 7F 09 01 F7")
    while live.listen(8).any():
        assert writes == []
    live.wait(0.7)
    assert writes == []
    live.wait(0.4)
    assert len(writes) == 1


def interrupt_the_next_rename(monkeypatch, exception=KeyboardInterrupt):
    def rename(*_):
        monkeypatch.undo()
        raise exception

    monkeypatch.setattr(os, "replace", rename)


@pytest.mark.parametrize("exception", [KeyboardInterrupt, MemoryError])
def test_a_save_that_is_interrupted_is_still_owed(monkeypatch, exception):
    live = Live()
    live.send(wt11_dump("PCT", DATA["PCT"]))
    interrupt_the_next_rename(monkeypatch, exception)
    with pytest.raises(exception):
        live.wait(1.5)
    live.module.store.flush()
    assert read(Live(live.state), "programs") == sent("programs")


def test_so_is_that_of_a_page_on_its_way_out_of_ram(monkeypatch):
    live = Live()
    live.send(fx770_program(0))
    interrupt_the_next_rename(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        live.send(fx770_program(50))
    live.module.store.flush()
    assert Live(live.state).ask(request_for(fx770_program(0))) == fx770_program(0)


def test_a_failed_save_is_shown_once_and_the_memory_still_plays(monkeypatch):
    def no_space(*_):
        raise OSError(28, "no space")

    front = Front()
    front.lines()
    monkeypatch.setattr(os, "replace", no_space)
    front.send(wt11_dump("PCT", DATA["PCT"]))
    front.wait(2.5)
    assert front.faults == ["flash full: programs"]
    assert "flash full" in " ".join(front.lines()).lower()
    assert read(front, "programs") == sent("programs")


@pytest.fixture(scope="module")
def on_littlefs(tmp_path_factory):
    if not has_micropython():
        pytest.skip("needs unix MicroPython")
    folder = tmp_path_factory.mktemp("littlefs")
    command = micropython_command(Path(__file__).with_name("on_littlefs.py"), folder, "16M")
    (folder / "support").mkdir()
    shutil.copy(Path(support.__file__).with_name("flash.py"), folder / "support")

    def run(*arguments):
        done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        results = [json.loads(line) for line in done.stdout.splitlines()]
        return results if len(results) > 1 else results[0]

    return run


def test_a_power_cut_at_any_step_of_a_save_leaves_the_old_or_the_new(on_littlefs):
    """Three rounds are enough for the folders to be made, and then to be compacted."""
    saves = on_littlefs("power_cuts", 50 if LONG else 3)
    for save in saves:
        old = save["before"]
        new = old | {save["name"]: old[save["name"]] + 1}
        found = [boot["found"] for boot in save["boots"]]
        turn = found.index(new)
        assert turn > 0
        assert found == [old] * turn + [new] * (len(found) - turn)
        assert all(boot["saved_again"] and not boot["faults"] for boot in save["boots"])
    erases = {(save["name"], [boot["step"] for boot in save["boots"]].count("erase")) for save in saves[5:]}
    assert ("programs", 3) in erases  # three cuts in one erase. That file has no block of its own, so a compaction
    print(sum(len(save["boots"]) for save in saves), "cuts in", len(saves), "saves")


def test_a_power_cut_at_any_step_of_a_library_write_leaves_every_bank_old_or_new(on_littlefs):
    changes = on_littlefs("library_cuts")
    for found in changes:
        turn = found.index(found[-1])
        assert turn > 0 and found == [found[0]] * turn + [found[-1]] * (len(found) - turn)
    assert changes[-1][0] == [[1, "Replaced".ljust(16), 3], [2, "Renamed".ljust(16), 4]]
    assert changes[-1][-1] == changes[-1][0][1:]


def test_a_power_cut_at_any_step_of_a_replacement_or_an_undo_leaves_the_other_recoverable(on_littlefs):
    saving, undoing, undoing_all = on_littlefs("history_cuts")
    assert {found[0] for found in saving} == {found[0] for found in undoing} == {1, 2}
    assert {found[0] for found in undoing_all} == {0, 1}
    assert all({0, 1} <= set(found) for found in saving)
    assert all(set(found) == {0, 1, 2} for found in undoing + undoing_all)


def test_the_oldest_history_gives_way_when_flash_is_short(on_littlefs):
    result = on_littlefs("giving_way")
    assert (result["saved"], result["faults"], result["undone"]) == (True, [], 59)
    assert result["kept"] > result["kept_when_full"] >= 8
    assert result["banks"] >= result["room"] - 10  # the library's folder and the history's take some


@pytest.mark.parametrize("free_blocks", [0, 1])
def test_a_full_filesystem_is_a_fault_and_keeps_the_old_file(on_littlefs, free_blocks):
    assert on_littlefs("full", free_blocks) == {
        "saved": False,
        "faults": ["flash full: voices"],
        "files": ["voices"],
        "playing": 2,
        "found": 1,
        "found_once_there_is_room": 2,
    }
