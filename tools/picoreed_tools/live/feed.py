"""What the audio thread does for each buffer."""

import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from picoreed.dsp.layout import SAMPLE_RATE
from picoreed_tools.live.devices import MidiSystem, Source, silence
from picoreed_tools.live.player import Player
from picoreed_tools.live.resampler import Resampler

FADE_SECONDS = 0.02

_MESSAGE_SHARE = 0.4  # of a buffer's time. A burst of messages is spread out, as by a cable, and leaves no gap
_FULL_SCALE = np.float32(32768)


class Feed:
    """A Source at the device's rate. It takes in the MIDI that has arrived, and times itself."""

    def __init__(self, player: Player, midi: Sequence[MidiSystem], rate: int) -> None:
        self.late = 0  # buffers that took longer to make than to play
        self.failure: Exception | None = None  # the audio libraries would only print it, and play no more
        self._player = player
        self._midi = midi
        self._rate = rate
        self._source: Source = self._render if rate == SAMPLE_RATE else Resampler(self._render, rate)
        self._busy = self._played = 0.0  # seconds, since `load`
        self._faded: int | None = None  # frames since `fade_out`

    def __call__(self, frames: int) -> NDArray[np.float32]:
        start = time.perf_counter()
        try:
            for system in self._midi:
                for received in system.receive():
                    self._player.send(*received)
            samples = self._source(frames)
        except Exception as error:
            self.failure = self.failure or error
            return silence(frames)
        if self._faded is not None:
            progress = np.minimum((self._faded + np.arange(frames)) / (FADE_SECONDS * self._rate), 1)
            samples *= (1 + np.cos(np.pi * progress[:, None])) / 2
            self._faded += frames
        busy, played = time.perf_counter() - start, frames / self._rate
        self._busy += busy
        self._played += played
        self.late += busy > played
        return samples

    def _render(self, frames: int) -> NDArray[np.float32]:
        return self._player.render(frames, _MESSAGE_SHARE * frames / SAMPLE_RATE).astype(np.float32) / _FULL_SCALE

    def load(self) -> float:
        """The share of the time that went on making sound, since the last call."""
        load = self._busy / self._played if self._played else 0
        self._busy = self._played = 0
        return load

    def fade_out(self) -> None:
        self._faded = 0
