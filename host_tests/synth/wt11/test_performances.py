import random

import numpy as np
import pytest

from picoreed.dsp.layout import Core, Input, Part
from support import measure
from support.dumps import wt11_dump
from support.rig import RATE, SINE, Live, each, note, play, voice

OMNI = 16


def performance(*instruments, alternate=0, effect=(0, 50, 15), lfo_control=0):
    """PCED2 and PCED, laid out as in charts 5 and 6 of the manual."""
    initial = {"notes": 0, "msb": 0, "voice": 0, "channel": OMNI, "low": 0, "high": 127, "detune": 7, "shift": 24}
    initial |= {"volume": 99, "output": 3, "lfo": 1, "micro": 0}
    rows = [initial | given for given in (*instruments, *[{}] * (8 - len(instruments)))]
    second = bytes([0, 1] * 8 + [effect[0], effect[1], 0, 0, effect[2], 0, 0, lfo_control])
    first = bytes(value for row in rows for value in row.values()) + bytes([0, alternate, 0, 0]) + b"TEST      "
    return wt11_dump("PCED2", second) + wt11_dump("PCED", first)


def keys_in(samples, candidates=range(36, 97)):
    levels = measure.partials(samples, [measure.hertz(key) for key in candidates])
    return [key for key, level in zip(candidates, levels, strict=True) if level > -35]


def heard(cases, text=SINE):
    """The keys sounding from 0.15 to 0.6 s, for each (performance, hex)."""
    takes = each([[voice(text), setup, (0.02, data)] for setup, data in cases], 0.6)
    return [keys_in(take.left(0.15, 0.6)) for take in takes]


def test_layers_splits_and_channels():
    layer = performance({"notes": 4}, {"notes": 4, "shift": 31})
    split = performance({"notes": 4, "high": 59, "shift": 12}, {"notes": 4, "low": 60})
    ends = performance({"notes": 8, "low": 70, "high": 55})
    channels = performance({"notes": 4, "channel": 2}, {"notes": 4, "channel": 5, "shift": 36})
    cases = [
        (layer, "90 3C 7F"),
        (split, "90 3B 7F 3C 7F"),
        (ends, "90 37 7F 38 7F 45 7F 46 7F"),
        (channels, "92 3C 7F 95 3E 7F 90 40 7F"),
    ]
    assert heard(cases) == [[60, 67], [47, 60], [55, 70], [60, 74]]


def test_key_limits_test_the_key_before_the_setup_transposes_it():
    assert heard(
        [(performance({"notes": 8, "low": 60}) + bytes.fromhex("F0 43 10 10 77 01 24 F7"), "90 3B 7F 3C 7F")]
    ) == [[72]]


def test_an_instrument_with_one_note_is_a_solo_and_any_other_may_use_every_voice():
    twelve = "90" + "".join(f" {key:02X} 7F" for key in range(60, 72))
    quiet = SINE.replace("99", "88")
    assert heard([(performance({"notes": 1}), twelve), (performance({"notes": 3}), twelve)], quiet) == [
        [71],
        list(range(60, 72)),
    ]


def test_notes_beyond_8_are_not_handed_out():
    greedy = performance({"notes": 7}, {"notes": 7, "shift": 36}, {"notes": 7, "shift": 12})
    assert heard([(greedy, "90 3C 7F 3E 7F")]) == [[60, 62, 74]]


def test_alternate_assign_goes_round_on_the_first_instruments_channel():
    setup = performance({"notes": 1, "channel": 3}, {"notes": 2, "channel": 9, "shift": 36}, alternate=1)
    cases = [(setup, "93 3C 7F 3E 7F 40 7F 99 30 7F"), (setup, "93 3C 7F 3E 7F 40 7F 41 7F 3E 00")]
    assert heard(cases, SINE + "mono = on") == [[60, 74, 76], [60, 65, 76]]


