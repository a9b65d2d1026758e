"""What a session asks of a sound output and of a system of MIDI ports."""

import os
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from enum import Enum
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from picoreed_tools.errors import UserError

Source = Callable[[int], NDArray[np.float32]]  # gives so many stereo frames

_STANDARD_ERROR = 2


class Unavailable(UserError):
    """A device or port is not there, or will not open. It may later."""


class Output(Protocol):
    description: str
    rate: int

    @property
    def is_alive(self) -> bool: ...

    def start(self, source: Source) -> None:
        """From now until `close`, a thread of the device's calls `source`."""

    def close(self) -> None: ...


class Direction(Enum):
    IN = "input"
    OUT = "output"


class Received(NamedTuple):
    data: bytes
    sender: Hashable
    delay: float  # seconds into the buffer that is about to be made


class MidiSystem(Protocol):
    virtual_port: str | None  # where other programs find us

    def ports(self, direction: Direction) -> list[str]:
        """All but our own."""

    def instruments(self) -> list[str]:
        """The inputs that are fit to be opened unasked."""

    def connect(self, direction: Direction, name: str) -> None:
        """May raise Unavailable."""

    def disconnect(self, direction: Direction, name: str) -> None: ...

    def sender(self, name: str) -> str:
        """What `receive` calls this input."""

    def receive(self) -> Iterator[Received]:
        """For the audio thread, once a buffer."""

    def send(self, message: bytes) -> None:
        """To the virtual port and every connected output."""


def silence(frames: int) -> NDArray[np.float32]:
    return np.zeros((frames, 2), np.float32)


def matches(wanted: str, name: str) -> bool:
    return wanted.casefold() in name.casefold()


@contextmanager
def hushed() -> Iterator[None]:
    """ALSA and JACK print pages to standard error while they look for what is not there."""
    sys.stderr.flush()
    saved = os.dup(_STANDARD_ERROR)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
    finally:
        os.dup2(saved, _STANDARD_ERROR)
        os.close(saved)
