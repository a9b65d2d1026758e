"""Runs on unix MicroPython: the module, playing a script. Prints a line of JSON for each fault and each check."""

import gc
import json
import struct
from binascii import crc32

from picoreed.dsp.layout import FRAMES, SERIAL_MASK, Core, Hold, Voice, VoiceByte
from picoreed.dsp.tables import TABLES
from picoreed.faults import Faults
from picoreed.instrument import new_module
from picoreed.kernels import render_block
from picoreed.memory.settings_format import WT11_MODE
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.midi.port import Port
from picoreed.synth.engine import new_engine

RECORD = "<BIB"  # of a script: an action, its value, and the number of wire bytes that follow
WIRE, WAIT, WAIT_THINLY, REST, CHECK = range(5)
TICK_MS = 4
_BLOCKS_A_TICK = 3
_THIN_TICKS = 4  # for each block rendered, so that the envelopes move at a twelfth of their speed
_WIRE_BYTES_A_TICK = 12
_TICK_MASK = (1 << 30) - 1
_RING_SIZE = 4096
_VOICES = 32


class Board:
    def __init__(self, now, count):
        """Loads what a Pico with a panel does when it boots."""
        with open("presets", "rb") as file:
            presets = [file.read()]
        faults = Faults()
        faults.listeners.append(lambda text: print(json.dumps({"fault": text})))
        self.core = new_engine(_VOICES)
        self.port = Port("DIN", bytearray(_RING_SIZE))
        self.module = new_module(self.core, "/flash/state", presets, faults)
        self.module.reception.add_port(self.port)
        self.module.xg()
        self.module.set_mode(WT11_MODE)
        self.module.store.hush = self._hush
        self.core[Core.SERIAL] = count & SERIAL_MASK
        self.position = self.port.state[Parser.POSITION] = count & POSITION_MASK
        self.now = now & _TICK_MASK
        self.pcm = bytearray(4 * FRAMES)
        self.ticks = self.wire_room = self.most_voices = self.bytes_out = self.saves = 0
        self.digest = 0  # of the sound, and of what was sent and saved when
        self.module.tick(self.now)

    def _hush(self, on):
        self.saves += on
        self._note(b"flash")

    def _note(self, data):
        self.digest = crc32(data, self.digest ^ self.ticks)

    def _transmit(self, chunk, start):
        end = min(len(chunk), start + self.wire_room)
        self.wire_room -= end - start
        self.bytes_out += end - start
        self._note(chunk[start:end])
        return end

    def receive(self, data):
        for byte in data:
            self.port.ring[self.position % _RING_SIZE] = byte
            self.position = (self.position + 1) & POSITION_MASK
        while self.module.reception.receive(self.port, self.position):
            pass

    def tick(self, is_thin):
        self.ticks += 1
        self.now = (self.now + TICK_MS) & _TICK_MASK
        for _ in range(int(self.ticks % _THIN_TICKS == 0) if is_thin else _BLOCKS_A_TICK):
            render_block(self.core, TABLES, self.pcm)
            self._note(self.pcm)
        self.most_voices = max(self.most_voices, self.core[Core.SOUNDING])
        self.wire_room = _WIRE_BYTES_A_TICK
        if self.port.outbox.busy:
            self.port.outbox.pump(self.now, self._transmit)
        self.module.tick(self.now)

    def rest(self, most_ms):
        """Until the voices and replies have ended."""
        for _ in range(most_ms // TICK_MS):
            self.tick(not self.core[Core.SOUNDING])
            if not (self.core[Core.SOUNDING] or self.port.outbox.busy):
                return

    def check(self):
        core = self.core
        held = 0
        for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
            holds = struct.unpack_from("B", core, 4 * slot + VoiceByte.HOLDS)[0]
            held += bool(core[slot + Voice.ACTIVE] and holds & Hold.ALL)
        self.module.panel.lines()
        gc.collect()
        seen = {"free": gc.mem_free(), "used": gc.mem_alloc(), "held": held, "sounding": core[Core.SOUNDING]}
        for name in ("ticks", "now", "most_voices", "bytes_out", "saves", "digest"):
            seen[name] = getattr(self, name)
        print(json.dumps(seen))
        self.most_voices = self.bytes_out = self.saves = 0


def main(script, now, count):
    """`now` is the clock's first reading, and `count` the number of notes and bytes that have supposedly gone by."""
    board = Board(now, count)
    gc.threshold(-1)  # as on the board, frequent collections while it boots leave the heap in one piece
    with open(script, "rb") as file:
        while record := file.read(struct.calcsize(RECORD)):
            action, value, length = struct.unpack(RECORD, record)
            if action == WIRE:
                board.receive(file.read(length))
            elif action == REST:
                board.rest(value)
            elif action == CHECK:
                board.check()
            else:
                for _ in range(value):
                    board.tick(action == WAIT_THINLY)
