"""From a sound file to a note: where it starts, when it is let go, and its pitch."""

from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy.signal import resample_poly

from picoreed.dsp.layout import SAMPLE_RATE
from picoreed_tools.errors import UserError
from picoreed_tools.match.pitch import has_root, pitch_track
from picoreed_tools.match.portrait import Numbers
from picoreed_tools.match.probe import Note

MAX_SECONDS = 30
MATCHED_SECONDS = 4  # from the start of the note
_SHORTEST_SECONDS = 0.05
_RATES = range(4000, 384_001)
_MAX_CHANNELS = 8
_SILENCE = 10 ** (-70 / 20)
_STEP_SECONDS = 0.01  # of the envelope
_STEP = round(_STEP_SECONDS * SAMPLE_RATE)
_SURELY_THE_NOTE = -20  # dB
_FLOOR = -60  # dB
_NEW_NOTE_RISE = 18  # dB
_RELEASE_STEEPENING = 25  # dB a second


class Recording(NamedTuple):
    note: Note
    channels: Numbers  # a row each, from the start of the note


def read_recording(path: Path, velocity: int, key: int | None = None) -> Recording:
    """With a `key` it need have no clear pitch. Raises UserError."""
    rate, samples = _read(path)
    samples = _from_onset(samples, rate)
    ratio = Fraction(SAMPLE_RATE, rate).limit_denominator(2000)
    channels = resample_poly(samples / np.abs(samples).max(), *ratio.as_integer_ratio(), axis=1).astype(np.float32)
    envelope = _envelope(channels)
    if _has_second_onset(envelope):
        raise UserError(f"{path}: is not one note, but several; cut it so that each has a file of its own")
    steps = min(_end_step(envelope) + 20, len(envelope), round(MATCHED_SECONDS / _STEP_SECONDS))
    length = steps * _STEP_SECONDS
    if length < _SHORTEST_SECONDS:
        raise UserError(f"{path}: is too short; a note must last {_SHORTEST_SECONDS * 1000:.0f} ms")
    held = _release_step(envelope[:steps] - envelope[:steps].max()) * _STEP_SECONDS
    loudest = channels[np.square(channels).sum(axis=1).argmax(), : _end_step(envelope) * _STEP + _STEP]
    pitch = _pitch(path, loudest) if key is None else key
    return Recording(Note(round(pitch), velocity, held, length, 100 * (pitch - round(pitch))), channels)


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """A FLAC file that was written through a pipe does not say how long it is, and so can only be read in order."""
        return False


def _read(path: Path) -> tuple[int, Numbers]:
    """Its rate, and a row for each channel."""
    if not path.is_file():
        raise UserError(f"{path}: {'is not an ordinary file' if path.exists() else 'no such file'}")
    try:
        with path.open("rb") as raw, _Stream(raw) as file:
            if file.samplerate not in _RATES or file.channels > _MAX_CHANNELS:
                raise UserError(f"{path}: must have a rate of 4 to 384 kHz, and up to {_MAX_CHANNELS} channels")
            rate, samples = file.samplerate, file.read(MAX_SECONDS * file.samplerate + 1, "float32", always_2d=True)
    except (soundfile.SoundFileError, OSError):
        raise UserError(f"{path}: cannot be read as sound; give a WAV or FLAC file") from None
    if len(samples) > MAX_SECONDS * rate:
        raise UserError(f"{path}: is too long; cut it to one note, of {MAX_SECONDS} s at most")
    samples = np.nan_to_num(samples, posinf=0, neginf=0)
    if not len(samples) or np.ptp(samples, axis=0).max() < 2 * _SILENCE:
        raise UserError(f"{path}: is silent")
    return rate, samples.T


def _from_onset(channels: Numbers, rate: int) -> Numbers:
    """Without any DC offset. The onset is found backwards from the note, so that no earlier noise is taken for it."""
    step = round(_STEP_SECONDS * rate)
    channels = channels - _offset(channels, 5 * step)
    envelope = _envelope(channels, step)
    loud = int(np.argmax(envelope > _SURELY_THE_NOTE))
    noise = _noise_before(envelope[:loud])
    quiet = np.flatnonzero(envelope[:loud] < max(noise + 4, _FLOOR))
    start = max(0, quiet[-1] - 2) * step if len(quiet) else 0
    size = np.abs(channels).max(axis=0)
    noise_peak = size[max(0, start - 4 * step) : start + step].max() if noise + 4 > _FLOOR - 10 else 0
    return channels[:, start + np.argmax(size[start:] > max(0.001 * size.max(), 2 * noise_peak)) :]


