"""The queue of what a port has yet to send. Nothing here waits."""

from collections.abc import Callable, Iterable, Iterator

from picoreed.clock import since
from picoreed.portable import const

_CAPACITY = const(64)  # jobs


class Outbox:
    """Holds jobs, each of whole messages, and finishes one before the next, so no SysEx is ever split.

    A job gives chunks of bytes, and between messages an integer for a pause in milliseconds. As a generator it can
    send a dump of any length from a few bytes of RAM.
    """

    def __init__(self) -> None:
        self._jobs: list[Iterator[bytes | bytearray | memoryview | int]] = []
        self._chunk: bytes | bytearray | memoryview = b""
        self._sent = 0  # of the chunk
        self._pause = 0
        self._paused_at = 0
        self.busy = False

    def add(self, job: "Iterable[bytes | bytearray | memoryview | int]") -> bool:
        """False if the queue is full, in which case none of the job is sent."""
        if len(self._jobs) >= _CAPACITY:
            return False
        self._jobs.append(iter(job))
        self.busy = True
        return True

    def clear(self) -> None:
        self._jobs.clear()
        self._chunk = b""
        self._sent = self._pause = 0
        self.busy = False

    def pump(self, now: int, write: "Callable[[bytes | bytearray | memoryview, int], int]") -> None:
        """`write(chunk, start)` takes what it can of `chunk[start:]`, and returns the index that it got to."""
        while since(self._paused_at, now) >= self._pause:
            self._pause = 0
            if self._sent < len(self._chunk):
                self._sent = write(self._chunk, self._sent)
                if self._sent < len(self._chunk):
                    return
            if not self._jobs:
                self.clear()
                return
            item = next(self._jobs[0], None)
            if item is None:  # also what a job gives after it has raised
                self._jobs.pop(0)
            elif isinstance(item, int):
                self._pause, self._paused_at = item, now
            else:
                self._chunk, self._sent = item, 0
