"""XG's channel messages, measured on a sine."""

import numpy as np
import pytest

from support import measure
from support.rig import RATE, SINE, XG, Live, note, play
from support.xg import CENTRED_SINE, GM2_ON, GM_ON, change, nrpn, part, rpn, trials, user_voice

BRIGHT = SINE + "op2_level = 80; "


def keys(setups, key=69):
    takes = trials([[*setup, note(0, 0.3, key)] for setup in setups], 0.3)
    return [69 + measure.cents(measure.frequency(take.left(0.05)), 440) / 100 for take in takes]


def gains(setups, text=SINE, key=69, velocity=127):
    takes = trials([[*setup, note(0, 0.15, key, velocity)] for setup in setups], 0.15, text)
    return [measure.level(take.left(0.05)) - CENTRED_SINE for take in takes]


def vibrato(take):
    return np.ptp(measure.pitch_track(take.left())[RATE // 10 : -RATE // 10]) * 50


def test_volume_expression_and_master_volume_are_squared_and_multiply():
    master = "F0 7F 7F 04 01 00 40 F7"
    setups = [
        [],
        ["B0 07 64"],
        ["B0 0B 40"],
        [master],
        [change("00 00 04", 100)],
        ["B0 07 40 0B 40", master],
        [part(0x11, 64)],
    ]
    assert gains(setups) == pytest.approx([0, -4.2, -11.9, -11.9, -4.2, -35.7, -5.95], abs=0.15)


def test_pan_law():
    values = [0, 1, 32, 64, 96, 127]
    takes = trials([[[0xB0, 10, value], note(0, 0.1)] for value in values], 0.1)
    angles = np.array([max(0, value - 1) / 126 * np.pi / 2 for value in values])
    heard = [[np.abs(side(0.05)).max() / 0.5 for side in (take.left, take.right)] for take in takes]
    assert np.array(heard) == pytest.approx(np.column_stack([np.cos(angles), np.sin(angles)]), abs=0.01)


def test_random_pan_places_each_note_anew():
    (take,) = trials([[part(0x0E, 0), *[note(step / 10, 0.05) for step in range(12)]]], 1.2)
    balance = [measure.rms(take.left(step / 10, step / 10 + 0.05)) / 0.177 for step in range(12)]
    assert min(balance) < 0.5 < 0.85 < max(balance)


def test_bend_and_tunings():
    cases = [
        (["E0 7F 7F"], 71),
        (["E0 40 40"], 69 + 2 * 64 / 8192),
        ([rpn(0, 24), "E0 00 00"], 45),
        ([rpn(0, 36, 64), "E0 00 60"], 69 + 36.64 / 2),
        ([rpn(0, 2), "B0 60 00 60 00 61 00 E0 00 00"], 66),
        ([rpn(1, 0x60)], 69.5),
        ([rpn(1, 0x3F, 0)], 69 - 1 / 64),
        ([rpn(1, 0x7F, 0x7F), rpn(2, 0x34)], 58),
        ([rpn(2, 0x7F)], 93),
        ([rpn(2, 0x41), rpn(0x3FFF, 0x50)], 70),
        (["B0 06 50"], 69),
        ([rpn(2, 0x41), nrpn(0x7E, 0, 0x50)], 70),
        ([part(0x08, 0x47)], 76),
        ([part(0x09, 0x0F, 0x0F)], 69 + measure.cents(452.7, 440) / 100),
        ([part(0x4A, 0x00)], 68.36),
        ([part(0x49, 0x00)], 69),
        ([change("00 00 00", 0, 5, 15, 4)], 69.5),
        ([change("00 00 06", 0x3B)], 64),
        (["F0 7F 7F 04 03 00 20 F7 F0 7F 7F 04 04 00 42 F7"], 70.5),
        (["F0 43 10 27 30 00 00 0C 00 00 F7"], 69.5),
        (["F0 7E 7F 08 08 00 00 01" + " 40" * 9 + " 72 40 40 F7"], 69.5),
        (["F0 7E 7F 08 08 03 7F 7E" + " 72" * 12 + " F7"], 69),
    ]
    assert keys([setup for setup, _ in cases]) == pytest.approx([key for _, key in cases], abs=0.01)


@pytest.mark.parametrize("key", [12, 120, 127])
def test_notes_are_not_folded(key):
    (take,) = trials([[note(0, 1, key)]], 1)
    assert measure.cents(measure.frequency(take.left(0.1)), measure.hertz(key)) == pytest.approx(0, abs=2)


def test_wheel_depth_by_default_by_rpn_and_by_parameter():
    setups = [[], [rpn(5, 2, 64)], [rpn(5, 0, 32)], [part(0x20, 127)], [rpn(5, 2), part(0x20, 0)]]
    takes = trials([[*setup, "B0 01 7F", note(0, 1.4, 93)] for setup in setups], 1.4, SINE + "lfo_speed = 14")
    assert [vibrato(take) for take in takes] == pytest.approx([47.2, 250, 25, 600, 0], rel=0.015, abs=0.5)


# Where each source's six destinations start, its offset level, and a message that takes it to the top.
SOURCES = {
    "wheel": (0x1D, 0x40, "B0 01 7F"),
    "bend": (0x23, 0x41, "E0 7F 7F"),
    "pressure": (0x4D, 0x42, "D0 7F"),
    "key pressure": (0x53, 0x43, "A0 5D 7F"),
    "first assignable": (0x5A, 0x44, "B0 10 7F"),
    "second assignable": (0x61, 0x45, "B0 11 7F"),
}


@pytest.mark.parametrize("source", SOURCES)
def test_controller_matrix(source):
    first, level, push = SOURCES[source]
    neutral = [part(0x20, 0), part(0x23, 0x40)]

    def moved(*setups, text=SINE):
        cases = [[*neutral, setup, note(0, 0.7, 93), (0.01, push)] for setup in setups]
        return trials(cases, 0.7, text + "lfo_speed = 25")

    pitch, quiet, offset, wobble, tremolo = moved(
        part(first, 0x47),
        part(first + 2, 0x20),
        change([0x0A, 0, level], 0x20),
        part(first + 3, 21),
        part(first + 5, 64),
    )
    assert measure.cents(measure.frequency(pitch.left(0.1)), measure.hertz(93)) == pytest.approx(700, abs=1)
    assert [measure.level(take.left(0.1)) - CENTRED_SINE for take in (quiet, offset)] == pytest.approx(
        [-6, -6], abs=0.2
    )
    assert vibrato(wobble) == pytest.approx(600 * 21 / 127, abs=3)
    swing = measure.envelope(tremolo.left())[RATE // 10 : -RATE // 10]
    assert swing.min() / swing.max() == pytest.approx(0.5, abs=0.02)

    plain, dark, wah = moved(b"", part(first + 1, 0x20), part(first + 4, 127), text=BRIGHT)
    assert measure.centroid(dark.left(0.1)) < 0.6 * measure.centroid(plain.left(0.1))
    colours = [measure.centroid(wah.left(start, start + 0.02)) for start in np.arange(0.1, 0.6, 0.02)]
    assert max(colours) > 1.9 * min(colours)


def test_key_pressure_moves_only_its_own_key():
    (take,) = trials([[part(0x53, 0x41), note(0, 0.5, 69), note(0, 0.5, 81), (0.01, "A0 45 7F")]], 0.5)
    assert min(measure.partials(take.left(0.1), [measure.hertz(70), 880])) > -17


def test_gm2_controller_destinations_replace_what_they_do_not_name():
    pressure, controller = "F0 7F 7F 09 01 00 {} F7", "F0 7F 7F 09 03 00 13 00 3D 7F 00 F7"
    setups = [
        [pressure.format("00 45"), "D0 7F"],
        [pressure.format("00 45"), pressure.format("01 30"), "D0 7F"],
        [controller, "B0 13 7F"],
    ]
    assert keys(setups) == pytest.approx([74, 69, 66], abs=0.01)


def test_brightness_and_resonance():
    def colours(setups, text):
        return [
            measure.centroid(take.left(0.05))
            for take in trials([[setup, note(0, 0.2, 57)] for setup in setups], 0.2, text)
        ]

    dark, by_nrpn, plain, bright = colours(["B0 4A 10", nrpn(1, 0x20, 0x10), b"", "B0 4A 7F"], BRIGHT)
    assert dark == pytest.approx(by_nrpn) and dark * 1.5 < plain < bright / 1.5
    flat, plain, peaked = colours(
        ["B0 47 00", b"", "B0 47 60"], "algorithm = 8; op1_level = 0; op4_level = 99; feedback = 4"
    )
    assert flat < plain < peaked / 1.1


def test_envelope_time_offsets():
    text = SINE + "op1_attack = 16; op1_decay1 = 10; op1_decay1_level = 11; op1_release = 7"

    def times(take):
        level = measure.decibels(measure.envelope(take.left(0, 3))) - CENTRED_SINE
        peak = np.argmax(level > -1)
        return (
            peak / RATE,
            measure.first_time(level[peak + 2000 :] < -9) + 2000 / RATE,
            measure.first_time(level[2 * RATE :] < -40),
        )

    setups = [b"", "B0 49 4B", "B0 4B 35", "B0 48 4B", nrpn(1, 0x63, 0x4B) + nrpn(1, 0x64, 0x35) + nrpn(1, 0x66, 0x4B)]
    plain, attack, decay, release, by_nrpn = (
        np.array(times(take)) for take in trials([[setup, note(0, 2, 93)] for setup in setups], 3, text)
    )
    assert attack[0] / plain[0] == pytest.approx(2, rel=0.1) and attack[2] == pytest.approx(plain[2], rel=0.02)
    assert decay[1] / plain[1] == pytest.approx(0.5, rel=0.15) and decay[0] == plain[0]
    assert release / plain == pytest.approx([1, 1, 2], rel=0.1)
    assert by_nrpn[[0, 2]] == pytest.approx([attack[0], release[2]], rel=0.02)


def test_vibrato_offsets():
    text = SINE + "vibrato_depth = 99; vibrato_sensitivity = 4; lfo_speed = 30"
    setups = [b"", "B0 4D 00", "B0 4D 7F", "B0 4C 5E", "B0 4E 7F"]
    plain, none, deep, fast, late = trials([[setup, note(0, 1.2, 93)] for setup in setups], 1.2, text)
    assert [vibrato(take) for take in (plain, none, deep, late)] == pytest.approx([47, 0, 145, 0], abs=4)
    speeds = [measure.frequency(measure.pitch_track(take.left())[4800:-4800]) for take in (plain, fast)]
    assert speeds == pytest.approx([5.12, 11.52], rel=0.02)


def test_pitch_envelope_offsets():
    setups = [[part(0x69, 0x20)], [part(0x69, 0x20), part(0x6A, 0x4B)], [part(0x6B, 0x60)]]
    quick, slow, rising = (
        measure.pitch_track(take.left())
        for take in trials([[*s, note(0, 0.3, 93)] for s in setups], 0.6, SINE + "op1_release = 3")
    )
    arrivals = [measure.first_time(track[200:] > 92.9) for track in (quick, slow)]
    assert quick[200] < 88 and arrivals[1] / arrivals[0] == pytest.approx(2, rel=0.15)
    assert rising[[4800, 24000]] == pytest.approx([93, 99], abs=0.05)


def test_velocity_sense_and_soft_pedal():
    text = SINE + "op1_velocity = 7"
    assert gains([[part(0x0C, 32)], [part(0x0D, 0x20)]], text, velocity=127) == pytest.approx(
        gains([[]], text, velocity=63) * 2, abs=0.1
    )
    assert gains([["B0 43 7F"], ["B0 43 3F"], ["F0 43 73 01 50 11 00 05 00 F7 B0 43 7F"]]) == pytest.approx(
        [-4, 0, 0], abs=0.1
    )


def test_part_eq_moves_the_notes_past_its_corners():
    cuts = [[part(0x72, 0), part(0x76, 0x20)], [part(0x73, 0), part(0x77, 0x1C)]]  # at 800 Hz and 500 Hz
    assert gains(cuts, key=57) == pytest.approx([-12, 0], abs=0.2)
    assert gains(cuts, key=93) == pytest.approx([0, -12], abs=0.2)


def test_portamento_and_portamento_control():
    phrase = [note(0, 0.1, 72), note(0.2, 0.3, 84)]
    cases = [
        ["B0 05 40", *phrase],
        ["B0 05 40 41 7F", *phrase],
        ["B0 05 40", (0.2, "B0 54 60"), phrase[1]],
        ["B0 05 40", note(0, 0.5, 72), (0.2, "B0 54 48 90 54 7F")],
    ]
    takes = trials(cases, 0.5)
    off, on, from_above, slurred = (measure.pitch_track(take.left())[round(0.25 * RATE)] for take in takes)
    assert off == pytest.approx(84, abs=0.05) and 72.5 < on < 76 and 92 < from_above < 95.5
    assert slurred == pytest.approx(on, abs=0.1)  # one voice: a second would spoil the pitch track


def test_portamento_time_0_is_all_but_off():
    (take,) = trials([["B0 41 7F B0 05 00", note(0, 0.1), note(0.2, 0.3, 93)]], 0.5)
    assert measure.cents(measure.frequency(take.left(0.21, 0.26)), measure.hertz(93)) == pytest.approx(0, abs=2)


@pytest.mark.parametrize(("time", "octave_seconds"), [(20, 0.081), (50, 0.294), (70, 0.693)])
def test_portamento_keeps_the_rate_measured_on_a_yamaha(time, octave_seconds):
    """The times are from the fit in libADLMIDI's notes on portamento."""
    (take,) = trials([[[0xB0, 65, 127, 5, time], note(0, 0.05, 72), note(0.2, 1.6, 96)]], 1.8)
    track = measure.pitch_track(take.left())[round(0.21 * RATE) :]
    taken = measure.first_time(track > 90) - measure.first_time(track > 78)
    assert taken == pytest.approx(octave_seconds, rel=0.06)


def test_sends_reach_the_effects():
    variation = [change("02 01 5A", 1), "B0 5E 7F"]
    dry, reverb, chorus, delay = trials(
        [[*s, note(0, 0.1)] for s in ([], ["B0 5B 7F"], ["B0 5D 7F", part(0x11, 0)], variation)], 0.6
    )
    assert measure.level(dry.left(0.25, 0.45)) < -90 < -50 < measure.level(reverb.left(0.25, 0.45))
    assert measure.level(chorus.left(0.04, 0.1)) > -24
    assert (
        measure.level(delay.left(0.35, 0.42)) > -24 > -70 > measure.level(delay.left(0.28, 0.32))
    )  # its left tap, 333 ms


def test_an_insertion_distorts_its_own_part_alone_and_volume_comes_after_it():
    def third_harmonic(take):
        first, third = measure.partials(take.left(0.1), [440, 1320])
        return third - first

    setups = [[change("03 00 0C", 0)], [change("03 00 0C", 1)], [change("03 00 0C", 0), "B0 07 40"]]
    own, other, quiet = trials([[*setup, note(0, 0.3)] for setup in setups], 0.3)
    assert third_harmonic(own) > -20 > -55 > third_harmonic(other)
    assert measure.level(own.left(0.1)) - measure.level(quiet.left(0.1)) == pytest.approx(11.9, abs=0.5)


def live():
    module = Live(mode=XG)
    module.send(user_voice())
    return module


def test_sostenuto_holds_only_the_keys_that_were_down():
    module = live()
    module.send("90 3C 7F B0 42 7F 90 3E 7F B0 42 70 80 3C 00 3E 00")
    assert module.held_keys() == [60]
    module.send("B0 40 7F 42 00")
    assert module.held_keys() == [60]
    module.send("B0 40 3F")
    assert module.held_keys() == []


def test_half_pedalling_neither_drops_nor_restarts_notes():
    module = live()
    module.send("B0 40 40 90 3C 7F 3C 00", *([0xB0, 64, value] for value in (127, 90, 64, 100)))
    assert module.held_keys() == [60]
    module.send("B0 40 3F 40 7F")
    assert module.held_keys() == []


@pytest.mark.parametrize(
    ("number", "left"),
    [(120, []), (121, [62]), (122, [60, 62]), (123, [60, 62]), (124, [60, 62]), (126, []), (127, [])],
)
def test_mode_messages_under_the_damper(number, left):
    module = live()
    module.send("B0 40 7F 90 3C 7F 3C 00 3E 7F", [0xB0, number, 0])
    assert module.held_keys() == left
    module.send("B0 40 00")
    assert module.held_keys() == ([62] if number in (121, 122) else [])


def test_mono_and_poly():
    module = live()
    module.send("B0 7E 01 90 3C 7F 3E 7F")
    assert module.held_keys() == [62]
    module.send("B0 7F 00 90 3C 7F 3E 7F")
    assert module.held_keys() == [60, 62]


def test_same_note_assign():
    module = live()
    module.send("90 3C 7F 3C 7F")
    assert module.held_keys() == [60, 60]
    module.send(part(0x06, 0), "90 3C 7F")
    assert module.held_keys() == [60]


def test_reset_all_controllers_keeps_volume_and_tuning():
    setup = [rpn(2, 0x42), "B0 07 40 0B 20 01 7F 43 7F E0 00 00 B0 79 00 06 40"]
    assert keys([setup]) == pytest.approx([71], abs=0.01)
    assert gains([setup]) == pytest.approx([-11.9], abs=0.1)


def test_limits_and_receive_channels():
    module = live()
    module.send(
        part(0x0F, 60), part(0x10, 62), part(0x6D, 20), part(0x6E, 100), "90 3B 40 3C 14 3D 13 3D 65 3E 64 3F 40"
    )
    assert module.held_keys() == [60, 62]
    module.send(part(0x04, 5), part(0x04, 5, number=1), "90 3D 40 95 3C 40")
    assert module.held_keys() == [60, 60, 60]  # parts 1, 2 and 6


@pytest.mark.parametrize(
    ("switch", "messages"),
    [
        (0x30, "E0 00 00"),
        (0x31, part(0x4D, 0x45).hex() + "D0 7F"),
        (0x32, "B0 00 00 C0 13"),
        (0x33, "B0 07 10"),
        (0x34, part(0x53, 0x45).hex() + "90 45 7F A0 45 7F"),
        (0x35, "90 30 7F"),
        (0x36, rpn(2, 0x45).hex()),
        (0x37, nrpn(1, 0x63, 0x7F).hex()),
        (0x38, "B0 01 7F"),
        (0x39, "B0 07 10"),
        (0x3A, "B0 0A 10"),
        (0x3B, "B0 0B 10"),
        (0x3C, "B0 40 7F"),
        (0x3D, "B0 05 40 41 7F 90 30 7F 30 00"),
        (0x3E, "90 30 7F B0 42 7F 80 30 00"),
        (0x3F, "B0 43 7F"),
        (0x40, "B0 00 00 C0 00"),
    ],
)
def test_receive_switches(switch, messages):
    last = [(0.1, "80 45 00")] if messages.endswith("A0 45 7F") else note(0, 0.1)  # key pressure needs its note first
    on, off = trials([[part(switch, state), messages, part(0x35, 1), last] for state in (1, 0)], 0.2)
    assert measure.rms(on.left(0.01) - off.left(0.01)) > 0.005
    assert measure.frequency(off.left(0.01, 0.1)) == pytest.approx(440, abs=1)
    assert measure.level(off.left(0.03, 0.1)) > CENTRED_SINE - 0.5 and np.abs(off.left(0.12)).max() < 0.01


def test_a_sounding_note_keeps_its_voice_through_a_program_change():
    (take,) = trials([[note(0, 0.3), (0.1, "B0 00 00 C0 38")]], 0.3)
    assert measure.centroid(take.left(0.15)) == pytest.approx(440, abs=1)


def test_in_a_song_only_a_setting_lets_breath_control_a_gm_voice():
    follow, song = "F0 7D 70 72 01 01 01 F7", "C0 49 C1 00 C2 00 B0 5B 00"
    levels = [
        measure.level(play(*setup, song, [0xB0, 2, breath], note(0, 0.4, velocity=100), mode=XG).left(0.2, 0.4))
        for setup, breath in [((), 32), ((follow,), 127), ((follow,), 32)]
    ]
    assert levels[0] == pytest.approx(levels[1], abs=0.1) and levels[2] < levels[1] - 18


def test_nrpns_are_off_after_gm_on():
    for reset, expected in ((GM_ON, 0x40), (GM2_ON, 0x40), ("F0 43 10 4C 00 00 7E 00 F7", 0x10)):
        module = Live(mode=XG)
        assert module.ask(reset, nrpn(1, 0x20, 0x10), "F0 43 30 4C 08 00 18 F7")[-2] == expected
