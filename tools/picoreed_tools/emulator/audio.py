"""What left the DMA for the audio output."""

import bisect
import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from rp2040py.gpio_pin import FUNCTION_PIO0

from picoreed_tools.emulator import i2s
from picoreed_tools.emulator.dma import Dma
from picoreed_tools.emulator.pio import PioOutput

_PRIMING_WORDS = 9  # An empty FIFO and shift register take this many at once.


@dataclass(frozen=True)
class Recording:
    """One row for each word: a frame of I2S, or a period of the PWM carrier."""

    times: NDArray[np.float64]  # Seconds at which the words left the DMA.
    words: NDArray[np.uint32]
    stereo: NDArray[np.float64]  # Columns left and right (PWM: A and B), from -1 to 1.

    @property
    def rate(self) -> float:
        """Words a second, as measured."""
        steady = self.times[_PRIMING_WORDS:]
        if len(steady) < 2:
            raise ValueError(f"{len(self.times)} words are too few to have a rate")
        return float((len(steady) - 1) / (steady[-1] - steady[0]))


class Audio:
    def __init__(self, dma: Dma) -> None:
        self._dma = dma

    @property
    def started(self) -> bool:
        return bool(self._dma.words)

    @property
    def missed_blocks(self) -> list[float]:
        """Times at which a channel began again before the handler of its last completion had returned."""
        return self._dma.missed_blocks

    @property
    def stray_reads(self) -> list[tuple[float, int]]:
        """(time, address) of each read outside the block that the firmware last pointed the channel at."""
        return self._dma.stray_reads

    def recording(self, start: float = 0, end: float = math.inf) -> Recording:
        dma = self._dma
        span = slice(bisect.bisect_left(dma.word_nanos, start * 1e9), bisect.bisect_left(dma.word_nanos, end * 1e9))
        words = dma.words[span]
        levels = [dma.playing.levels(word) for word in words] if dma.playing else []
        return Recording(
            np.array(dma.word_nanos[span]) / 1e9, np.array(words, np.uint32), np.array(levels, float).reshape(-1, 2)
        )

    def decode_i2s(self, *, data: int, bit_clock: int, word_clock: int, frames: int | None = None) -> NDArray[np.int16]:
        """The first `frames` (left, right) samples that a DAC on those GPIO pins took, by running the PIO program.

        A DAC needs an edge of the word clock to find its place, so the very first frame may be missing.
        """
        output = self._dma.playing
        if not isinstance(output, PioOutput):
            raise ValueError("no DMA channel has fed a PIO state machine")
        for pin in (data, bit_clock, word_clock):
            if self._dma.rp2040.gpio[pin].function_select != FUNCTION_PIO0 + output.block_index:
                raise ValueError(f"GP{pin} is not connected to PIO{output.block_index}")
        samples = i2s.decode(output.pin_states(), data, bit_clock, word_clock)
        return np.array(list(itertools.islice(samples, frames)), np.int16).reshape(-1, 2)
