"""Tuning, bend, portamento and the pitch envelope, against the figures of the TX81Z's firmware."""

import numpy as np
import pytest

from support import measure
from support.rig import SINE, each, note, voice


def keys_heard(cases):
    """As fractional key numbers, for each (voice text, wire bytes before the note, key)."""
    takes = each([[voice(SINE + text), before, note(0, 0.5, key)] for text, before, key in cases], 0.5)
    return [69 + measure.cents(measure.frequency(take.left(0.05)), 440) / 100 for take in takes]


def test_equal_temperament_and_folding_by_octaves():
    keys = {12: 12, 21: 21, 60: 60, 69: 69, 107: 107, 108: 108, 109: 97, 127: 103, 11: 23, 0: 12}
    assert keys_heard([("", "", key) for key in keys]) == pytest.approx(list(keys.values()), abs=0.01)


def test_transposition_tune_and_instrument_detune():
    cases = {
        ("transpose = -12", "", 60): 48,
        ("", "F0 43 10 10 07 1F F7", 60): 67,  # note shift
        ("", "F0 43 10 10 06 0E F7", 60): 60 + 7 * 0.027,  # detune
        ("", "F0 43 10 10 06 00 F7", 36): 36 - 7 * 0.033,
        ("", "F0 43 10 10 77 01 1A F7", 60): 62,  # setup transpose, which lasts into the next cases
        ("", "F0 43 10 10 77 00 00 F7", 60): 61,  # master tune
        ("", "F0 43 10 10 77 00 7F F7", 60): 62.984,
    }
    assert keys_heard(cases) == pytest.approx(list(cases.values()), abs=0.01)


def test_fixed_frequencies_ignore_note_and_bend():
    cases = {(0, 0, 3): 64, (3, 15, 2): 92, (4, 0, 2): 64, (28, 15, 2): 508, (63, 15, 6): 16320}
    text = "op1_fixed = on; op1_detune = +3; op1_coarse = {}; op1_fine = {}; op1_fixed_range = {}"
    heard = keys_heard([(text.format(*case), "E0 00 7F", 40) for case in cases])
    assert measure.hertz(np.array(heard)) == pytest.approx(list(cases.values()), rel=2e-4)


def test_bend_has_14_bits_and_no_dead_centre():
    cases = {"E0 00 00": 48, "E0 7F 7F": 72, "E0 00 40": 60, "E0 20 40": 60 + 12 / 256, "E0 00 3F": 60 - 12 / 64}
    assert keys_heard([("bend_range = 12", data, 60) for data in cases]) == pytest.approx(
        list(cases.values()), abs=0.01
    )


def test_pitch_bias():
    cases = {
        ("breath_pitch_bias = +1", "B0 02 7F", 48): 48 + 127 / 512,
        ("breath_pitch_bias = +50", "B0 02 7F", 48): 48 + 194 * 127 / 512,
        ("breath_pitch_bias = -16", "B0 02 40", 48): 48 - 20 * 64 / 512,
        ("breath_pitch_bias = +50", "", 48): 48,
        ("pressure_pitch_bias = +8", "D0 7F", 48): 48 + 8 * 127 / 512,
    }
    assert keys_heard(cases) == pytest.approx(list(cases.values()), abs=0.01)


def glide_seconds(take, start, key):
    return measure.first_time(np.abs(measure.pitch_track(take.left())[round(start * 48_000) + 200 :] - key) < 0.03)


def test_portamento_times_for_an_octave():
    times = {30: 0.25, 50: 0.49, 70: 1.15, 90: 3.3}
    takes = each(
        [[voice(SINE + f"portamento_time = {time}"), note(0, 0.1, 72), note(0.2, 3.6, 84)] for time in times], 3.8
    )
    assert [glide_seconds(take, 0.2, 84) for take in takes] == pytest.approx(list(times.values()), rel=0.05)


def test_when_notes_glide():
    apart, overlapping = [note(0, 0.1, 72), note(0.2, 0.5, 84)], [note(0, 0.3, 72), note(0.2, 0.5, 84)]
    full_time, fingered = (
        SINE + "portamento_time = 30; mono = on",
        SINE + "portamento_time = 30; mono = on; fingered_portamento = on",
    )
    cases = [
        (True, [voice(full_time), *apart]),
        (False, [voice(full_time), "B0 41 00", *overlapping]),
        (False, [voice(fingered), *apart]),
        (True, [voice(fingered), "B0 41 00", *overlapping]),
    ]
    takes = each([events for _, events in cases], 0.7)
    assert [glide_seconds(take, 0.2, 84) > 0.2 for take in takes] == [glides for glides, _ in cases]


def test_legato_keeps_the_velocity_and_the_envelope():
    text = SINE + "mono = on; op1_velocity = 7; op1_attack = 20; op1_decay2 = 5"
    plain, slurred = each([[voice(text), note(0, 0.9, 60, 100), *more] for more in ([], [note(0.3, 0.3, 79, 20)])], 0.9)
    track = measure.pitch_track(slurred.left())
    assert [track[round(at * 48_000)] for at in (0.2, 0.45, 0.75)] == pytest.approx([60, 79, 60], abs=0.05)
    for start in (0.31, 0.5, 0.61):
        assert measure.level(slurred.left(start, start + 0.05)) == pytest.approx(
            measure.level(plain.left(start, start + 0.05)), abs=0.2
        )


def test_mono_returns_to_the_newest_key_still_down():
    events = [note(0, 0.8, 60), note(0.1, 0.2, 64), note(0.2, 0.4, 67), note(0.4, 0.1, 72)]
    (take,) = each([[voice(SINE + "mono = on"), *events]], 1)
    heard = measure.pitch_track(take.left(0, 1))[
        [round(at * 48_000) for at in (0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.7)]
    ]
    assert heard == pytest.approx([60, 64, 67, 67, 72, 67, 60], abs=0.05)
    assert not take.left(0.95).any()


def test_pitch_envelope():
    """Levels 62, 54 and 46 are +6, +2 and -2 semitones. Rate 49 moves 0.755 * 39 semitones a second."""
    rates = "; ".join(f"pitch_rate{stage} = 49" for stage in (1, 2, 3))
    text = SINE + f"op1_release = 3; pitch_level1 = 62; pitch_level2 = 54; pitch_level3 = 46; {rates}"
    (take,) = each([[voice(text), note(0, 0.6, 84)]], 1)
    speed = 0.755 * 39
    times = np.arange(0.02, 0.95, 0.01)
    expected = np.interp(times, [0, 8 / speed, 12 / speed, 0.6, 0.6 + 4 / speed], [82, 90, 86, 86, 82])
    assert measure.pitch_track(take.left())[(times * 48_000).astype(int)] == pytest.approx(expected, abs=0.1)
