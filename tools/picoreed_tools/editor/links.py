"""The two things that the editor can play: this computer's engine, and a board on USB MIDI."""

import threading
import time
from collections import deque
from collections.abc import Callable, Container, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from picoreed.dsp.layout import SAMPLE_RATE
from picoreed.midi.codes import Status
from picoreed_tools.client.base import Client
from picoreed_tools.engine import Engine
from picoreed_tools.errors import UserError
from picoreed_tools.inputs.wire import Framer
from picoreed_tools.live.devices import Direction, Unavailable, matches
from picoreed_tools.live.player import Player
from picoreed_tools.live.system_midi import SystemMidi

HEARD_FRAMES = 4096
_BOARD_PORT = "picoreed"
_EDITOR = "the editor"  # as a sender
_WAIT_SECONDS = 0.002


class Link(Protocol):
    name: str
    is_slow: bool

    def send(self, message: bytes) -> None: ...

    def replies(self) -> list[bytes]:
        """Waits a moment if there are none."""

    def seconds(self) -> float:
        """By its own clock."""

    def is_there(self) -> bool: ...

    def client(self) -> AbstractContextManager[Client | None]:
        """A better way than MIDI for long messages, if there is one."""


class MonitoredPlayer(Player):
    """Keeps its latest sound and its replies. While a board plays, it goes on unheard, for the spectrum."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.heard = np.zeros(HEARD_FRAMES, np.float32)
        self.frames = 0
        self.board: Link | None = None
        self.answers: deque[bytes] = deque(maxlen=1000)
        self.has_answered = threading.Event()
        self.controllers: dict[bytes, int] = {}  # the latest values, by status byte and any controller's number
        self.changed_at: float | None = None  # when another sender last sent what may have changed the sound
        self.changing: Container[int] = ()  # the controllers that do so too, whoever sends them
        self.for_board: deque[bytes] = deque(maxlen=1000)  # from the computer's keyboards

    def send(self, data: bytes, sender: Hashable = None, delay: float = 0) -> None:
        if self.board and sender != _EDITOR:
            self.for_board.append(data)
        super().send(data, sender, delay)

    def _act_on(self, message: bytes, sender: Hashable) -> None:
        kind = message[0] & 0xF0
        if kind in (Status.CONTROL, Status.PRESSURE, Status.BEND):
            self.controllers[message[: 2 if kind == Status.CONTROL else 1]] = message[-1]
        is_change = sender != _EDITOR and (kind == Status.PROGRAM or message[0] == Status.SYSEX)
        if is_change or (kind == Status.CONTROL and message[1] in self.changing):
            self.changed_at = time.monotonic()
        super()._act_on(message, sender)

    def render(self, frames: int, budget: float = np.inf) -> NDArray[np.int16]:
        samples = super().render(frames, budget)
        self.heard = np.concatenate([self.heard, samples.mean(axis=1, dtype=np.float32) / 32768])[-HEARD_FRAMES:]
        self.frames += frames * self._is_synced  # the editor's patience does not run out on a slow disk
        if answers := super().replies():
            self.answers += answers
            self.has_answered.set()
        return np.zeros_like(samples) if self.board else samples

    def replies(self) -> list[bytes]:
        """They are all the editor's."""
        return []


class Computer:
    name = "this computer"
    is_slow = False

    def __init__(self, player: MonitoredPlayer) -> None:
        self._player = player

    def send(self, message: bytes) -> None:
        self._player.send(message, _EDITOR)

    def replies(self) -> list[bytes]:
        self._player.has_answered.wait(10 * _WAIT_SECONDS)
        self._player.has_answered.clear()
        return [self._player.answers.popleft() for _ in range(len(self._player.answers))]

    def seconds(self) -> float:
        return self._player.frames / SAMPLE_RATE

    def is_there(self) -> bool:
        return True

    def client(self) -> AbstractContextManager[None]:
        return nullcontext()


class Board:
    name = "the board"
    is_slow = True

    def __init__(self, midi: SystemMidi, ports: dict[Direction, str], lock: threading.Lock) -> None:
        self._midi, self._ports, self._lock = midi, ports, lock
        self._framer = Framer()

    def send(self, message: bytes) -> None:
        with self._lock:
            self._midi.send(message)

    def replies(self) -> list[bytes]:
        with self._lock:
            messages = [message for received in self._midi.receive() for message in self._framer.feed(received.data)]
        if not messages:
            time.sleep(_WAIT_SECONDS)
        return messages

    def seconds(self) -> float:
        return time.monotonic()

    def is_there(self) -> bool:
        with self._lock:
            return all(name in self._midi.ports(direction) for direction, name in self._ports.items())

    @contextmanager
    def client(self) -> Iterator[Client | None]:
        """By its serial port, unless that is busy or forbidden, or there are several boards to choose from."""
        from picoreed_tools.client.board import connect_to_module  # slow to import

        with ExitStack() as stack:
            try:
                client = stack.enter_context(connect_to_module(None))
            except UserError:
                client = None
            yield client


def board_finder(midi: SystemMidi, part: str = _BOARD_PORT) -> Callable[[], Link | None]:
    """The function opens the first board that it finds, in place of any earlier one."""
    lock = threading.Lock()
    opened: dict[Direction, str] = {}

    def find() -> Link | None:
        with lock:
            while opened:
                midi.disconnect(*opened.popitem())
            for direction in Direction:
                name = next((name for name in midi.ports(direction) if matches(part, name)), None)
                if not name:
                    return None
                try:
                    midi.connect(direction, name)
                except Unavailable:
                    return None
                opened[direction] = name
            return Board(midi, dict(opened), lock)

    return find
