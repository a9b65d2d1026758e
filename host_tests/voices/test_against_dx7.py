"""Real voices beside the levels of an emulated DX7: see docs/six-operator-voices.md for the method."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from picoreed.memory.packing import unpack_fields
from picoreed.memory.six_op_format import SIX_VOICE_PLAN, SIX_VOICE_SIZE, SixVoice
from support import corpus
from support.rig import RATE, note
from support.six_op import hear, holding, put_patch

FRAME, HOP, RANGE = 4096, 2048, 40
WINDOW = np.hanning(FRAME)
EDGES = 440 * 2 ** ((np.arange(-42, 55, 4) + 0.5) / 12)
BANDS = np.digitize(np.fft.rfftfreq(FRAME, 1 / RATE), EDGES)[:, None] == np.arange(1, len(EDGES))


def repeatable(packed):
    """As the reference played it: no detune, no free-running phase and no sample and hold."""
    voice = bytearray(SIX_VOICE_SIZE)
    unpack_fields(SIX_VOICE_PLAN, packed, voice, SIX_VOICE_SIZE)
    for number in range(1, 7):
        voice[getattr(SixVoice, f"OP{number}_DETUNE")] = 7
    voice[SixVoice.KEY_SYNC] = voice[SixVoice.LFO_SYNC] = 1
    voice[SixVoice.LFO_WAVE] *= voice[SixVoice.LFO_WAVE] < 5
    return voice


def third_octaves(live, voice, key, velocity):
    """In dB, by frame and band. The first frame is centred on the note's start."""
    hear(live, 0.3, "B0 78 00")
    put_patch(live, voice)
    sound = np.pad(hear(live, 1.5, *note(0, 1, key, velocity)).left(), (HOP, 0))
    return 10 * np.log10(np.abs(np.fft.rfft(sliding_window_view(sound, FRAME)[::HOP] * WINDOW)) ** 2 @ BANDS + 1e-9)


def test_96_real_voices_in_all_algorithms():
    stored, live, ours = np.load(corpus.path("dx7/levels.npz")), holding(bytes(128)), []
    for bank, index, key, velocity in zip(
        *(stored[n].tolist() for n in ("bank", "index", "key", "velocity")), strict=True
    ):
        packed = corpus.path(f"dx7/banks/{bank}").read_bytes()[6 + 128 * index :][:128]
        ours.append(third_octaves(live, repeatable(packed), key, velocity))
    reals = stored["centibels"] / 10
    floors = reals.max(axis=(1, 2), keepdims=True) - RANGE
    gain = np.median([np.median((b - a)[a > floor]) for a, b, floor in zip(reals, ours, floors, strict=True)])
    reals, ours = np.maximum(reals, floors), np.maximum(np.array(ours) - gain, floors)
    distances = np.abs(ours - reals).sum(axis=(1, 2)) / (np.maximum(reals, ours) > floors).sum(axis=(1, 2))
    assert list(np.percentile(distances, [50, 90, 100]) <= [0.7, 2.0, 6.0]) == [True] * 3
