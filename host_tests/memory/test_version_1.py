"""What an earlier release has stored stays readable. version_1/README.md says what it holds."""

import shutil
from pathlib import Path

import pytest

from picoreed_tools.cli import main
from support import desks
from support.playing_board import PlayingBoard
from support.repl_board import PORT
from support.rig import Live, wire

KEPT = Path(__file__).with_name("version_1")
RECALL = 0x00
CHANGE_01V = wire("F0 43 10 3E 04 00")


def opened(folder, _monkeypatch, prefix=""):
    return shutil.copytree(KEPT / f"{prefix}state", folder)


def restored(folder, monkeypatch, prefix=""):
    PlayingBoard(monkeypatch, Live(folder))
    assert main(["load", str(KEPT / f"{prefix}backup.syx"), "--port", PORT]) == 0
    return folder


def without_01v_changes(path):
    """Library entries are now built at other addresses."""
    return [message for message in desks.split(path.read_bytes()) if not message.startswith(CHANGE_01V)]


def values_at(live, addresses):
    return [high << 4 | low for each in addresses for high, low in [live.ask(desks.request_01v(each))[8:10]]]


@pytest.mark.parametrize("take_up", [opened, restored])
def test_all_of_it_is_there(take_up, tmp_path, monkeypatch):
    live = Live(take_up(tmp_path / "state", monkeypatch))
    PlayingBoard(monkeypatch, live)
    assert main(["backup", str(tmp_path / "today.syx"), "--port", PORT]) == 0
    assert without_01v_changes(tmp_path / "today.syx") == without_01v_changes(KEPT / "backup.syx")

    wt11 = live.module.wt11
    assert b"Breath Pad" in wt11.voices and b"Ocarina" in wt11.performances and b"KEPT VOICE" in bytes(wt11.voice)
    assert (wt11.selected(), wt11.performance[8], wt11.programs[19]) == (7, 0x21, 0x45)
    assert (wt11.setup[:4], live.module.settings[:4]) == (wire("42 1A 01 01"), wire("01 01 03 02"))
    for record in ([desks.fx770_program(57)], desks.record_01v96("m", 5, 700, 300)):
        assert desks.split(live.ask(desks.request_for(record[0]))) == record
    assert b"Reeds" in live.ask(desks.title_request_01v(0x30, 5))
    assert b"Kept entry 3" in live.ask(desks.title_request_01v(0x33, 43))
    assert live.faults == []


# By library and number: where that release took input 1's values from, and where a desk has them.
MOVED = {
    (1, 40): [
        (0x120 + 0x58 * kind + 16 * band, 0x120 + 0x58 * kind + 22 * band) for kind in range(3) for band in range(4)
    ],
    (2, 41): [(0x228 + index, 0x26A + 20 * index) for index in range(7)],
    (3, 42): [(0x2D0 + index, 0x2F8 + index) for index in range(40)] + [(0x2D0 + 40, 0x2F6)],
}


@pytest.mark.parametrize("take_up", [opened, restored])
def test_the_01v_s_entries_keep_their_values_and_go_only_to_a_desk_s_real_addresses(take_up, tmp_path, monkeypatch):
    live = Live(take_up(tmp_path / "state", monkeypatch, "desk_"))
    assert values_at(live, range(10, 1024, 7)) == [address % 251 for address in range(10, 1024, 7)]
    desk = Live()  # stands in for a real one, whose map test_mixer_01v_entries.py holds it to
    desk.send(desks.restored(live, "mixer_01v"))
    for each in (live, desk):
        for (library, number), moves in MOVED.items():
            each.send(desks.change_01v(moves[0][1], 255), desks.call_01v(RECALL + library, number, 0))
            assert values_at(each, [new for _, new in moves]) == [old % 251 for old, _ in moves]
        assert b"Dumped" in each.ask(desks.title_request_01v(0x30, 7))
        each.send(desks.call_01v(RECALL, 7, 0x7F))
        assert values_at(each, range(10, 14)) == [0, 3, 6, 9] and each.faults == []
