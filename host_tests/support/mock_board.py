"""Stands in for mpremote's transport and the board behind it, by running the commands on CPython."""

import builtins
import contextlib
import errno
import io
import posixpath
import sys
from types import SimpleNamespace
from unittest.mock import Mock

from picoreed_tools.device import link

PORT = "mock"
ARMV6M_6_3 = 4870  # what sys.implementation._mpy is on a Pico


class MockBoard:
    def __init__(self, monkeypatch, files=None, module=None, machine="Raspberry Pi Pico with RP2040", **python):
        """With a `module`, picoreed is there, stopped. `python` may give MicroPython's `version` and `mpy`."""
        self.files = dict(files or {})
        self.commands = []
        self.typed = b""  # at the ordinary prompt
        self.restarts = 0
        self.mounts = []  # each block device, and the files that there were by then
        self.before_command = lambda code: None  # may raise, as a pulled cable or a Ctrl-C would
        self.garble = lambda printed: printed
        self.serial = SimpleNamespace(write=self._type, read_until=lambda _: b"", timeout=None, close=lambda: None)
        self._modules = {
            "os": SimpleNamespace(
                uname=lambda: SimpleNamespace(release=python.get("version", "1.28.0"), machine=machine),
                listdir=lambda _: [name for name, _ in self._entries("")],
                ilistdir=self._entries,
                remove=self.files.pop,
                rename=lambda old, new: self.files.update({new: self.files.pop(old)}),
                **dict.fromkeys(("chdir", "mkdir", "rmdir"), lambda path: None),
            ),
            "sys": SimpleNamespace(implementation=SimpleNamespace(_mpy=python.get("mpy", ARMV6M_6_3))),
            "rp2": SimpleNamespace(Flash=lambda: Mock(ioctl=lambda operation, _: 768 * (operation == 4))),
            "vfs": Mock(
                VfsLfs2=lambda device, progsize: device,
                mount=lambda device, _: self.mounts.append((device, list(self.files))),
            ),
        }
        self.globals = {"__builtins__": vars(builtins) | {"const": int, "open": self._open, "__import__": self._import}}
        if module:
            self.globals["app"] = SimpleNamespace(module=module, audio=None)
        monkeypatch.setattr(link, "SerialTransport", lambda port, timeout: self)

    @property
    def plays_on(self):
        return self.typed == b"app.run()\r"

    def enter_raw_repl(self, soft_reset, timeout_overall):
        assert not soft_reset
        self.typed = b""

    def exit_raw_repl(self):
        pass

    def read_until(self, minimum, ending, timeout):
        return self.typed

    def exec_raw_no_follow(self, code):
        assert "machine.reset()" in code
        self.restarts += 1

    def exec_raw(self, code, timeout, consumer):
        self.commands.append(code)
        self.before_command(code)
        text, traceback = io.StringIO(), ""
        with contextlib.redirect_stdout(text):
            try:
                exec(code, self.globals)
            except Exception as error:
                traceback = f"Traceback (most recent call last):\r\n{type(error).__name__}: {error}\r\n"
        printed = self.garble(text.getvalue().replace("\n", "\r\n").encode())
        if consumer:
            for byte in printed + b"\x04":
                consumer(bytes([byte]))
        return b"" if consumer else printed, traceback.encode()

    def _type(self, data):
        self.typed += data

    def _import(self, name, *_):
        return self._modules.get(name) or sys.modules[name]

    def _entries(self, folder):
        inside = [path.removeprefix(folder) for path in self.files if path.startswith(folder)]
        return sorted({(path.split(posixpath.sep)[0], 0x4000 if "/" in path else 0x8000) for path in inside})

    def _open(self, path, mode):
        if mode == "rb":
            return io.BytesIO(self.files[path])
        self.files[path] = b""

        def write(data):
            if sum(map(len, self.files.values())) + len(data) > 1408 << 10:
                raise OSError(errno.ENOSPC)
            self.files[path] += data

        return SimpleNamespace(write=write, close=lambda: None)
