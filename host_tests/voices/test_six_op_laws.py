"""One 6-operator voice against the DX7's laws. The figures are those of docs/six-operator-voices.md and its sources."""

import numpy as np
import pytest
from scipy.special import jv

from picoreed_tools.bench.six_op import six_voice
from support import measure
from support.measure import cents, decibels, envelope, first_time, frequency, hertz, level, partials, pitch_track
from support.rig import FULL_VOICE, RATE, note
from support.six_op import hear, holding, play_six

UNIT = 6.0206 / 256  # dB
LEVEL_99 = decibels(FULL_VOICE) + (16 - 256) * UNIT  # of one carrier of two, as in algorithm 1


def held(seconds=0.3, key=69, velocity=100, **fields):
    return play_six(six_voice(**fields), seconds, [0x90, key, velocity])


def steady_level(**fields):
    return level(held(0.15, **fields).left(0.05)) - LEVEL_99


# Written from the chart on the instrument: what modulates what, and the way that feedback goes.
ALGORITHMS = """
    2>1 6>5 5>4 4>3 6>6; 2>1 6>5 5>4 4>3 2>2; 3>2 2>1 6>5 5>4 6>6; 3>2 2>1 6>5 5>4 4>6;
    2>1 4>3 6>5 6>6; 2>1 4>3 6>5 5>6; 2>1 4>3 6>5 5>3 6>6; 2>1 4>3 6>5 5>3 4>4;
    2>1 4>3 6>5 5>3 2>2; 3>2 2>1 5>4 6>4 3>3; 3>2 2>1 5>4 6>4 6>6; 2>1 4>3 5>3 6>3 2>2;
    2>1 4>3 5>3 6>3 6>6; 2>1 4>3 5>4 6>4 6>6; 2>1 4>3 5>4 6>4 2>2; 2>1 4>3 3>1 6>5 5>1 6>6;
    2>1 4>3 3>1 6>5 5>1 2>2; 2>1 3>1 6>5 5>4 4>1 3>3; 3>2 2>1 6>4 6>5 6>6; 3>1 3>2 5>4 6>4 3>3;
    3>1 3>2 6>4 6>5 3>3; 2>1 6>3 6>4 6>5 6>6; 3>2 6>4 6>5 6>6; 6>3 6>4 6>5 6>6;
    6>4 6>5 6>6; 3>2 5>4 6>4 6>6; 3>2 5>4 6>4 3>3; 2>1 5>4 4>3 5>5;
    4>3 6>5 6>6; 5>4 4>3 5>5; 6>5 6>6; 6>6
"""
RATIOS, OUTPUTS = (1, 2, 4, 1, 2, 1), (82, 78, 76, 84, 74, 80)


def sample_by_sample(number, feedback, count):
    *paths, (source, fed) = [tuple(map(int, path.split(">"))) for path in ALGORITHMS.split(";")[number].split()]
    carriers = set(range(1, 7)) - {modulator for modulator, _ in paths}
    trim = (0, 256, 416, 512, 608, 672)[len(carriers) - 1]
    peaks = {n: 4 * 2 ** (-(32 * (99 - OUTPUTS[n - 1]) + 240 + trim * (n in carriers)) / 256) for n in range(1, 7)}
    sound, recent = [], [0, 0]
    for frame in range(count):
        out = {}
        for n in range(6, 0, -1):
            cycles = 440 * RATIOS[n - 1] * frame / RATE + sum(out[a] for a, b in paths if b == n)
            out[n] = peaks[n] * np.sin(2 * np.pi * (cycles + (n == fed) * sum(recent) * 2.0 ** (feedback - 9)))
        recent = [recent[1], out[source]]
        sound.append(sum(out[n] for n in carriers) * FULL_VOICE / 2)
    return np.array(sound)


@pytest.mark.parametrize("number", range(32))
def test_each_algorithm_has_the_harmonics_of_a_plain_model(number):
    fields = {f"op{n + 1}_coarse": RATIOS[n] for n in range(6)} | {f"op{n + 1}_level": OUTPUTS[n] for n in range(6)}
    harmonics = 440 * np.arange(1, 21)
    ours = partials(held(0.15, algorithm=number, feedback=5, **fields).left(0.1), harmonics)
    expected = partials(sample_by_sample(number, 5, 2000)[200:], harmonics)
    strong = expected > expected.max() - 20
    assert np.abs(ours - expected)[strong].max() < 0.8


