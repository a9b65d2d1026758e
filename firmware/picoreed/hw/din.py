"""The DIN jacks. DMA receives, because a flash erase keeps interrupts out for far longer than the UART's FIFO lasts."""

from array import array
from collections.abc import Callable

import machine
from rp2 import DMA

from picoreed.address import address
from picoreed.hw import registers
from picoreed.hw.dma import close_channels, control_word, register_address, size_bits
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.midi.port import Port
from picoreed.portable import const, micropython, ptr8, ptr32

_BAUD = const(31250)
_DATA = const(0)  # the UART's registers, by word
_FLAGS = const(6)
_INTERRUPT_MASK = const(0x38)  # and by byte
_EVENTS = const(0x3C)
_CLEAR_EVENTS = const(0x44)
_TRANSMIT_FULL = const(1 << 5)  # a flag
_FRAMING_ERROR = const(1 << 7)  # events
_BREAK = const(1 << 9)
_DRIVE_12_MA = const(0x30)  # in a pad's register
_UNPACED = const(0x3F)  # as a DMA request

# The words of the driver's state.
_LAP = const(0)  # first, for DMA to read
_COUNT = const(1)  # addresses
_LINE = const(2)
_PARSER = const(3)


@micropython.viper
def _fill_fifo(uart: ptr32, chunk: ptr8, index: int, end: int) -> int:
    while index < end and not uart[_FLAGS] & _TRANSMIT_FULL:
        uart[_DATA] = chunk[index]
        index += 1
    return index


class Din:
    last_reader: "array[int]"  # neither matters here: a sender cannot be made to wait, and the UART tells of no room
    on_room: Callable[[], object] | None

    def __init__(self, ring: memoryview, uart: int, in_pin: int, out_pin: int, hang_up: Callable[[Port], None]) -> None:
        self.port = Port("DIN", ring)
        self.line_errors = 0
        self._wiring = (uart, in_pin, out_pin)
        self._hang_up = hang_up
        self._registers = registers.UARTS[uart]
        self._events = self._registers + _EVENTS
        self._state = array("I", [POSITION_MASK + 1, 0, self._events, address(self.port.state)])
        self._state_address = address(self._state)

    def start(self) -> None:
        """One channel receives for a lap of positions; then a second starts it again, so it needs no attention."""
        number, in_pin, out_pin = self._wiring
        state, uart = self._state, self._registers
        # Neither an open input, nor a UART that starts before it has its pin, must read as a break.
        receive = machine.Pin(in_pin, machine.Pin.ALT, machine.Pin.PULL_UP, alt=machine.Pin.ALT_UART)
        self._uart = machine.UART(number, _BAUD, rx=receive, tx=machine.Pin(out_pin), rxbuf=32, txbuf=32)
        machine.mem32[uart + _INTERRUPT_MASK] = 0  # or MicroPython would take bytes too
        machine.mem32[registers.PADS + 4 * out_pin] |= _DRIVE_12_MA  # the loop takes 5, and a pad starts at 4
        self.receiver, self._restarter = receiver, restarter = DMA(), DMA()
        state[_COUNT] = register_address(receiver.channel, registers.DMA_COUNT)
        restarter.config(
            read=state,
            write=register_address(receiver.channel, registers.DMA_COUNT_AND_TRIGGER),
            count=1,
            ctrl=control_word(restarter, size=registers.DMA_WORDS, treq_sel=_UNPACED, irq_quiet=True),
        )
        control = control_word(
            restarter,
            inc_write=True,
            ring_sel=True,
            ring_size=size_bits(self.port.ring),
            treq_sel=registers.UART_RECEIVE_REQUESTS[number],
            irq_quiet=True,
        )
        self.port.rewind()
        receiver.config(read=uart, write=self.port.ring, count=state[_LAP], ctrl=control, trigger=True)

    def stop(self) -> None:
        close_channels([self._restarter, self.receiver])
        self._uart.deinit()

    @micropython.viper
    def position(self) -> int:
        """How far the ring may be read. After a line error that is no further, until `check_line` has run."""
        state = ptr32(self._state_address)
        written = (0 - ptr32(state[_COUNT])[0]) & POSITION_MASK  # first: a bad byte has its event before its count
        if ptr32(state[_LINE])[0] & (_FRAMING_ERROR | _BREAK):
            return ptr32(state[_PARSER])[Parser.POSITION]
        return written

    def registers(self) -> tuple[int, int]:
        """The addresses of DMA's count and of the UART's events."""
        return self._state[_COUNT], self._events

    def has_line_error(self) -> bool:
        return bool(machine.mem32[self._events] & (_FRAMING_ERROR | _BREAK))

    def check_line(self, _now: int) -> None:
        """A chore. A cable that is plugged in, or a sender that is switched on or off, makes bytes that nobody sent."""
        errors = machine.mem32[self._events] & (_FRAMING_ERROR | _BREAK)
        if errors:
            machine.mem32[self._registers + _CLEAR_EVENTS] = errors
            self._skip_damage(errors & _BREAK)

    def _skip_damage(self, is_break: int) -> None:
        """The ring does not say which unread byte is bad. But a break is a 00, so what follows the last can stay."""
        port, parser = self.port, self.port.state
        end = -self.receiver.count & POSITION_MASK
        while is_break and end != parser[Parser.POSITION] and port.ring[(end - 1) & parser[Parser.RING_MASK]]:
            end = (end - 1) & POSITION_MASK
        parser[Parser.POSITION], parser[Parser.WAITING] = end, 0
        self.line_errors += 1
        self._hang_up(port)

    def write(self, chunk: bytes | bytearray | memoryview, start: int) -> int:
        return _fill_fifo(self._registers, chunk, start, len(chunk))
