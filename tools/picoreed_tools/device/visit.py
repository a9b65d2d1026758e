"""A visit to a module that goes on playing. picoreed/service/protocol.py describes what is said."""

import binascii
import os
import time
from base64 import b64decode, b64encode
from collections.abc import Callable
from typing import Any

from picoreed.service.protocol import KNOCK, REQUEST_END, Ask, Page
from picoreed_tools.device import link
from picoreed_tools.errors import UserError

KNOCK_SECONDS: float = 3  # for which a save may hold the main loop up.
OTHER_RELEASE = "runs another release of picoreed; run `picoreed flash` first"

_FAILURES: dict[int, str] = {
    Page.UNKNOWN: OTHER_RELEASE,
    Page.LAPSED: "the module was kept waiting too long, or has restarted; try again",
}


class Visit:
    def __init__(self, port: str, serial: Any) -> None:
        self.port = port
        self._serial = serial
        self.asked_at = 0.0  # by time.monotonic

    def knock(self) -> bool:
        """Whether a playing module answers. What earlier programs have left unread is passed over."""
        token = os.urandom(6)  # which in base 64 needs no padding
        answer, echo = bytes([KNOCK, Page.LAST]) + b64encode(token), bytes([Ask.HELLO]) + b64encode(token)
        self._send(Ask.HELLO, token)
        deadline, line = time.monotonic() + KNOCK_SECONDS, self._line(KNOCK_SECONDS)
        while line and answer not in line and echo not in line and time.monotonic() < deadline:
            line = self._line(KNOCK_SECONDS)
        return answer in line

    def leave(self) -> None:
        self.answer(Ask.GOODBYE)

    def answer(self, ask: Ask, data: bytes = b"", progress: Callable[[int], object] = lambda _: None) -> bytes:
        answer = bytearray()
        while True:
            self._send(ask, data)
            kind, page = self._page()
            if kind == Page.FAILED and b"unknown setting" in page:
                kind = Page.UNKNOWN
            if kind == Page.FAILED:
                raise UserError(f"{self.port}: {link.explain(page.decode(errors='replace'))}")
            if kind not in (Page.MORE, Page.LAST):
                raise UserError(f"{self.port}: {_FAILURES.get(kind, link.GARBLED)}")
            answer += page
            progress(len(page))
            if kind == Page.LAST:
                return bytes(answer)
            ask, data = Ask.MORE, b""

    def value(self, ask: Ask, data: bytes = b"") -> Any:
        return link.literal(self.port, self.answer(ask, data))

    def _send(self, ask: Ask, data: bytes) -> None:
        self.asked_at = time.monotonic()
        try:
            self._serial.write(bytes([KNOCK, ask]) + b64encode(data) + bytes([REQUEST_END]))
        except OSError:
            raise UserError(f"{self.port}: {link.SILENT}") from None

    def _page(self) -> tuple[int, bytes]:
        line = self._line(link.TIMEOUT_SECONDS)
        if not line.endswith(b"\n"):
            raise UserError(f"{self.port}: {link.SILENT}")
        page = line.rpartition(bytes([KNOCK]))[2]
        try:
            return page[0], b64decode(page[1:-1], validate=True)
        except binascii.Error:
            raise UserError(f"{self.port}: {link.GARBLED}") from None

    def _line(self, seconds: float) -> bytes:
        """Or as much of it as has come in that time."""
        try:
            if self._serial.timeout != seconds:  # setting it configures the whole port afresh
                self._serial.timeout = seconds
            return bytes(self._serial.read_until(b"\n"))
        except OSError:
            raise UserError(f"{self.port}: {link.SILENT}") from None
