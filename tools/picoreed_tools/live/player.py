"""An engine that several senders and a song play at once."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE
from picoreed_tools.engine import Engine
from picoreed_tools.engine.host import BLOCK_SECONDS
from picoreed_tools.inputs.wire import Framer, by_port
from picoreed_tools.live.sender import Senders

_MAX_UNREAD = 1000  # replies, or faults; past that the oldest go
_QUIET_FRAMES = SAMPLE_RATE  # of silence end a song: longer than the gap between two echoes
_TAIL_FRAMES = 5 * SAMPLE_RATE  # after its last event end it anyway

Item = TypeVar("Item")


class _Event(NamedTuple):
    frame: int
    sender: Hashable
    data: bytes | None  # None when the sender has gone


class SongPort(NamedTuple):
    """The sender of a song's events."""

    song: object
    port: int | None


class _Song:
    def __init__(self, events: Iterable[tuple[float, bytes]]) -> None:
        self.frames = 0  # played so far
        self._tail = self._quiet = 0  # frames since the last event, and of those, since the last sound
        self.senders: dict[int | None, SongPort] = {}  # by port
        self._events = self._in_blocks(events)
        self.coming = next(self._events, None)

    def _in_blocks(self, events: Iterable[tuple[float, bytes]]) -> Iterator[_Event]:
        for seconds, port, data in by_port(events):
            sender = self.senders.get(port) or self.senders.setdefault(port, SongPort(self, port))
            yield _Event(round(seconds / BLOCK_SECONDS) * FRAMES, sender, data)
        yield from (_Event(0, sender, None) for sender in self.senders.values())

    def take_due(self) -> _Event | None:
        if not self.coming or self.coming.frame > self.frames:
            return None
        event, self.coming = self.coming, next(self._events, None)
        return event

    def advance(self, samples: NDArray[np.int16]) -> None:
        self.frames += len(samples)
        if not self.coming and not self.is_over:
            self._tail += len(samples)
            self._quiet = 0 if samples.any() else self._quiet + len(samples)

    @property
    def is_over(self) -> bool:
        return self._quiet >= _QUIET_FRAMES or self._tail >= _TAIL_FRAMES


class Player:
    """One thread calls `render`, and only that touches the engine. All else is for any thread, and never waits."""

    def __init__(self, engine: Engine) -> None:
        self.sounding = 0  # voices
        self.engine = engine
        self.folder = engine._host.folder
        if self.folder:
            self.folder.sync_in_background()
        self._frame = 0
        self._song = _Song(())
        self._inbox: deque[_Event] = deque()
        self._messages: deque[tuple[bytes, Hashable]] = deque()  # that are due, and their senders
        self._senders: defaultdict[int, Senders] = defaultdict(Senders)  # by the module's port
        self._reply_framer = Framer()
        self._replies: deque[bytes] = deque(maxlen=_MAX_UNREAD)
        self._faults: deque[str] = deque(maxlen=_MAX_UNREAD)

    def send(self, data: bytes, sender: Hashable = None, delay: float = 0) -> None:
        """Wire bytes, cut anywhere. They are due `delay` seconds into the next `render`, but never out of turn."""
        frame = self._frame + round(delay * SAMPLE_RATE)
        self._inbox.append(_Event(math.ceil(frame / FRAMES) * FRAMES if delay else 0, sender, data))

    def hang_up(self, sender: Hashable) -> None:
        """Let go of the keys and pedals that this sender left down."""
        self._inbox.append(_Event(0, sender, None))

    def play(self, events: Iterable[tuple[float, bytes]]) -> None:
        """Start a song, in place of any other: wire bytes and their times in seconds, in order."""
        earlier, self._song = self._song, _Song(events)
        for sender in list(earlier.senders.values()):
            self.hang_up(sender)

    @property
    def song_seconds(self) -> float:
        return self._song.frames / SAMPLE_RATE

    @property
    def song_is_over(self) -> bool:
        """Its sound has died away too."""
        return self._song.is_over

    def replies(self) -> list[bytes]:
        """The whole messages that the module has sent since the last call."""
        return _drain(self._replies)

    def faults(self) -> list[str]:
        return _drain(self._faults)

    def render(self, frames: int, budget: float = math.inf) -> NDArray[np.int16]:
        """Stereo, at 48 kHz. After `budget` seconds of work, further messages wait for the next call."""
        samples = np.empty((frames, 2), np.int16)
        deadline, has_time = time.perf_counter() + budget, True
        song, done = self._song, 0
        while done < frames:
            while has_time and (due := self._next_message(song)):
                self._act_on(*due)
                has_time = time.perf_counter() < deadline
            count = frames - done
            if has_time and self._inbox:
                count = min(count, max(self._inbox[0].frame - self._frame, 0))
            if has_time and song.coming:
                count = min(count, song.coming.frame - song.frames)
            samples[done : done + count] = piece = self.engine.render(count)
            song.advance(piece)
            self._frame += count
            done += count
        for senders in self._senders.values() if not self._inbox else ():
            for name in senders.fallen_silent(self._frame / SAMPLE_RATE):
                self.hang_up(name)
        self.sounding = self.engine.sounding
        if self._is_synced:  # a reply may say that something is stored
            self._replies.extend(self._reply_framer.feed(self.engine.replies()))
        self._faults.extend(self.engine.faults())
        return samples

    @property
    def _is_synced(self) -> bool:
        return not self.folder or self.folder.is_synced

    def _act_on(self, message: bytes, sender: Hashable) -> None:
        self.engine.send(message, sender.port if isinstance(sender, SongPort) else None)

    def _next_message(self, song: _Song) -> tuple[bytes, Hashable] | None:
        while not self._messages:
            event = self._inbox.popleft() if self._inbox and self._inbox[0].frame <= self._frame else song.take_due()
            if not event:
                return None
            name = event.sender
            port = name.port if isinstance(name, SongPort) else None
            senders = self._senders[port or 0]
            if event.data is None:
                messages = senders.hang_up(name)
            else:
                messages = senders.feed(name, event.data, self._frame / SAMPLE_RATE, not isinstance(name, SongPort))
            self._messages += ((message, name) for message in messages)
        return self._messages.popleft()


def _drain(queue: deque[Item]) -> list[Item]:
    return [queue.popleft() for _ in range(len(queue))]
