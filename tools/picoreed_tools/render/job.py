"""One run of the firmware on the host."""

import struct
import subprocess
import tempfile
import wave
from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, BinaryIO

from picoreed.dsp.layout import FRAMES, PCM_LEFT, PCM_RIGHT, SAMPLE_RATE
from picoreed_tools.build.firmware import preset_files, write_files
from picoreed_tools.render.interpreter import has_micropython, runner_command
from picoreed_tools.render.runner import EVENT_HEADER, MAX_EVENT_BYTES

VOICES = 32  # as on a board at 200 MHz
_BLOCK_SECONDS = FRAMES / SAMPLE_RATE
_FRAME_BYTES = 4


@dataclass
class Outcome:
    seconds: float
    midi_out: bytes
    faults: list[tuple[float, str]]  # when, and what


def render(
    events: Iterable[tuple[float, bytes]],
    wav: BinaryIO,
    mode: int,
    state: Path | None = None,
    *,
    voices: int = VOICES,
    native: bool | None = None,
    progress: Callable[[float], object] = lambda seconds: None,
) -> Outcome:
    """`events` are wire bytes and the seconds at which they have arrived, in order. An empty one just marks time."""
    with tempfile.TemporaryDirectory(prefix="picoreed-") as name:
        work = Path(name)
        write_files(preset_files(), work)
        _write_events(events, work / "events")
        command = runner_command(work, has_micropython() if native is None else native)
        command += [str(work), str(state or work / "state"), str(mode), str(voices)]
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as runner:
            assert runner.stdout
            try:
                frames, tail = _write_wav(runner.stdout, wav, progress)
            except BaseException:
                runner.kill()
                raise
        if runner.returncode:  # MicroPython prints its traceback among the samples
            raise RuntimeError("the firmware failed:\n" + tail[tail.rfind(b"Traceback") :].decode(errors="replace"))
        lines = [line.split(" ", 1) for line in (work / "faults").read_text(errors="replace").splitlines()]
        faults = [(int(block) * _BLOCK_SECONDS, text) for block, text in lines]
        return Outcome(frames / SAMPLE_RATE, (work / "midi_out").read_bytes(), faults)


def _write_events(events: Iterable[tuple[float, bytes]], path: Path) -> None:
    with path.open("wb") as file:
        for seconds, data in events:
            for start in range(0, len(data) or 1, MAX_EVENT_BYTES):
                piece = data[start : start + MAX_EVENT_BYTES]
                file.write(struct.pack(EVENT_HEADER, round(seconds / _BLOCK_SECONDS), len(piece)) + piece)


def _write_wav(samples: IO[bytes], file: BinaryIO, progress: Callable[[float], object]) -> tuple[int, bytes]:
    """Returns the number of frames, and the last bytes read."""
    frames, tail = 0, b""
    with wave.open(file, "wb") as wav:
        wav.setparams((2, 2, SAMPLE_RATE, 0, "NONE", ""))
        while data := samples.read(SAMPLE_RATE * _FRAME_BYTES):
            pcm = array("h", data[: len(data) // _FRAME_BYTES * _FRAME_BYTES])
            pcm[0::2], pcm[1::2] = pcm[PCM_LEFT::2], pcm[PCM_RIGHT::2]
            wav.writeframesraw(pcm)
            frames, tail = frames + len(pcm) // 2, (tail + data)[-4096:]
            progress(frames / SAMPLE_RATE)
    return frames, tail
