"""Learnt controllers."""

import numpy as np
import pytest

from picoreed.service.backup import Backup
from picoreed_tools.sysex import learning
from support import measure
from support.desks import split
from support.rig import SINE, XG, Live, note, play, voice, wire
from support.xg import ask_value, user_voice

LEVEL = "00 00 00 63 01 43 10 12 31"  # operator 1's, from 0 to 99
LIST, FORGET_ALL = "F0 7D 70 72 32 F7", "F0 7D 70 72 31 7F F7"


def learn(controller, binding=LEVEL):
    return wire(f"F0 7D 70 72 30 {controller:02X} {binding} F7")


def test_names_give_the_documented_messages():
    assert learning.learn("op1_level", 20) == learn(20)
    assert learning.learn("effect_balance") == learn(127, "00 00 00 63 01 43 10 10 6E 11")
    assert learning.binding(learn(20)) == (20, "op1_level", (0, 99))


def test_the_next_controller_to_move_is_learnt_stored_and_reported():
    live = Live()
    live.send(learn(127), "B0 02 40 B0 40 7F B0 00 01")
    live.wait(0.1)
    live.send("B5 4A 10")
    live.wait(0.1)
    assert live.ask() == learn(74)
    again = live.restart()
    assert again.ask(LIST) == wire(FORGET_ALL) + learn(74)
    again.send("B0 4A 40")
    again.wait(0.1)
    assert again.module.wt11.voice[0x31] == 50
    assert again.ask("F0 7D 70 72 31 4A F7", LIST) == wire(FORGET_ALL)


def test_a_knob_moves_a_sounding_note_without_zipper_noise_and_loses_its_own_meaning():
    sweep = [(0.2 + 0.02 * step, [0xB0, 7, 127 - step]) for step in range(21)]
    take = play(voice(SINE), learn(7), note(0, 0.9, 57), sweep)
    assert measure.level(take.left(0.7, 0.9)) - measure.level(take.left(0, 0.2)) == pytest.approx(-12, abs=0.5)
    assert measure.splatter(take.left(0.19, 0.8), 1000) < measure.splatter(take.left(0.1, 0.2), 1000) + 0.5


def test_a_knob_plays_a_two_byte_parameter_of_an_xg_effect():
    live = Live(mode=XG)
    live.send(learn(21, "00 01 27 08 02 43 10 4C 02 01 42"), "B0 15 7F")
    live.wait(0.1)
    assert ask_value(live, "02 01 42") == [0x27, 0x08]


def test_a_knob_plays_only_its_own_kind_of_voice():
    live = Live()
    live.send(learning.learn("dx7_feedback", 20), learning.learn("feedback", 20), "B0 14 24")
    live.wait(0.1)
    memory = live.module.wt11
    assert not memory.is_six_op() and memory.voice[53] == 2
    live.send("F0 43 10 01 06 00 F7", "B0 14 5B")
    live.wait(0.1)
    assert memory.is_six_op() and memory.six_op.voice[135] == 5


def test_a_song_keeps_its_controllers():
    song = [user_voice(), "C1 00 C2 00 B0 07 40", note(0, 0.1)]
    assert np.array_equal(play(learn(7), *song, mode=XG).stereo, play(*song, mode=XG).stereo)


@pytest.mark.parametrize(
    "message",
    [learn(6), learn(121), learn(20, "00 00 00 01 01 43 10 10 7B 03"), learn(20, "00 00 00 01 01 7D 70 72 01 00")],
)
def test_what_cannot_be_learnt_is_refused(message):
    live = Live()
    assert live.ask(message, LIST) == wire(FORGET_ALL) and len(live.faults) == 1


def test_there_is_room_for_sixteen_and_a_parameter_has_one_controller():
    live = Live()
    live.send(*(learn(20, f"00 00 00 03 01 43 10 12 {number:02X}") for number in range(17)))
    live.send(learn(21, "00 00 00 03 01 43 10 12 00"))
    assert [message[5] for message in split(live.ask(LIST))[1:]] == [21] + [20] * 15 and len(live.faults) == 1


def test_a_backup_has_the_bindings():
    live, other = Live(), Live()
    live.send(learn(20))
    with live.running():
        backup = b"".join(chunk for chunk in Backup(live.module).chunks(b"") if chunk)
    other.send(learn(21, "00 00 00 03 01 43 10 12 00"), backup)
    assert other.ask(LIST) == wire(FORGET_ALL) + learn(20)
