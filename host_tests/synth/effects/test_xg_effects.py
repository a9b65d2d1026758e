"""XG's effect types, measured against its value scales."""

from array import array
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed.dsp.effects.layout import GUARD, Setting, Slot, Unit
from picoreed.dsp.layout import Core, Mix
from picoreed.synth.effects import Rack, xg
from picoreed.synth.effects.xg_types import TYPES, compound_table, support_table
from support.effects import DRY, band, echoes, engine, hear, noise, reverb_time, sine, slot, tick, type_defaults
from support.measure import RATE, centroid, envelope, first_time, frequency, partials, pitch_track, rms, splatter

REVERB, CHORUS, VARIATION, FIRST, SECOND = range(5)
SENDS = {Mix.REVERB: 1, Mix.CHORUS: 1, Mix.VARIATION: 1}
INNER = slice(RATE // 10, -RATE // 10)


def test_defaults():
    assert type_defaults(REVERB, 1, 0) == [18, 10, 8, 13, 49, 0, 0, 0, 0, 40, 0, 4, 50, 8, 64, 0]
    assert type_defaults(CHORUS, 0x41, 8)[:10] == [9, 32, 69, 104, 0, 28, 64, 46, 64, 64]
    assert type_defaults(VARIATION, 5, 0)[:10] == [3333, 1667, 5000, 5000, 74, 100, 10, 0, 0, 32]
    assert type_defaults(FIRST, 8, 0)[:5] == [1700, 1750, 111, 1, 10]
    assert type_defaults(REVERB, 2, 99) == type_defaults(REVERB, 2, 0)
    assert type_defaults(REVERB, 5, 0) == [0] * 16


def test_only_the_delays_take_wide_parameters():
    assert [msb for msb in range(128) if xg.takes_wide_parameters(msb)] == [5, 6, 7, 8, 0x5F, 0x60, 0x61]


def test_the_docs_table_is_current():
    text = (Path(__file__).parents[3] / "docs/effects.md").read_text(encoding="utf-8")
    assert support_table() in text and compound_table() in text


@pytest.mark.parametrize("msb", [msb for msb, row in TYPES.items() if row.heard])
def test_the_table_lists_just_the_parameters_that_change_the_settings(msb):
    def settings(parameters):
        core = engine({})
        xg.set_routing(Rack(core), VARIATION, 0, 64, 64, 0, 0)
        xg.set_effect(Rack(core), VARIATION, msb, 0, array("i", parameters))
        start = core[Core.END] + VARIATION * Unit.WORDS + Unit.WANTED
        return tuple(core[start : start + Setting.WORDS])

    usual = type_defaults(VARIATION, msb, 0)
    changing = {
        index + 1
        for index in range(16)
        if len({settings([*usual[:index], value, *usual[index + 1 :]]) for value in (1, 50, 100)}) > 1
    }
    assert changing == TYPES[msb].heard.keys() | TYPES[msb].approximated.keys()


@pytest.mark.parametrize(
    ("number", "msb", "value", "seconds"),
    [
        (REVERB, 1, 0, 0.3),
        (REVERB, 1, 18, 2.1),
        (REVERB, 2, 5, 0.8),
        (REVERB, 4, 57, 10),
        (REVERB, 1, 69, 30),
        (2, 3, 7, 1),
    ],
)
def test_reverb_time(number, msb, value, seconds):
    heard = hear(slot(number, msb, p1=value), noise(seconds / 20, 350, 1400, 0.3), 0.2 + 0.8 * seconds, SENDS)
    assert reverb_time(heard.left) == pytest.approx(seconds, rel=0.2)


def test_reverb_initial_delay_filters_and_damping():
    def response(**changes):
        return hear(slot(REVERB, 1, **changes), np.array([1.9, 1.9]), 2).left

    early, late = (first_time(np.abs(response(p3=value)) > 0.002) for value in (2, 32))
    assert late - early == pytest.approx(30 * 0.001574, abs=0.001)
    assert centroid(response(p5=34)) < 0.6 * centroid(response(p5=60))
    assert rms(band(response(p4=34), 50, 200)) < 0.3 * rms(band(response(p4=0), 50, 200))
    assert reverb_time(band(response(p14=3), 3000, 5000)) < 0.6 * reverb_time(band(response(p14=10), 3000, 5000))


@pytest.mark.parametrize(
    ("msb", "changes", "left", "right"),
    [
        (0x05, {}, {333.3: 1, 500: 100 / 127, 833.3: 10 / 64}, {166.7: 1, 500: 100 / 127, 666.7: 10 / 64}),
        (0x06, {"p3": 3000, "p4": 3000}, {250: 1, 550: 23 / 64}, {375: 1, 675: 23 / 64}),
        (0x06, {"p1": 5150, "p2": 100, "p5": 64}, {515: 1}, {10: 1}),
        (0x07, {"p4": 32}, {170: 1, 340: 0.25}, {178: 1, 356: -0.5}),
        (0x08, {}, {175: 1, 520: (47 / 64) ** 2}, {345: 47 / 64, 690: (47 / 64) ** 3}),
    ],
)
def test_delay_taps_beside_reverb_and_chorus(msb, changes, left, right):
    setup = slot(REVERB, 1) + slot(CHORUS, 0x41) + slot(VARIATION, msb, **changes)
    heard = hear(setup, tick(), 0.9, {Mix.VARIATION: 1})
    for samples, wanted in ((heard.left, left), (heard.right, right)):
        times, heights = echoes(samples, 0.04)
        assert times[: len(wanted)] * 1000 == pytest.approx(list(wanted), abs=0.15)
        assert heights[: len(wanted)] / 0.5 == pytest.approx(list(wanted.values()), rel=0.08)


@pytest.mark.parametrize("others", [0, 1, 2, 4])
@pytest.mark.parametrize(("msb", "time"), [(8, 3300), (7, 3550), (6, 6700), (5, 7150)])
def test_a_long_delay_gives_up_bandwidth_and_keeps_its_time(msb, time, others):
    if others == 4:
        time = min(time, 6000 if msb < 7 else 3000)
    setup = slot(
        VARIATION, msb, p1=time, p2=time if msb != 7 else 80, p3=time if msb != 8 else 111, p4=2 if msb == 8 else time
    )
    for other in range(others):
        setup += slot(FIRST + other, 6, part=1)
    burst = sine(220, 0.04)
    heard = hear(setup, burst, time / 10_000 + 0.1, {Mix.VARIATION: 1}).left
    likeness = np.correlate(heard, burst, "valid") / np.sum(burst**2)
    assert likeness.argmax() / RATE == pytest.approx(time / 10_000, abs=0.001) and likeness.max() > 0.9


def test_a_delay_has_its_treble_back_when_another_leaves_the_pool():
    setup = slot(VARIATION, 6, p1=2500, p2=100, p3=100, p4=100, p5=64) + slot(FIRST, 6, part=1)
    shared, freed = (
        rms(hear(setup + more, sine(9000, 0.1), 0.4, {Mix.VARIATION: 1}).left)
        for more in ([], slot(FIRST, 6, part=xg.OFF))
    )
    assert freed > 10 * shared


@given(
    st.lists(st.tuples(st.integers(0, 6), st.sampled_from([1, 5, 0x43, 0x49]), st.sampled_from([0, xg.SYSTEM, xg.OFF])))
)
def test_wherever_the_interrupt_lands_no_two_units_have_the_same_memory(changes):
    publish = Rack.publish

    def checked(rack, number):
        publish(rack, number)
        regions = []
        for unit in range(0, Slot.COUNT * Unit.WORDS, Unit.WORDS):
            wanted = core[Core.END] + unit + Unit.WANTED
            if size := core[wanted + Setting.RING_SIZE]:
                start = 2 * unit + core[wanted + Setting.RING]
                regions.append((start, start + size + GUARD))
        assert all(first[1] <= second[0] for first, second in combinations(sorted(regions), 2))

    core = engine({})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rack, "publish", checked)
        for number, msb, part in changes:
            xg.set_routing(Rack(core), number, part, 64, 64, 0, 0)
            xg.set_effect(Rack(core), number, msb, 0, array("i", type_defaults(number, msb, 0)))


