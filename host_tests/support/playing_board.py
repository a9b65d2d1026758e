"""Stands in for a serial port and the playing module behind it: the real main.py and tool session, on CPython."""

import builtins
import io
from types import SimpleNamespace

from picoreed.board import tool_session
from picoreed_tools import paths
from picoreed_tools.device import link

TURN_SECONDS = 0.004
FIFO_BYTES = 256


class PlayingBoard:
    """Its main loop turns only while a tool waits for an answer, or in `run`. It cannot be stopped with Ctrl-C."""

    def __init__(self, monkeypatch, live):
        self.live = live
        self.typed, self.printed = bytearray(), bytearray()  # and not yet read
        self.commands = []
        self.before_command = lambda request: None  # may raise, as a pulled cable or a Ctrl-C would
        self.each_turn = lambda: None
        self.garble = lambda printed: printed
        self.timeout = None
        self.app = SimpleNamespace(module=live.module, chores=[], run=lambda: None)
        self._listeners = len(live.module.faults.listeners)

        stdin = SimpleNamespace(read=self._read, readinto=self._read_into, is_ready=lambda: self.typed)
        stdout = SimpleNamespace(write=self._print, is_ready=lambda: len(self.printed) < FIFO_BYTES)
        stdin.buffer, stdout.buffer = stdin, stdout
        modules = {
            "sys": SimpleNamespace(stdin=stdin, stdout=stdout),
            "select": SimpleNamespace(poll=_Poll, POLLIN=1, POLLOUT=4),
        }
        for name, stand_in in modules.items():
            monkeypatch.setattr(tool_session, name, stand_in)
        monkeypatch.setattr(link, "SerialTransport", lambda port, timeout: SimpleNamespace(serial=self))
        startup = SimpleNamespace(wants_repl=lambda _: False, assemble=lambda _: self.app)
        self.globals = _run_main(modules | {"picoreed.board": SimpleNamespace(startup=startup)})

    @property
    def plays_on(self):
        """With nothing left of a visit."""
        self.run(TURN_SECONDS)
        module = self.live.module
        left = (self.app.chores, module.ports, len(module.faults.listeners))
        return left == ([self.globals["poll_for_tool"]], [self.live.port], self._listeners)

    def run(self, seconds):
        for _ in range(round(seconds / TURN_SECONDS)):
            self.each_turn()
            self.live.receive(b"")  # what had to wait for the SysEx buffer
            for chore in self.app.chores:
                chore(self.live.module.now)
            self.pass_time()

    def pass_time(self):
        self.live.wait(TURN_SECONDS)

    def write(self, data):
        self.commands.append(data)
        self.before_command(data)
        self.typed += data

    def read_until(self, ending):
        for _ in range(round(self.timeout / TURN_SECONDS)):
            if ending in self.printed:
                break
            self.run(TURN_SECONDS)
        line = b"".join(self.printed.partition(ending)[:2])
        del self.printed[: len(line)]
        return line

    def close(self):
        pass

    def _read(self, count):
        assert len(self.typed) >= count, "the main loop would wait"
        return bytes(self.typed.pop(0) for _ in range(count))

    def _read_into(self, buffer):
        buffer[:] = self._read(len(buffer))

    def _print(self, data):
        assert len(self.printed) + len(data) <= FIFO_BYTES, "the main loop would wait"
        self.printed += self.garble(data)


class _Poll:
    def register(self, stream, _events):
        self._stream = stream

    def ipoll(self, milliseconds):
        assert not milliseconds
        return [(self._stream, 1)] if self._stream.is_ready() else []


def _run_main(stand_ins):
    own = {
        "__import__": lambda name, *rest: stand_ins.get(name) or builtins.__import__(name, *rest),
        "open": lambda _: io.StringIO("{}"),
    }
    names = {"__builtins__": vars(builtins) | own}
    exec(paths.MAIN.read_text(encoding="utf-8"), names)
    return names
