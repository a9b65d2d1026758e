"""The shipped firmware on an emulated Pico, with the tools on its serial port and living in its time."""

from types import SimpleNamespace

import numpy as np

from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.device import link
from picoreed_tools.emulator.pico import LED_PIN, Pico

PLAIN = """
clock_mhz = 200
voices = 48
[midi]
in = 5
out = 4
[audio]
output = "i2s"
data = 9
bit_clock = 10
word_clock = 11
"""


def wired_pico(uf2, folder, sections="", files=None, before=lambda pico: None, top=PLAIN, timeout_s=5):
    """Running, with `sections` added to its board file. `before` fits things before the power is on."""
    (folder / "board.toml").write_text(top + sections)
    pico = Pico(uf2, firmware_files(load_board(str(folder / "board.toml"))) | (files or {}))
    before(pico)
    pico.run_until(lambda: pico.level(LED_PIN), timeout_s)
    return pico


def plug_in(monkeypatch, pico, *timed_modules, each_step=lambda: None):
    """The chip runs only while a tool waits for it, or sleeps in one of `timed_modules`."""
    output, read = pico.console.output, len(pico.console.output)

    def read_until(ending):
        nonlocal read
        pico.run_until(lambda: each_step() or ending in output[read:], serial.timeout)
        start, read = read, output.index(ending, read) + 1
        return bytes(output[start:read])

    def sleep(seconds):
        end = pico.now + seconds
        pico.run_until(lambda: each_step() or pico.now >= end)

    serial = SimpleNamespace(timeout=None, write=pico.console.write, read_until=read_until, close=lambda: None)
    monkeypatch.setattr(link, "SerialTransport", lambda port, timeout: SimpleNamespace(serial=serial))
    for module in timed_modules:
        monkeypatch.setattr(module, "time", SimpleNamespace(sleep=sleep, monotonic=lambda: pico.now))


def levels(pico, start):
    """The rms of the left and the right since then."""
    return pico.audio.recording(start).stereo.std(axis=0)


def first_sound(pico, start):
    """Seconds from `start`, in silence, until something is heard."""
    sound = pico.audio.recording(start)
    return np.flatnonzero(sound.stereo.any(axis=1))[0] / sound.rate
