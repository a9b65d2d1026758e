import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.dumps import changed, wt11_dump
from support.front_panel import (
    BANK,
    DEC,
    EDIT,
    EFFECT,
    INC,
    LEVEL_DOWN,
    LEVEL_UP,
    PLAY,
    POWER,
    STORE,
    UTIL,
    Front,
    remote,
)
from support.rig import SINE, WT11, XG, note, play, voice

XG_ON = "F0 43 10 4C 00 00 7E 00 F7"
ROOM_AT_HALF = "F0 43 10 10 6E 10 02 F7  F0 43 10 10 6E 11 32 F7"
BALANCE = 110 + 17  # PCED2 byte 17


def bank_with_names(*names):
    return wt11_dump("VMEM", b"".join((bytes(57) + name.ljust(10)).ljust(128, b"\0") for name in names))


@pytest.fixture
def front():
    return Front()


def test_bank_steps_i_a_b_c_e_and_keeps_the_number(front):
    front.press(INC, INC)
    assert [front.press(BANK)[0][:3] for _ in range(5)] == ["A03", "B03", "C03", "E03", "I03"]


def test_dec_and_inc_run_on_into_the_next_bank(front):
    assert [front.press(switch)[0][:3] for switch in (DEC, INC, BANK, DEC)] == ["C32", "I01", "A01", "I32"]
    assert front.module.wt11.selected() == 31


def test_every_remote_press_counts_and_no_release_does(front):
    front.send(remote(INC, INC, INC), remote(INC, value=0), remote(INC, value=63), remote(INC, value=64))
    assert front.lines()[0] == "I05 VOICE I05"


def test_a_held_note_outlasts_selecting(front):
    front.send("90 45 64")
    assert front.held_keys() == [69]
    front.press(INC)
    assert front.held_keys() == [69]
    front.send("80 45 00")
    assert front.held_keys() == []


def test_the_text_follows_midi(front):
    front.lines()
    front.send(bank_with_names(b"First", b"Second"), "C0 01")
    assert front.lines() == ["I02 VOICE I02", "Second"]
    front.send(voice('name = "Sent"'))
    assert front.lines() == ["I02*VOICE I02", "Sent"]
    front.send(XG_ON)
    assert front.lines()[0] == "XG part 1"


def test_the_voice_named_is_the_first_active_instruments(front):
    front.send(bank_with_names(b"First", b"Second"), voice('name = "Sent"'))
    front.send("F0 43 10 10 00 00 F7", "F0 43 10 10 54 04 F7", "F0 43 10 10 56 01 F7")  # only instrument 8 has notes
    assert front.lines()[1] == "Second"


def test_control_characters_in_a_name_are_question_marks(front):
    front.send(bank_with_names(b"a\n\x1b[2J\x00\x7fb"))
    assert front.lines()[1] == "a??[2J??b"


def test_effect_switches_the_reverb_off_and_on():
    def tail(*switches):
        take = play(voice(SINE), ROOM_AT_HALF, remote(*switches), note(0.1, 0.1))
        return np.abs(take.left(0.35, 0.45)).max()

    assert tail(EFFECT) == 0
    assert tail(EFFECT, EFFECT) > 0.001


def test_the_effect_stays_off_across_performances_and_says_so(front):
    assert front.press(EFFECT) == ["effect", "off"]
    assert front.press(INC)[1].startswith("dry ")
    front.send("C0 28")
    assert front.lines()[1].startswith("dry ")
    assert not front.press(LEVEL_UP, PLAY)[1].startswith("dry ")


def test_the_level_switches_set_the_balance_within_its_range(front):
    front.send(ROOM_AT_HALF)
    assert front.press(LEVEL_DOWN) == ["effect balance", "49"]
    for switch, end in (LEVEL_UP, 99), (LEVEL_DOWN, 0):
        front.press(*[switch] * 101)
        assert front.module.wt11.performance[BALANCE] == end


