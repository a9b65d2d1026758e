"""WT11 mode beyond the WT11: XG's knobs, shared voices, notes that outlast a program, unison, and noise."""

import numpy as np
import pytest

from picoreed.dsp.layout import GAIN_BITS, OCTAVE_BITS, Bus, Core, Op, OpByte, Voice, VoiceByte
from picoreed.dsp.tables import TABLES
from picoreed.memory.storing import store_voice
from picoreed.synth.engine import new_engine
from picoreed.voices.brightness import tame_brightness
from support import measure, twins
from support.rig import SINE, WT11, XG, Live, note, play, voice
from support.sines import BOTH_MODES, on_a_sine

SLOW = SINE + "op1_attack = 14; op1_decay1 = 12; op1_decay1_level = 10; op1_release = 6; "
SLOW += "algorithm = 5; op2_level = 70; op3_level = 99; op4_level = 72; feedback = 3; op3_decay1 = 12; "


def setting(number, value):
    return [0xF0, 0x7D, 0x70, 0x72, 1, number, value, 0xF7]


def portrait(take):
    spans = [take.left(at, at + 0.05) for at in np.arange(0.02, 0.6, 0.06)]
    return np.array([[measure.level(span), 6 * np.log2(measure.centroid(span))] for span in spans])


@pytest.mark.parametrize("knob", [[11, 64], [71, 127], [72, 90], [73, 90], [74, 10], [75, 30], [5, 70, 65, 127]])
def test_a_knob_does_what_it_does_in_xg_mode(knob):
    cases = [[data, note(0, 0.01, 45), (0.015, "B0 78 00"), note(0.02, 0.4)] for data in (b"", [0xB0, *knob])]
    (plain, turned), (xg_plain, xg_turned) = (map(portrait, on_a_sine(cases, 0.7, mode, SLOW)) for mode in (WT11, XG))
    assert np.abs(turned - plain).max() > 1.5
    assert turned - plain == pytest.approx(xg_turned - xg_plain, abs=1)


def test_cc76_sets_the_vibratos_rate():
    cases = [[[0xB0, 76, value], note(0, 1.1)] for value in (64, 100)]
    takes = on_a_sine(cases, 1.1, WT11, SINE + "vibrato_depth = 30; lfo_speed = 30")
    usual, fast = (measure.frequency(measure.pitch_track(take.left())[2400:50400]) for take in takes)
    assert fast > 1.5 * usual


def test_master_volume_cc91_and_cc93_are_heard():
    cases = [[data, note(0, 0.3)] for data in (b"", "F0 7F 7F 04 01 00 40 F7", "B0 5B 40", "B0 5D 7F")]
    plain, half, wet, wide = on_a_sine(cases, 0.7, WT11)
    assert measure.level(half.left(0.1, 0.3)) - measure.level(plain.left(0.1, 0.3)) == pytest.approx(-11.9, abs=0.2)
    assert measure.level(plain.left(0.5)) < -75 and measure.level(wet.left(0.5)) > -50
    assert np.array_equal(plain.left(), plain.right()) and measure.rms(wide.left() - wide.right()) > 0.01


@pytest.mark.parametrize("key", [48, 60, 72])
def test_full_brightness_does_not_squeal(key):
    text = SINE + "algorithm = 6; feedback = 7; op4_freq = 2.00; op4_wave = w5; op4_level = 68; op3_level = 99"
    (take,) = on_a_sine([["B0 4A 7F", note(0, 0.3, key)]], 0.3, XG, text)
    frequencies, amplitudes = measure.spectrum(take.left(0.1, 0.3))
    assert np.sum(amplitudes[frequencies > 18000] ** 2) < 0.01 * np.sum(amplitudes**2)


def test_the_limit_holds_for_a_loud_modulator_far_above_the_sample_rate():
    core = new_engine(1)
    one, op = Core.VOICES, Core.VOICES + Voice.OPS
    memoryview(core).cast("B")[4 * one + VoiceByte.OPERATORS] = 1
    memoryview(core).cast("B")[4 * op + OpByte.TARGET] = Bus.PART + 1
    core[one + Voice.MODULATOR_LOSS] = -1 << OCTAVE_BITS  # twice the voice's own gain
    core[op + Op.GAIN], core[op + Op.STEP] = 1 << GAIN_BITS, 1 << 30
    twins.compare(tame_brightness, memoryview(core)[one:], TABLES, bytearray(4))
    assert core[op + Op.GAIN] == 1 << GAIN_BITS - 1


