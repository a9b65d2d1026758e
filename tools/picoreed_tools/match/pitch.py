"""The pitch of a recorded note, by de Cheveigné and Kawahara's YIN."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.fft import irfft, rfft

from picoreed.dsp.layout import SAMPLE_RATE

_LONGEST_PERIOD = SAMPLE_RATE // 25  # samples
_SHORTEST_PERIOD = SAMPLE_RATE // 5000
_WINDOW = 2048
_HOP = SAMPLE_RATE // 40
_CLEAR, _PASSABLE = 0.1, 0.3  # of aperiodic power
_LEAST_MARGIN = 0.006  # so odd partials count down to 25 dB under the even ones, together
_AUDIBLE = 10 ** (-30 / 10)  # of the loudest frame's power
_LOW_HARMONICS = 3
_LOW_SHARE = 0.02  # of the power, that those have in a note


def key_of(hertz: float) -> float:
    return float(69 + 12 * np.log2(hertz / 440))


def _aperiodicities(frames: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each frame and each period."""
    size = 2 * frames.shape[1]
    products = irfft(rfft(frames, size) * rfft(frames[:, :_WINDOW], size).conj(), size)[:, :_LONGEST_PERIOD]
    sums = np.cumsum(np.pad(np.square(frames), ((0, 0), (1, 0))), axis=1)
    powers = sums[:, _WINDOW : _WINDOW + _LONGEST_PERIOD] - sums[:, :_LONGEST_PERIOD]
    differences = np.maximum(powers[:, :1] + powers - 2 * products, 0)
    result: NDArray[np.float64] = differences * np.arange(_LONGEST_PERIOD) / (np.cumsum(differences, axis=1) + 1e-20)
    return result


def _frame_key(curve: NDArray[np.float64]) -> float:
    inner = curve[_SHORTEST_PERIOD:-1]
    is_dip = (inner < curve[_SHORTEST_PERIOD - 1 : -2]) & (inner <= curve[_SHORTEST_PERIOD + 1 :])
    if not is_dip.any() or inner[is_dip].min() > _PASSABLE:
        return np.nan
    periods = _SHORTEST_PERIOD + np.flatnonzero(is_dip)
    before, at, after = curve[periods - 1], curve[periods], curve[periods + 1]
    shifts = (before - after) / (2 * (before - 2 * at + after))
    depths = np.maximum(at - (before - after) * shifts / 4, 0)
    # Every multiple of the period dips, so the first that is nearly the deepest is taken. A short one is known roughly.
    margins = np.minimum(_LEAST_MARGIN + depths.min() + (3 / periods) ** 2, _CLEAR / 2)
    first = np.argmax(depths <= depths.min() + margins)
    return key_of(SAMPLE_RATE / (periods[first] + shifts[first]))


def pitch_track(samples: NDArray[np.floating]) -> NDArray[np.float64]:
    """A key number for each 25 ms that can be heard, or NaN where it has no pitch."""
    size = _WINDOW + _LONGEST_PERIOD
    frames = sliding_window_view(np.pad(samples.astype(float), (0, max(0, size - len(samples)))), size)[::_HOP]
    powers = np.square(frames).sum(axis=1)
    return np.array([_frame_key(curve) for curve in _aperiodicities(frames[powers >= _AUDIBLE * powers.max()])])


def has_root(samples: NDArray[np.floating], key: float) -> bool:
    """False for a chord, which repeats itself at a pitch far below any of its notes."""
    powers = np.square(np.abs(rfft((samples - samples.mean()) * np.hanning(len(samples)))))
    highest = (_LOW_HARMONICS + 0.5) * 440 * 2 ** ((key - 69) / 12) * len(samples) / SAMPLE_RATE
    return bool(powers[: round(highest)].sum() >= _LOW_SHARE * powers.sum())