def _offset(channels: Numbers, span: int) -> Numbers:
    """From the quietest span of the file; or from all of it, if the note never stops."""
    if channels.shape[1] >= span:
        spans = channels[:, : channels.shape[1] // span * span].reshape(len(channels), -1, span)
        powers = spans.var(axis=2).sum(axis=0)
        if powers.min() < 1e-4 * powers.max():
            return np.asarray(np.median(spans[:, powers.argmin()], axis=1, keepdims=True))
    return np.asarray(np.average(channels, axis=1, weights=np.hanning(channels.shape[1] + 2)[1:-1], keepdims=True))


def _noise_before(envelope: NDArray[np.float64]) -> float:
    """In dB. It is the lowest level, if that lasts; otherwise the file begins with the note."""
    lowest = float(np.percentile(envelope, 5)) if len(envelope) > 4 else 0
    return lowest if lowest < -30 and (envelope < lowest + 2).sum() > max(3, len(envelope) / 8) else -np.inf


def _envelope(channels: Numbers, step: int = _STEP) -> NDArray[np.float64]:
    """In dB below its peak. Each step is the mean of 50 ms, so that the lowest notes do not ripple."""
    powers = np.square(channels, dtype=float).sum(axis=0)
    powers = np.pad(powers, (0, -len(powers) % step)).reshape(-1, step).mean(axis=1)
    powers = np.convolve(powers, np.hanning(7)[1:-1])[2:-2]
    decibels: NDArray[np.float64] = 10 * np.log10(powers / powers.max() + 1e-12)
    return decibels


def _end_step(envelope: NDArray[np.float64]) -> int:
    """The last before the note has died away. What comes after that is some other noise."""
    loud = int(np.flatnonzero(envelope > _SURELY_THE_NOTE)[-1])
    return loud + int(np.argmax(np.append(envelope[loud:], _FLOOR) <= _FLOOR)) - 1


def _has_second_onset(envelope: NDArray[np.float64]) -> bool:
    """Whether it falls away, and is then nearly as loud again."""
    before, after = np.maximum.accumulate(envelope), np.maximum.accumulate(envelope[::-1])[::-1]
    peaks = np.minimum(before, after)
    return bool(((peaks - envelope > _NEW_NOTE_RISE) & (peaks > -12)).any())


def _release_step(envelope: NDArray[np.float64]) -> int:
    """Where a gentle slope best gives way to a steep one for good; or the end, for a note that just dies away."""
    floor = np.clip(np.median(envelope[-5:]) + 4, -40, -24)  # dB, above any noise that the file ends in
    audible = envelope[: int(np.flatnonzero(envelope > floor)[-1]) + 2]
    best, best_error = len(envelope), np.inf
    start = int(np.argmax(audible > -3)) + 5
    for knee in range(start + 5, len(audible) - 2):
        steps = np.arange(start, len(audible)) - knee
        lines = np.stack([np.ones(len(steps)), steps, np.maximum(steps, 0)], axis=1)
        (_, slope, change), errors, *_ = np.linalg.lstsq(lines, audible[start:])
        is_release = -change / _STEP_SECONDS > max(_RELEASE_STEEPENING, -0.7 * slope / _STEP_SECONDS)
        if is_release and errors.sum() < best_error:
            best, best_error = knee, errors.sum()
    return best


def _pitch(path: Path, samples: Numbers) -> float:
    track = pitch_track(samples)
    keys = track[~np.isnan(track)]
    key = float(np.sort(keys)[len(keys) // 2]) if len(keys) else 0
    if 2 * len(keys) < len(track) or not has_root(samples[: MATCHED_SECONDS * SAMPLE_RATE], key):
        raise UserError(f"{path}: is not one note with a clear pitch; for a bell or a drum, name a key with --key")
    steps = np.abs(keys - key)
    is_same = (np.abs((steps + 6) % 12 - 6) < 0.75) | (np.abs(steps - 19) < 0.75)  # an overtone may take over
    if is_same.mean() < 0.8:
        raise UserError(f"{path}: is not one note, for its pitch changes; cut it, or name a key with --key")
    return min(max(key, 0), 127)
