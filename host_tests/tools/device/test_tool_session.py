"""What goes on around a visit to a playing module, and what a visit that goes wrong leaves behind."""

import itertools
import random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from picoreed.service.protocol import Ask
from picoreed_tools.cli import main
from picoreed_tools.device.visit import Visit
from picoreed_tools.errors import UserError
from support import desks
from support.dumps import changed, wt11_dump
from support.playing_board import FIFO_BYTES, PlayingBoard
from support.repl_board import PORT
from support.rig import Live, wire

VOICES, OTHER_VOICES = (bytes(random.Random(seed).choices(range(100), k=4096)) for seed in (1, 2))
BANK = wt11_dump("VMEM", VOICES)
PERFORMANCES = wt11_dump("PMEM", OTHER_VOICES[:2432])
PROGRAM_9_IS_69 = wire("F0 43 10 10 7F 09 00 45 F7")


@pytest.fixture
def board(monkeypatch):
    return PlayingBoard(monkeypatch, Live())


def visit(board):
    tool = Visit(PORT, board)
    assert tool.knock()
    return tool


def at_turns(board, actions):
    """By the number of the turn, from now."""
    turns = itertools.count()
    board.each_turn = lambda: actions.get(next(turns), lambda: None)()


def test_notes_and_program_changes_are_played_in_the_middle_of_a_load(board, load):
    live, seen = board.live, []

    def play():
        live.send("C0 25 90 3C 40")
        seen.extend([live.module.ports[-1].is_in_sysex(), live.module.wt11.selected(), live.held_keys()])

    at_turns(board, {30: play})
    assert load(BANK) == 0
    assert seen[:2] == [True, 0x25] and 0x3C in seen[2]
    assert live.module.wt11.voices == VOICES and live.faults == []


def test_sysex_from_din_waits_for_the_message_in_hand_and_its_faults_are_not_the_files(board, load, capsys):
    foreign, faulty = wire("F0 42 30 00 01 02 F7"), wire("F0 43 10 12 01 F7")
    at_turns(board, {30: lambda: board.live.send(PROGRAM_9_IS_69, foreign, faulty)})
    assert load(BANK, PERFORMANCES) == 0
    assert "2 of 2 SysEx messages taken\n" in capsys.readouterr().out
    module = board.live.module
    assert (module.wt11.voices, module.wt11.programs[19], module.reception.ignored) == (VOICES, 69, 1)
    assert [fault.split(":")[0] for fault in board.live.faults] == ["wrong length"]


def test_a_load_waits_for_a_dump_that_is_arriving_on_din(board, load):
    dump = wt11_dump("PMEM2", VOICES[:800])
    pieces = [dump[start : start + 12] for start in range(0, len(dump), 12)]  # at the cable's speed
    board.each_turn = lambda: pieces and board.live.send(pieces.pop(0))
    assert load(BANK) == 0
    wt11 = board.live.module.wt11
    assert (wt11.voices, wt11.performances[-800:], board.live.faults) == (VOICES, VOICES[:800], [])


def test_a_load_does_not_wait_for_ever_for_a_cable_that_was_pulled(board, load):
    board.live.send(BANK[:100])
    assert load(BANK) == 0
    assert board.live.module.wt11.voices == VOICES


def test_a_tool_that_stalls_gives_way_to_din_and_is_told(board, load, capsys):
    def stall(_request):
        if len(board.commands) == 7:  # two pieces in
            board.live.send(PROGRAM_9_IS_69)
            board.run(0.32)
            assert board.live.module.wt11.programs[19] == 69

    board.before_command = stall
    assert load(PERFORMANCES, BANK) == 1
    assert "message 1: SysEx cut short: the computer fell behind" in capsys.readouterr().err
    wt11 = board.live.module.wt11
    assert wt11.voices == VOICES and not wt11.performances.startswith(OTHER_VOICES[:100])