@pytest.mark.parametrize(("offset", "milliseconds"), [(10, 1), (100, 10), (105, 15.5), (110, 23.3)])
def test_chorus_delay_offset(offset, milliseconds):
    heard = hear(slot(CHORUS, 0x41, p2=0, p3=64, p4=offset), tick(), 0.05, SENDS)
    assert echoes(heard.right, 0.1)[0] * 1000 == pytest.approx([milliseconds], abs=0.3)


def test_chorus_rate_and_depth():
    heard = hear(slot(CHORUS, 0x41, p1=88, p2=8, p3=64), sine(1000, 2), gains=SENDS)
    left, right = (pitch_track(samples)[INNER] for samples in (heard.left, heard.right))
    assert frequency(left - left.mean(), rate=RATE) == pytest.approx(5.72, rel=0.01)
    assert np.std(left) == pytest.approx(12 * np.log2(1 + np.pi * 5.72 * 0.001) / np.sqrt(2), rel=0.08)  # 1 ms
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.2
    assert splatter(heard.left, 3000) < -65


@pytest.mark.parametrize(("value", "feedback"), [(96, 0.5), (32, -0.5)])
def test_flanger_feedback(value, feedback):
    heard = hear(slot(CHORUS, 0x43, p2=0, p3=value, p4=50), tick(), 0.05, SENDS)
    assert echoes(heard.left, 0.1)[1] == pytest.approx(0.5 * feedback ** np.arange(3), rel=0.02)


