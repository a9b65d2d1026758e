"""Stands in for the board's hardware. Runs on unix MicroPython where there is one, else on CPython.

Arguments: work folder, state folder, mode, voices. The work folder has the presets and `events`, which is records of
block number and length followed by that many wire bytes. Samples go to standard output, and to the work folder go
`midi_out` and `faults`.
"""

import struct
import sys
from typing import BinaryIO

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE, Core
from picoreed.dsp.tables import TABLES
from picoreed.faults import Faults
from picoreed.kernels import render_block
from picoreed.midi.parser_layout import POSITION_MASK
from picoreed.midi.port import Port
from picoreed.module import Module
from picoreed.synth.effects import ringing
from picoreed.synth.engine import new_engine

EVENT_HEADER = "<IH"
MAX_EVENT_BYTES = 1024
_RING_SIZE = 2 * MAX_EVENT_BYTES
_TAIL_BLOCKS = 5 * SAMPLE_RATE // FRAMES
_WIRE_BYTES_A_SECOND = 3125
_BLOCKS_A_TICK = 3


class Host:
    def __init__(self, module: Module, samples: BinaryIO, midi_out: BinaryIO) -> None:
        self.module = module
        self.port = Port("DIN", bytearray(_RING_SIZE))
        module.add_port(self.port)
        self.block = 0
        self._samples = samples
        self._midi_out = midi_out
        self._pcm = bytearray(4 * FRAMES)
        self._position = 0
        self._wire_room = 0  # bytes that MIDI OUT can take in this tick

    def receive(self, data: bytes) -> None:
        for byte in data:
            self.port.ring[self._position % _RING_SIZE] = byte
            self._position = (self._position + 1) & POSITION_MASK
        while self.module.receive(self.port, self._position):
            pass

    def advance(self) -> None:
        """By one block."""
        self.keep_time()
        render_block(self.module.core, TABLES, self._pcm)
        self._samples.write(self._pcm)

    def keep_time(self) -> None:
        if self.block % _BLOCKS_A_TICK == 0:
            now = self.block * FRAMES * 1000 // SAMPLE_RATE
            self._wire_room = _WIRE_BYTES_A_SECOND * _BLOCKS_A_TICK * FRAMES // SAMPLE_RATE
            if self.port.outbox.busy:
                self.port.outbox.pump(now, self._transmit)
            self.module.tick(now)
        self.block += 1

    def _transmit(self, chunk: bytes | bytearray | memoryview, start: int) -> int:
        end = min(len(chunk), start + self._wire_room)
        self._wire_room -= end - start
        self._midi_out.write(chunk[start:end])
        return end

    def finish(self) -> None:
        core = self.module.core
        give_up = self.block + _TAIL_BLOCKS
        self.advance()
        while self.port.outbox.busy or (
            self.block < give_up and (core[Core.SOUNDING] or core[Core.PEAK] or ringing(core))
        ):
            self.advance()
        self.module.hang_up(self.port)  # reports a SysEx that never ended
        self.module.store.flush()


def main(work: str, state: str, mode: str, voices: str) -> None:
    with (
        open(work + "/events", "rb") as events,
        open(work + "/midi_out", "wb") as midi_out,
        open(work + "/faults", "w") as log,
    ):
        faults = Faults()
        host = None

        def note(text: str) -> None:
            log.write(f"{host.block if host else 0} {text}\n")

        faults.listeners.append(note)
        module = Module(new_engine(int(voices)), state, work + "/picoreed", faults)
        module.set_mode(int(mode))
        host = Host(module, sys.stdout.buffer, midi_out)
        while header := events.read(struct.calcsize(EVENT_HEADER)):
            block, length = struct.unpack(EVENT_HEADER, header)
            while host.block < block:
                host.advance()
            host.receive(events.read(length))
        host.finish()


if __name__ == "__main__":
    main(*sys.argv[1:])
