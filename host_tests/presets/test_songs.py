"""Real songs and piano performances, played whole in XG mode."""

import tempfile
import wave

import numpy as np
import pytest

from picoreed_tools.render import render
from picoreed_tools.render.timeline import one_after_another, read_source
from support import corpus, measure
from support.rig import RATE, XG

LONGEST_TAIL = 5  # seconds for which a render waits for silence
QUIETEST = {"songs": -28, "piano": -37}  # RMS in dBFS; a soft piano piece lies well below a band


def second_by_second(file):
    """The mean, the power and the peak of each second, for both sides."""
    figures = []
    with wave.open(file, "rb") as wav:
        while data := wav.readframes(RATE):
            sides = np.ascontiguousarray(np.frombuffer(data, "<i2").reshape(-1, 2).T) / 32768
            figures.append([sides.sum(axis=1) / RATE, np.square(sides).sum(axis=1) / RATE, np.abs(sides).max(axis=1)])
    return np.swapaxes(figures, 0, 1)


@pytest.mark.parametrize("path", corpus.each("midi/songs/*.mid") + corpus.each("midi/piano/*.mid"))
def test_plays_cleanly_to_its_end(path, record_property):
    source = read_source(path)
    with tempfile.TemporaryFile() as file:
        outcome = render(one_after_another([source]), file, XG)
        file.seek(0)
        means, powers, peaks = second_by_second(file)
    rms, peak = measure.decibels(np.sqrt(powers.mean())), measure.decibels(peaks.max())
    record_property("rms_dbfs", str(round(rms, 1)))
    record_property("peak_dbfs", str(round(peak, 1)))

    assert outcome.seconds >= source.duration
    assert outcome.seconds < source.duration + LONGEST_TAIL - 0.1, "a note is stuck"
    assert peak < -0.1
    assert np.abs(means).max() < 0.002, "DC"
    assert QUIETEST[path.parent.name] < rms < -14
    assert np.mean(powers.sum(axis=1) > 1e-7) > 0.9, "it falls silent"
