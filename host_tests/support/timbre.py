"""Measuring a built-in sound, from both sides of a note."""

import numpy as np
from scipy import fft, signal

from support import measure
from support.rig import RATE

K_WEIGHTING = [  # ITU-R BS.1770 at 48 kHz
    [1.53512485958697, -2.69169618940638, 1.19839281085285, 1, -1.69065929318241, 0.73248077421585],
    [1, -2, 1, 1, -1.99004745483398, 0.99007225036621],
]


def part(samples, start, seconds):
    return samples[round(start * RATE) :][: round(seconds * RATE)]


def loudness(stereo):
    """The K-weighted level of the loudest 100 ms, over both sides, where a full-scale sine is 0 dB."""
    energy = np.cumsum(np.sum(signal.sosfilt(K_WEIGHTING, stereo.T) ** 2, axis=0))
    span = RATE // 10
    return float(measure.decibels(np.sqrt(np.max(energy[span:] - energy[:-span]) / span)))


def power_spectrum(stereo):
    power = np.abs(fft.rfft(stereo.T * np.hanning(len(stereo)).astype(np.float32))) ** 2
    return fft.rfftfreq(len(stereo), 1 / RATE), power.sum(axis=0)


def centroid(stereo):
    frequencies, power = power_spectrum(stereo)
    return float(np.average(frequencies, weights=power))


def tuning(stereo, hertz):
    """The power-weighted error in cents of the first 8 harmonics, and the share of the power that lies on harmonics."""
    frequencies, power = power_spectrum(stereo)
    harmonic = np.maximum(1, np.round(frequencies / hertz))
    error = frequencies / (harmonic * hertz) - 1
    near = np.abs(error) < 0.03 + 2 * frequencies[1] / (harmonic * hertz)  # a quarter tone, and the window's width
    low = near & (harmonic <= 8)
    return float(measure.cents(1 + np.average(error[low], weights=power[low]), 1)), power[near].sum() / power.sum()


def fingerprint(stereo):
    """dB in third octaves by 100 ms, down to 50 dB under the strongest cell."""
    frames = stereo.reshape(-1, RATE // 10, 2)
    edges = np.round(5 * 2 ** (np.arange(25) / 3)).astype(int)  # in 10 Hz bins, from 50 Hz to 12.8 kHz
    cells = np.array([np.add.reduceat(power_spectrum(frame)[1], edges)[:-1] for frame in frames])
    return np.maximum(0, 50 + measure.decibels(np.sqrt(cells / cells.max())))


def outside(figures, low=-np.inf, high=np.inf):
    assert figures
    return {what: round(float(figure), 2) for what, figure in figures.items() if not low <= figure <= high}
