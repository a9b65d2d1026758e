"""PIO state machines as audio outputs.

Stepping a state machine beside the CPU is slow. Instead its program is copied when it starts, and the copy is run
apart: briefly, to learn its pace, and again on request, to see what it put on the pins.
"""

import itertools
import math
from array import array
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any, cast

from rp2040py.peripherals import pio_registers as registers
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.peripherals.pio import RPPIO
from rp2040py.rp2040 import RP2040

from picoreed_tools.emulator.dma import Dma

PIO_BASES = (0x50200000, 0x50300000)
_FIFO_DEPTH = 4
_JOIN_TX, _JOIN_RX = 1 << 30, 1 << 31
_MAX_STEPS_PER_WORD = 4096
_MACHINE_STATE = ("exec_ctrl", "shift_ctrl", "pin_ctrl", "pc", "x", "y", "output_shift_reg", "output_shift_count")


def _ignore(*_: object) -> None:
    pass


_NO_CHIP = SimpleNamespace(
    dma=SimpleNamespace(set_dreq=_ignore, clear_dreq=_ignore), set_interrupt=_ignore, gpio=[], gpio_values=0
)


class _Program:
    """A state machine as it stood when it was started."""

    def __init__(self, block: RPPIO, index: int) -> None:
        self._instructions = list(block.instructions)
        self._pins = block.pin_values, block.pin_directions
        self._state = {name: getattr(block.machines[index], name) for name in _MACHINE_STATE}

    def run(self, words: Iterable[int]) -> Iterator[tuple[int, int, int]]:
        """After each instruction: the words taken so far, the cycles so far, and the pins driven high."""
        block = RPPIO(cast(Any, _NO_CHIP), "copy", 0, 0)
        block.instructions = self._instructions
        block.pin_values, block.pin_directions = self._pins
        machine = block.machines[0]
        for name, value in self._state.items():
            setattr(machine, name, value)
        for taken, word in enumerate(words):
            machine.write_fifo(word)
            for _ in range(_MAX_STEPS_PER_WORD):
                machine.step()
                yield taken + machine.tx_fifo.empty, machine.cycles, block.pin_values & block.pin_directions
                if machine.tx_fifo.empty:
                    break
            else:
                return

    def cycles_per_word(self) -> float:
        taken_at: dict[int, int] = {}
        for taken, cycles, _ in self.run(itertools.repeat(0, 4)):
            taken_at.setdefault(taken, cycles)
        return (taken_at[4] - taken_at[2]) / 2 if 4 in taken_at else math.inf


class PioOutput:
    """A state machine's transmit FIFO."""

    def __init__(self, block: RPPIO, index: int) -> None:
        self.address = PIO_BASES[block.index] + registers.TXF0 + 4 * index
        self.block_index = block.index
        self._block, self._index, self._machine = block, index, block.machines[index]
        self.reset()

    def reset(self) -> None:
        self._program: _Program | None = None
        self._played = array("I")
        self._waiting = array("I")  # In the FIFO of a stopped machine.
        self._running = False
        self._join = 0
        self._depth = _FIFO_DEPTH
        self._cycles_per_word = self._period = math.inf
        self._next_pull = 0.0  # When the machine would take a word that was written now.

    def retime(self) -> None:
        machine, mcu = self._machine, self._block.rp2040
        join = machine.shift_ctrl & (_JOIN_TX | _JOIN_RX)
        if join != self._join:  # Which empties the FIFO.
            self._join, self._waiting = join, array("I")
            self._depth = 2 * _FIFO_DEPTH if join & _JOIN_TX else _FIFO_DEPTH
        starting = machine.enabled and not self._running
        if starting:
            self._program = _Program(self._block, self._index)
            self._cycles_per_word = self._program.cycles_per_word()
            self._played, self._waiting = self._waiting, array("I")
        self._running = machine.enabled and self._cycles_per_word < math.inf
        self._period = self._cycles_per_word * machine.div_fp / 256 * 1e9 / mcu.clk_sys
        if starting:
            self._next_pull = mcu.clock.nanos + len(self._played) * self._period

    def next_request(self, now: float) -> float:
        if self._running:
            return max(now, self._next_pull - self._depth * self._period)
        return now if len(self._waiting) < self._depth else math.inf

    def accept(self, now: float, word: int) -> None:
        if self._running:
            self._next_pull = max(now, self._next_pull) + self._period
            self._played.append(word)
        elif len(self._waiting) < self._depth:
            self._waiting.append(word)

    def levels(self, word: int) -> tuple[float, float]:
        return ((word >> 16) ^ 0x8000) / 0x8000 - 1, ((word & 0xFFFF) ^ 0x8000) / 0x8000 - 1

    def pin_states(self) -> Iterator[int]:
        """The pins driven high after each instruction since the machine was started, as a bit mask."""
        if self._program:
            for _, _, pins in self._program.run(self._played):
                yield pins


class Pio(BasePeripheral):
    """Stands in front of rp2040py's PIO block, which keeps the registers."""

    def __init__(self, mcu: RP2040, dma: Dma, block: RPPIO) -> None:
        super().__init__(mcu, block.name)
        self._dma, self._block = dma, block
        self._outputs = [PioOutput(block, index) for index in range(len(block.machines))]
        dma.outputs.update(zip(block.dreq_tx, self._outputs, strict=True))

    def reset(self) -> None:
        for output in self._outputs:
            output.reset()

    def retime(self) -> None:
        for output in self._outputs:
            output.retime()
        self._dma.pace_changed()

    def read_uint32(self, offset: int) -> int:
        return self._block.read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if registers.TXF0 <= offset <= registers.TXF3:
            self._outputs[(offset - registers.TXF0) // 4].accept(self.rp2040.clock.nanos, value)
        else:
            self._block.raw_write_value = self.raw_write_value
            self._block.write_uint32(offset, value)
        self.retime()
