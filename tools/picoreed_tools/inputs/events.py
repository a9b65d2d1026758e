"""What every file format is turned into."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from .scales import KeyMap, Scale


class Event(NamedTuple):
    """Bytes to put on the MIDI wire."""

    time: float  # seconds from the start of the input
    data: bytes
    offset: int  # of the event's first byte in the file


class Unusable(Exception):
    """Why a file cannot be read. `read_input` adds the file's name."""


# Reports a fault that was worked round: its byte offset in the file, and what happened.
Warn = Callable[[int, str], None]


def ignore_fault(offset: int, text: str) -> None:
    """The `Warn` for bytes whose faults are reported by another pass."""


def remembered(play: Callable[[Warn], Iterator[Event]]) -> Callable[[Warn], Iterator[Event]]:
    """Decodes only once, for a song is gone through several times before it is played."""

    @cache
    def decoded() -> tuple[list[Event], list[tuple[int, str]]]:
        faults: list[tuple[int, str]] = []
        return list(play(lambda offset, text: faults.append((offset, text)))), faults

    def replay(warn: Warn) -> Iterator[Event]:
        events, faults = decoded()
        for fault in faults:
            warn(*fault)
        return iter(events)

    return replay


class Source(NamedTuple):
    """A recognised file. Each call of `play` gives the same events, the last of them empty to mark the end."""

    kind: str
    play: Callable[[Warn], Iterator[Event]]
    has_own_timing: bool = False
    notes: tuple[str, ...] = ()  # about the file as a whole
    as_stored: Callable[[Warn], Iterator[Event]] | None = None  # where `play` moves, adds or leaves out messages
    ports: int = 1  # past one, `play` has a PortChoice before each run of events
    scala: Scale | KeyMap | None = None  # where the file is one of these, and may be joined by the other
