"""One run of the engine, from timed wire bytes to a sound file."""

import shutil
import tempfile
import wave
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE
from picoreed_tools.engine.sizes import FRAME_BYTES, VOICES
from picoreed_tools.inputs.wire import by_port
from picoreed_tools.script_file import ScriptFile, running_script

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
    ports: int = 1,
    file_format: str = "wav",
    open_stem: Callable[[int], BinaryIO] | None = None,
    progress: Callable[[float], object] = lambda seconds: None,
    script: ScriptFile | None = None,
) -> Outcome:
    """`events` are wire bytes and the seconds at which they have arrived, in order. An empty one just marks time.

    `open_stem` gives the file for the stem of a number: see Ensemble. Only parts that sound have one.
    """
    from picoreed_tools.engine.ensemble import new_host  # the whole firmware, which other commands start sooner without

    with (
        _WRITERS[file_format](file) as write,
        closing(new_host(mode, state, voices, ports, has_stems=bool(open_stem))) as host,
        closing(_Stems(open_stem, file_format)) as stems,
    ):
        pcm = bytearray()
        for piece in _sound(host, events, bool(open_stem), script):
            pcm += piece
            if len(pcm) >= _BLOCKS_A_WRITE * FRAMES * FRAME_BYTES:
                write(pcm)
                stems.write(host)
                pcm = bytearray()
                progress(host.seconds)
        write(pcm)
        stems.write(host)
        progress(host.seconds)
    return Outcome(host.seconds, bytes(host.midi_out), host.reports, host.channel_peaks())


def _played(host: "Host", events: Iterable[tuple[float, bytes]], one_by_one: bool) -> Iterator[bytes | bytearray]:
    from picoreed_tools.engine.cues import Cues

    cues = Cues(host)
    for seconds, port, data in by_port(events):
        block = host.block + host.blocks_until(seconds)
        if one_by_one or not cues.add(block, port or 0, data):
            yield cues.play()
            while host.block < block:
                yield host.advance(min(block - host.block, _BLOCKS_A_WRITE))
            if one_by_one or not cues.add(block, port or 0, data):
                host.feed(data, port)
    yield cues.play()


def _sound(
    host: "Host", events: Iterable[tuple[float, bytes]], has_stems: bool, script: ScriptFile | None
) -> Iterator[bytes | bytearray]:
    with running_script(host, script):
        yield from _played(host, events, one_by_one=has_stems or bool(script))
    give_up = host.block + _LONGEST_TAIL_BLOCKS
    yield host.advance(1)
    while host.port.outbox.busy or (host.block < give_up and host.is_audible()):
        yield host.advance(1)


class _Stems:
    """Their files all start at time 0, so that they line up."""

    def __init__(self, open_stem: Callable[[int], BinaryIO] | None, file_format: str) -> None:
        self._open_stem, self._writer = open_stem, _WRITERS[file_format]
        self._writes: dict[int, Callable[[bytearray], None]] = {}
        self._closing = ExitStack()

    def write(self, host: "Host") -> None:
        for number, pcm in host.stems.items():
            if number not in self._writes and self._open_stem:
                write = self._writes[number] = self._closing.enter_context(self._writer(self._open_stem(number)))
                silence, second = host.block * FRAMES * FRAME_BYTES - len(pcm), SAMPLE_RATE * FRAME_BYTES
                for start in range(0, silence, second):
                    write(bytearray(min(second, silence - start)))
            self._writes[number](pcm)
        host.stems.clear()

    def close(self) -> None:
        self._closing.close()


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
