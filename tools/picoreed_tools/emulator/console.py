"""The USB serial port, seen from the host."""

from collections.abc import Callable

from rp2040py.peripherals.usb import RPUSBController
from rp2040py.usb.cdc import USBCDC

_INTERRUPT, _ENTER_RAW_REPL, _END = b"\x03", b"\x01", b"\x04"
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
_BUS_RESET_NANOS = 100_000  # A host takes 10 ms, which a busy chip would have to be emulated through.


class ReplError(Exception):
    """The code raised an exception on the chip. The message is its traceback."""


class _Port(USBCDC):
    """Leaves a read pending until there is data. rp2040py answers with empty packets, and the chip never sleeps."""

    def __init__(self, usb: RPUSBController) -> None:
        super().__init__(usb)
        self.unsent = bytearray()
        self._wanted = 0
        self._on_control_read = usb.on_endpoint_read
        usb.on_endpoint_read = self._on_read
        usb.on_usb_enabled = lambda: usb.reset_alarm.schedule(_BUS_RESET_NANOS)

    def send(self) -> None:
        if self._wanted and self.unsent:
            self.usb.endpoint_read_done(self._out_endpoint, self.unsent[: self._wanted])
            del self.unsent[: self._wanted]
            self._wanted = 0

    def _on_read(self, endpoint: int, size: int) -> None:
        if endpoint == self._out_endpoint:
            self._wanted = size
            self.send()
        elif self._on_control_read:
            self._on_control_read(endpoint, size)

    def _on_controller_reset(self) -> None:
        super()._on_controller_reset()
        self._wanted = 0


class Console:
    def __init__(self, usb: RPUSBController, run_until: Callable[[Callable[[], object], float], None]) -> None:
        self.output = bytearray()  # All that the chip has written.
        self._port = _Port(usb)
        self._port.on_serial_data = self.output.extend
        self._run_until = run_until

    @property
    def text(self) -> str:
        return _text(self.output)

    def write(self, data: bytes) -> None:
        self._port.unsent += data
        self._port.send()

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