@pytest.mark.parametrize("algorithm", [3, 5, 31])
def test_volume_does_not_change_feedback_that_comes_from_a_carrier(algorithm):
    voice = six_voice(algorithm=algorithm, feedback=7, op1_level=0, op4_level=90, op5_level=80, op6_level=80)
    loud, soft = (play_six(voice, 0.2, [0xB0, 7, volume], "90 45 64").left(0.1) for volume in (127, 50))
    change = partials(soft, [440, 880]) - partials(loud, [440, 880])
    assert change[0] < -12
    assert change[1] == pytest.approx(change[0], abs=0.3)


def test_a_modulator_at_level_99_swings_by_13_radians():
    ours = partials(held(op1_fixed=1, op1_coarse=3, op1_fine=70, op2_level=99, key=45).left(0.1), [5012 + 110 * 11])
    assert ours[0] - LEVEL_99 == pytest.approx(decibels(jv(11, 13.1)), abs=0.3)


@pytest.mark.parametrize(("velocity", "change"), [(1, -37.0), (32, -25.6), (64, -11.7), (100, 1.5), (127, 4.1)])
def test_velocity(velocity, change):
    assert steady_level(op1_velocity=7, velocity=velocity) == pytest.approx(change, abs=0.2)


@pytest.mark.parametrize(
    ("fields", "steps"),
    [
        ({"op1_level": 70}, 29),
        ({"op1_level3": 81}, 18),
        ({"op1_right_depth": 50, "key": 84}, 36),  # 9 groups, -LIN
        ({"op1_right_depth": 99, "op1_right_curve": 1, "key": 96}, 18),  # 13 groups, -EXP
        ({"op1_right_depth": 99, "key": 58, "op1_left_depth": 99}, 7),  # the first key past the break point
        ({"op1_right_depth": 99, "key": 57, "op1_left_depth": 99}, 0),
        ({"op1_left_depth": 50, "op1_left_curve": 3, "op1_level": 60, "key": 48}, 39 - 12),
        ({"op1_left_depth": 99, "op1_left_curve": 2, "op1_level": 97, "key": 48}, 0),  # never above level 99
        ({"op1_right_depth": 50, "key": 72, "transpose": 36}, 36),
    ],
)
def test_levels_and_key_scaling(fields, steps):
    assert steady_level(**fields) == pytest.approx(-32 * steps * UNIT, abs=0.2)


@pytest.mark.parametrize(
    ("fields", "speed"),
    [
        ({"op1_rate2": 30}, 7.89),
        ({"op1_rate2": 50}, 72.2),
        ({"op1_rate2": 30, "op1_rate_scaling": 7, "key": 60}, 72.2),  # 13 steps faster, as rate 50 is
    ],
)
def test_decay(fields, speed):
    sound = decibels(envelope(held(0.45, op1_level2=0, op1_level3=0, **fields).left()))
    assert (sound[4800:5000].mean() - sound[19200:19400].mean()) / 0.3 == pytest.approx(speed, rel=0.02)


@pytest.mark.parametrize(("rate", "seconds"), [(30, 0.870), (50, 0.096)])
def test_attack(rate, seconds):
    sound = decibels(envelope(held(1.1, op1_rate1=rate).left()))
    assert first_time(sound > LEVEL_99 - 6) == pytest.approx(seconds, rel=0.03)


def test_a_stage_between_two_quiet_levels_is_a_delay():
    """479 steps at rate 30, where a step is a unit and 7.89 dB pass in a second."""
    sound = envelope(held(1.6, op1_rate1=30, op1_level1=0).left())
    assert first_time(sound > FULL_VOICE / 4) == pytest.approx(479 * UNIT / 7.89, rel=0.02)


@pytest.mark.parametrize(("last_level", "sounding"), [(0, 0), (80, 1)])
def test_a_note_ends_with_its_release_unless_its_last_level_sounds_on(last_level, sounding):
    live = holding(six_voice(op1_level4=last_level, op1_rate4=70))
    take = hear(live, 0.6, *note(0, 0.1))
    assert len(live.sounding_voices()) == sounding
    assert (level(take.left(0.5)) > -40) == sounding