def test_output_assign_and_pan_of_constant_power():
    cases = {(1, ""): (1, 0), (2, ""): (0, 1), (0, "B0 0A 40"): (0, 0), (1, "B0 0A 40"): (1, 1)}
    for pan in (1, 43, 86, 127):
        angle = np.pi / 2 * (pan - 1) / 126
        cases[3, f"B0 0A {pan:02X}"] = (2**0.5 * np.cos(angle), 2**0.5 * np.sin(angle))
    takes = each(
        [[voice(SINE), performance({"notes": 8, "output": output}), data, note(0, 0.1)] for output, data in cases], 0.1
    )
    peaks = [[np.abs(side(0.05, 0.1)).max() / 0.25 for side in (take.left, take.right)] for take in takes]
    assert np.array(peaks) == pytest.approx(np.array(list(cases.values())), abs=0.02)


def vibrato_of(take):
    track = measure.pitch_track(take.left())[RATE // 10 : -RATE // 10]
    return np.ptp(track) * 50


def test_lfo_select():
    text = SINE + "vibrato_depth = 99; vibrato_sensitivity = 4; lfo_wave = square"
    takes = each(
        [[voice(text), performance({"notes": 8, "lfo": choice}), note(0, 0.6, 93)] for choice in (0, 1, 3)], 0.6
    )
    assert [vibrato_of(take) for take in takes] == pytest.approx([0, 47, 100], abs=4)


def test_an_instrument_can_use_the_lfo_of_a_silent_owner_with_its_own_sensitivity():
    bank = bytearray(4096)
    for start, depth, sensitivity in ((0, 99, 1), (128, 0, 5)):  # VMEM, as chart 4 has it
        bank[start + 30 : start + 40] = [31, 0, 0, 15, 15, 0, 0, 99, 4, 3]
        bank[start + 41 : start + 47] = [35, 0, depth, 0, sensitivity << 4 | 2, 24]
    cases = [performance({"notes": 4, "channel": 1}, {"notes": 4, "voice": 1, "lfo": choice}) for choice in (1, 2)]
    takes = each([[wt11_dump("VMEM", bank), setup, note(0, 0.6, 93)] for setup in cases], 0.6)
    assert [vibrato_of(take) for take in takes] == pytest.approx([97, 0], abs=4)


def test_lfo_control_by_breath_lip_or_nothing():
    text = SINE + "breath_vibrato = 99; vibrato_sensitivity = 5; bend_range = 12"
    cases = {
        (0, "B0 02 7F"): (97, 93),
        (0, "E0 00 20"): (0, 87),
        (1, "B0 02 7F"): (0, 93),
        (1, "E0 00 20"): (48, 93),
        (2, "B0 02 7F"): (0, 93),
    }
    takes = each(
        [
            [voice(text), performance({"notes": 8}, lfo_control=control), data, note(0, 0.8, 93)]
            for control, data in cases
        ],
        0.8,
    )
    for take, (depth, key) in zip(takes, cases.values(), strict=True):
        assert vibrato_of(take) == pytest.approx(depth, abs=4)
        assert np.mean(measure.pitch_track(take.left())[RATE // 10 : -RATE // 10]) == pytest.approx(key, abs=0.05)


def test_balance_shares_the_sound_between_dry_and_effect():
    (take,) = each([[voice(SINE), performance({"notes": 8}, effect=(4, 33, 25)), note(0.1, 0.1)]], 0.5)
    dry, echo = (measure.level(take.left(start + 0.02, start + 0.09)) + 12.04 for start in (0.1, 0.3))
    assert (dry, echo) == pytest.approx((measure.decibels(2 / 3), measure.decibels(1 / 3)), abs=1)


def test_program_change_is_heard_on_channel_1_through_the_table():
    live = Live()
    selected = live.module.wt11.selected
    live.send("C1 05")
    assert selected() == 0
    live.send("C0 45")
    assert selected() == 0x45
    live.send("F0 43 10 10 7F 03 00 21 F7 C0 03")
    assert selected() == 0x21
    live.send("F0 43 10 10 7F 04 01 00 F7 90 3C 7F C0 04")  # 128 and up: not assigned
    assert selected() == 0x21 and live.held_keys()


def test_mode_messages_only_end_the_notes():
    live = Live()
    live.send(voice(SINE), "90 3C 7F 3E 7F B0 79 00 7A 00")
    for mode_message in range(123, 128):
        assert live.held_keys() == [60, 62]
        live.send([0xB0, mode_message, 1])
        assert live.held_keys() == []
        live.send("90 3C 7F 3E 7F")


def test_changing_an_instruments_channel_or_limits_leaves_no_note_stuck():
    for change in ("03 05", "04 7F", "00 00"):
        live = Live()
        live.send("90 3C 7F", f"F0 43 10 10 {change} F7", "80 3C 00")
        assert live.held_keys() == []


def test_breath_carries_over_a_performance_change():
    wind = voice(SINE + "op1_eg_bias = 7; breath_eg_bias = 99")
    (take,) = each([["B0 02 00", (0.01, wind), (0.01, performance({"notes": 4}, {"notes": 4})), note(0.05, 0.1)]], 0.2)
    assert not take.left(0, 0.2).any()


def test_fifty_performance_changes_during_dense_playing_leave_nothing_sounding():
    rng = random.Random(2)
    notes = [event for step in range(400) for event in note(step / 100, rng.uniform(0.01, 0.3), rng.randrange(40, 90))]
    take = play(notes, [(step * 0.08, [0xC0, rng.randrange(128)]) for step in range(50)], (4.0, "C0 00"))
    assert take.faults == []
    assert measure.rms(take.left(0, 4)) > 0.01
    assert take.seconds < 6.5  # a stuck note would keep the render going for 5 s more


def test_gm_system_on_silences_held_notes_and_the_next_note_plays():
    take = play(voice(SINE), "90 3C 7F 40 7F", (0.2, "F0 7E 7F 09 01 F7 B0 5B 00"), note(0.25, 0.5, 69))
    assert np.abs(take.left(0.23, 0.25)).max() < 0.01
    assert measure.frequency(take.left(0.3, 0.7), 440) == pytest.approx(440, abs=1.5)
    assert measure.partials(take.left(0.3, 0.7), [measure.hertz(60)])[0] < -70


@pytest.mark.parametrize(("source", "message"), [(0, "B0 02"), (1, "B0 0B"), (2, "B0 07"), (3, "D0")])
def test_a_setting_makes_any_voice_follow_breath(source, message):
    settings = f"F0 7D 70 72 01 01 01 F7 F0 7D 70 72 01 02 {source:02X} F7"
    takes = each(
        [
            [settings, voice(SINE + "op2_level = 88"), f"{message} {value:02X}", note(0, 0.2, 57)]
            for value in (127, 64, 0)
        ],
        0.2,
    )
    full, half, none = (take.left(0.05, 0.2) for take in takes)
    assert measure.level(full) - measure.level(half) == pytest.approx(11.9, abs=2)
    assert measure.centroid(half) < 0.8 * measure.centroid(full)
    assert not none.any()


def test_breath_curves_bend_the_middle_and_keep_the_ends():
    cases = [(curve, breath) for breath in (64, 127) for curve in (4, 3, 0, 1, 2)]
    events = [
        ["F0 7D 70 72 01 01 01 F7", f"F0 7D 70 72 01 03 {curve:02X} F7", voice(SINE), [0xB0, 2, breath], note(0, 0.1)]
        for curve, breath in cases
    ]
    levels = [measure.level(take.left(0.02, 0.1)) for take in each(events, 0.1)]
    assert min(np.diff(levels[:5])) > 2
    assert levels[5:] == pytest.approx([-12.04] * 5, abs=0.1)


@pytest.mark.parametrize(("curve", "quarters"), list(enumerate((0, 2, 4, -2, -4))))
def test_a_breath_curve_is_a_parabola_through_its_ends(curve, quarters):
    live = Live()
    live.send(f"F0 7D 70 72 01 03 {curve:02X} F7")
    for breath in range(128):
        live.send([0xB0, 2, breath])
        bow = quarters * breath * (127 - breath) // (4 * 127)
        assert live.module.core[Core.PARTS + Part.INPUTS + Input.BREATH] / 128 == pytest.approx(breath + bow, abs=1)


def test_no_voice_is_lost_to_bookkeeping():
    live = Live(voices=4)
    live.send(voice(SINE), "90 30 7F 31 7F 32 7F 33 7F 34 7F 35 7F")
    live.listen(5)
    assert live.module.core[Core.SOUNDING] == 4