@pytest.mark.parametrize("seconds", [0, 3.1], ids=["at once", "later"])
@pytest.mark.parametrize("last_words", [b"", b"\x16lAAAA", b"\x16b\r"], ids=["none", "half a line", "unread answer"])
def test_after_a_tool_is_killed_the_next_one_works(board, load, last_words, seconds):
    visit(board).value(Ask.LOAD, wt11_dump("VMEM", OTHER_VOICES)[:384])
    board.write(last_words)
    board.run(seconds)
    assert board.plays_on == bool(seconds)
    assert load(BANK) == 0
    assert board.live.module.wt11.voices == VOICES and board.plays_on


def test_an_answer_to_a_dead_tool_is_not_taken_for_ones_own(board, load):
    board.write(b"\x16#AAAAAAAA\r")
    assert load(BANK) == 0


def test_a_tool_that_comes_back_too_late_is_told_so(board):
    tool = visit(board)
    tool.value(Ask.LOAD, BANK[:384])
    board.run(3.1)
    for ask in (Ask.LOAD, Ask.MORE):
        with pytest.raises(UserError, match="kept waiting too long"):
            tool.answer(ask, BANK[384:768])


def test_a_computer_that_stops_reading_holds_nothing_up(board):
    visit(board)
    board.printed += bytes(FIFO_BYTES)
    board.write(b"\x16b\r")
    board.run(3.1)
    assert board.plays_on and len(board.printed) == FIFO_BYTES


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from([b"\x16", b"\r", b"#", b"l", b"+", b"=", b"A" * 600]) | st.binary(max_size=9)))
def test_junk_is_harmless(board, junk):
    board.each_turn = board.printed.clear
    board.write(b"".join(junk))
    while board.typed:
        board.run(0.1)
    board.each_turn = lambda: None
    visit(board).leave()
    assert board.plays_on and not board.live.module.store.unsaved


def test_typing_gets_no_answer_and_loads_nothing(board):
    board.each_turn = lambda: board.app.chores == [board.globals["poll_for_tool"]] or pytest.fail("the door was opened")
    board.write(b"help()\r\n\x01\x04\xff" * 20)
    board.run(0.1)
    assert not board.typed and not board.printed


def test_an_exception_ends_the_visit_and_not_the_module(board, capsys):
    def run_out():
        raise MemoryError("memory allocation failed")

    board.app.status = run_out
    assert main(["status", "--port", PORT]) == 1
    assert "ran out of memory" in capsys.readouterr().err and board.plays_on


def test_a_request_of_a_later_release_is_refused(board):
    with pytest.raises(UserError, match="another release"):
        visit(board).answer(ord("~"))


def test_a_backup_made_among_program_changes_is_of_one_moment(board, load, backup, monkeypatch):
    programs = itertools.count()
    board.each_turn = lambda: board.live.send([0xC0, next(programs) % 128])
    saved = backup()
    target = PlayingBoard(monkeypatch, Live()).live
    assert load(saved) == 0
    assert target.module.wt11.selected() and not target.module.wt11.edits()


def test_a_bank_that_changes_meanwhile_spoils_no_backup(board, tmp_path, capsys):
    at_turns(board, {10: lambda: board.live.send(BANK)})
    assert main(["backup", str(tmp_path / "out.syx"), "--port", PORT]) == 1
    assert "a bank changed while it was being backed up" in capsys.readouterr().err
    assert not (tmp_path / "out.syx").exists() and board.plays_on


def test_a_backup_of_the_desks_looks_at_one_file_a_turn_while_other_messages_come(board, backup, monkeypatch):
    dumps, looks = [desks.fx770_program(number) for number in range(0, 100, 9)], [0]
    board.live.send(*dumps, desks.change_01v(12, 100))
    board.live.wait(1.5)
    alone, real_open = backup(), open

    def counting_open(path, mode):
        looks[-1] += 1
        return real_open(path, mode)

    monkeypatch.setattr("picoreed.memory.store.open", counting_open, raising=False)
    board.each_turn = lambda: (board.live.send(changed(PROGRAM_9_IS_69, 4, 0x79)), looks.append(0))
    assert backup() == alone and all(dump in alone for dump in dumps)
    assert sum(looks) > 100 and max(looks) <= 2
