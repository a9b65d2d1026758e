"""Reaching the module, and loading and backing it up. The board's half is picoreed/service/."""

from base64 import b64decode, b64encode
from binascii import crc32
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, Protocol

from picoreed.service.protocol import REQUEST_BYTES, Ask
from picoreed_tools.device import link
from picoreed_tools.device.link import Link
from picoreed_tools.device.ports import find_port
from picoreed_tools.device.visit import OTHER_RELEASE, Visit
from picoreed_tools.errors import UserError

Progress = Callable[[int], object]  # is given each count of further bytes


@dataclass
class Outcome:
    taken: int = 0
    ignored: int = 0  # messages for other instruments
    refusals: list[tuple[int, str]] = field(default_factory=list)  # the message's number, from 1, and the cause
    is_protected: bool = False  # so nothing after the last refusal was acted on
    save_fault: str = ""


class Module(Protocol):
    """However it is reached."""

    port: str  # what to call it

    def load(self, piece: bytes) -> Any: ...

    def save(self) -> Any: ...

    def back_up(self, progress: Progress, /) -> bytes: ...

    def replies(self, request: bytes) -> bytes: ...

    def check(self) -> Any: ...

    def start_afresh(self) -> None: ...


class Playing(Visit):
    """A module that plays on."""

    def status(self) -> Any:
        return self.value(Ask.STATUS)

    def load(self, piece: bytes) -> Any:
        return self.value(Ask.LOAD, piece)

    def save(self) -> Any:
        return self.value(Ask.SAVE)

    def back_up(self, progress: Progress) -> bytes:
        return self.answer(Ask.BACK_UP, progress=progress)

    def replies(self, request: bytes) -> bytes:
        return self.answer(Ask.REQUEST, request)

    def check(self) -> Any:
        return self.value(Ask.CHECK)

    def start_afresh(self) -> None:
        """A visit either reads or loads, until it knocks again."""
        if not self.knock():
            raise UserError(f"{self.port}: {link.SILENT}")


class Stopped:
    """The same of a module at the REPL, where every release can be reached."""

    def __init__(self, repl: Link) -> None:
        self.port = repl.port
        self._repl = repl
        self._has_service = False

    def status(self) -> Any:
        return self._repl.value("app.status()")

    def load(self, piece: bytes) -> Any:
        return self._served().value(f"_service.load({b64encode(piece)!r})")

    def save(self) -> Any:
        return self._served().value("_service.save()")

    def back_up(self, progress: Progress) -> bytes:
        return self._printed("_service.back_up()", progress)

    def replies(self, request: bytes) -> bytes:
        if not self._served().value("hasattr(_service, 'answer')"):
            raise UserError(f"{self.port}: {OTHER_RELEASE}")
        return self._printed(f"_service.answer({request!r})", lambda _: None)

    def start_afresh(self) -> None:
        self.leave()
        self._has_service = False

    def _printed(self, code: str, progress: Progress) -> bytes:
        line, sysex = bytearray(), bytearray()

        def take(data: bytes) -> None:
            line.extend(data)
            if line.endswith(b"\n"):
                with suppress(ValueError):  # the CRC will tell
                    chunk = b64decode(line)
                    sysex.extend(chunk)
                    progress(len(chunk))
                line.clear()

        self._served().run(code, take)
        return bytes(sysex)

    def check(self) -> Any:
        return self._served().value("(_service.crc, _service.faults)")

    def leave(self) -> None:
        if self._has_service:
            self._repl.run("if '_service' in globals():\n    _service.close()\n    del _service")

    def _served(self) -> Link:
        if not self._has_service:
            if not self._repl.value("hasattr(app, 'service')"):
                raise UserError(f"{self.port}: {OTHER_RELEASE}")
            self._has_service = True
            self._repl.run("_service = app.service()")
        return self._repl


@contextmanager
def connect_to_module(port: str | None) -> Iterator[Playing | Stopped]:
    """It is stopped only if it does not answer a knock. However the block ends, it is left playing."""
    port = port or find_port()
    with link.opened(port) as transport:
        playing = Playing(port, transport.serial)
        if playing.knock():
            with _left_afterwards(playing):
                yield playing
            return
        transport.serial.timeout = link.TIMEOUT_SECONDS
        with link.interrupted(port, transport) as repl:
            _require_module(repl)
            stopped = Stopped(repl)
            with _left_afterwards(stopped):
                yield stopped


@contextmanager
def _left_afterwards(module: Playing | Stopped) -> Iterator[None]:
    try:
        yield
    except BaseException:
        with suppress(UserError):  # the first failure is the one to report
            module.leave()
        raise
    module.leave()


def _require_module(repl: Link) -> None:
    if repl.is_playing:
        return
    repl.run("import os")
    if not repl.value("{'main.py', 'picoreed'} <= set(os.listdir('/'))"):
        raise UserError(f"{repl.port}: picoreed is not installed on this board; run `picoreed flash`")
    repl.restarts = True
    raise UserError(
        f"{repl.port}: picoreed was not running, so the board has been restarted; try again in a few seconds, "
        "with no button held and the rescue pin free"
    )


def load(module: Module, messages: Sequence[bytes], progress: Progress) -> Outcome:
    outcome, stream = Outcome(), b"".join(messages)
    for start in range(0, len(stream), REQUEST_BYTES):
        piece = stream[start : start + REQUEST_BYTES]
        refusals, outcome.is_protected = module.load(piece)
        outcome.refusals += refusals
        progress(len(piece))
        if outcome.is_protected:
            break
    outcome.taken, outcome.ignored, outcome.save_fault = module.save()
    return outcome


def backup(module: Module, progress: Progress) -> tuple[bytes, list[str]]:
    """The SysEx, and any faults that the module met in reading its memories."""
    sysex = module.back_up(progress)
    crc, faults = module.check()
    if crc != crc32(sysex):
        raise UserError(f"{module.port}: the backup was damaged on the way; try again, or try another cable")
    return sysex, faults
