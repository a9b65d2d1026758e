"""DMA that feeds the audio outputs at their own pace, and notes what the firmware gets wrong.

On core 1, a block is served once its interrupt is cleared and the core sleeps, leaves a handler or looks for the next.
"""

import math
from array import array
from typing import Protocol, cast

from rp2040py.peripherals import dma as stock
from rp2040py.rp2040 import RP2040

from picoreed_tools.emulator.clock import Clock
from picoreed_tools.emulator.cpu import ChipFault, SecondCpu

_WORD = 4


class Output(Protocol):
    """A peripheral that asks for words at a steady pace. Times are in nanoseconds."""

    address: int

    def next_request(self, now: float) -> float:
        """When it will next want a word: `now` or later, and infinity if it has stopped."""

    def accept(self, now: float, word: int) -> None: ...

    def levels(self, word: int) -> tuple[float, float]:
        """What a word means: left and right, from -1 to 1."""


class Dma(stock.RPDMA):
    def __init__(self, mcu: RP2040, second: SecondCpu) -> None:
        super().__init__(mcu, "DMA")
        self.second = second
        self.outputs: dict[int, Output] = {}  # By request number.
        self.playing: Output | None = None
        self.word_nanos = array("d")
        self.words = array("I")
        self.missed_blocks: list[float] = []
        self.stray_reads: list[tuple[float, int]] = []
        self.unserved = 0  # A bit for each channel whose completion interrupt has not yet been handled in full.
        self.channels = [_Channel(self, mcu, index) for index in range(len(self.channels))]

    def reset(self) -> None:
        for channel in self.channels:
            channel.abort()
        super().reset()
        self.unserved = 0

    def read_uint32(self, offset: int) -> int:
        if offset in (stock.INTR, stock.INTS1) and self.rp2040.core is self.second and not self.second.ipsr:
            self.handler_returned()  # A core that polls has done with one block when it looks for the next.
            self.second.end_service()
        return 0 if offset == stock.CHAN_ABORT else super().read_uint32(offset)  # An abort is over at once.

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == stock.INTR and self.rp2040.core is self.second:
            self.second.begin_service()
        super().write_uint32(offset, value)

    def handler_returned(self) -> None:
        self.unserved &= self.int_raw

    def pace_changed(self) -> None:
        for channel in self.channels:
            if channel.active and channel.treq in self.outputs:
                channel.schedule_transfer()


class _Channel(stock.RPDMAChannel):
    dma: Dma
    _buffer_start = 0  # The read address that the CPU last set.

    def write_uint32(self, offset: int, value: int) -> None:
        if offset in stock.READ_ADDR_REGS:
            self._buffer_start = value
        super().write_uint32(offset, value)

    def abort(self) -> None:
        """Clearing EN only pauses a channel, which then ignores triggers and any new count. This ends it."""
        super().abort()
        self._trans_count = 0
        self.dma.unserved &= ~(1 << self.index)

    def start(self) -> None:
        output = self.dma.outputs.get(self.treq)
        if output and self._ctrl & (stock.EN | stock.BUSY) == stock.EN:
            unusual = self._data_size != _WORD or self._ctrl & (stock.INCR_WRITE | stock.BSWAP)
            if unusual or self._write_addr != output.address:
                raise ChipFault(f"DMA request {self.treq} must pace plain 32-bit writes to {output.address:#x}")
            if self.dma.unserved >> self.index & 1:
                self.dma.missed_blocks.append(self.rp2040.clock.nanos / 1e9)
            self.dma.playing = output
        super().start()

    def schedule_transfer(self) -> None:
        output = self.dma.outputs.get(self.treq)
        if output is None:
            super().schedule_transfer()
            return
        now = self.rp2040.clock.nanos
        due = output.next_request(now)
        if due < math.inf:
            self.transfer_alarm.schedule(due - now)
        else:
            self.transfer_alarm.cancel()

    def transfer(self) -> None:
        output = self.dma.outputs.get(self.treq)
        if output is None:
            super().transfer()
            return
        # While the CPU runs, each word is an event of its own, so a late write shows as it would on a chip.
        # While it sleeps nothing can change them, so all words due before the next event go now. The last
        # of a block always waits for its own time, because it raises the interrupt.
        clock = cast(Clock, self.rp2040.clock)
        now = clock.nanos
        horizon = now + clock.nanos_to_next_alarm if clock.cpu_idle else now
        due = now
        while True:
            self._move_word(output, due)
            if not self._trans_count:
                self._complete()
                return
            due = output.next_request(due)
            if due >= horizon or self._trans_count == 1:
                break
        if due < math.inf:
            self.transfer_alarm.schedule(due - now)

    def _move_word(self, output: Output, nanos: float) -> None:
        dma, address = self.dma, self._read_addr
        if not 0 <= address - self._buffer_start < self._trans_count_reload * _WORD:
            dma.stray_reads.append((nanos / 1e9, address))
        word = self.rp2040.read_uint32(address)
        output.accept(nanos, word)
        dma.words.append(word)
        dma.word_nanos.append(nanos)
        self._trans_count -= 1
        if self._ctrl & stock.INCR_READ:
            ring = self._ring_mask if self._ring_mask and not self._ctrl & stock.RING_SEL else -1
            self._read_addr = address & ~ring | (address + _WORD) & ring

    def _complete(self) -> None:
        dma, bit = self.dma, 1 << self.index
        self._ctrl &= ~stock.BUSY
        if not self._ctrl & stock.IRQ_QUIET:
            dma.int_raw |= bit
            dma.unserved |= bit if dma.second.is_launched else bit & dma.int_status0
            dma.check_interrupts()
        if self._chain_to != self.index and self._chain_to < len(dma.channels):
            dma.channels[self._chain_to].start()