def test_xg_mode_shows_a_part_and_steps_its_program():
    front = Front(mode=XG)
    front.send("C1 28")
    top, violin = front.press(BANK)
    assert (top, violin[:3]) == ("XG part 2", "41 ")
    assert front.press(INC)[1][:3] == "42 "
    assert front.ask("F0 43 30 4C 08 01 03 F7") == bytes.fromhex("F0 43 10 4C 08 01 03 29 F7")
    assert front.press(DEC)[1] == violin
    assert front.press(*[BANK] * 8) == ["XG part 10", "1 Drum kit"]


@pytest.mark.parametrize("switch", [EDIT, STORE, EFFECT, LEVEL_DOWN, LEVEL_UP])
def test_xg_mode_refuses_the_performance_switches(switch):
    front = Front(mode=XG)
    assert front.press(switch)[0] == "WT11 mode only"
    assert not front.module.wt11.edits() and not front.module.wt11.effect_bypassed


def test_edit_closes_when_midi_changes_the_mode(front):
    front.press(EDIT)
    front.send(XG_ON, remote(INC))
    assert front.lines()[0] == "XG part 1"
    assert not front.module.wt11.edits()


def test_power_silences_saves_and_returns_to_the_power_up_mode(front):
    front.press(BANK, EFFECT)
    front.send(XG_ON, "C0 05", "90 45 64")
    front.press(UTIL, POWER)
    assert (front.module.mode_number, front.held_keys(), front.module.wt11.effect_bypassed) == (WT11, [], False)
    assert Front(front.state).lines() == front.lines()
    assert front.lines()[0].startswith("A01")
    assert front.ask("F0 43 30 4C 08 00 03 F7") == bytes.fromhex("F0 43 10 4C 08 00 03 00 F7")


def test_power_resets_the_controllers():
    def heard(*before):
        return play(voice(SINE), *before, remote(POWER), note(0.1, 0.1)).left(0.1, 0.4)

    assert np.abs(heard()).max() > 0.1
    assert np.array_equal(heard("B0 07 10  B0 40 7F  B0 0A 7F  E0 00 7F"), heard())


def test_a_fault_is_shown_for_a_few_seconds(front):
    before = front.lines()
    front.module.faults.report("storage", "flash full: voices")
    front.wait(2.9)
    assert front.lines() == ["flash full", "voices"]
    front.wait(0.2)
    assert front.lines() == before


def test_a_long_detail_scrolls_to_its_end(front):
    front.lines()
    front.send(changed(wt11_dump("VCED"), -2, 1))
    gist, detail = front.faults[0].split(": ", 1)
    assert len(detail) > 16
    seen = []
    while (lines := front.lines())[0] == gist:
        seen.append(lines[1])
        front.wait(0.1)
    assert (seen[0], seen[-1]) == (detail[:16].strip(), detail[-16:].strip())


def test_a_file_found_damaged_at_power_up_is_shown(tmp_path):
    (tmp_path / "voices").write_bytes(b"junk")
    assert Front(tmp_path).lines() == ["damaged memory", "voices"]


def test_a_press_ends_a_notice_and_still_acts(front):
    front.lines()
    front.module.faults.report("exception", "caf\N{LATIN SMALL LETTER E WITH ACUTE}\n" + "x" * 500)
    assert front.lines() == ["caf???xxxxxxxxxx", ""]
    assert front.press(INC)[0] == "I02 VOICE I02"


@settings(max_examples=25, deadline=None)
@given(st.binary(min_size=159, max_size=159), st.lists(st.integers(PLAY, POWER), max_size=40))
def test_any_stored_bytes_and_any_presses_give_printable_text(junk, switches):
    front = Front()
    junk = bytes(byte & 127 for byte in junk)
    front.send(wt11_dump("PCT", (junk * 2)[:256]), wt11_dump("PCED2", junk[:33]), wt11_dump("PCED", junk[33:143]))
    front.send(wt11_dump("SETUP", junk[143:]))
    for switch in [EDIT, INC] * 16 + [UTIL, DEC] * 6 + switches:
        assert "".join(front.press(switch)).isprintable()
