"""Loading and backing up a running module. The board's half is picoreed/hw/service.py."""

from base64 import b64decode, b64encode
from binascii import crc32
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from picoreed_tools.device.link import Link, connect
from picoreed_tools.device.ports import find_port
from picoreed_tools.errors import UserError

_PIECE_BYTES = 384  # Service.load takes at most this much at a time


@dataclass
class Outcome:
    taken: int = 0
    ignored: int = 0  # messages for other instruments
    refusals: list[tuple[int, str]] = field(default_factory=list)  # the message's number, from 1, and the cause
    is_protected: bool = False  # so nothing after the last refusal was acted on
    save_fault: str = ""


@contextmanager
def connect_to_module(port: str | None) -> Iterator[Link]:
    with connect(port or find_port()) as link:
        if not link.is_playing:
            link.run("import os")
            if not link.value("{'main.py', 'picoreed'} <= set(os.listdir('/'))"):
                raise UserError(f"{link.port}: picoreed is not installed on this board; run `picoreed flash`")
            link.restarts = True
            raise UserError(
                f"{link.port}: picoreed was not running, so the board has been restarted; try again in a few seconds, "
                "with no button held and the rescue pin free"
            )
        yield link


def load(link: Link, messages: Sequence[bytes], progress: Callable[[int], object]) -> Outcome:
    outcome, stream = Outcome(), b"".join(messages)
    with _service(link):
        for start in range(0, len(stream), _PIECE_BYTES):
            piece = stream[start : start + _PIECE_BYTES]
            refusals, outcome.is_protected = link.value(f"_service.load({b64encode(piece)!r})")
            outcome.refusals += refusals
            progress(len(piece))
            if outcome.is_protected:
                break
        outcome.taken, outcome.ignored, outcome.save_fault = link.value("_service.save()")
    return outcome


def backup(link: Link, progress: Callable[[int], object]) -> tuple[bytes, list[str]]:
    """The SysEx, and any faults that the module met in reading its memories."""
    line, sysex = bytearray(), bytearray()

    def take(data: bytes) -> None:
        line.extend(data)
        if line.endswith(b"\n"):
            with suppress(ValueError):  # the CRC will tell
                chunk = b64decode(line)
                sysex.extend(chunk)
                progress(len(chunk))
            line.clear()

    with _service(link):
        link.run("_service.back_up()", take)
        crc, faults = link.value("(_service.crc, _service.faults)")
    if crc != crc32(sysex):
        raise UserError(f"{link.port}: the backup was damaged on the way; try again, or try another cable")
    return bytes(sysex), faults


@contextmanager
def _service(link: Link) -> Iterator[None]:
    if not link.value("hasattr(app, 'service')"):
        raise UserError(f"{link.port}: runs another release of picoreed; run `picoreed flash` first")
    try:
        link.run("_service = app.service()")
        yield
    finally:
        link.run("if '_service' in globals():\n    _service.close()\n    del _service")
