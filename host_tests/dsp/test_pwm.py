from array import array

import numpy as np
import pytest

from picoreed.dsp.layout import FRAMES, Core
from picoreed.dsp.pwm import shape_pwm
from picoreed.synth.engine import new_engine
from support import measure

PERIOD = 1302  # 125 MHz over 96 kHz
LOUDEST = 31744  # that the limiter lets through


def duties(left, right):
    core = new_engine(1)
    core[Core.PWM_PERIOD], core[Core.PEAK] = PERIOD, 1
    frames = np.column_stack([right, left]).round().astype("<i2")
    blocks = []
    for start in range(0, len(frames), FRAMES):
        blocks.append(array("H", bytes(8 * FRAMES)))
        shape_pwm(core, frames[start : start + FRAMES].tobytes(), blocks[-1])
    return np.concatenate(blocks).reshape(-1, 2).astype(float)


def sine(hertz, peak):
    return peak * np.sin(2 * np.pi * hertz * np.arange(100 * FRAMES) / 48_000)


def test_each_side_goes_to_its_own_output_and_the_loudest_sound_fits():
    output = duties(sine(1000, LOUDEST), sine(3000, LOUDEST))
    assert [measure.frequency(side, rate=96_000) for side in output.T] == pytest.approx([1000, 3000], abs=0.5)
    assert 0 < output.min() < 30 and PERIOD - 30 < output.max() < PERIOD


def test_rounding_noise_under_5_khz_is_15_db_less_than_plain_rounding_leaves():
    samples = sine(997, 3000).round()
    exact = np.repeat(samples, 2) * PERIOD / 65536 + PERIOD / 2

    def noise(output):
        frequencies, amplitudes = measure.spectrum(output - exact, 96_000)
        return 10 * np.log10(np.sum(amplitudes[frequencies < 5000] ** 2))

    assert noise(duties(samples, samples)[:, 0]) < noise(exact.round()) - 15
