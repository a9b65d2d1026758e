"""A session in the board's raw REPL. It never soft-resets, which would drop the module and disconnect its USB MIDI."""

import ast
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from picoreed_tools.device.ports import why_closed
from picoreed_tools.errors import UserError, ending_with

TIMEOUT_SECONDS = 30  # of silence; saving every memory can take ten on slow flash
GREETING_SECONDS = 10
SILENT = "MicroPython does not answer; plug the board in afresh and try again"
GARBLED = "the board's answer was garbled; try again"

_END = b"\x04"
_RESTART = "import machine, time\ntime.sleep_ms(100)\nmachine.reset()"  # the pause lets the board acknowledge it
_PLAY_ON = b"app.run()\r"


class Link:
    def __init__(self, port: str, transport: Any) -> None:
        self.port = port
        self.is_playing = False  # whether this session interrupted picoreed, which is then `app`
        self.restarts = False  # on leaving, instead of playing on
        self._transport = transport
        self._is_at_prompt = False

    def run(self, code: str, on_output: Callable[[bytes], object] | None = None) -> bytes:
        """Returns what the code printed, unless `on_output` takes it as it comes."""
        consumer = on_output and (lambda data: on_output(data.replace(_END, b"")))
        with self._talking():
            self._is_at_prompt = False
            printed, traceback = self._transport.exec_raw(code, TIMEOUT_SECONDS, consumer)
            self._is_at_prompt = True
        if traceback:
            cause = traceback.decode(errors="replace").strip().splitlines()[-1]
            raise UserError(f"{self.port}: {explain(cause)}")
        return bytes(printed)

    def value(self, expression: str) -> Any:
        return literal(self.port, self.run(f"print(repr({expression}))"))

    def _interrupt(self) -> None:
        self._transport.enter_raw_repl(soft_reset=False, timeout_overall=GREETING_SECONDS)
        self._is_at_prompt = True

    def _leave(self) -> None:
        with self._talking():
            if self.restarts:
                self._transport.exec_raw_no_follow(_RESTART)
                return
            # From the ordinary prompt, so that a later Ctrl-C in a terminal comes back to it.
            self._transport.exit_raw_repl()
            if self.is_playing:
                self._transport.serial.write(_PLAY_ON)
                if not self._transport.read_until(1, _PLAY_ON, TIMEOUT_SECONDS).endswith(_PLAY_ON):
                    raise TransportError

    @contextmanager
    def _talking(self) -> Iterator[None]:
        """Regains the prompt first, if the last command was abandoned."""
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                if not self._is_at_prompt:
                    self._interrupt()
                yield
        except (TransportError, OSError):
            raise UserError(f"{self.port}: {SILENT}") from None


@contextmanager
def opened(port: str) -> Iterator[Any]:
    """mpremote's transport."""
    try:
        transport = SerialTransport(port, timeout=TIMEOUT_SECONDS)
    except (TransportError, ValueError):
        raise UserError(f"{port}: {why_closed(port)}") from None
    try:
        yield transport
    finally:
        with suppress(OSError):  # a restarting board takes its port away
            transport.serial.close()


@contextmanager
def interrupted(port: str, transport: Any) -> Iterator[Link]:
    """However the block ends, the board is left playing if it was, or is restarted if the link was told to."""
    link = Link(port, transport)
    link.is_playing = link.value("'app' in globals() and hasattr(app, 'audio') and hasattr(app, 'module')")
    with ending_with(link._leave):
        yield link


@contextmanager
def connect(port: str) -> Iterator[Link]:
    with opened(port) as transport, interrupted(port, transport) as link:
        yield link


def literal(port: str, printed: bytes) -> Any:
    try:
        return ast.literal_eval(printed.decode(errors="replace").strip())
    except (SyntaxError, ValueError):
        raise UserError(f"{port}: {GARBLED}") from None


def explain(exception: str) -> str:
    if exception in ("OSError: 28", "OSError: [Errno 28] ENOSPC"):
        return "the board's flash is full; remove some files with `mpremote rm`"
    if exception.startswith("MemoryError"):
        return "the board ran out of memory; plug it in afresh and try again"
    if exception.startswith("Refused: "):
        return exception.removeprefix("Refused: ")
    return f"the board reported {exception}"
