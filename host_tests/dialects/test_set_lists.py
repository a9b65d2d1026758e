"""Set lists, with their messages framed from docs/more-sysex.md."""

from pathlib import Path

import pytest

from picoreed.panel.settings import get_setting, set_setting
from picoreed_tools.cli import main
from picoreed_tools.errors import UserError
from picoreed_tools.presets.reader import parse_messages
from picoreed_tools.presets.writer import write_sections
from support import dx7, measure
from support.front_panel import BANK, DEC, INC, Front
from support.library import bank_data, bank_dump, own, set_list
from support.rig import Live, note, play

FRIDAY = set_list(1, "Friday", (0, 1, 2, 24), (2, 2, 17, 22), (1, 5, 4, 36))
TEXT = '[set_list 1 "Friday"]\nentry = A03\nentry = 2:18 -2\nentry = voice E05 +12\n'
SINES = bank_dump(2, "Sines", bank_data("Sine"))
PRESS = "B0 50 7F B0 50 00"


def stocked(state=None, **settings):
    live = Front(state)
    live.send(SINES, FRIDAY)
    for name, value in settings.items():
        set_setting(live.module, name, value)
    return live


def place(live):
    return tuple(live.ask(own(0x24))[5:-1])


def test_text_and_message_are_one_another():
    assert parse_messages(TEXT, "text") == [FRIDAY] and "".join(write_sections([FRIDAY])) == TEXT
    assert parse_messages(TEXT.lower().replace("friday", "Friday").replace("voice ", ""), "text") == [FRIDAY]


@pytest.mark.parametrize("line", ["entry = A33", "entry = 128:1", "entry = A01 25", "song = A01", "entry =", TEXT * 34])
def test_a_mistake_in_text_is_named(line):
    with pytest.raises(UserError, match=r"text: line \d+"):
        parse_messages("[set_list 1]\n" + line.replace('[set_list 1 "Friday"]', ""), "text")


def test_listing_removing_and_undoing():
    live = stocked()
    other = set_list(32, "Encore", (0, 0, 0, 24))
    assert live.ask(other, own(0x23)) == FRIDAY + other + own(0x26, 1, 0, 24)
    assert live.ask(own(0x0F), own(0x22, 1), own(0x23)).endswith(own(0x10, 1) + other + own(0x26, 32, 0, 24))
    live.ask(own(0x14, 0, 0, 0, 0))
    assert live.ask(own(0x25, 1, 2), own(0x23)) == FRIDAY + other + own(0x26, 1, 2, 22) and live.faults == []


@pytest.mark.parametrize(
    "message",
    [
        set_list(1, "Bad", (0, 4, 0, 24)),
        set_list(1, "Bad", (2, 0, 0, 24)),
        set_list(33, "Bad"),
        FRIDAY[:-3] + FRIDAY[-2:],
        own(0x25, 1, 4),
        own(0x22, 2),
        bytes.fromhex("F0 43 10 10 77 03 01 F7") + own(0x22, 1),
    ],
)
def test_a_faulty_message_changes_nothing(message):
    live = stocked()
    assert live.ask(message, own(0x23)) == FRIDAY + own(0x26, 1, 0, 24) and len(live.faults) == 1


def test_each_entry_has_its_own_transposition_on_top_of_the_players():
    six = dx7.bank_dump(dx7.sines("Six"))
    entries = set_list(1, "Pitches", (2, 2, 0, 22), (2, 1, 0, 36))
    start = SINES + six + entries + own(0x25, 1, 1) + bytes.fromhex("F0 43 10 10 77 01 19 F7")
    later = [(0.5, own(0x25, 1, 2)), (1.0, own(0x0C, 2, 0, 0))]
    take = play(start, later, *(note(at + 0.1, 0.3) for at in (0, 0.5, 1)))
    for at, semitones in [(0, -1), (0.5, 13), (1, 1)]:
        assert measure.frequency(take.left(at + 0.15, at + 0.4)) == pytest.approx(440 * 2 ** (semitones / 12), rel=0.01)


@pytest.mark.parametrize(
    "press", [PRESS, "B5 50 00 B5 50 7F", "B0 50 20 50 41 50 60 50 7F 50 7F 50 50 50 10 50 00", "B0 50 7F"]
)
def test_a_learnt_pedal_takes_one_step_a_press(press):
    live = stocked(next_cc="learn")
    live.send("B0 02 40 B0 07 7F B0 00 00", press)
    assert get_setting(live.module, "next_cc") == 80
    first = place(live)[1]
    for count in range(1, 5):
        live.wait(0.3)
        live.send(press)
        assert place(live)[1] == (first + count - 1) % 3 + 1


def test_a_normally_closed_pedal_steps_as_it_goes_down():
    live = stocked(set_list=1, next_cc="learn")
    live.send("B0 40 00 B0 40 7F", "B0 40 00")
    assert place(live)[1] == 2


def test_a_sustain_pedal_that_steps_does_not_sustain():
    live = stocked(previous_cc=64)
    live.module.store.flush()
    take = play(own(0x25, 1, 3), "B0 40 7F", note(0.1, 0.1), state=live.state)
    assert take.left(0.1, 0.2).any() and not take.left(0.6, 0.7).any()


def test_a_pedal_leaves_xg_mode_but_not_a_song():
    live = stocked(next_cc=80)
    live.send("F0 7E 7F 09 01 F7 C0 00 C1 00", PRESS)
    assert (live.module.mode_number, place(live)[1]) == (1, 0)
    live.send("F0 7E 7F 09 01 F7", PRESS)
    assert (live.module.mode_number, live.module.wt11.selected()) == (0, 34)


def test_the_panel_steps_once_a_press():
    live = stocked(set_list=1)
    live.send(set_list(5, "Encore", (0, 2, 0, 24)))
    assert live.lines()[0].startswith("A03") and live.press(INC) == ["002 Sines", "#2 Sine 18"]
    live.module.panel.switch(INC, True, repeated=True)
    assert live.press(DEC, DEC)[0].startswith("E05")
    assert live.press(BANK) == ["set list 5", "Encore"] and live.module.wt11.selected() == 64


def test_an_entry_whose_bank_has_gone_is_reported_and_passed():
    live = stocked(set_list=1, next_cc=80)
    live.send(own(0x0A, 2), PRESS)
    assert live.faults == ["empty memory: library bank 2"] and live.module.wt11.selected() == 34
    live.send(PRESS)
    assert live.module.wt11.is_six_op()


def test_the_place_outlasts_a_restart_and_a_backup(tmp_path):
    live = stocked(tmp_path, set_list=1, next_cc=80)
    live.ask(PRESS, own(0x0F))
    backup, copy = tmp_path / "all.syx", tmp_path / "copy"
    assert main(["backup", str(backup), "--state", str(tmp_path)]) == 0
    assert main(["load", str(backup), "--state", str(copy)]) == 0
    for again in map(Live, (tmp_path, copy)):
        assert again.ask(own(0x23)) == FRIDAY + own(0x26, 1, 2, 22) and again.module.wt11.library_bank() == 2
        again.send(PRESS)
        assert place(again) == (1, 3, 36)


def test_from_the_command_line(tmp_path, capsys):
    text, state = tmp_path / "gig.txt", ["--state", str(tmp_path / "state")]
    for each in (TEXT, "[set_list 1]"):
        text.write_text(each)
        assert main(["load", str(text), *state]) == 0
    assert main(["undo", *state]) == main(["set", "set_list=1", *state]) == 0
    assert "Restored set list 1 (Friday)" in capsys.readouterr().out
    assert Live(Path(state[1])).module.wt11.selected() == 34
