"""A Pico 2, emulated by npm's rp2350js. `.ci/run` installs that in the virtual environment."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from picoreed_tools.emulator.audio import Recording
from picoreed_tools.flash_layout import read_files
from picoreed_tools.micropython_image import read_uf2

_PACKAGES = Path(sys.prefix, "node_modules")
_FLASH_ADDRESS, _FLASH_BYTES, _FILESYSTEM_OFFSET = 0x10000000, 4 << 20, 1 << 20

needs_rp2350js = pytest.mark.skipif(
    not (shutil.which("node") and (_PACKAGES / "rp2350js").is_dir()),
    reason=f"needs Node.js, and: npm install --prefix {sys.prefix} --no-save --ignore-scripts rp2350js@2.0.1",
)


class Pico2:
    def __init__(self, node, flash_path):
        self._node, self._flash_path = node, flash_path

    def _call(self, method, argument):
        print(json.dumps([method, argument]), file=self._node.stdin, flush=True)
        reply = self._node.stdout.readline()
        assert reply, "the emulator has stopped: see its error output"
        return json.loads(reply)

    def send(self, data, settle=0.02):
        """Down the DIN cable."""
        self._call("send", list(data))
        self._call("run", settle)

    def listen(self, seconds):
        times, words = np.array(self._call("listen", seconds)).reshape(-1, 2).T
        words = words.astype("<u4")
        return Recording(times, words, words.view("<i2").reshape(-1, 2)[:, ::-1] / 32768)

    def files(self):
        self._call("saveFlash", str(self._flash_path))
        return read_files(self._flash_path.read_bytes()[_FILESYSTEM_OFFSET:])


@contextmanager
def pico2(uf2, folder):
    """Powered up, with that UF2 copied to blank flash."""
    flash = bytearray(b"\xff" * _FLASH_BYTES)
    for address, page in read_uf2(uf2).items():
        flash[address - _FLASH_ADDRESS : address - _FLASH_ADDRESS + len(page)] = page
    flash_path = folder / "flash.bin"
    flash_path.write_bytes(flash)
    with subprocess.Popen(
        ["node", Path(__file__).with_suffix(".js"), flash_path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"NODE_PATH": str(_PACKAGES)},
    ) as node:
        yield Pico2(node, flash_path)
