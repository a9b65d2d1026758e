"""The demonstration piece."""

import subprocess
import sys

import numpy as np
import pytest

from picoreed_tools import demo
from support import measure
from support.rig import Take, read_wav

WITHOUT_NUMPY = (
    "import runpy, sys; sys.modules['numpy'] = None; runpy.run_module('picoreed_tools.demo', run_name='__main__')"
)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.wav"
    result = subprocess.run([sys.executable, "-c", WITHOUT_NUMPY, path], capture_output=True, text=True, check=True)
    return result, Take(read_wav(str(path)), b"", [])


def during(take, first_beat, last_beat):
    return take.left(first_beat * demo.BEAT_SECONDS, last_beat * demo.BEAT_SECONDS)


def test_prints_one_line(run):
    result, take = run
    assert result.stderr == ""
    (line,) = result.stdout.splitlines()
    assert f"demo.wav: {take.seconds:.1f} s" in line


def test_is_short_and_loud_enough_and_ends_in_silence(run):
    _, take = run
    assert 30 < take.seconds < 40
    assert 0.3 < np.abs(take.stereo).max() < 0.99
    assert np.abs(take.left(take.seconds - 0.1)).max() < 0.001


def test_the_solo_swells_with_the_breath(run):
    """Its fourth note is F5, from beat 1.5 to 3.5."""
    _, take = run
    start, middle = during(take, 1.6, 1.75), during(take, 2.3, 2.7)
    assert measure.cents(measure.frequency(middle), measure.hertz(77)) == pytest.approx(0, abs=15)
    assert measure.level(middle) > measure.level(start) + 3


def test_the_band_has_a_bass_and_cymbals_and_is_in_stereo(run):
    _, take = run
    first_beat = during(take, demo.BAND_BEAT, demo.BAND_BEAT + 1)
    assert measure.partials(first_beat, [measure.hertz(38)])[0] > -40
    assert measure.splatter(first_beat, above=8000) > -35
    assert np.corrcoef(take.left(20, 30), take.right(20, 30))[0, 1] < 0.98


def test_every_player_has_the_same_whole_bars():
    for player in demo.BAND:
        bars = [sum(float(word.split(":")[1]) for word in bar.split()) for bar in player.music.split("|")]
        assert bars == [demo.BAR] * len(demo.DRUM_BARS)


def test_an_unwritable_output_is_one_line(tmp_path, capsys):
    assert demo.main([str(tmp_path / "absent" / "demo.wav")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "cannot be written" in line
