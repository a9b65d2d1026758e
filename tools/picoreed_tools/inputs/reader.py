"""Open a file, find out what it is, and check all of it before anything is played."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from picoreed_tools.errors import UserError, printable
from picoreed_tools.sysex.framing import YAMAHA
from picoreed_tools.sysex.relatives import unplayable

from . import bare_banks, binary, hex_text, mending, other_formats, patch_files, scala, smf
from .events import Event, Source, Unusable, ignore_fault
from .scales import KeyMap, Scale
from .text import Text, as_text, decode
from .wire import SYSEX_END, whole_sysex

MAX_MEBIBYTES = 16
MAX_HOURS = 2
MAX_WARNINGS = 50


@dataclass(frozen=True)
class Input:
    """A file that is known to play from start to end."""

    path: Path
    kind: str  # such as "hex text"
    duration: float  # seconds
    warnings: tuple[str, ...]  # such as "byte 4104: skipped 120 bytes outside any SysEx message"
    _source: Source = field(repr=False, compare=False)
    _sysex_until: float = field(repr=False, compare=False)  # seconds; most songs have none after their first bar

    @property
    def has_own_timing(self) -> bool:
        """False where the events simply follow each other at the speed of the wire."""
        return self._source.has_own_timing

    @property
    def notes(self) -> tuple[str, ...]:
        """Those of the warnings that are no fault of the file, such as where its ports are played."""
        return self._source.notes

    @property
    def ports(self) -> int:
        """How many modules it takes to play."""
        return self._source.ports

    def events(self, as_stored: bool = False) -> Iterator[Event]:
        """The events in time order, decoded afresh on each call. Never fails, and does not read the file again.

        Unless `as_stored`, a song on several ports has each message where it is needed, after a `wire.PortChoice`.
        """
        play = (as_stored and self._source.as_stored) or self._source.play
        return (event for event in play(ignore_fault) if event.data)

    def joined(self, other: "Input") -> "Input | None":
        """One tuning, if the two are a Scala scale and a keyboard mapping in either order."""
        for first, second in (self, other), (other, self):
            scale, key_map = first._source.scala, second._source.scala
            if isinstance(scale, Scale) and isinstance(key_map, KeyMap):
                return _checked(first.path, scala.source(scale, key_map))
        return None


def read_input(path: Path) -> Input:
    """Recognise a file by its content. Raises UserError, naming the file and the cause, if it cannot be played."""
    return input_of(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    """Raises UserError for anything but an ordinary file within the limit."""
    with _blaming(path):
        return _load(path)


def input_of(data: bytes, path: Path) -> Input:
    """As `read_input`, for a file that has been read already. `path` only gives it a name."""
    with _blaming(path):
        if not data:
            raise Unusable("is empty")
        return _checked(path, _recognise(data, path))


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except Unusable as cause:
        raise UserError(printable(f"{path}: {cause}")) from None


def sysex_messages(input: Input) -> Iterator[tuple[int, bytes]]:
    """The whole SysEx messages that a receiver would see, F0 to F7, each with the offset of the event that began it."""
    return whole_sysex(takewhile(lambda event: event.time <= input._sysex_until, input.events(as_stored=True)))


def _load(path: Path) -> bytes:
    limit = MAX_MEBIBYTES * 2**20
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):  # opening a pipe or a device could wait for ever
            raise Unusable("is a folder, not a file" if stat.S_ISDIR(mode) else "is not an ordinary file")
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size, limit) + 1)
    except FileNotFoundError:
        raise Unusable("no such file") from None
    except OSError as error:
        raise Unusable(f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise Unusable("is not a possible file name") from None
    if len(data) > limit:
        raise Unusable(f"is too large; the limit is {MAX_MEBIBYTES} MiB")
    return data


def _recognise(data: bytes, path: Path) -> Source:
    other_formats.refuse_by_signature(data)
    if source := smf.recognise(data) or patch_files.recognise_binary(data, path):
        return source
    if text := as_text(data):
        characters = decode(data) or ""
        source = patch_files.recognise_text(text, characters, path) or _recognise_text(text, characters, path.suffix)
    if not source and not (text and text.is_prose()):
        if source := bare_banks.recognise(data):
            return source
        data, faults = mending.within_seven_bits(data)
        source = mending.with_faults(binary.recognise_capture(data) or binary.recognise_sysex(data), faults)
    elif not source:
        source = binary.recognise_sysex(data)
    if source:
        return source
    raise Unusable("is text with no hex SysEx (F0 ... F7) in it" if text else other_formats.describe(data, path.suffix))


def _recognise_text(text: Text, characters: str, suffix: str) -> Source | None:
    """A column of hex can pass for a scale, so Scala comes first only for a file that looks meant as one."""
    is_meant = scala.is_meant(characters, suffix)
    if not is_meant and (source := hex_text.recognise(text)):
        return source
    try:
        part = scala.parse(characters, suffix)
    except Unusable:
        if not is_meant:
            return None
        if source := hex_text.recognise(text):
            return source
        raise
    return scala.source(part, None) if isinstance(part, Scale) else scala.source(None, part)


def _checked(path: Path, source: Source) -> Input:
    """Play the source once, unheard, to measure it and to meet every fault now; or twice, if it needs mending."""
    rewrites = mending.Rewrites()
    faults: list[tuple[int, str]] = []
    unlisted = 0

    def warn(offset: int, text: str) -> None:
        nonlocal unlisted
        if len(faults) < MAX_WARNINGS:
            faults.append((offset, text))
        else:
            unlisted += 1

    duration = sysex_until = 0.0
    named: set[str] = set()
    for duration, data, offset in source.play(warn):
        if duration > MAX_HOURS * 3600:
            raise Unusable(f"is too long; the limit is {MAX_HOURS} hours")
        if SYSEX_END in data or source.as_stored:
            sysex_until = duration
        if data.startswith(YAMAHA):
            rewrites.consider(offset, data)
            if (foreign := unplayable(data)) and foreign not in named:
                named.add(foreign)
                warn(offset, foreign)
    if rewrites:
        return _checked(path, rewrites.applied(source))
    warnings = [f"byte {offset}: {text}" for offset, text in sorted(faults)]
    if unlisted:
        warnings.append(f"and {unlisted} more")
    return Input(path, source.kind, duration, (*warnings, *source.notes), source, sysex_until)
