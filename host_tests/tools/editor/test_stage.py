"""Set lists and learnt knobs, with no page."""

import pytest

from picoreed_tools.errors import UserError
from support import dx7, measure
from support.editing import StandInBoard, desk
from support.library import vmem


@pytest.fixture(params=["computer", "board"])
def at(request):
    with StandInBoard() as board, desk(board=board) as opened:
        board.is_plugged = request.param == "board"
        opened.attend()
        yield opened


def test_a_knob_is_learnt_by_moving_it_shows_on_the_page_and_is_undone(at):
    assert at.learn("voice", "op2_level")["learning"] == "OP2 Level"
    view = at.from_outside(b"\xb0\x15\x40")
    assert (view["learning"], view["undo"]) == (None, "learning a knob for OP2 Level")
    assert at.catalogue()["knobs"] == [(21, "op2_level", "OP2 Level", "voice.op2_level")]
    assert at.from_outside(b"\xb0\x15\x7f")["values"]["voice"]["op2_level"] == 99

    at.learn("voice", "op2_level")
    assert at.stop_learning()["undo"] == "a change made on the module"
    assert at.from_outside(b"\xb0\x16\x7f\xb0\x15\x00")["values"]["voice"]["op2_level"] == 0
    while at.catalogue()["knobs"]:
        level = at.undo()["values"]["voice"]["op2_level"]
    assert at.from_outside(b"\xb0\x15\x7f")["values"]["voice"]["op2_level"] == level != 99


def test_a_set_list_is_written_stepped_by_a_learnt_pedal_and_follows_its_voices(at):
    (shelf,) = at.open("six.syx", dx7.bank_dump(dx7.sines("Six")))
    at.choose_voice(shelf, 1)
    with pytest.raises(UserError, match="First store"):
        at.add_entry(2)
    at.copy_bank(shelf, "module:7")
    at.choose_voice("module:7", 1)
    at.add_entry(2)
    at.choose_performance(34)
    at.add_entry(2)
    at.move_entry(2, 2, 1)
    at.transpose_entry(2, 2, -12)
    at.drop_voice("module:7", 1, "module:7", 9)
    assert [entry[1:] for entry in at.catalogue()["setLists"][2]["entries"]] == [
        ("performance A03", 0),
        ("voice 10 of six", -12),
    ]
    assert at.play_entry(2, 1)["place"] == (2, 1, 0)
    at.set("settings", {"next_cc": 120})
    assert at.from_outside(b"\xb0\x50\x7f\xb0\x50\x00")["values"]["settings"]["next_cc"] == 80
    view = at.from_outside(b"\xb0\x50\x7f")
    assert (view["names"]["voice"], view["place"]) == ("Six 2", (2, 2, -12))
    at.key(60, 100)
    sound = (at.board if at.player.board else at.player).render(9600)[2400:, 0] / 32768
    assert measure.frequency(sound) == pytest.approx(measure.hertz(60), rel=0.003)  # twice the key, an octave down
    assert at.undo()["place"][2] == 0


def test_set_lists_and_knobs_are_there_after_a_restart(tmp_path):
    with desk(tmp_path) as at:
        at.add_entry(32)
        at.rename_set_list(32, "Friday")
        at.learn("dx7_voice", "feedback")
        at.from_outside(b"\xb0\x15\x40")
        before = at.catalogue()
    with desk(tmp_path) as at:
        after = at.catalogue()
        assert after["setLists"][32]["name"] == "Friday" and len(after["knobs"]) == 1
        assert (after["setLists"], after["knobs"]) == (before["setLists"], before["knobs"])


def test_noise_is_heard_and_stored():
    with desk() as at:
        at.open("a.syx", vmem("Sine"))
        at.choose_voice("file:0", 0)
        at.set("voice", {"algorithm": 7, "op1_level": 0, "op4_level": 99, "op4_attack": 31, "noise": 3})
        at.store_voice("module:1", 0)
        at.choose_performance(0)
        at.choose_voice("module:1", 0)
        at.key(60, 100)
        sound = at.player.render(9600)[2400:, 0] / 32768
        assert (sound[1:] * sound[:-1] < 0).sum() > 1000  # a sine at this key would cross zero 80 times
