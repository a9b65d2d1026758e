"""The shipped firmware playing on an emulated Pico, with a way to run a line of code inside its main loop."""

import ast
from contextlib import contextmanager
from functools import cache

import numpy as np

from picoreed.dsp.layout import LIMITER_UNITY, Core
from picoreed.loader.layout import MORE_STACK, RAM_PART_END
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed_tools.bench import workload
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.pico import Pico
from support import corpus

BYTE_SECONDS = 320e-6
BLOCK_SECONDS = 64 / 48_000
RING_BYTES = 4096
REAL_BANK = "syx/tx81z_bank_01a.syx"
# Of the last sector, which no file has reached.
HUSHED_ERASE = "app.audio.hush(True); flash.ioctl(6, flash.ioctl(4, 0) - 1); app.audio.hush(False)"
BOARDS = {  # with MHz, voices and cores
    "i2s": ("pimoroni-audio-pack", 125, 16, 1),
    "pwm": ("pico-pwm", 200, 48, 2),
    "two cores": ("pimoroni-audio-pack", 200, 48, 2),
}

_CUE_PIN = 14  # each change of its level says that a line is on its way
_STACK, _STACK_BYTES = RAM_PART_END, 8192 + MORE_STACK
_TIMER = 0x40054000
_MAIN_ENDING = f"""pass
import gc, machine, rp2, sys, time, uctypes
from binascii import crc32
module, din, cue = app.module, app.drivers[0], machine.Pin({_CUE_PIN}, machine.Pin.IN, machine.Pin.PULL_UP)
flash, level = rp2.Flash(), [cue.value()]
def obey(now):
    if cue.value() != level[0]:
        level[0] ^= 1
        exec(sys.stdin.readline())
def load_bank(name):
    with open(name, "rb") as file:
        file.readinto(module.wt11.voices)
def counts():
    found = dict(module.faults.counts, missed_blocks=app.audio.missed_blocks())
    return dict(found, voices_shed=module.core[{Core.SHED}], position=din.port.state[{Parser.POSITION}])
app.chores[app.chores.index(poll_for_tool)] = obey  # or that would take the lines
app.run()
"""


class Running:
    """Its voice bank is the benchmark's, whose last 24 voices are bare sines."""

    def __init__(self, uf2, output):
        name, megahertz, self.voices, cores = BOARDS[output]
        self.output = output
        self.board = load_board(name) | {"clock_mhz": megahertz, "voices": self.voices, "cores": cores}
        files = (
            firmware_files(self.board) | workload.stored("voices", workload.bank()) | {"bench.bank": workload.bank()}
        )
        if (corpus.ROOT / REAL_BANK).exists():
            files["real.bank"] = corpus.path(REAL_BANK).read_bytes()[6:-2]
        files["main.py"] = files["main.py"].rpartition(b"app.run()")[0] + _MAIN_ENDING.encode()
        self.pico = pico = Pico(uf2, files)
        pico.run_until(lambda: pico.audio.started)
        self._cue = True
        self.sent = 0  # bytes, since the module last started

    def begin(self, code):
        """Have the main loop run one line. Returns once it has been read."""
        pico = self.pico
        self._printed = len(pico.console.output)
        pico.console.write(f"print('<'); {code}; print('>')\n".encode())
        self._cue = not self._cue
        pico.drive(_CUE_PIN, self._cue)
        pico.run_until(lambda: b"<" in pico.console.output[self._printed :])

    def finish(self):
        """Wait for the line to end, and give the value that it printed, if any."""
        output = self.pico.console.output
        self.pico.run_until(lambda: output.endswith(b">\r\n") and len(output) > self._printed, 3)
        printed = output[self._printed :].decode().strip()[1:-1].strip()
        return ast.literal_eval(printed) if printed else None

    def do(self, code):
        self.begin(code)
        return self.finish()

    def value(self, expression):
        return self.do(f"print(repr({expression}))")

    def address(self, buffer):
        return self.value(f"uctypes.addressof({buffer})")

    def word(self, address):
        return int.from_bytes(self.pico.read(address, 4), "little")

    def interrupt(self):
        """Ctrl-C. Gives what the chip printed."""
        console, before = self.pico.console, len(self.pico.console.output)
        console.write(b"\x03")
        self.pico.run_until(lambda: console.output[before:].endswith(b">>> "))
        return console.output[before:].decode()

    def play_on(self):
        pico, typed = self.pico, self.pico.now
        pico.console.write(b"app.run()\r")
        pico.run_until(lambda: pico.dma_services[-1].start > typed)
        self.sent = 0

    def queue(self, data):
        """Returns the time at which the last byte will have arrived."""
        self.sent += len(data)
        return self.pico.midi_in.send(bytes(data))

    def send(self, data, settle=0.01):
        self.pico.run(self.queue(data) - self.pico.now + settle)

    @contextmanager
    def slowed(self, factor=4):
        """For long, light work. That is harder for the firmware, and quicker to emulate."""
        self.pico.slowdown = factor
        yield
        self.pico.slowdown = 1

    def listen(self, seconds):
        start = self.pico.now
        self.pico.run(seconds)
        return self.pico.audio.recording(start)

    def reset(self):
        """Silent, in WT11 mode with a sine chosen, and with nothing left of earlier loudness or trouble."""
        self.pico.erase_seconds, self.pico.slowdown = 0, 1
        self.pico.model_delays(flash_cache=False, contention=False)
        self._before = self.do(
            "load_bank('bench.bank'); module.set_mode(0); module.wt11.select(8);"
            "module.mode.leave(); module.mode.enter();"
            f"module.core[{Core.LIMITER_GAIN}] = {LIMITER_UNITY}; module.core[{Core.VOICE_LIMIT}] = {self.voices};"
            "module.store.unsaved.clear(); print(counts())"
        )
        self._lost, self._since = self.pico.midi_in.lost, self.pico.now

    def missed_blocks(self):
        """As the emulator saw them, since `reset`. Each long erase causes some, in silence."""
        return [time for time in self.pico.audio.missed_blocks if time > self._since]

    def trouble(self):
        """What the firmware has counted since `reset`. Fails if a byte is lost or unread, or if DMA has strayed."""
        pico, counts = self.pico, self.value("counts()")
        assert (pico.midi_in.lost - self._lost, counts.pop("position")) == (0, self.sent & POSITION_MASK)
        assert not pico.audio.stray_reads
        return {name: count - self._before[name] for name, count in counts.items() if count != self._before[name]}

    def unused_stack(self):
        """Bytes that nothing has reached since power-up."""
        return int(np.argmax(np.frombuffer(self.pico.read(_STACK, _STACK_BYTES), np.uint8) != 0))

    def set_uptime(self, seconds):
        """Move the chip's microsecond counter."""
        self.pico._chip.mcu.peripherals[_TIMER >> 12]._epoch_nanos = round((self.pico.now - seconds) * 1e9)


_booted = cache(Running)


def running(uf2, output):
    """One boot of each board serves all the tests of a process."""
    board = _booted(uf2, output)
    board.reset()
    return board
