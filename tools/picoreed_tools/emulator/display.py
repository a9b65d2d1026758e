"""An SSD1306 on one of the emulated Pico's I2C buses, where each byte takes its real time."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from rp2040py.peripherals import i2c

from picoreed_tools.emulator.cpu import ChipFault
from picoreed_tools.emulator.pico import Pico

_BASES = (0x40044000, 0x40048000)
_CLOCKS_A_BYTE = 9
_WIDTH, _PAGES = 128, 8
_COMMANDS, _PIXELS = 0x00, 0x40

_ADDRESSING, _COLUMN_RANGE, _PAGE_RANGE = 0x20, 0x21, 0x22
_CHARGE_PUMP, _LAST_ROW, _ROW_WIRING = 0x8D, 0xA8, 0xDA
_MIRROR_COLUMNS, _DISPLAY_ON, _MIRROR_ROWS = 0xA1, 0xAF, 0xC8
_VERTICAL, _PUMP_ON, _INTERLEAVED = 1, 0x04, 0x10
_AFTER_RESET = {
    _ADDRESSING: [2],
    _COLUMN_RANGE: [0, _WIDTH - 1],
    _PAGE_RANGE: [0, _PAGES - 1],
    _CHARGE_PUMP: [0x10],
    _LAST_ROW: [63],
    _ROW_WIRING: [0x12],
}


class _Bus(i2c.RPI2C):
    def write_uint32(self, offset: int, value: int) -> None:
        if offset == i2c.IC_DATA_CMD:
            if self.int_raw & i2c.R_TX_ABRT:
                return  # The chip keeps its FIFO flushed until the abort has been cleared.
            if self._tx_fifo.full:
                raise ChipFault("I2C: a write to a full FIFO")
        super().write_uint32(offset, value)


class Ssd1306:
    """Fit it before the Pico runs. It knows the commands that the firmware uses, and any other is a ChipFault."""

    def __init__(self, pico: Pico, bus: int = 0, address: int = 0x3C, height: int = 32) -> None:
        self._mcu = mcu = pico._chip.mcu
        self._address, self._height = address, height
        self.bytes_sent = 0  # By the Pico, addresses included, whether or not they were answered.
        self._bus = mcu.i2c[bus] = mcu.peripherals[_BASES[bus] >> 12] = _Bus(mcu, f"I2C{bus}", mcu.i2c[bus].irq)
        self._bus.on_connect = lambda address, _: self._after_a_byte(lambda: self._connect(address))
        self._bus.on_write_byte = lambda byte: self._after_a_byte(lambda: self._take(byte))
        self.plug(True)

    def plug(self, plugged: bool) -> None:
        """Either way it loses its settings, and its memory is left as noise."""
        self._plugged = plugged
        self._memory = np.random.default_rng(0).integers(0, 256, (_PAGES, _WIDTH), np.uint8)
        self._settings = dict(_AFTER_RESET)
        self._column = self._page = 0
        self._addressed = False
        self._control: int | None = None
        self._command: list[int] = []

    @property
    def bus_hz(self) -> float:
        return self._mcu.clk_sys / (self._bus.scl_low_period + self._bus.scl_high_period)

    def pixels(self) -> NDArray[np.bool_]:
        """What is lit, by row, with the module the usual way up: that needs both its columns and rows mirrored."""
        settings = self._settings
        rows = np.unpackbits(self._memory, axis=0, bitorder="little")[: self._height].astype(np.bool_)
        if _DISPLAY_ON not in settings or not settings[_CHARGE_PUMP][0] & _PUMP_ON:
            return np.zeros_like(rows)
        interleaved = bool(settings[_ROW_WIRING][0] & _INTERLEAVED)
        if settings[_LAST_ROW] != [self._height - 1] or interleaved != (self._height == 64):
            raise ChipFault(f"SSD1306: not set up for {self._height} rows")
        return rows[:: 1 if _MIRROR_ROWS in settings else -1, :: 1 if _MIRROR_COLUMNS in settings else -1]

    def _after_a_byte(self, action: Callable[[], None]) -> None:
        self.bytes_sent += 1
        self._mcu.clock.create_alarm(action).schedule(_CLOCKS_A_BYTE * 1e9 / self.bus_hz)

    def _connect(self, address: int) -> None:
        self._addressed, self._control = self._plugged and address == self._address, None
        self._bus.complete_connect(self._addressed)

    def _take(self, byte: int) -> None:
        if not self._addressed:
            pass
        elif self._control is None:
            self._control = byte
        elif self._control == _COMMANDS:
            self._take_command(byte)
        elif self._control == _PIXELS and self._settings[_ADDRESSING] == [_VERTICAL]:
            self._take_pixels(byte)
        else:
            raise ChipFault(f"SSD1306: control byte {self._control:#x}, or this addressing mode, is not modelled")
        self._bus.complete_write(self._addressed)

    def _take_command(self, byte: int) -> None:
        self._command.append(byte)
        command, *arguments = self._command
        if command not in (*_AFTER_RESET, _MIRROR_COLUMNS, _MIRROR_ROWS, _DISPLAY_ON):
            raise ChipFault(f"SSD1306: command {command:#x} is not modelled")
        if len(arguments) == len(_AFTER_RESET.get(command, [])):
            self._settings[command], self._command = arguments, []
            if command == _COLUMN_RANGE:
                self._column = arguments[0]
            elif command == _PAGE_RANGE:
                self._page = arguments[0]

    def _take_pixels(self, byte: int) -> None:
        self._memory[self._page, self._column] = byte
        (left, right), (top, bottom) = self._settings[_COLUMN_RANGE], self._settings[_PAGE_RANGE]
        self._page += 1
        if self._page > bottom:
            self._page, self._column = top, left if self._column == right else self._column + 1
