"""The value on one of the menu's pages: reading it, changing it and spelling it."""

from typing import TYPE_CHECKING, Any

from picoreed.faults import Refused
from picoreed.kernels import copy_bytes
from picoreed.memory.performance_format import (
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    NOTES,
    PACKED_PERFORMANCE_NAME,
    PMEM_SIZE,
    Inst,
    Performance,
    Setup,
)
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.xg_format import CENTRE
from picoreed.panel.pages import (
    CELLS,
    CHOICES,
    COLUMNS,
    HEADING_WIDTH,
    HEADINGS,
    LABEL_WIDTH,
    NAME_LENGTH,
    PAGES,
    SLOT_CHOICE,
    STRIDES,
    WORD_WIDTH,
    WORDS,
    Row,
    Source,
    Style,
)
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.module import Module
    from picoreed.panel.screen import Screen

_SPACE = const(32)


def check_unprotected(module: "Module") -> None:
    if module.wt11.setup[Setup.PROTECT]:
        raise Refused("memory protected: see UTIL")


class Page:
    def __init__(self, module: "Module", screen: "Screen") -> None:
        self.module = module
        self.screen = screen
        self.chosen = bytearray(SLOT_CHOICE + 1)
        wt11 = module.wt11
        self._buffers: Any = (wt11.performance, wt11.setup, module.settings, wt11.programs, self.chosen)  # by Source
        self.number = -1
        self.row = bytearray(Row.SIZE)
        self._value = 0  # between steps of `draw`

    def turn_to(self, number: int) -> None:
        self.number = number
        copy_bytes(PAGES, number * Row.SIZE, self.row, Row.SIZE)

    def _offset(self) -> int:
        heading = self.row[Row.HEADING]
        return self.row[Row.OFFSET] + self.chosen[heading] * STRIDES[heading]

    def read(self) -> int:
        """Within the page's range."""
        row = self.row
        if row[Row.SOURCE] >= Source.MODE:
            return min(self.module.mode_number, row[Row.HIGH])
        buffer, offset = self._buffers[row[Row.SOURCE]], self._offset()
        if row[Row.STYLE] == Style.VOICE:
            return self.screen.voice_at(offset)
        value: int = buffer[offset]
        if row[Row.STYLE] == Style.ASSIGNMENT:
            value = value << 7 | buffer[offset + 1]
        elif value > row[Row.HIGH] and offset == Performance.EFFECT:
            return 0  # an unknown effect is not played
        return min(value, row[Row.HIGH])

    def write(self, value: int) -> None:
        """The value stops at the ends of its range, and is heard at once. Raises Refused."""
        row = self.row
        source = row[Row.SOURCE]
        value = min(max(value, _SPACE if row[Row.STYLE] == Style.LETTER else 0), row[Row.HIGH])
        if value == self.read():
            return
        if source == Source.MODE:
            self.module.set_mode(value)
        elif source == Source.SETTINGS:
            self.module.change_settings(self._offset(), bytes((value,)))
        elif source == Source.CHOSEN:
            self.chosen[self._offset()] = value
        else:
            self._write_memory(source, self._offset(), value)

    def _write_memory(self, source: int, offset: int, value: int) -> None:
        module, buffer = self.module, self._buffers[source]
        wt11 = module.wt11
        if source == Source.PROGRAMS:
            check_unprotected(module)
        elif source == Source.PERFORMANCE and self.row[Row.OFFSET] == Inst.NOTES and value > buffer[offset]:
            spare = NOTES
            for notes in range(Inst.NOTES, INSTRUMENTS * INSTRUMENT_SIZE, INSTRUMENT_SIZE):
                spare -= buffer[notes]
            if spare <= 0:
                raise Refused("no spare notes: all 8 are in use")
        if self.row[Row.STYLE] >= Style.VOICE:
            buffer[offset] = value >> 7
            offset += 1
        buffer[offset] = value & 0x7F

        if source == Source.PERFORMANCE:
            if Performance.EFFECT <= offset <= Performance.EFFECT_TIME:
                wt11.effect_bypassed = False  # or the change would not be heard
            wt11.performance_changed()
        elif source == Source.PROGRAMS:
            wt11.changed("programs")
        else:
            wt11.changed("setup")
            if offset == Setup.TUNE and module.has_xg:
                module.get_mode(XG_MODE).memory.set_master_tune((value - CENTRE) * 1000 // 64)
        module.refresh()

    def draw(self, step: int) -> bool:
        """Call with 0, 1, 2 and so on until it returns True. Each step is short, and allocates nothing."""
        screen, row = self.screen, self.row
        heading = row[Row.HEADING]
        if step == 0:
            screen.put(0, HEADINGS, heading * HEADING_WIDTH, HEADING_WIDTH)
            screen.put(COLUMNS, row, Row.LABEL, LABEL_WIDTH)
        elif step == 1:
            self._value = self.read()
            if CHOICES[heading] > 1:
                screen.put_number(COLUMNS, self.chosen[heading] + 1)
        elif step == 2:
            self._draw_value(screen, row, self._value)
        elif row[Row.STYLE] == Style.VOICE:
            screen.put_voice_name(self._value)
        elif row[Row.STYLE] == Style.SLOT:
            screen.put_name(self.module.wt11.performances, self._value * PMEM_SIZE + PACKED_PERFORMANCE_NAME)
        return step == 3

    def _draw_value(self, screen: "Screen", row: bytearray, value: int) -> None:
        last, style = row[Row.WORDS] - 1, row[Row.STYLE]
        if value < last or (last >= 0 and value == row[Row.HIGH]):
            value = row[Row.FIRST_WORD] + min(value, last)
            screen.put(CELLS - WORD_WIDTH, WORDS, value * WORD_WIDTH, WORD_WIDTH)
        elif style >= Style.SLOT:
            screen.put_slot(CELLS - 3 if style == Style.ASSIGNMENT else COLUMNS, value)
        elif style == Style.LETTER:
            screen.put(CELLS - NAME_LENGTH, self.module.wt11.performance, Performance.NAME0, NAME_LENGTH)
        elif style == Style.SIGNED:
            value -= (row[Row.HIGH] + 1) // 2
            last = screen.put_number(CELLS, abs(value))
            if value:
                screen.put(last - 1, b"-" if value < 0 else b"+", 0, 1)
        else:
            screen.put_number(CELLS, value + (style == Style.FROM_ONE))
