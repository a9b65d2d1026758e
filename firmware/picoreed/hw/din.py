"""The DIN jacks. DMA receives, because a flash erase keeps interrupts out for far longer than the UART's FIFO lasts."""

from array import array

import machine
import rp2

from picoreed.hw import registers
from picoreed.hw.dma import register_address, size_bits
from picoreed.midi.parser_layout import POSITION_MASK
from picoreed.midi.port import Port
from picoreed.portable import const, micropython, ptr8, ptr32

_BAUD = const(31250)
_DATA = const(0)  # the UART's registers, by word
_FLAGS = const(6)
_TRANSMIT_FULL = const(1 << 5)


@micropython.viper
def _fill_fifo(uart: ptr32, chunk: ptr8, index: int, end: int) -> int:
    while index < end and not uart[_FLAGS] & _TRANSMIT_FULL:
        uart[_DATA] = chunk[index]
        index += 1
    return index


class Din:
    def __init__(self, ring: bytearray | memoryview, uart: int, in_pin: int, out_pin: int) -> None:
        self.port = Port("DIN", ring)
        self._number, self._pins = uart, (in_pin, out_pin)
        self._registers = registers.UARTS[uart]
        self._lap = array("I", [POSITION_MASK + 1])

    def start(self) -> None:
        """One channel receives for a lap of positions; then a second starts it again, so it needs no attention."""
        in_pin, out_pin = self._pins
        receive = machine.Pin(in_pin, machine.Pin.IN, machine.Pin.PULL_UP)  # an open input must not read as a break
        self._uart = machine.UART(self._number, _BAUD, rx=receive, tx=machine.Pin(out_pin), rxbuf=32, txbuf=32)
        machine.mem32[self._registers + registers.UART_INTERRUPT_MASK] = 0  # or MicroPython would take bytes too
        self._receiver, self._restarter = receiver, restarter = rp2.DMA(), rp2.DMA()
        self._count = register_address(receiver.channel, registers.DMA_COUNT)
        restarter.config(
            read=self._lap,
            write=register_address(receiver.channel, registers.DMA_COUNT_AND_TRIGGER),
            count=1,
            ctrl=restarter.pack_ctrl(inc_read=False, inc_write=False),
        )
        control = receiver.pack_ctrl(
            size=0,
            inc_read=False,
            ring_sel=True,
            ring_size=size_bits(self.port.ring),
            treq_sel=registers.UART_RECEIVE_REQUESTS[self._number],
            chain_to=restarter.channel,
        )
        self.port.rewind()
        receiver.config(read=self._registers, write=self.port.ring, count=self._lap[0], ctrl=control, trigger=True)

    def stop(self) -> None:
        self._restarter.close()
        self._receiver.close()
        self._uart.deinit()

    @micropython.viper
    def position(self) -> int:
        """How far the ring has been written."""
        return (0 - ptr32(self._count)[0]) & POSITION_MASK

    def write(self, chunk: bytes | bytearray | memoryview, start: int) -> int:
        return _fill_fifo(self._registers, chunk, start, len(chunk))