@pytest.mark.parametrize(("msb", "correlation"), [(0x46, 1), (0x47, -1)])
def test_tremolo_and_auto_pan(msb, correlation):
    heard = hear(slot(FIRST, msb, part=0, p1=101, p2=95), sine(1000, 1), gains=DRY)
    left, right = (envelope(samples)[INNER] for samples in (heard.left, heard.right))
    assert frequency(left) == pytest.approx(10.1, rel=0.01)
    assert (left.min(), left.max()) == pytest.approx((0.25 * 32 / 127, 0.25), rel=0.03)
    assert np.corrcoef(left, right)[0, 1] == pytest.approx(correlation, abs=0.01)


def test_rotary_moves_pitch_and_level():
    heard = hear(slot(FIRST, 0x45, part=0, p1=88), sine(1000, 2), gains=DRY)
    pitch, level = pitch_track(heard.left)[INNER], envelope(heard.left)[INNER]
    assert (frequency(pitch), frequency(level)) == pytest.approx((5.72, 5.72), rel=0.02)
    assert np.ptp(pitch) > 0.2 and level.min() < 0.7 * level.max()


def test_drive_types_and_controls():
    def harmonics(msb, **changes):
        heard = hear(slot(FIRST, msb, part=0, **changes), sine(200, 0.4, 0.04), gains=DRY)
        first, third, high = partials(heard.left[INNER], [200, 600, 4200])
        return first, third - first, high - first

    assert harmonics(0x49, p1=0)[1] < -30 < harmonics(0x4A)[1] < harmonics(0x49)[1] - 3
    assert harmonics(0x4B)[1] > -25
    assert harmonics(0x49, p1=127, p4=34)[2] < harmonics(0x49, p1=127, p4=60)[2] - 9
    assert harmonics(0x49, p5=100)[0] - harmonics(0x49, p5=50)[0] == pytest.approx(6, abs=0.2)


@pytest.mark.parametrize(("value", "degrees"), [(64, 0), (94, 90), (4, 180)])
def test_a_tremolos_phase_difference(value, degrees):
    heard = hear(slot(VARIATION, 0x46, part=0, p1=88, p14=value), sine(1000, 2), gains=DRY)
    left, right = (envelope(side)[INNER] for side in (heard.left, heard.right))
    assert np.corrcoef(left, right)[0, 1] == pytest.approx(np.cos(np.radians(degrees)), abs=0.05)


def test_a_tremolo_has_no_dry_wet():
    swing = envelope(hear(slot(VARIATION, 0x46, part=0, p2=127, p10=0), sine(1000, 1), gains=DRY).left)[INNER]
    assert swing.min() < 0.05 * swing.max()


def test_a_canyon_rings_longer_than_a_hall():
    hall, canyon = (rms(hear(slot(REVERB, msb), noise(0.2), 2).left[-RATE // 4 :]) for msb in (0x01, 0x12))
    assert canyon > 10 * hall