def test_operators_that_are_off_are_not_heard():
    voice = six_voice(
        algorithm=31, **{f"op{n}_level": 99 for n in range(1, 7)}, **{f"op{n}_coarse": n for n in range(2, 7)}
    )
    heard = partials(play_six(voice, 0.15, "90 45 64", operators_on=0b100110).left(0.05), 440 * np.arange(1, 7))
    assert list(heard > -60) == [True, False, False, True, True, False]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, 440),
        ({"op1_coarse": 0}, 220),
        ({"op1_coarse": 7, "op1_fine": 41, "key": 45}, 110 * 7 * 1.41),
        ({"transpose": 48, "key": 108}, hertz(132)),  # it is not folded into a WT11's range
        ({"op1_fixed": 1, "op1_coarse": 6, "op1_fine": 50, "key": 30}, 10**2.5),
        ({"op1_fixed": 1, "op1_coarse": 3, "op1_fine": 99, "pitch_level3": 70}, 10**3.99),
    ],
)
def test_pitch(fields, expected):
    assert abs(cents(frequency(held(**fields).left(0.1)), expected)) < (2.3 if "op1_fixed" in fields else 1.5)


def test_a_ratio_is_rounded_as_the_dx7_s_is():
    assert cents(frequency(held(op1_fine=1).left(0.1)), 440) == pytest.approx(14 * 1200 / 1024, abs=0.1)


@pytest.mark.parametrize(("key", "seven_steps"), [(36, 13.9), (60, 8.4), (96, 3.5)])
def test_detune(key, seven_steps):
    for detune, sign in ((14, 1), (0, -1)):
        heard = frequency(held(0.6, op1_detune=detune, key=key).left(0.1))
        assert cents(heard, hertz(key)) == pytest.approx(sign * seven_steps, abs=0.35)


def test_a_fixed_operator_is_detuned_upwards_only():
    low, plain, high = (frequency(held(op1_fixed=1, op1_coarse=3, op1_detune=each).left(0.1)) for each in (0, 7, 14))
    assert (cents(low, plain), cents(high, plain)) == pytest.approx((0, 7 * 0.96), abs=0.2)


@pytest.mark.parametrize("key_sync", [1, 0])
def test_with_key_sync_every_note_starts_alike(key_sync):
    live = holding(six_voice(op1_fixed=1, op1_coarse=2, key_sync=key_sync))
    starts = [hear(live, 0.3, *note(0, 0.05)).left()[120] for _ in range(4)]  # a quarter of a cycle in
    assert (np.ptp(starts) < 0.01) == key_sync
    assert not key_sync or starts[0] > 0.4 * FULL_VOICE


def test_the_pitch_envelope_is_straight_in_octaves_and_has_four_stages():
    levels = {"pitch_level1": 82, "pitch_level2": 34, "pitch_level3": 58, "pitch_level4": 18, "op1_rate4": 0}
    take = play_six(six_voice(pitch_rate1=50, **levels), 2.2, *note(0, 1.6, key=81))
    track = pitch_track(take.left()) - 81
    assert track[200] == pytest.approx(-12, abs=0.3)
    assert np.polyfit(np.arange(4800, 38400) / RATE, track[4800:38400], 1)[0] / 12 == pytest.approx(1.85, rel=0.02)
    assert (track[:72000].max(), track[52000:72000].min()) == pytest.approx((12, -6), abs=0.4)
    assert (track[72000], track[96000]) == pytest.approx((3, -12), abs=0.05)


@pytest.mark.parametrize(("start", "semitones"), [(52, 0), (51, 0), (49, -0.375 + 0.054)])
def test_a_pitch_stage_ends_within_a_sixteenth_of_an_octave(start, semitones):
    heard = frequency(held(0.15, pitch_level4=start, pitch_rate1=0).left(0.05))
    assert cents(heard, 440) / 100 == pytest.approx(semitones, abs=0.02)


def vibrato(seconds, *events, **fields):
    """In 128ths of its full swing."""
    voice = six_voice(**{"vibrato_depth": 99, "vibrato_sensitivity": 4} | fields)
    return (pitch_track(play_six(voice, seconds, "90 5D 64", *events).left()) - 93) / (12 * 55 / 256) * 128


