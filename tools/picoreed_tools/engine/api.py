"""The engine as others use it."""

import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Self

from picoreed.dsp.layout import FRAMES, MAX_VOICES
from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed_tools.engine.sizes import FRAME_BYTES, MAX_PORTS, VOICES

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from picoreed_tools.engine.host import Host

MODES = {"wt11": WT11_MODE, "xg": XG_MODE}


class Engine:
    """One tone module. Its time passes only as it renders. Any thread may call it."""

    def __init__(
        self, mode: str = "xg", state: str | os.PathLike[str] | None = None, voices: int = VOICES, ports: int = 1
    ) -> None:
        """`state` is a folder that stands in for flash; without one, nothing outlasts the engine.

        Raises FolderInUse if that has another owner, and UserError if it cannot be used.
        """
        from picoreed_tools.engine.ensemble import (
            new_host,
        )  # the whole firmware, which other commands start sooner without

        if mode not in MODES:
            raise ValueError(f"mode is {mode!r}, but must be 'wt11' or 'xg'")
        if not 1 <= voices <= MAX_VOICES:
            raise ValueError(f"voices is {voices}, but must be from 1 to {MAX_VOICES}")
        if not 1 <= ports <= MAX_PORTS:
            raise ValueError(f"ports is {ports}, but must be from 1 to {MAX_PORTS}")
        self._ports = ports
        self._lock = threading.Lock()
        self._early = bytearray()  # samples that were rendered to finish a block
        self._is_closed = False
        self._host = new_host(MODES[mode], None if state is None else Path(state), voices, ports, stays=True)

    def send(self, data: bytes, port: int | None = None) -> None:
        """Bytes for MIDI IN, acted on now. A message may be split between calls.

        Ports count from 0. With none, the bytes go to the first, and any SysEx among them to all.
        """
        if not 0 <= (port or 0) < self._ports:
            raise ValueError(f"port is {port}, but must be from 0 to {self._ports - 1}")
        with self._lock:
            self._open_host().feed(bytes(memoryview(data)), port)

    def render(self, frames: int) -> "NDArray[np.int16]":
        """The next `frames` of sound at 48 kHz, a row for each: left, then right."""
        import numpy as np  # which `picoreed render` starts sooner without

        if frames < 0:
            raise ValueError(f"frames is {frames}, but cannot be negative")
        with self._lock:
            lacking = frames - len(self._early) // FRAME_BYTES
            pcm = self._open_host().advance(-(-lacking // FRAMES))
            pcm[:0] = self._early
            self._early = pcm[frames * FRAME_BYTES :]
        return np.frombuffer(pcm, np.int16, 2 * frames).reshape(frames, 2)

    def replies(self) -> bytes:
        """What MIDI OUT has sent since the last call. It sends at the speed of a cable, as sound is rendered."""
        with self._lock:
            sent, self._host.midi_out = self._host.midi_out, bytearray()
        return bytes(sent)

    def faults(self) -> list[str]:
        """What has been refused or has gone wrong since the last call."""
        with self._lock:
            reports, self._host.reports = self._host.reports, []
        return [text for _, text in reports]

    @property
    def sounding(self) -> int:
        """The number of voices in the last block rendered."""
        return self._host.sounding()

    def close(self) -> None:
        """Saves the state. `faults` tells if that failed."""
        with self._lock:
            if not self._is_closed:
                self._is_closed = True
                self._host.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open_host(self) -> "Host":
        if self._is_closed:
            raise ValueError("the engine is closed")
        return self._host
