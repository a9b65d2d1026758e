"""The library, by its SysEx, by bank select and from the panel."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import desks, measure
from support.dumps import changed, wt11_dump
from support.front_panel import BANK, DEC, INC, PLAY, STORE, UTIL, Front
from support.library import BANK as BANK_DUMP
from support.library import (
    ENTRY,
    LIST,
    REMOVE,
    RENAME,
    REQUEST,
    SELECT,
    bank_data,
    bank_dump,
    choose,
    own,
    vmem,
    voice_name,
)
from support.library import STORE as STORE_VOICE
from support.rig import SINE, WT11, XG, Live, voice

PROTECT = "F0 43 10 10 77 03 01 F7"
HIGH = bank_dump(5, "Octave up", bank_data("High", 8))
LAST = bank_dump(127, "The last", bank_data("Last"))
MINE = voice(SINE + 'name = "Mine"; op1_freq = 3.00; pressure_pitch_bias = -50; op2_wave = w5')


def pitch_of_a(live):
    live.send("B0 5B 00 90 45 7F")
    sound = live.listen(90)[1500:, 0]
    live.send("B0 78 00")
    return measure.frequency(sound)


def causes(live):
    return [fault.split(":")[0] for fault in live.faults]


@pytest.mark.parametrize("mode", [WT11, XG])
def test_bank_select_plays_a_library_voice_and_an_empty_bank_falls_back_to_bank_i(mode):
    live = Live()
    live.send(vmem("Own"), HIGH, LAST)
    live = live.restart(mode=mode)
    for number, hertz in [(5, 880), (6, 440), (127, 440), (5, 880), (0, 440)]:
        live.send(choose(number, 31))
        assert measure.cents(pitch_of_a(live), hertz) == pytest.approx(0, abs=2)
    assert live.faults == []


def test_without_bank_63_or_past_32_a_program_is_a_performance_as_ever():
    live = Live()
    live.send(HIGH, choose(5, 40))
    assert (live.module.wt11.selected(), live.module.wt11.is_single()) == (40, False)
    live.send(choose(5, 1), "B0 00 00 C0 03")
    assert (live.module.wt11.selected(), live.module.wt11.is_single()) == (3, False)


def test_the_selected_voice_comes_back_after_a_restart():
    live = Live()
    live.send(HIGH, choose(5, 11))
    live = live.restart()
    assert (voice_name(live), round(pitch_of_a(live))) == ("High 12", 880)


@settings(max_examples=5)
@given(st.integers(1, 127), st.integers())
def test_a_bank_comes_back_byte_for_byte_from_one_block_of_flash(number, seed):
    live, dump = Live(), bank_dump(number, "Any name at all.", desks.noise(4096, seed))
    live.send(dump)
    assert Live(live.state).ask(own(REQUEST, number)) == dump
    assert (live.state / "library" / str(number)).stat().st_size <= 4096


def test_banks_are_listed_renamed_and_removed():
    live = Live()
    live.send(HIGH, LAST, own(RENAME, 5, *b"Sixteen letters."), own(REMOVE, 127))
    first, end = desks.split(live.ask(own(LIST)))
    assert (first[4:22], end[4:6]) == (bytes([ENTRY, 5]) + b"Sixteen letters.", bytes([ENTRY, 0]))
    assert live.ask(own(REQUEST, 5)) == bank_dump(5, "Sixteen letters.", bank_data("High", 8))
    assert (live.ask(own(REQUEST, 127))[4:6], live.faults) == (bytes([ENTRY, 127]), [])


@pytest.mark.parametrize("bank", [0, 5, 9])
def test_an_edited_voice_is_stored_to_any_slot(bank):
    live = Live()
    live.send(HIGH, MINE, own(STORE_VOICE, bank, 6))
    live = live.restart()
    live.send(own(SELECT, bank, 0, 6))
    assert (live.ask("F0 43 20 7E", b"LM  8023AE\xf7"), live.faults) == (MINE, [])
    live.send(own(SELECT, 5, 0, 7))
    assert voice_name(live) == "High 8"


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (changed(bank_dump(5, "Other", bank_data("Low")), 500, 1), "bad checksum"),
        (own(BANK_DUMP, 5, 1, 2, 3), "wrong length"),
        (own(STORE_VOICE, 5, 32), "out of range"),
        (own(SELECT, 5, 0, 32), "out of range"),
        (own(SELECT, 6, 0, 0), "empty memory"),
        (own(RENAME, 6, *bytes(16)), "empty memory"),
        (own(REMOVE, 6), "empty memory"),
        (own(REMOVE, 0), "out of range"),
        *(
            (bytes.fromhex(PROTECT) + each, "memory protected")
            for each in (LAST, own(REMOVE, 5), own(STORE_VOICE, 5, 0))
        ),
    ],
)
def test_a_faulty_or_forbidden_message_changes_nothing(message, cause):
    live = Live()
    live.send(HIGH, message)
    assert causes(live) == [cause]
    assert (live.ask(own(REQUEST, 5)), [file.name for file in live.state.glob("library/*")]) == (HIGH, ["5"])


def test_a_damaged_bank_is_neither_sent_nor_made_to_look_sound():
    live = Live()
    live.send(HIGH)
    file = live.state / "library" / "5"
    file.write_bytes(changed(file.read_bytes(), 3000, 0x55))
    assert live.ask(own(STORE_VOICE, 5, 0), own(REQUEST, 5))[4] == ENTRY
    assert causes(live) == ["damaged memory"] * 2
    assert live.ask(HIGH, own(REQUEST, 5)) == HIGH


def test_a_full_flash_refuses_a_new_bank_but_still_replaces_one(monkeypatch):
    live = Live()
    live.send(bank_dump(5, "Old", bank_data("Old")))
    monkeypatch.setattr("picoreed.memory.store.Store.free_blocks", lambda _: 0)
    assert (live.ask(LAST, HIGH, own(REQUEST, 5)), causes(live)) == (HIGH, ["flash full"])


def test_all_four_blocks_of_a_v50_arrive_and_only_once():
    live = Live()
    blocks = [bytes([0xF0, 0x43, 0x10, 0x24, 7, block, 0xF7]) + vmem(f"Block{block}") for block in range(1, 5)]
    live.send(*blocks, *blocks, vmem("Plain"))
    assert sorted(file.name for file in live.state.glob("library/*")) == list("1234")
    for block in range(1, 5):
        live.send(choose(block, 24))
        assert voice_name(live) == f"Block{block} 25"


def test_a_performance_dump_ends_the_library_bank_standing_in_for_bank_i():
    live = Live()
    live.send(vmem("Own"), HIGH, choose(5, 0), wt11_dump("PCED", [8, 0, 2, 16, 0, 127, 7, 24, 99, 3]))
    assert (voice_name(live), round(pitch_of_a(live))) == ("Own 3", 440)


def test_the_panel_goes_on_past_bank_e_by_name():
    front = Front()
    front.send(HIGH, LAST)
    assert front.press(*[BANK] * 5) == ["005 Octave up", "1 High 1"]
    assert front.press(*[INC] * 33) == ["127 The last", "2 Last 2"]
    assert front.press(DEC, DEC) == ["005 Octave up", "32 High 32"]
    assert front.press(BANK, BANK)[0].startswith("I32")


@pytest.mark.parametrize("mode", [WT11, XG])
def test_the_library_page_chooses_a_bank_in_either_mode(mode):
    front = Front(mode=mode)
    front.send(HIGH, LAST)
    while front.press(UTIL)[0] != "UTIL library":
        pass
    assert [front.press(INC)[1], front.press(INC)[1], front.press(DEC)[1]] == [
        "005 Octave up",
        "127 The last",
        "005 Octave up",
    ]
    assert front.press(PLAY)[1] == "1 High 1"
    assert round(pitch_of_a(front)) == 880


def test_the_panel_stores_an_edited_voice_in_a_bank_of_its_choice():
    front = Front()
    front.send(bank_dump(1, "First", bank_data("One")), MINE)
    assert front.press(STORE, BANK, BANK, INC) == ["VOICE bank", "001 First"]
    assert front.press(BANK, BANK, INC, INC) == ["VOICE to 001", "3 One 3"]
    assert front.press(STORE)[0] == "stored"
    restarted = Live(front.state)
    restarted.send(choose(1, 2))
    assert voice_name(restarted) == "Mine"
