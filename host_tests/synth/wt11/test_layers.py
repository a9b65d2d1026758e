"""Library voices in performances and XG parts, and effects that outlast a program change."""

import numpy as np
import pytest

from picoreed.dsp.effects.layout import Setting
from picoreed.memory.settings_format import Setting as Own
from picoreed.synth.effects import Rack
from picoreed.synth.effects.wt11 import WT11_SAMPLES, draft_wt11_effect, samples_needed
from picoreed_tools.cli import main
from picoreed_tools.presets.reader import parse_messages
from picoreed_tools.presets.writer import write_sections
from support import dx7, measure
from support.front_panel import BANK, EDIT, INC, STORE, Front
from support.library import bank_data, bank_dump, choose, own, vmem
from support.rig import XG, Live, note, play

# Bank I has sines at the key's pitch, library bank 1 has 6-operator ones, and bank 2 has them an octave up.
LIBRARY = vmem("Home") + dx7.bank_dump(dx7.sines("Six")) + bank_dump(2, "High", bank_data("High", 8))
LAYER = """[performance "Layer"]
inst voice notes note_shift
1    1:1   3     +7
2    2:18  3     0
3    I01   2     0
inst2_channel = 1
inst3_channel = 1
"""
RATIO_3 = "F0 43 10 12 32 0A F7"  # operator 1's
WITH_EFFECT = '[performance I{:02} "Wet"]\ninst1_voice = I01\neffect = {}\neffect_time = {}\neffect_balance = 50\n'


def text(sections):
    return b"".join(parse_messages(sections, "text"))


def pitches(samples, *wanted):
    levels = measure.partials(samples, wanted)
    return [hertz for hertz, level in zip(wanted, levels, strict=True) if level > max(levels) - 30]


def test_instruments_play_library_voices_of_both_kinds():
    take = play(LIBRARY, text(LAYER), note(0.1, 0.5))
    assert pitches(take.left(0.2, 0.6), 440, 659.3, 880, 1318.5) == [440, 659.3, 880]


def test_the_dump_names_only_a_wt11s_voices_and_reads_back_as_text():
    messages = parse_messages(LAYER.replace("I01", "E05"), "text")
    pced = messages[1][16:-2]
    assert [tuple(pced[start + 1 : start + 3]) for start in (0, 12, 24)] == [(0, 0), (0, 17), (0, 4)]
    written = "".join(write_sections(messages))
    assert all(place in written for place in ("1:1", "2:18", "E05")) and parse_messages(written, "text") == messages


def test_an_editors_choice_of_voice_leaves_the_library():
    take = play(LIBRARY, text(LAYER), "F0 43 10 10 0E 01 F7", note(0.1, 0.5))
    assert pitches(take.left(0.2, 0.6), 440, 659.3, 880) == [440, 659.3]


@pytest.mark.parametrize("edit", [dx7.change(123, 2), bytes.fromhex(RATIO_3), b""])
@pytest.mark.parametrize("is_displaced", [False, True])
def test_an_edit_of_an_instruments_library_voice_is_backed_up(edit, is_displaced, tmp_path):
    live, backup = Live(tmp_path / "a"), str(tmp_path / "all.syx")
    live.ask(LIBRARY, text(LAYER), edit, "F0 43 10 10 02 05 F7" * is_displaced, own(0x0F))
    assert main(["backup", backup, "--state", str(tmp_path / "a")]) == 0
    assert main(["load", backup, "--state", str(tmp_path / "b")]) == 0
    first, second = (play(note(0, 0.1), state=tmp_path / name) for name in "ab")
    assert not live.module.wt11.is_single() and np.array_equal(first.stereo, second.stereo)
    assert Live(tmp_path / "b").module.wt11.edited_voice() == live.module.wt11.edited_voice()


def test_a_dx7_edit_reaches_its_instrument_and_leaves_the_others():
    take = play(LIBRARY, text(LAYER), dx7.change(123, 2), note(0.1, 0.5))
    assert pitches(take.left(0.2, 0.6), 440, 659.3, 880, 1318.5) == [440, 880, 1318.5]


