"""What makes a few sounds the instruments that they are, and a spectrum's distance does not hold."""

import numpy as np
import pytest

from support import measure
from support.gm import Sound, brightness, clips, loudness, played, share
from support.rig import RATE, note, play
from support.timbre import outside

PIANOS = [Sound(1), Sound(2), Sound(3), Sound(1, 108, 100), Sound(1, 108), Sound(1, 108, 6), Sound(3, 108, 5)]
SPLIT = 55
NYLON_GUITAR, CHOIR = Sound(25), Sound(53)
GRAND = 96  # WT11 performance C01


def gm_grand(key, velocity=100):
    return clips({key: played(Sound(1), key, velocity, 1)})[key]


def wt11_grand(key, velocity=100):
    return play([0xC0, GRAND], note(0.1, 1, key, velocity)).stereo[RATE // 10 :][:RATE]


@pytest.mark.parametrize("grand", [gm_grand, wt11_grand])
def test_a_grand_s_bass_has_upper_partials(grand):
    """FluidR3 has -13 dB."""
    assert -21 < share(grand(28), 1000) < -7


@pytest.mark.parametrize("grand", [gm_grand, wt11_grand])
@pytest.mark.parametrize("key", [28, 40, 52, 64])
def test_a_grand_s_note_starts_without_a_click(grand, key):
    """A click is treble in the first 10 ms that the string does not go on with."""
    left = np.pad(grand(key)[:, 0], (RATE // 100, 0))
    assert measure.splatter(left[: RATE // 50], 6000) < max(measure.splatter(left[RATE // 50 :], 6000) + 3, -72)


@pytest.mark.parametrize("velocity", [50, 100, 127])
def test_no_split_is_a_step(velocity):
    """A semitone alone raises the centroid by 6 %."""
    takes = clips({(piano, key): played(piano, key, velocity, 1) for piano in PIANOS for key in (SPLIT - 1, SPLIT)})
    pairs = {piano: (takes[piano, SPLIT - 1], takes[piano, SPLIT]) for piano in PIANOS}
    assert not outside({name: brightness(high) / brightness(low) for name, (low, high) in pairs.items()}, 0.92, 1.15)
    assert not outside({name: loudness(high) - loudness(low) for name, (low, high) in pairs.items()}, -1.5, 1.5)


@pytest.mark.parametrize("key", [45, 57, 69])
def test_the_nylon_guitar_is_plucked(key):
    take = clips({key: played(NYLON_GUITAR, key, 100, 0.5)})[key]
    pluck, string = take[: RATE // 25], take[RATE // 4 :]
    assert share(pluck, 1500) > max(share(string, 1500) + 8, -26)


@pytest.mark.parametrize("key", [48, 55, 62, 69])
def test_the_choir_s_formants_stay_where_they_are(key):
    """Those of "ah": the first two between 550 and 1,250 Hz, then a gap, then the singer's near 3 kHz."""
    held = clips({key: played(CHOIR, key, 100, 1.2)})[key][RATE // 3 :]
    assert share(held, 550, 1250) > -6 and share(held, 1600, 2300) < -15
    assert share(held, 2500, 3500) > max(share(held, 4000) + 6, -25)
