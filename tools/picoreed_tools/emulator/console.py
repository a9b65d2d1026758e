"""The USB serial port, seen from the host."""

from collections.abc import Callable

from picoreed_tools.emulator.usb_host import SERIAL_DATA, Pipe, UsbHost

_INTERRUPT, _ENTER_RAW_REPL, _END = b"\x03", b"\x01", b"\x04"
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"


class ReplError(Exception):
    """The code raised an exception on the chip. The message is its traceback."""


class Console:
    def __init__(self, host: UsbHost, run_until: Callable[[Callable[[], object], float], None]) -> None:
        self._port = Pipe(host, SERIAL_DATA)
        self.output = self._port.received  # All that the chip has written.
        self._run_until = run_until

    @property
    def text(self) -> str:
        return _text(self.output)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def exec(self, code: str, timeout_s: float = 5) -> str:
        """Stops any running program with Ctrl-C, runs `code` among its globals, and returns what that printed."""
        self._ask(_INTERRUPT + _ENTER_RAW_REPL, lambda reply: reply.endswith(_RAW_PROMPT), timeout_s)
        reply = self._ask(code.encode() + b"\n" + _END, lambda reply: reply.endswith(_END + b">"), timeout_s)
        printed, traceback, _ = reply.removeprefix(b"OK").rsplit(_END, 2)
        if traceback:
            raise ReplError(_text(traceback))
        return _text(printed)

    def _ask(self, request: bytes, is_whole: Callable[[bytearray], bool], timeout_s: float) -> bytearray:
        start = len(self.output)
        self.write(request)
        self._run_until(lambda: is_whole(self.output[start:]), timeout_s)
        return self.output[start:]


def _text(output: bytearray) -> str:
    return output.decode(errors="replace").replace("\r\n", "\n")
