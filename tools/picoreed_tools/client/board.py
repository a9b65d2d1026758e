"""A module on a board, which plays on meanwhile."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from picoreed.service.protocol import PATIENCE_MS
from picoreed_tools.device import link
from picoreed_tools.device.ports import find_port
from picoreed_tools.device.visit import OTHER_RELEASE, Visit
from picoreed_tools.errors import UserError, ending_with

from .base import Client


class BoardClient(Visit, Client):
    is_slow = True

    def begin_job(self) -> None:
        """The module ends a visit in which nothing has been asked for a while."""
        if time.monotonic() - self.asked_at > PATIENCE_MS / 2000 and not self.knock():
            raise UserError(f"{self.port}: {link.SILENT}")


@contextmanager
def connect_to_module(port: str | None) -> Iterator[BoardClient]:
    """One that has been stopped at the REPL is first set playing again."""
    port = port or find_port()
    with link.opened(port) as transport:
        board = BoardClient(port, transport.serial)
        if not board.knock():
            transport.serial.timeout = link.TIMEOUT_SECONDS
            with link.interrupted(port, transport) as repl:
                _require_module(repl)
            if not board.knock():
                raise UserError(f"{port}: {OTHER_RELEASE}")
        with ending_with(board.leave):
            yield board


def _require_module(repl: link.Link) -> None:
    if repl.is_playing:
        return
    repl.run("import os")
    if not repl.value("any(name.startswith('picoreed') for name in os.listdir('/'))"):
        raise UserError(f"{repl.port}: picoreed is not installed on this board; run `picoreed flash`")
    repl.restarts = True
    raise UserError(
        f"{repl.port}: picoreed was not running, so the board has been restarted; try again in a few seconds, "
        "with no button held and the rescue pin free"
    )