def test_the_power_up_sound_has_a_little_room_and_a_loaded_voice_has_none():
    own, loaded = (play(data, note(0, 0.3, 60, 90), (0.8, b"")) for data in (b"", voice(SINE)))
    assert -45 < measure.level(own.left(0.45, 0.55)) - measure.level(own.left(0.1, 0.3)) < -20
    assert measure.level(loaded.left(0.45, 0.55)) < -75


def layered(live):
    """Two instruments of four notes each."""
    live.send(*([0xF0, 0x43, 0x10, 0x10, place, value, 0xF7] for place, value in [(0, 4), (12, 4), (15, 16)]))
    return live


def test_a_layer_keeps_its_bass_until_the_board_is_full():
    live, keys = layered(Live(voices=24)), list(range(40, 52))
    live.send(*([0x90, key, 100] for key in keys))
    assert live.held_keys() == sorted(keys * 2)
    live.listen(20)
    live.send("90 50 64")
    assert len(live.held_keys()) == 24 and live.held_keys().count(80) == 2


@pytest.mark.parametrize("ending", ["80 45 00", "B0 7B 00", "B0 78 00"])
def test_a_held_note_outlasts_a_program_change_unchanged(ending):
    take = play(voice(SINE), "B0 0A 10 90 45 7F", (0.2, "C0 20"), (0.3, "C0 01"), (0.5, ending), (0.7, b""))
    assert measure.envelope(take.left(0.1, 0.5))[2000:-2000] == pytest.approx(
        np.abs(take.left(0.1, 0.2)).max(), rel=0.02
    )
    assert measure.level(take.left(0.6, 0.7)) < -70


def test_the_pedals_outlast_a_program_change():
    live = Live()
    live.send("B0 40 7F 90 30 64 80 30 00 C0 01 90 40 64 80 40 00")
    assert live.held_keys() == [48, 64]
    live.send("B0 40 00")
    assert live.held_keys() == []
    loud, quiet = (play([0xB0, 7, volume, 0xC0, 1], note(0, 0.3)).left(0.1, 0.3) for volume in (127, 64))
    assert measure.level(quiet) - measure.level(loud) == pytest.approx(-11.9, abs=0.2)


def test_no_note_sticks_through_many_program_changes():
    live = Live(voices=48)
    live.send(*([0xC0, key - 40, 0x90, key, 100] for key in range(40, 60)))
    assert len(live.held_keys()) == 8
    live.send(*([0x80, key, 0] for key in range(40, 60)))
    assert live.held_keys() == []


@pytest.mark.parametrize("mono", ["on", "off"])
def test_unison_is_two_voices_either_side_of_the_note(mono):
    take = play(voice(SINE + f"mono = {mono}"), setting(15, 40), note(0, 0.1, 60), note(0.05, 1, 93), (1.3, b""))
    pair = measure.hertz(93) * 2 ** (np.array([-20, 20]) / 1200)
    assert measure.partials(take.left(0.2, 1), pair) == pytest.approx([-15.05] * 2, abs=0.3)
    assert measure.level(take.left(1.2, 1.3)) < -70


@BOTH_MODES
def test_the_velocity_curve_brings_127_down_to_100(mode):
    cases = [[setting(16, 0), note(0, 0.2, velocity=100)], [note(0, 0.2)], [setting(16, 2), note(0, 0.2)]]
    hundred, full, curved = (
        measure.level(take.left(0.05, 0.2)) for take in on_a_sine(cases, 0.2, mode, SINE + "op1_velocity = 7")
    )
    assert curved == pytest.approx(hundred, abs=0.05) and full > hundred + 3


def test_noise_survives_an_edit_a_store_and_a_dump():
    def flatness(live):
        live.send("90 45 7F")
        _, amplitudes = measure.spectrum(live.listen(150)[:, 0])
        live.send("B0 78 00")
        return np.exp(np.mean(np.log(amplitudes))) / np.mean(amplitudes)

    live, other = Live(), Live()
    live.send(voice("algorithm = 8; op1_level = 0; op4_level = 99; noise = high_pass"), "F0 43 10 12 40 07 F7")
    assert flatness(live) > 0.5
    with live.running():
        store_voice(live.module.wt11, live.module.store, 0, 4)
    other.send(live.ask("F0 43 20 04 F7"), "C0 04")
    assert flatness(other) > 0.5
