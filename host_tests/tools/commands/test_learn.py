"""Learning a knob, and switching the mode, with no hex."""

from pathlib import Path

import pytest

from picoreed_tools.client import knobs
from picoreed_tools.sysex import learning
from support.playing_board import PlayingBoard
from support.repl_board import PORT
from support.rig import WT11, XG, Live, wire
from support.wired import plug_in, wired_pico


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("xg_master_volume", "00 00 00 7F 01 43 10 4C 00 00 04"),
        ("xg_part16_cutoff", "00 00 00 7F 01 43 10 4C 08 0F 18"),
        ("xg_reverb_pan", "00 01 00 7F 01 43 10 4C 02 01 0D"),
        ("xg_variation_parameter2", "00 00 00 7F 02 43 10 4C 02 01 44"),
        ("xg_insertion2_parameter1", "00 00 00 7F 01 43 10 4C 03 01 02"),
        ("dx7_feedback", "00 00 00 07 01 43 10 01 07"),
    ],
)
def test_names_have_yamahas_addresses(name, message):
    assert learning.learn(name, 21) == wire(f"F0 7D 70 72 30 15 {message} F7")


def test_the_module_takes_every_name_at_both_ends_of_its_knob():
    live = Live(mode=XG)
    for name in learning.parameters():
        if name.startswith("xg_") and ("_part" not in name[2:8] or "part3_" in name):
            live.send(learning.learn(name, 21))
            for value in (127, 0):
                live.send(bytes([0xB0, 21, value]))
                live.wait(0.005)
            live.send("F0 7D 70 72 31 7F F7")
    assert live.faults == []


def test_a_knob_is_stored_listed_played_and_forgotten(picoreed):
    assert (
        picoreed("learn xg_part2_cutoff CC21 --range 100 20 --state state").out == "CC21   xg_part2_cutoff, 100 to 20\n"
    )
    picoreed("learn Feedback 22 --state state")
    assert picoreed("learn --state state").out.splitlines()[1] == "CC22   feedback, 0 to 7"
    live = Live(Path("state"), mode=XG)
    live.send("B0 15 7F")
    live.wait(0.1)
    assert live.ask("F0 43 30 4C 08 01 18 F7") == wire("F0 43 10 4C 08 01 18 14 F7")
    live.close()
    assert picoreed("learn --forget 21 --state state").out == "CC22   feedback, 0 to 7\n"
    assert picoreed("learn --forget all --state state").out == "No knob has been learnt.\n"


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("feedbak 21", "did you mean feedback?"),
        ("feedback 21 --range 0 8", "from 0 to 7"),
        ("feedback", "give a number"),
        ("--range 0 1", "needs a parameter"),
    ],
)
def test_a_mistake_changes_nothing(picoreed, words, advice):
    done = picoreed(f"learn {words} --state state")
    assert done.status == 1 and advice in done.err and not Path("state").exists()


def test_names_are_listed_with_no_module(picoreed):
    assert picoreed("learn --names reverb_ret").out.split() == ["xg_reverb_return", "0", "to", "127"]


def test_a_board_learns_the_knob_that_moves(picoreed, monkeypatch):
    live = Live()
    board = PlayingBoard(monkeypatch, live)
    board.each_turn = lambda: live.receive(wire("B3 1E 40"))
    assert picoreed(f"learn op2_level --port {PORT}").out.endswith("CC30   op2_level, 0 to 99\n")
    assert not live.module.store.unsaved - {"current"}


def test_the_knob_that_a_parameter_has_already_is_learnt_again(picoreed, monkeypatch):
    live = Live()
    board = PlayingBoard(monkeypatch, live)
    picoreed(f"learn op2_level 30 --port {PORT}")
    monkeypatch.setattr(knobs, "PATIENCE_SECONDS", 2)
    monkeypatch.setattr(knobs.time, "sleep", lambda _: (live.receive(wire("B3 1E 40")), board.run(0.1)))
    assert picoreed(f"learn op2_level --port {PORT}").out.endswith("CC30   op2_level, 0 to 99\n")


def test_a_board_stops_waiting_when_the_command_does(picoreed, monkeypatch):
    live = Live()
    PlayingBoard(monkeypatch, live)
    monkeypatch.setattr(knobs, "PATIENCE_SECONDS", 0)
    assert "no knob moved" in picoreed(f"learn op2_level --port {PORT}").err
    live.send("B0 1E 40")
    live.wait(0.1)
    assert picoreed(f"learn --port {PORT}").out == "No knob has been learnt.\n"


def test_mode_switches_a_board_and_leaves_one_that_has_it_already(picoreed, monkeypatch):
    live = Live()
    board = PlayingBoard(monkeypatch, live)
    board.app.status = lambda: {"mode": "xg" if live.module.mode_number == XG else "wt11"}
    assert picoreed(f"mode --port {PORT}").out == "WT11 mode\n"
    assert picoreed(f"mode XG --port {PORT}").out == "XG mode\n"
    live.send("B0 07 21")
    assert picoreed(f"mode xg --port {PORT}").out == "XG mode\n"
    assert live.ask("F0 43 30 4C 08 00 0B F7") == wire("F0 43 10 4C 08 00 0B 21 F7")
    assert picoreed(f"mode wt11 --port {PORT}").out == "WT11 mode\n" and live.module.mode_number == WT11


@pytest.mark.pico
def test_on_the_pico_a_knob_is_learnt_twice_and_plays_its_parameter(picoreed, uf2, tmp_path, monkeypatch):
    pico = wired_pico(uf2, tmp_path)
    plug_in(monkeypatch, pico, knobs)
    sleep = knobs.time.sleep
    knobs.time.sleep = lambda seconds: (pico.midi_in.send(wire("B3 1E 7F")), sleep(seconds))
    assert picoreed("mode xg --port pico").out == "XG mode\n"
    for _ in range(2):
        assert picoreed("learn xg_part2_cutoff --range 0 20 --port pico").out.endswith("xg_part2_cutoff, 0 to 20\n")
    assert "state/bindings" in pico.files()
    pico.midi_in.send(wire("B3 1E 7F"))
    pico.run(0.02)
    pico.midi_in.send(wire("F0 43 30 4C 08 01 18 F7"))
    pico.run(0.02)
    assert bytes(byte for _, byte in pico.midi_out).endswith(wire("F0 43 10 4C 08 01 18 14 F7"))
    assert picoreed("mode wt11 --port pico").out == "WT11 mode\n"