@pytest.mark.parametrize(
    ("selection", "name"), [(choose(1, 2), "Six 3"), (choose(2, 17), "High 18"), (own(0x0C, 0, 1, 32), None)]
)
def test_a_voice_that_plays_alone_is_stored_as_a_performance(selection, name):
    front = Front()
    front.send(LIBRARY, selection)
    name = name or front.lines()[1]
    assert front.press(STORE, BANK, BANK, STORE)[0] == "stored"
    front.wait(4)
    front.send(own(5, 40), own(5, 0))
    assert front.lines()[0].startswith("I01") and front.lines()[1] == name


def test_the_panel_gives_an_instrument_a_library_bank():
    front = Front()
    front.send(LIBRARY, own(5, 4))
    front.open(EDIT, "Voice from")
    assert front.press(INC, INC)[1] == "Voice from 2"
    front.open(EDIT, "L05")
    assert front.press(INC)[1] == "L06 High 6"


@pytest.mark.parametrize("bank", [1, 2])
def test_a_voice_that_plays_alone_has_the_solo_effect(bank):
    dry, wet = (play(LIBRARY, own(1, Own.SOLO_EFFECT, hall), choose(bank, 3), note(0.1, 0.2)) for hall in (0, 1))
    assert not dry.left(0.8, 0.9).any() and measure.level(wet.left(0.8, 0.9)) > measure.level(wet.left(0.2, 0.3)) - 45


@pytest.mark.parametrize("old", ["hall", "plate", "echo", "distortion_reverb"])
@pytest.mark.parametrize("new", ["off", "room", "delay", "distortion_echo"])
def test_the_tail_rings_on_through_a_program_change(old, new):
    start = [LIBRARY, text(WITH_EFFECT.format(1, old, 25) + WITH_EFFECT.format(2, new, 20)), own(5, 0), note(0.1, 0.2)]
    stays, changes = (play(*start, (0.6, [0xC0, program]), (1.0, "FE")).left(0.6, 1.0) for program in (0, 1))
    assert measure.rms(stays) > 1e-3 and measure.rms(changes - stays) < measure.rms(stays) / 100


def test_the_next_effect_is_heard_beside_the_tail_and_is_whole_after_it():
    start = [LIBRARY, text(WITH_EFFECT.format(1, "hall", 10) + WITH_EFFECT.format(2, "delay", 30))]
    rest = [(0.4, "C0 01"), note(0.5, 0.1, 81), note(8, 0.1, 105)]
    after, alone = play(*start, own(5, 0), note(0.1, 0.2), *rest), play(*start, own(5, 1), *rest)
    (tail, echo), (no_tail, lone_echo) = (
        measure.partials(take.left(0.75, 0.85), [440, 880]) for take in (after, alone)
    )
    assert tail > no_tail + 20 and echo == pytest.approx(lone_echo, abs=1)
    assert after.left(8, 8.6) == pytest.approx(alone.left(8, 8.6), abs=2e-3)


def test_each_effect_asks_for_all_the_memory_that_it_can_use():
    rack = Rack(Live().module.core)
    for effect in range(1, 11):
        for time in range(37):
            designs = []
            for size in (WT11_SAMPLES, samples_needed(effect, time)):
                draft_wt11_effect(rack, effect, time, 0, size)
                designs.append(rack._draft[Setting.BLOCK_SIZE :])
            assert designs[0] == designs[1] and size < WT11_SAMPLES - 2000, (effect, time)


@pytest.mark.parametrize("selected", [own(5, 40), choose(2, 9)])
@pytest.mark.parametrize(
    ("bank", "edit", "heard"), [(0, RATIO_3, 1320), (2, RATIO_3, 1320), (1, dx7.change(123, 2), 880)]
)
def test_a_voices_parameters_reach_the_xg_part_that_plays_it(selected, bank, edit, heard):
    parts = choose(bank, 4, 2) + choose(0, 5, 3)
    notes = [note(0.1, 0.3, channel=2), note(1, 0.3, channel=3)]
    take = play(LIBRARY, selected, "F0 7E 7F 09 01 F7 B2 5B 00", parts, edit, *notes, mode=XG)
    assert [measure.frequency(take.left(at, at + 0.2)) for at in (0.15, 1.05)] == pytest.approx([heard, 440], rel=0.01)
