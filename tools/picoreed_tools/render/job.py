"""One run of the engine, from timed wire bytes to a sound file."""

import shutil
import tempfile
import wave
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE
from picoreed_tools.engine.sizes import FRAME_BYTES, VOICES

if TYPE_CHECKING:
    from picoreed_tools.engine.host import Host

_BLOCKS_A_WRITE = SAMPLE_RATE // FRAMES
_LONGEST_TAIL_BLOCKS = 5 * SAMPLE_RATE // FRAMES


@dataclass
class Outcome:
    seconds: float
    midi_out: bytes
    faults: list[tuple[float, str]]  # when, and what
    channel_peaks: list[float]  # see Host.channel_peaks


def render(
    events: Iterable[tuple[float, bytes]],
    file: BinaryIO,
    mode: int,
    state: Path | None = None,
    *,
    voices: int = VOICES,
    file_format: str = "wav",
    progress: Callable[[float], object] = lambda seconds: None,
) -> Outcome:
    """`events` are wire bytes and the seconds at which they have arrived, in order. An empty one just marks time."""
    from picoreed_tools.engine.host import Host  # the whole firmware, which other commands start sooner without

    with (
        _WRITERS[file_format](file) as write,
        closing(Host(mode, state, voices)) as host,
    ):
        pcm = bytearray()
        for piece in _sound(host, events):
            pcm += piece
            if len(pcm) >= _BLOCKS_A_WRITE * FRAMES * FRAME_BYTES:
                write(pcm)
                pcm = bytearray()
                progress(host.seconds)
        write(pcm)
        progress(host.seconds)
    return Outcome(host.seconds, bytes(host.midi_out), host.reports, host.channel_peaks())


def _sound(host: "Host", events: Iterable[tuple[float, bytes]]) -> Iterator[bytearray]:
    for seconds, data in events:
        while (blocks := host.blocks_until(seconds)) > 0:
            yield host.advance(min(blocks, _BLOCKS_A_WRITE))
        host.feed(data)
    give_up = host.block + _LONGEST_TAIL_BLOCKS
    yield host.advance(1)
    while host.port.outbox.busy or (host.block < give_up and host.is_audible()):
        yield host.advance(1)


@contextmanager
def _wav(file: BinaryIO) -> Iterator[Callable[[bytearray], None]]:
    with wave.open(file, "wb") as wav:
        wav.setparams((2, 2, SAMPLE_RATE, 0, "NONE", ""))
        yield wav.writeframesraw


@contextmanager
def _flac(file: BinaryIO) -> Iterator[Callable[[bytearray], None]]:
    """By way of a scratch file, because soundfile would swallow any error that `file` raised."""
    import soundfile  # slow to import

    with tempfile.TemporaryDirectory(prefix="picoreed-") as folder:
        scratch = Path(folder, "sound.flac")
        try:
            with soundfile.SoundFile(scratch, "w", SAMPLE_RATE, 2, "PCM_16") as flac:
                yield lambda pcm: flac.buffer_write(pcm, "int16")
        except soundfile.LibsndfileError as error:
            raise OSError(0, error.error_string) from error
        with scratch.open("rb") as encoded:
            shutil.copyfileobj(encoded, file)


_WRITERS = {"wav": _wav, "flac": _flac}
