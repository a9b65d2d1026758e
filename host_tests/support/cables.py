"""The real main loop and USB driver on CPython, between a timed DIN cable and a stand-in for `machine.USBDevice`."""

from collections import defaultdict
from types import SimpleNamespace
from unittest.mock import Mock

from picoreed.memory.settings_format import Setting
from picoreed.midi.port import Port
from picoreed.midi.usb_layout import RING_SIZE
from picoreed_tools.emulator.usb_midi import from_packets, to_packets
from support.rig import Live, wire
from support.stand_ins import import_hardware

BYTE_SECONDS = 0.00032
_FIFO_SIZE = 32
_OUT, _IN = 0x03, 0x83
_FRAME_REGISTER = 0x50110048


def setting(name, value):
    return bytes([0xF0, 0x7D, *b"pr", 1, getattr(Setting, name.upper()), value, 0xF7])


class Din:
    def __init__(self):
        self.port = Port("DIN", bytearray(4096))
        self.unsent, self.received = bytearray(), bytearray()
        self.times = []  # at which each byte of `received` had left
        self._fifo = bytearray()
        self._position = 0

    def start(self):
        self.port.rewind()
        self._position = 0

    def stop(self):
        self.received += self._fifo
        self._fifo.clear()

    def position(self):
        return self._position & 0xFFFF

    def write(self, chunk, start):
        end = min(len(chunk), start + _FIFO_SIZE - len(self._fifo))
        self._fifo += chunk[start:end]
        return end

    def step(self, now):
        if self._fifo:
            self.received.append(self._fifo.pop(0))
            self.times.append(now)
        if self.unsent:
            self.port.ring[self._position % 4096] = self.unsent.pop(0)
            self._position += 1

    def send(self, *messages):
        self.unsent += b"".join(map(wire, messages))


class Device:
    """As strict as the chip: a transfer on a closed or busy endpoint is an error."""

    BUILTIN_DEFAULT = None

    def __init__(self):
        self.unsent, self.packets = bytearray(), bytearray()
        self.reading = self.awake = True
        self._transfers = None

    def config(self, _device, _configuration, _strings, on_open, on_reset, _on_control, on_finish):
        self._on_open, self._on_reset, self._on_finish = on_open, on_reset, on_finish

    def active(self, _on):
        self.reset()

    def reset(self, configure=True):
        self._transfers = None
        self._on_reset()
        if configure:
            self._transfers = {}
            self._on_open(memoryview(b""))

    def submit_xfer(self, address, buffer):
        assert address not in self._transfers and len(buffer) in range(4, 65, 4)
        self._transfers[address] = buffer if address == _OUT else bytes(buffer)

    def step(self):
        if self._transfers is None or not self.awake:
            return
        if self.unsent and _OUT in self._transfers:
            data, self.unsent = self.unsent[:64], self.unsent[64:]
            self._transfers.pop(_OUT)[: len(data)] = data
            self._on_finish(_OUT, 0, len(data))
        if self.reading and _IN in self._transfers:
            data = self._transfers.pop(_IN)
            self.packets += data
            self._on_finish(_IN, 0, len(data))

    def send(self, *messages):
        self.unsent += to_packets(b"".join(map(wire, messages)))

    @property
    def received(self):
        return from_packets(self.packets)


class Cables:
    """Time goes in steps of one DIN byte, with two turns of the main loop in each."""

    def __init__(self, *routes, has_usb=True):
        self.now = 0.0
        self.din, self.usb = Din(), Device()
        self.live = Live()
        self.module = self.live.module
        self.module.ports.clear()
        self._registers = defaultdict(int)
        app, usb = self._import()
        self.app = app.App(self.module, Mock(), SimpleNamespace(update=max, set=bool, show_fault=str))
        self.app.add_driver(self.din)
        if has_usb:
            usb.Usb().connect(Port("USB", bytearray(RING_SIZE)), self.app)
        for name in routes:
            self.module.change_settings(getattr(Setting, name.upper()), b"\1")
        self.app.start()
        self.run(0.02)

    def _import(self):
        watchdog = SimpleNamespace(feed=tuple)
        machine = SimpleNamespace(
            USBDevice=lambda: self.usb, mem32=self._registers, idle=tuple, WDT=lambda timeout: watchdog
        )
        utime = SimpleNamespace(ticks_ms=lambda: int(self.now * 1000), ticks_diff=lambda a, b: a - b, sleep_ms=abs)
        tidying = SimpleNamespace(Tidier=lambda: SimpleNamespace(collect=tuple, tidy=tuple))
        micropython = SimpleNamespace(stack_use=int)
        stand_ins = {"machine": machine, "utime": utime, "micropython": micropython, "picoreed.board.tidying": tidying}
        return import_hardware("board.app", "hw.usb", **stand_ins)

    def run(self, seconds):
        for _ in range(round(seconds / BYTE_SECONDS)):
            self.now += BYTE_SECONDS
            if self.usb.awake:
                self._registers[_FRAME_REGISTER] = int(self.now * 1000) & 0x7FF
            self.din.step(self.now)
            self.usb.step()
            self.app.turn()
            self.app.turn()
