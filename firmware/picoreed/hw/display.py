"""An SSD1306 on I2C, showing the panel's text in MicroPython's 8 by 8 font at double height.

There is no frame buffer: only the characters that have changed are sent. Nothing waits for the bus. A slice puts at
most 16 bytes into the I2C block's FIFO, which then sends them alone, and holds the bus until more come or one is
marked to stop. If no display answers, the block throws away all that it is given until its abort flag is cleared.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import framebuf
import machine

from picoreed.clock import since
from picoreed.hw import registers
from picoreed.panel.pages import CELLS, COLUMNS
from picoreed.portable import const, micropython, ptr8, ptr32

if TYPE_CHECKING:
    from picoreed.panel.screen import Screen

_BUS_HZ = const(400_000)
_REST_MS = const(40)  # between looks at the text
_RETRY_MS = const(1000)  # between looks for a display that does not answer

# The I2C block's registers, by byte.
_TARGET = const(0x04)
_DATA = const(0x10)
_RAW_INTERRUPTS = const(0x34)
_CLEAR_ABORT = const(0x54)
_ENABLE = const(0x6C)
_FIFO_LEVEL = const(0x74)
_ABORTED = const(1 << 6)
_STOP = const(1 << 9)  # with a byte: end the transfer after it
_RESTART = const(1 << 10)  # with a byte: begin a transfer with it, even if one was left open

# The SSD1306's. A transfer begins with one of the first two.
_COMMANDS = const(0x00)
_PIXELS = const(0x40)
_ADDRESSING = const(0x20)
_DOWN_THEN_ACROSS = const(1)
_COLUMN_RANGE = const(0x21)
_PAGE_RANGE = const(0x22)  # a page is 8 rows
_CHARGE_PUMP = const(0x8D)
_PUMP_ON = const(0x14)
_MIRROR_COLUMNS = const(0xA1)
_LAST_ROW = const(0xA8)
_DISPLAY_ON = const(0xAF)
_MIRROR_ROWS = const(0xC8)
_ROW_WIRING = const(0xDA)
_IN_ORDER = const(0x02)
_INTERLEAVED = const(0x12)
_LAST_COLUMN = const(127)

_GLYPH = const(8)  # pixels, each way
_SPACE = const(32)
_ALPHABET = const(24)  # characters
_DOUBLED = b"\x00\x03\x0c\x0f\x30\x33\x3c\x3f\xc0\xc3\xcc\xcf\xf0\xf3\xfc\xff"  # four bits, each written twice


@micropython.viper
def _send_glyph(fifo: ptr32, glyph: ptr8, doubled: ptr8, stop: int) -> None:
    for index in range(2 * _GLYPH):
        byte = doubled[glyph[index >> 1] >> (index << 2 & 4) & 15]
        if index == 2 * _GLYPH - 1:
            byte |= stop
        fifo[0] = byte


@micropython.viper
def _next_change(text: ptr8, shown: ptr8, cell: int) -> int:
    while cell < CELLS and text[cell] == shown[cell]:
        cell += 1
    return cell


class Display:
    def __init__(self, screen: "Screen", wiring: dict[str, int]) -> None:
        self._screen = screen
        self._height = wiring["height"]
        number = wiring["i2c"]
        machine.I2C(number, sda=machine.Pin(wiring["sda"]), scl=machine.Pin(wiring["scl"]), freq=_BUS_HZ)
        self._registers = block = 0x40090000 + 0x8000 * number if registers.IS_RP2350 else 0x40044000 + 0x4000 * number
        machine.mem32[block + _ENABLE] = 0
        machine.mem32[block + _TARGET] = wiring["address"]
        machine.mem32[block + _ENABLE] = 1
        self._fifo, self._level = block + _DATA, block + _FIFO_LEVEL
        self.is_answering = False
        self._slices = self._run()
        self._pause = self._paused_at = 0
        self.update(0)  # the first slice allocates

    def update(self, now: int) -> None:
        """Does one slice at most. Allocates nothing."""
        if (not self._pause or since(self._paused_at, now) >= self._pause) and not machine.mem32[self._level]:
            self._paused_at = now
            for self._pause in self._slices:  # noqa: B020
                return
            self._slices = self._run()  # an exception ended it, such as Ctrl-C

    def _send(self, words: "tuple[int, ...] | list[int]") -> None:
        memory = machine.mem32
        for word in words:
            memory[self._fifo] = word

    def _run(self) -> Iterator[int]:
        """Each slice yields the milliseconds until the next."""
        memory, height, text, steps = machine.mem32, self._height, self._screen.text, self._screen.steps()
        interrupts, clear_abort = self._registers + _RAW_INTERRUPTS, self._registers + _CLEAR_ABORT
        glyph, shown = bytearray(_GLYPH), bytearray(CELLS)
        canvas = framebuf.FrameBuffer(glyph, _GLYPH, _GLYPH, framebuf.MONO_VLSB)
        # Sliding a string under the canvas picks a character without making a string for it. Shorter ones are quicker.
        alphabets = [bytes(range(first, first + _ALPHABET)) for first in range(_SPACE, 128, _ALPHABET)]
        set_up = (
            _COMMANDS | _RESTART, _LAST_ROW, height - 1, _ROW_WIRING, _IN_ORDER if height == 32 else _INTERLEAVED,
            _MIRROR_COLUMNS, _MIRROR_ROWS, _ADDRESSING, _DOWN_THEN_ACROSS, _CHARGE_PUMP, _PUMP_ON | _STOP,
        )  # fmt: skip
        window = [_COMMANDS, _COLUMN_RANGE, 0, _LAST_COLUMN, _PAGE_RANGE, 0, 0, _PIXELS]
        while True:
            memory[clear_abort]  # reading clears it
            self._send(set_up)
            yield 0
            self.is_answering = not memory[interrupts] & _ABORTED
            if not self.is_answering:
                yield _RETRY_MS
                continue

            self._open_window(window, 0, 0, height // 8 - 1)
            canvas.fill(0)
            for cell in range(height):  # there are as many glyphs to a screen as rows
                yield 0
                _send_glyph(self._fifo, glyph, _DOUBLED, _STOP if cell == height - 1 else 0)
                shown[cell % CELLS] = _SPACE
            yield 0

            while not memory[interrupts] & _ABORTED:
                for is_whole in steps:
                    yield 0
                    if is_whole:
                        break
                cell = 0
                while (cell := _next_change(text, shown, cell)) < CELLS:
                    page = cell // COLUMNS * (height // 16) + height // 64  # in the middle of its half
                    self._open_window(window, cell % COLUMNS * _GLYPH, page, page + 1)
                    stop = 0
                    while not stop:  # a run of changed characters is one transfer
                        yield 0
                        shown[cell] = text[cell]
                        letter = text[cell] - _SPACE
                        canvas.fill(0)
                        canvas.text(alphabets[letter // _ALPHABET], letter % _ALPHABET * -_GLYPH, 0)
                        cell += 1
                        if cell % COLUMNS == 0 or text[cell] == shown[cell]:
                            stop = _STOP
                        _send_glyph(self._fifo, glyph, _DOUBLED, stop)
                    yield 0
                self._send((_COMMANDS, _DISPLAY_ON | _STOP))  # every time, to learn whether it is still there
                yield _REST_MS

    def _open_window(self, window: list[int], column: int, first_page: int, last_page: int) -> None:
        window[2] = column
        window[5] = first_page
        window[6] = last_page | _STOP
        self._send(window)
