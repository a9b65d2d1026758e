"""Loading, backing up and questioning a module. Its own half is picoreed/service/."""

from abc import ABC, abstractmethod
from binascii import crc32
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from picoreed.service.protocol import REQUEST_BYTES, Ask
from picoreed_tools.advice import about_refusal
from picoreed_tools.errors import UserError
from picoreed_tools.inputs.wire import whole_messages

Progress = Callable[[int], object]  # is given each count of further bytes
PROTECTED = "switch it off on the panel, or with `picoreed set protect=off`, then try again"


def no_progress(_count: int) -> None:
    pass


@dataclass
class Outcome:
    taken: int = 0
    ignored: int = 0  # messages for other instruments
    refusals: list[tuple[int, str]] = field(default_factory=list)  # the message's number, from 1, and the cause
    is_protected: bool = False  # so nothing after the last refusal was acted on
    save_fault: str = ""

    def leave_out(self, count: int) -> None:
        """So many messages at the start, which are never refused, were not the user's."""
        self.taken -= count
        self.refusals = [(number - count, cause) for number, cause in self.refusals]


class Client(ABC):
    """A kind of module has only to carry an Ask to its Service."""

    port: str  # what to call it
    is_slow: bool

    @abstractmethod
    def answer(self, ask: Ask, data: bytes = b"", progress: Progress = no_progress) -> bytes: ...

    @abstractmethod
    def value(self, ask: Ask, data: bytes = b"") -> Any: ...

    @abstractmethod
    def begin_job(self) -> None: ...

    def load(self, messages: Sequence[bytes], progress: Progress = no_progress) -> Outcome:
        self.begin_job()
        outcome, stream = Outcome(), b"".join(messages)
        for start in range(0, len(stream), REQUEST_BYTES):
            piece = stream[start : start + REQUEST_BYTES]
            refusals, outcome.is_protected = self.value(Ask.LOAD, piece)
            outcome.refusals += refusals
            progress(len(piece))
            if outcome.is_protected:
                break
        outcome.taken, outcome.ignored, outcome.save_fault = self.value(Ask.SAVE)
        return outcome

    def backup(self, progress: Progress = no_progress) -> tuple[bytes, list[str]]:
        """The SysEx, and any faults that the module met in reading its memories."""
        self.begin_job()
        sysex = self.answer(Ask.BACK_UP, progress=progress)
        crc, faults = self.value(Ask.CHECK)
        if crc != crc32(sysex):
            raise UserError(f"{self.port}: the backup was damaged on the way; try again, or try another cable")
        return sysex, faults

    def ask(self, request: bytes) -> list[bytes]:
        self.begin_job()
        return list(whole_messages([self.answer(Ask.REQUEST, request)]))

    def tell(self, messages: Sequence[bytes]) -> None:
        outcome = self.load(messages)
        if outcome.is_protected:
            raise UserError(f"memory protect is on; {PROTECTED}")
        if outcome.refusals or outcome.save_fault:
            raise UserError(about_refusal(outcome.refusals[0][1]) if outcome.refusals else outcome.save_fault)