@pytest.mark.parametrize(("speed", "rate"), [(10, 1.57), (35, 5.63), (70, 16.4), (99, 49.3)])
def test_lfo_speed(speed, rate):
    track = vibrato(3, lfo_speed=speed, lfo_wave=4)[2400:-2400:10]
    assert frequency(track, near=rate, within=1200, rate=RATE / 10) == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize(
    ("wave", "eighths"),
    [
        (0, [64, -64, -64, 64]),
        (1, [96, 32, -32, -96]),
        (2, [-96, -32, 32, 96]),
        (3, [-128, -128, 127, 127]),
        (4, [-90, -90, 90, 90]),
    ],
)
def test_lfo_shapes_from_key_sync(wave, eighths):
    track = vibrato(0.7, lfo_speed=10, lfo_wave=wave)
    assert [track[round(RATE / 1.57 * each / 8)] for each in (1, 3, 5, 7)] == pytest.approx(eighths, abs=4)


def test_sample_and_hold_follows_its_series():
    track = vibrato(1.1, lfo_wave=5)
    heard = np.array([track[round(RATE / 5.63 * (step + 0.5))] for step in range(6)])

    def series(seed):
        return [((seed := (179 * seed + 17) % 256) + 128) % 256 - 128 for _ in heard]

    assert min(np.abs(heard - series(seed)).max() for seed in range(256)) < 2


@pytest.mark.parametrize(("sensitivity", "span"), list(enumerate([0, 10, 20, 33, 55, 92, 153, 255])))
def test_vibrato_sensitivity(sensitivity, span):
    heard = frequency(held(0.2, vibrato_depth=50, vibrato_sensitivity=sensitivity, lfo_wave=3, lfo_speed=0).left(0.05))
    assert cents(heard, 440) == pytest.approx(-1200 * 127 / 256 * span / 256, abs=1)


@pytest.mark.parametrize(("delay", "silent", "fading"), [(50, 0.32, 128 / 373), (99, 2.75, 255 / 373)])
def test_lfo_delay(delay, silent, fading):
    depth = -vibrato(silent + fading + 0.1, lfo_delay=delay, lfo_wave=3, lfo_speed=0)[2400:-1200]
    assert 0.05 + first_time(depth > 4) == pytest.approx(silent + fading / 32, rel=0.01, abs=0.01)
    assert 0.05 + first_time(depth > 96) == pytest.approx(silent + fading * 0.75, rel=0.01, abs=0.01)


@pytest.mark.parametrize("lfo_sync", [0, 1])
def test_a_new_note_restarts_the_delay_and_with_key_sync_the_phase_for_all_notes(lfo_sync):
    """The second note is scaled to silence."""
    fields = {"lfo_wave": 3, "lfo_speed": 0, "op1_left_depth": 99, "op1_break_point": 72}
    track = vibrato(1.8, (0.9, "90 00 64"), lfo_delay=50, lfo_sync=lfo_sync, **fields)
    assert np.abs(track[[40000, 50000, 82000]]) == pytest.approx([127, 0, 127], abs=3)
    track = vibrato(0.8, (0.4, "90 00 64"), lfo_sync=lfo_sync, **fields | {"lfo_wave": 2, "lfo_speed": 2})
    assert (abs(track[28800] - track[9600]) < 3) == lfo_sync


@pytest.mark.parametrize(("sensitivity", "swing"), [(0, 0), (1, 10.6), (2, 21.1), (3, 42.3)])
def test_tremolo(sensitivity, swing):
    take = held(0.6, tremolo_depth=99, op1_tremolo=sensitivity, lfo_wave=3, lfo_speed=10)
    assert (level(take.left(0.1, 0.3)), level(take.left(0.4))) == pytest.approx((LEVEL_99 - swing, LEVEL_99), abs=0.4)


def test_a_low_note_with_slow_envelopes_has_no_clicks():
    take = play_six(six_voice(op1_rate1=60, op1_rate4=60, op1_tremolo=3, tremolo_depth=50), 0.8, *note(0, 0.4, key=45))
    assert measure.splatter(take.left()) < -60


def test_a_pitch_stops_at_half_the_sample_rate_and_does_not_fold_down():
    """Folded, this modulator's 82 kHz would put sidebands 14 kHz from the carrier."""
    take = held(op2_coarse=31, op2_level=70, key=100)
    assert partials(take.left(0.1), [96000 - 31 * hertz(100) - hertz(100)])[0] < -70
