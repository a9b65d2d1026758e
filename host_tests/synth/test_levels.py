"""An operator's level, against the figures of the TX81Z's firmware."""

import numpy as np
import pytest

from support import measure
from support.rig import FULL_VOICE, SINE, each, note, voice


def losses(cases, key=69, velocity=127):
    """In dB under a full-level voice, for each (voice text, wire bytes before the note[, key, velocity])."""
    takes = each(
        [[voice(text), before, note(0, 0.2, *(rest or (key, velocity)))] for text, before, *rest in cases], 0.2
    )
    return [measure.decibels(FULL_VOICE) - measure.level(take.left(0.05, 0.2)) for take in takes]


def test_output_level():
    measured = losses([(f"op1_level = {level}", "") for level in (99, 91, 60, 20, 19, 15)])
    assert measured[:4] == pytest.approx([0, 6, 29.3, 59.4], abs=0.3)
    assert measured[4:] == pytest.approx([60.9, 64.7], abs=0.6)  # a carrier's gain has only three bits left here


def test_carriers_are_trimmed_by_algorithm():
    measured = losses([(SINE + f"algorithm = {number}", "") for number in range(1, 9)])
    assert measured == pytest.approx([0, 0, 0, 0, 6, 9.75, 9.75, 12], abs=0.15)


def test_level_scaling():
    measured = losses([(SINE + "op1_level_scaling = 99", "", key, 127) for key in (48, 60, 72, 84)])
    assert measured == pytest.approx([2.6, 5.6, 12, 25], abs=0.4)


def test_velocity():
    cases = [(7, 127), (7, 96), (7, 64), (7, 32), (1, 127), (0, 1)]
    measured = losses([(SINE + f"op1_velocity = {sensitivity}", "", 69, velocity) for sensitivity, velocity in cases])
    assert measured == pytest.approx([0.4, 6, 16, 29, 4.9, 0], abs=0.45)


def breath_law(sensitivity, bias_range, breath):
    return -40 * np.log10(1 - sensitivity / 7 * bias_range / 99 * (1 - breath / 127))


def test_eg_bias_follows_the_gain_law():
    cases = [(sensitivity, 99, breath) for sensitivity in (1, 3, 5, 6, 7) for breath in (8, 16, 32, 64, 96, 127)]
    cases += [(7, bias_range, 0) for bias_range in (25, 50, 75, 90)]
    measured = losses(
        [(SINE + f"op1_eg_bias = {ebs}; breath_eg_bias = {span}", [0xB0, 2, breath]) for ebs, span, breath in cases]
    )
    assert measured == pytest.approx([breath_law(*case) for case in cases], abs=0.5)


def test_a_wind_voice_sounds_until_the_first_breath_and_then_only_breath_opens_it():
    wind = SINE + "op1_eg_bias = 7; breath_eg_bias = 99"
    untouched, closed, by_foot, by_breath = losses(
        [(wind, data) for data in ("", "B0 02 00", "B0 02 00 04 7F", "B0 02 00 02 7F")]
    )
    assert untouched < 0.1 and by_breath < 0.1
    assert closed > 90 and by_foot > 90


def test_either_breath_or_pressure_opens_a_voice_that_takes_both():
    both = SINE + "op1_eg_bias = 7; breath_eg_bias = 99; pressure_eg_bias = 99"
    measured = losses([(both, data) for data in ("B0 02 7F", "B0 02 00 D0 7F", "B0 02 10 D0 30")])
    assert measured == pytest.approx([0, 0, breath_law(7, 99, 64)], abs=0.3)


def test_cc7_and_the_foot_take_from_the_volume():
    half_volume = "F0 43 10 10 08 32 F7"
    foot = "op1_level = 99; foot_volume = 99"
    measured = losses(
        [(SINE, half_volume), (SINE, half_volume + "B0 07 7F"), (SINE, "B0 07 20"), (foot, ""), (foot, "B0 04 40")]
    )
    assert measured == pytest.approx([11.9, 11.9, 23.9, 0, 11.9], abs=0.3)


def test_eg_bias_on_a_modulator_sets_brightness():
    text = SINE + "op2_level = 80; op2_eg_bias = 5; breath_eg_bias = 99"
    takes = each([[voice(text), [0xB0, 2, breath], note(0, 0.2, 57)] for breath in (0, 64, 127)], 0.2)
    dull, middle, bright = (measure.centroid(take.left(0.05)) for take in takes)
    assert dull * 1.3 < middle < bright / 1.3


def test_a_carrier_with_eg_shift_keeps_a_floor_while_held_and_still_ends():
    text = "algorithm = 8; op1_level = 0; op2_level = 99; op2_decay1 = 20; op2_decay1_level = 0; op2_eg_shift = 2"
    (take,) = each([[voice(text), note(0, 0.6)]], 1)
    assert measure.level(take.left(0.4, 0.6)) == pytest.approx(-12 - 12 - 93 / 4, abs=0.5)
    assert not take.left(0.9).any()


def test_half_waves_leave_no_dc():
    takes = each([[voice(SINE + f"op1_wave = w{wave}"), note(0, 0.5)] for wave in (3, 4, 7, 8)], 0.5)
    assert max(abs(take.left(0.25, 0.5).mean()) for take in takes) < 0.0005
