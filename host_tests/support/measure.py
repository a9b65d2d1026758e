"""Measuring sound: pitch, level, partials, envelopes and clicks."""

import numpy as np
from scipy import signal

RATE = 48_000


def hertz(key):
    return 440 * 2 ** ((key - 69) / 12)


def cents(frequency, reference):
    return 1200 * np.log2(frequency / reference)


def decibels(ratio):
    return 20 * np.log10(np.maximum(ratio, 1e-9))


def rms(samples):
    return float(np.sqrt(np.mean(np.square(samples))))


def level(samples):
    """In dB, where a full-scale sine is 0. Windowed, so that part of a cycle does not count."""
    window = np.hanning(len(samples))
    return float(decibels(np.sqrt(2 * np.sum((samples * window) ** 2) / np.sum(window**2))))


def spectrum(samples, rate=RATE):
    """Frequencies, and the amplitude of a sine at each."""
    window = signal.windows.blackmanharris(len(samples))
    size = 1 << (8 * len(samples)).bit_length()
    return np.fft.rfftfreq(size, 1 / rate), 2 * np.abs(
        np.fft.rfft((samples - np.mean(samples)) * window, size)
    ) / window.sum()


def frequency(samples, near=None, within=100, rate=RATE):
    """Of the strongest partial, or of the strongest within so many cents of `near`."""
    frequencies, amplitudes = spectrum(samples, rate)
    allowed = frequencies > 5 if near is None else np.abs(cents(frequencies + 1e-9, near)) <= within
    peak = np.argmax(np.where(allowed, amplitudes, 0))
    before, top, after = np.log(amplitudes[peak - 1 : peak + 2] + 1e-15)
    return float((peak + (before - after) / (2 * (before - 2 * top + after))) * frequencies[1])


def partials(samples, wanted, rate=RATE):
    """The level in dB of the partial at each wanted frequency, give or take 5 cents."""
    frequencies, amplitudes = spectrum(samples, rate)
    spans = [np.searchsorted(frequencies, [each * 0.997, each * 1.003]) for each in wanted]
    return decibels(np.array([amplitudes[low - 1 : high + 1].max() for low, high in spans]))


def centroid(samples, rate=RATE):
    """Brightness: the mean frequency, weighted by power."""
    frequencies, amplitudes = spectrum(samples, rate)
    return float(np.sum(frequencies * amplitudes**2) / np.sum(amplitudes**2))


def _analytic(samples):
    return signal.hilbert(samples, 1 << (len(samples) + 4096).bit_length())[: len(samples)]


def envelope(samples):
    """The amplitude of a single sine, at each sample."""
    return np.abs(_analytic(samples))


def pitch_track(samples, rate=RATE):
    """The key number of a single sine, at each sample, smoothed over 2 ms."""
    phase = np.unwrap(np.angle(_analytic(samples)))
    span = round(rate * 0.001)
    speed = (phase[2 * span :] - phase[: -2 * span]) / (2 * span) * rate / (2 * np.pi)
    return np.pad(69 + 12 * np.log2(np.maximum(speed, 1) / 440), span, mode="edge")


def first_time(condition, rate=RATE):
    """Seconds until a condition first holds. It must."""
    assert condition.any()
    return np.argmax(condition) / rate


def splatter(samples, above=2000, rate=RATE):
    """The peak in dB of what lies above a frequency. For a low sine, that is its clicks."""
    filtered = signal.sosfilt(signal.butter(6, above, "highpass", fs=rate, output="sos"), samples)
    return float(decibels(np.abs(filtered[round(0.005 * rate) :]).max()))
