"""A PL011 UART that keeps time, and the MIDI cables plugged into it."""

from collections import deque

from rp2040py.irq import IRQ
from rp2040py.peripherals.dma import DREQChannel
from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040

MIDI_BAUD = 31250
_BITS_PER_BYTE = 10
_MIDI_BYTE_NANOS = _BITS_PER_BYTE * 1e9 / MIDI_BAUD
_BAUD_TOLERANCE = 0.02
_TIMEOUT_BITS = 32
_FIFO_DEPTH = 32
_TRIGGER_LEVELS = (4, 8, 16, 24, 28)

# Registers and their bits, named as in the datasheet.
_DR, _RSR, _FR, _IBRD, _FBRD, _LCR_H, _CR = 0x00, 0x04, 0x18, 0x24, 0x28, 0x2C, 0x30
_IFLS, _IMSC, _RIS, _MIS, _ICR, _DMACR = 0x34, 0x38, 0x3C, 0x40, 0x44, 0x48
_BUSY, _RXFE, _TXFF, _RXFF, _TXFE = 1 << 3, 1 << 4, 1 << 5, 1 << 6, 1 << 7
_UARTEN, _TXE, _RXE = 1 << 0, 1 << 8, 1 << 9
_RX_INTERRUPT, _TX_INTERRUPT, _TIMEOUT_INTERRUPT, _OVERRUN_INTERRUPT = 1 << 4, 1 << 5, 1 << 6, 1 << 10
_FRAMING_ERROR, _BREAK = 1 << 8, 1 << 10  # Beside a received byte. Each one's interrupt is a bit lower.
_FEN, _RSR_OVERRUN, _RXDMAE, _TXDMAE = 1 << 4, 1 << 3, 1 << 0, 1 << 1
_RESET_VALUES = {_CR: _TXE | _RXE, _IFLS: 0b010_010}

_INPUT_PINS, _UART_FUNCTION = ((1, 13, 17, 29), (5, 9, 21, 25)), 2
_PERI_FROM_USB_PLL = 2  # In the AUXSRC field of CLK_PERI_CTRL.
_USB_PLL_HZ = 48_000_000


class MidiOut(list[tuple[float, int]]):
    """Each byte sent, as (time at the end of its stop bit, byte)."""

    @property
    def data(self) -> bytes:
        return bytes(byte for _, byte in self)


