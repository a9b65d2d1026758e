"""Stands in for mpremote's transport and a board at the REPL. The code runs on CPython, on littlefs in a flash chip."""

import builtins
import contextlib
import io
import lzma
import sys
from pathlib import Path
from types import SimpleNamespace

from littlefs import LittleFS, LittleFSError, UserContext

from picoreed_tools.device import link
from picoreed_tools.filesystem import BLOCK_SIZE, build_image
from picoreed_tools.flash_layout import read_files

PORT = "mock"
ARMV6M_6_3 = 4870  # what sys.implementation._mpy is on a Pico
_BLANK = b"\xff" * BLOCK_SIZE


def undivided(files, blocks=352):
    """The flash of a board with one filesystem, and last the sector before that."""
    return build_image(files, blocks) + _BLANK


def kept_flash(version):
    """The filesystem of a board that ran the release of that stored format."""
    return lzma.decompress((Path(__file__).parents[1] / f"memory/version_{version}/flash.bin.xz").read_bytes())


class Chip(UserContext):
    """`left` is what a power cut leaves, half-way through the write or the erase whose number is `cut_at`."""

    def __init__(self, flash):
        super().__init__(buffer=bytearray(flash))
        self.steps, self.cut_at, self.left = 0, -1, None

    def _change(self, start, data):
        start %= len(self.buffer)
        self.buffer[start : start + len(data) // 2] = data[: len(data) // 2]
        if self.steps == self.cut_at:
            self.left = bytes(self.buffer)
        self.buffer[start : start + len(data)] = data
        self.steps += 1
        return 0

    def read(self, _cfg, block, off, size):
        start = block * BLOCK_SIZE % len(self.buffer) + off
        return self.buffer[start : start + size]

    def prog(self, _cfg, block, off, data):
        old = int.from_bytes(self.read(None, block, off, len(data)))
        return self._change(block * BLOCK_SIZE + off, (old & int.from_bytes(data)).to_bytes(len(data)))

    def erase(self, _cfg, block):
        return self._change(block * BLOCK_SIZE, _BLANK)


class ReplBoard:
    def __init__(self, monkeypatch, flash, machine="Raspberry Pi Pico with RP2040", version="1.28.0", mpy=ARMV6M_6_3):
        """As MicroPython does, it makes a filesystem if it finds none."""
        self.chip = chip = Chip(flash)
        self.commands, self.restarts = [], 0
        self.before_command = lambda code: None
        self.typed = bytearray()  # at the ordinary prompt
        self.serial = SimpleNamespace(write=self.typed.extend, read_until=lambda _: b"", timeout=None, close=tuple)
        self._mount()
        chip.steps = 0

        def read_into(block, buffer, offset):
            buffer[:] = chip.read(None, block, offset, len(buffer))

        self._modules = {
            "os": SimpleNamespace(
                uname=lambda: SimpleNamespace(release=version, machine=machine),
                ilistdir=lambda folder: [
                    (entry.name, 0x4000 if entry.type == entry.TYPE_DIR else 0x8000)
                    for entry in self.filesystem.scandir(folder)
                ],
                listdir=lambda folder: self.filesystem.listdir(folder),
                chdir=lambda path: None,
                **{name: self._call(name) for name in ("remove", "rename", "mkdir", "rmdir")},
            ),
            "sys": SimpleNamespace(implementation=SimpleNamespace(_mpy=mpy)),
            "rp2": SimpleNamespace(
                Flash=lambda: SimpleNamespace(
                    readblocks=read_into,
                    writeblocks=lambda block, data, offset: chip.prog(None, block, offset, data),
                    ioctl=lambda _, block: chip.erase(None, block),
                )
            ),
            "vfs": SimpleNamespace(umount=str, VfsLfs2=lambda *_, **__: None, mount=lambda *_: self._mount()),
        }
        self.globals = {"__builtins__": vars(builtins) | {"open": self._open, "__import__": self._import}}
        monkeypatch.setattr(link, "SerialTransport", lambda port, timeout: self)

    @property
    def flash(self):
        return self.chip.left or bytes(self.chip.buffer)

    @property
    def files(self):
        return read_files(self.flash[:-BLOCK_SIZE])

    def _mount(self):
        sizes = {"block_size": BLOCK_SIZE, "read_size": 32, "prog_size": 256, "cache_size": 1024, "lookahead_size": 32}
        self.filesystem = LittleFS(self.chip, block_count=len(self.chip.buffer) // BLOCK_SIZE - 1, **sizes)

    def _call(self, name):
        def call(*paths):
            try:
                return getattr(self.filesystem, name)(*paths)
            except LittleFSError as error:
                raise OSError(-error.code) from None

        return call

    def _open(self, path, mode):
        if mode == "rb":
            with self.filesystem.open(path, mode) as file:
                return io.BytesIO(file.read())
        written = bytearray()

        def close():
            with self.filesystem.open(path, "wb", buffering=0) as file:
                file.write(bytes(written))

        return SimpleNamespace(write=written.extend, close=close)

    def _import(self, name, *_):
        return self._modules.get(name) or sys.modules[name]

    def enter_raw_repl(self, soft_reset, timeout_overall):
        assert not soft_reset
        self.typed.clear()

    def read_until(self, minimum, ending, timeout):
        return bytes(self.typed)

    def exit_raw_repl(self):
        pass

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
                cause = f"OSError: {-error.code}" if isinstance(error, LittleFSError) else repr(error)
                traceback = f"Traceback (most recent call last):\r\n{cause}\r\n"
        if self.chip.left:
            raise OSError
        return text.getvalue().replace("\n", "\r\n").encode(), traceback.encode()
