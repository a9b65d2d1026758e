"""Playing a voice on the firmware's engine, and measuring what comes out."""

import io
import wave
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE
from picoreed.memory.fields import Offsets
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.six_op_format import INIT_SIX_VOICE, SIX_VOICE_SIZE, SixVoice
from picoreed.memory.voice_format import INIT_VOICE, Patch
from picoreed.midi.codes import Controller, Status
from picoreed_tools.presets.frequency import read_frequency, read_tuning
from picoreed_tools.presets.memories import fullest
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.render import render

KEY, VELOCITY = 60, 100
HELD_SECONDS, NOTE_SECONDS = 2.0, 3.0
FLOOR_DB = -60  # of the envelopes, which 16 bits can follow this far

_GAP_SECONDS = 0.1
_WINDOW = 8192  # frames
_ENVELOPE_FIELDS = ("attack", "decay1", "decay1_level", "decay2", "release", "rate_scaling", "eg_shift")
_PROBE_TONE = read_frequency("~3000Hz")  # four cycles a block
_SIX_OP_ENVELOPE_FIELDS = (*(f"{part}{stage}" for part in ("rate", "level") for stage in "1234"), "rate_scaling")
_ONE_CARRIER = 15  # an algorithm of the DX7's
_PARALLEL = 7  # the algorithm in which every operator is heard

Series = NDArray[np.float64]


class Survey(NamedTuple):
    seconds: Series
    envelopes: dict[int, Series]  # by operator, in dB from its full level
    hertz: Series
    spectrum: Series  # in dB from full scale
    spectrum_start: float  # seconds into the note


def is_six_op(patch: bytes) -> bool:
    return len(patch) == SIX_VOICE_SIZE


def operators(patch: bytes) -> range:
    return range(1, 7 if is_six_op(patch) else 5)


def offsets(patch: bytes) -> Offsets:
    return SixVoice if is_six_op(patch) else Patch


def field(patch: bytes, operator: int, name: str) -> int:
    return patch[_place(operator, name, offsets(patch))]


def _place(operator: int, name: str, layout: Offsets = Patch) -> int:
    return int(getattr(layout, f"OP{operator}_{name.upper()}"))


def survey(patch: bytes) -> Survey:
    probe_of, initial = (_six_op_probe, INIT_SIX_VOICE) if is_six_op(patch) else (_probe, INIT_VOICE)
    note, full, *probes = _play([patch, probe_of(initial, 1), *(probe_of(patch, each) for each in operators(patch))])
    full_level = np.median(_levels(full))
    envelopes = {op: _decibels(_levels(probe) / full_level) for op, probe in enumerate(probes, 1)}
    seconds = np.arange(len(note) // FRAMES) * FRAMES / SAMPLE_RATE

    window = np.blackman(_WINDOW)
    starts = range(0, int(HELD_SECONDS * SAMPLE_RATE) - _WINDOW, _WINDOW // 8)
    start = max(starts, key=lambda start: np.var(note[start : start + _WINDOW]))
    amplitudes = np.abs(np.fft.rfft(note[start : start + _WINDOW] * window, 4 * _WINDOW)) * 2 / window.sum()
    hertz = np.linspace(0, SAMPLE_RATE / 2, len(amplitudes))
    return Survey(seconds, envelopes, hertz, _decibels(amplitudes), start / SAMPLE_RATE)


def _probe(patch: bytes, operator: int) -> bytes:
    """A voice that is one steady sine wave under the operator's envelope, so that a modulator's can be heard too."""
    probe = bytearray(INIT_VOICE)
    for each in operators(patch):
        probe[_place(each, "level")] = 99 if each == operator else 0
        for name in _ENVELOPE_FIELDS:  # all four, for OP1's starts the reverb of the others
            probe[_place(each, name)] = field(patch, each, name)
    for name, value in _PROBE_TONE._asdict().items():
        probe[_place(operator, name)] = value
    probe[Patch.ALGORITHM] = _PARALLEL
    for kept in (Patch.TRANSPOSE, Patch.REVERB_RATE):
        probe[kept] = patch[kept]
    return bytes(probe)


def _six_op_probe(patch: bytes, operator: int) -> bytes:
    probe = bytearray(INIT_SIX_VOICE)
    envelope = {name: field(patch, operator, name) for name in _SIX_OP_ENVELOPE_FIELDS}
    for name, value in (envelope | read_tuning("~3000Hz", 6)._asdict()).items():
        probe[_place(1, name, SixVoice)] = value
    probe[SixVoice.ALGORITHM], probe[SixVoice.TRANSPOSE] = _ONE_CARRIER, patch[SixVoice.TRANSPOSE]
    return bytes(probe)


def _play(patches: list[bytes]) -> list[Series]:
    """One note of each."""
    memory = fullest(DX7_VOICE if is_six_op(patches[0]) else "voice", is_bank=False)
    starts = [_GAP_SECONDS + index * (NOTE_SECONDS + _GAP_SECONDS) for index in range(len(patches))]
    events = []
    for start, patch in zip(starts, patches, strict=True):
        dumps = b"".join(block.message(memory.data(block, [patch])) for block in reversed(memory.blocks))
        events += [
            (start - _GAP_SECONDS / 2, dumps),
            (start, bytes([Status.NOTE_ON, KEY, VELOCITY])),
            (start + HELD_SECONDS, bytes([Status.NOTE_OFF, KEY, 0])),
            (start + NOTE_SECONDS, bytes([Status.CONTROL, Controller.ALL_SOUND_OFF, 0])),
        ]
    file = io.BytesIO()
    render(events, file, WT11_MODE)
    file.seek(0)
    with wave.open(file) as wav:
        left = np.frombuffer(wav.readframes(wav.getnframes()), "<i2")[::2] / 32768
    return [left[round(start * SAMPLE_RATE) :][: round(NOTE_SECONDS * SAMPLE_RATE)] for start in starts]


def _levels(samples: Series) -> Series:
    return np.asarray(samples.reshape(-1, FRAMES).std(axis=1))


def _decibels(ratios: Series) -> Series:
    return np.asarray(20 * np.log10(np.maximum(ratios, 1e-9)))