class Uart(BasePeripheral):
    def __init__(self, mcu: RP2040, index: int) -> None:
        super().__init__(mcu, f"UART{index}")
        self.sent = MidiOut()
        self._input_pins = _INPUT_PINS[index]
        self._irq = IRQ.UART0 + index
        self._tx_request = DREQChannel.DREQ_UART0_TX + 2 * index
        self._rx_request = DREQChannel.DREQ_UART0_RX + 2 * index
        self._sent_alarm = mcu.clock.create_alarm(self._finish_sending)
        self._timeout_alarm = mcu.clock.create_alarm(self._time_out)
        self.reset()

    def reset(self) -> None:
        self._registers = dict.fromkeys(range(0, _DMACR + 4, 4), 0) | _RESET_VALUES
        self._rx: deque[int] = deque()
        self._tx: deque[int] = deque()
        self._sending: int | None = None
        self._sent_alarm.cancel()
        self._timeout_alarm.cancel()
        self._update()

    def receive(self, byte: int, baud: float) -> bool:
        """`byte` has any error flags above it. False if it is lost: the receiver is off, at another speed, or full."""
        if not self._enabled(_RXE) or abs(self._baud / baud - 1) > _BAUD_TOLERANCE:
            return False
        fits = len(self._rx) < self._depth
        if fits:
            self._rx.append(byte)
            self._registers[_RIS] |= (byte & (_FRAMING_ERROR | _BREAK)) >> 1
            if len(self._rx) >= self._rx_level:
                self._registers[_RIS] |= _RX_INTERRUPT
            self._timeout_alarm.schedule(_TIMEOUT_BITS * 1e9 / baud)
        else:
            self._registers[_RIS] |= _OVERRUN_INTERRUPT
            self._registers[_RSR] |= _RSR_OVERRUN
        self._update()
        return fits

    def read_uint32(self, offset: int) -> int:
        if offset == _DR:
            return self._take_byte()
        if offset == _FR:
            return (
                _BUSY * (self._sending is not None)
                | _RXFE * (not self._rx)
                | _RXFF * (len(self._rx) >= self._depth)
                | _TXFE * (not self._tx)
                | _TXFF * (len(self._tx) >= self._depth)
            )
        if offset == _MIS:
            return self._registers[_RIS] & self._registers[_IMSC]
        return self._registers.get(offset, 0)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == _DR:
            if len(self._tx) < self._depth:
                self._tx.append(value & 0xFF)
            if len(self._tx) > self._tx_level:
                self._registers[_RIS] &= ~_TX_INTERRUPT
        elif offset == _ICR:
            self._registers[_RIS] &= ~self.raw_write_value
        else:
            was_receiving = self._enabled(_RXE)
            self._registers[offset] = 0 if offset == _RSR else value
            if not (was_receiving or self._has_input_pin):  # so the line seems low, and gives a junk byte
                self.receive(_BREAK | _FRAMING_ERROR, self._baud)
        self._start_sending()
        self._update()

    def _enabled(self, direction: int) -> bool:
        return self._registers[_CR] & (_UARTEN | direction) == _UARTEN | direction

    @property
    def _has_input_pin(self) -> bool:
        return any(self.rp2040.gpio[pin].function_select == _UART_FUNCTION for pin in self._input_pins)

    @property
    def _baud(self) -> float:
        from_usb_pll = (self.rp2040.clocks.peri_ctrl >> 5) & 7 == _PERI_FROM_USB_PLL
        divider = max(1, self._registers[_IBRD] + self._registers[_FBRD] / 64)
        return (_USB_PLL_HZ if from_usb_pll else self.rp2040.clk_sys) / (16 * divider)

    @property
    def _depth(self) -> int:
        return _FIFO_DEPTH if self._registers[_LCR_H] & _FEN else 1

    @property
    def _rx_level(self) -> int:
        return min(_TRIGGER_LEVELS[(self._registers[_IFLS] >> 3) & 7], self._depth)

    @property
    def _tx_level(self) -> int:
        return min(_TRIGGER_LEVELS[self._registers[_IFLS] & 7], self._depth - 1)

    def _take_byte(self) -> int:
        byte = self._rx.popleft() if self._rx else 0
        if len(self._rx) < self._rx_level:
            self._registers[_RIS] &= ~_RX_INTERRUPT
        if not self._rx:
            self._registers[_RIS] &= ~_TIMEOUT_INTERRUPT
            self._timeout_alarm.cancel()
        self._update()
        return byte

    def _time_out(self) -> None:
        self._registers[_RIS] |= _TIMEOUT_INTERRUPT
        self._update()

    def _start_sending(self) -> None:
        if self._sending is None and self._tx and self._enabled(_TXE):
            self._sending = self._tx.popleft()
            self._sent_alarm.schedule(_BITS_PER_BYTE * 1e9 / self._baud)
            if len(self._tx) == self._tx_level:  # Raised on falling to the level, not on being below it.
                self._registers[_RIS] |= _TX_INTERRUPT

    def _finish_sending(self) -> None:
        assert self._sending is not None
        self.sent.append((self.rp2040.clock.nanos / 1e9, self._sending))
        self._sending = None
        self._start_sending()
        self._update()

    def _update(self) -> None:
        """Drives the interrupt and DMA request lines."""
        self.rp2040.set_interrupt(self._irq, bool(self.read_uint32(_MIS)))
        dma, allowed = self.rp2040.dma, self._registers[_DMACR]
        (dma.set_dreq if allowed & _RXDMAE and self._rx else dma.clear_dreq)(self._rx_request)
        (dma.set_dreq if allowed & _TXDMAE and len(self._tx) < self._depth else dma.clear_dreq)(self._tx_request)


class MidiIn:
    def __init__(self, uart: Uart) -> None:
        self.lost = 0  # Bytes that the UART could not take.
        self._uart = uart
        self._clock = uart.rp2040.clock
        self._queue: deque[int] = deque()
        self._free_nanos = 0.0
        self._alarm = self._clock.create_alarm(self._deliver)

    def send(self, data: bytes) -> float:
        """Queues bytes behind any still on the wire, and returns the time at which the last will end."""
        return self._queue_up(list(data))

    def send_break(self) -> float:
        """The line held low for a byte's time, as when a cable is plugged in."""
        return self._queue_up([_BREAK | _FRAMING_ERROR])

    def send_unframed(self, byte: int) -> float:
        """A byte with no stop bit."""
        return self._queue_up([_FRAMING_ERROR | byte])

    def _queue_up(self, data: list[int]) -> float:
        if not self._queue:
            self._free_nanos = self._clock.nanos
            if data:
                self._alarm.schedule(_MIDI_BYTE_NANOS)
        self._queue.extend(data)
        self._free_nanos += len(data) * _MIDI_BYTE_NANOS
        return self._free_nanos / 1e9

    def _deliver(self) -> None:
        if not self._uart.receive(self._queue.popleft(), MIDI_BAUD):
            self.lost += 1
        if self._queue:
            self._alarm.schedule(_MIDI_BYTE_NANOS)
