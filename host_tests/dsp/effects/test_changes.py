"""Changes are smooth, tails end, and loud input does not wrap."""

import numpy as np
import pytest

from picoreed.dsp.layout import Mix
from picoreed.synth.effects import xg
from support.effects import DRY, STEP, hear, noise, sine, slot, tick, wt11
from support.measure import RATE, rms, splatter

VARIATION = xg.SLOT_VARIATION
SENDS = {Mix.REVERB: 1, Mix.CHORUS: 1, Mix.VARIATION: 1}
CLICK = -55  # dB; cutting the test tone off at its peak gives about -20


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (wt11(0, 0), wt11(4, 10)),
        (wt11(1, 36), wt11(1, 12)),
        (wt11(1, 20), wt11(3, 20)),
        (wt11(4, 10), wt11(4, 11)),
        (wt11(6, 10), wt11(9, 10)),
        (wt11(2, 10), [("silence",)]),
        (slot(xg.SLOT_REVERB, 1, level=127), slot(xg.SLOT_REVERB, 1, level=10, pan=1)),
        (slot(xg.SLOT_CHORUS, 0x41), slot(xg.SLOT_CHORUS, 0x43, 1)),
        (slot(xg.SLOT_CHORUS, 0x41), slot(xg.SLOT_CHORUS, 0x41, 1, level=30)),
        (slot(VARIATION, 5, p1=500, level=100), slot(VARIATION, 5, p1=500, level=33, pan=40)),
        (slot(VARIATION, 5, p1=500, p2=700), slot(VARIATION, 0x45)),
    ],
)
def test_a_change_under_a_held_note_does_not_click(before, after):
    heard = hear(before, sine(110, 1), gains=SENDS, later=[(0.503, after)])
    assert rms(heard.left) > 0.02
    assert max(splatter(heard.left), splatter(heard.right)) < CLICK


def test_inserting_and_removing_a_unit_does_not_click():
    moves = [(0.2, slot(VARIATION, 0x45, part=0)), (0.6, slot(VARIATION, 0x45, part=xg.OFF))]
    tone = sine(110, 1)
    heard = hear([], tone, gains=DRY, later=moves)
    assert splatter(heard.left) < CLICK
    assert rms((heard.left - tone)[RATE // 4 : RATE // 2]) > 0.02
    assert np.abs(heard.left - tone)[-RATE // 4 :].max() < STEP


@pytest.mark.parametrize("after", [wt11(4, 36), wt11(10, 36), [("silence",), *wt11(1, 36)], slot(VARIATION, 5)])
def test_old_memory_is_not_replayed(after):
    """A tick wakes the new effect, and it answers just as if it had had no past."""
    after = [("silence",), *after] if after[0][0] == "routing" else after
    prompt = np.concatenate([np.zeros(RATE // 10), tick()])
    used = hear(wt11(1, 36), np.concatenate([noise(1), prompt]), 2, SENDS, [(1, after)])
    fresh = hear(after, prompt, 1, SENDS)
    assert rms(used.left[RATE // 2 : RATE]) > 0.05 and fresh.left.any()
    assert np.array_equal(used.left[RATE + RATE // 50 :], fresh.left[RATE // 50 :])


def test_a_new_reverb_time_keeps_the_tail():
    heard = hear(wt11(1, 30), noise(0.3), 1, later=[(0.4, wt11(1, 36))])
    assert rms(heard.left[-RATE // 10 :]) > 0.01


@pytest.mark.parametrize(
    "setup",
    [
        *(wt11(effect, 12) for effect in range(1, 11)),
        slot(xg.SLOT_CHORUS, 0x43, p3=127),
        slot(VARIATION, 0x08, p1=100, p2=130, p3=4, p5=3),
    ],
)
def test_tails_end_in_zeros_and_ringing_lasts_as_long(setup):
    heard = hear(setup, noise(0.2), 4, SENDS)
    assert 0.2 < heard.rang_for < 3.9
    end = round(heard.rang_for * RATE)
    assert not heard.left[end:].any() and not heard.right[end:].any()
    assert np.abs(heard.left[end - RATE // 50 : end]).max() < STEP


def test_ringing_holds_through_the_silence_before_an_echo():
    heard = hear(slot(VARIATION, 6, p1=5150, p2=5150, p5=64), tick(), 1, SENDS)
    assert not (np.abs(heard.left[: RATE // 2]) > STEP).any()
    assert np.abs(heard.left).max() > 0.3 and 0.515 < heard.rang_for < 0.7


@pytest.mark.parametrize(
    "setup", [wt11(1, 36), wt11(4, 5), wt11(9, 20), slot(xg.SLOT_CHORUS, 0x43, p3=127), slot(VARIATION, 5, p5=127)]
)
def test_a_loud_input_clips_and_does_not_wrap(setup):
    """At 8 times full scale, a wrap would be a step of 4. A clipped low tone has no steps of that size."""
    heard = hear(setup, sine(50, 1, 8), gains=SENDS)
    assert np.abs(heard.left).max() > 1.2
    assert np.abs(np.diff(heard.left)).max() < 1
