"""The value on one of the menu's pages: reading it, changing it and spelling it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from picoreed.faults import Refused
from picoreed.kernels import copy_bytes
from picoreed.memory.performance_format import (
    BANK_E,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    NOTES,
    PACKED_PERFORMANCE_NAME,
    PMEM_SIZE,
    SOURCE_SHIFT,
    Inst,
    Performance,
    Setup,
)
from picoreed.memory.performances import set_voice_source, voice_key
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.panel.pages import (
    BANK_CHOICE,
    CELLS,
    CHOICE_COUNT,
    CHOICES,
    COLUMNS,
    HEADING_WIDTH,
    HEADINGS,
    LABEL_WIDTH,
    NAME_LENGTH,
    PAGES,
    STRIDES,
    WORD_WIDTH,
    WORDS,
    Heading,
    Row,
    Source,
    Style,
)
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.module import Module
    from picoreed.panel.screen import Screen

_SPACE = const(32)
_PLUS = const(43)
_MINUS = const(45)


def check_storable(module: "Module") -> None:
    if module.wt11.setup[Setup.PROTECT]:
        raise Refused("memory protected: see UTIL")


class Page:
    def __init__(self, module: "Module", screen: "Screen") -> None:
        self.module = module
        self.screen = screen
        self.chosen = bytearray(CHOICE_COUNT)
        self.name = bytearray(LABEL_WIDTH)  # of the bank or voice that the page is at
        wt11 = module.wt11
        self._buffers: Any = (wt11.performance, wt11.setup, module.settings, wt11.programs, self.chosen)  # by Source
        self.number = -1
        self._offset = 0  # of the value in its buffer
        self.row = bytearray(Row.SIZE)
        self._drawn = bytearray(Row.SIZE)
        self.steps = self._draw()

    def turn_to(self, number: int) -> None:
        """Also after a change to the choice that the page's heading shows."""
        self.number = number
        copy_bytes(PAGES, number * Row.SIZE, self.row, Row.SIZE)
        heading = self.row[Row.HEADING]
        self._offset = self.row[Row.OFFSET] + self.chosen[heading] * STRIDES[heading]

    def read(self) -> int:
        """Within the page's range."""
        row = self.row
        if row[Row.SOURCE] == Source.VOICE_SOURCE:
            return self._voice_key() >> SOURCE_SHIFT
        if row[Row.SOURCE] >= Source.MODE:
            return min(self.module.mode_number, row[Row.HIGH])
        buffer = self._buffers[row[Row.SOURCE]]
        offset = self._offset
        if row[Row.STYLE] == Style.VOICE:
            return self.screen.voice_at(offset)
        value: int = buffer[offset]
        if row[Row.STYLE] == Style.ASSIGNMENT:
            value = value << 7 | buffer[offset + 1]
        elif value > row[Row.HIGH] and offset == Performance.EFFECT:
            return 0  # an unknown effect is not played
        return value if value < row[Row.HIGH] else row[Row.HIGH]

    def _voice_key(self) -> int:
        return voice_key(self.module.wt11.performance, self.chosen[Heading.INSTRUMENT])

    def _write_voice_source(self, source: int) -> None:
        performance = self.module.wt11.performance
        performance[self._offset + Inst.VOICE_LOW] %= BANK_VOICES
        performance[self._offset + Inst.VOICE_HIGH] = 0
        set_voice_source(performance, self.chosen[Heading.INSTRUMENT], source)
        self.module.wt11.performance_changed()
        self.module.refresh()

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
            self.module.change_settings(self._offset, bytes((value,)))
        elif source == Source.VOICE_SOURCE:
            self._write_voice_source(value)
        elif source == Source.SETUP:
            self.module.change_setup(self._offset, value)
        elif source == Source.CHOSEN:
            self.chosen[self._offset] = value
        else:
            self._write_memory(source, self._offset, value)

    def _write_memory(self, source: int, offset: int, value: int) -> None:
        module, buffer = self.module, self._buffers[source]
        wt11 = module.wt11
        if source == Source.PROGRAMS:
            check_storable(module)
            module.store.replacing("programs", is_continued=True)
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
        else:
            wt11.changed("programs")
        module.refresh()

    def _draw(self) -> Iterator[bool]:
        """As `Screen.steps`. A press may turn the page between two steps, so it keeps to a copy of the row."""
        screen = self.screen
        wt11 = self.module.wt11
        row = self._drawn
        while True:
            copy_bytes(self.row, 0, row, Row.SIZE)
            value = self.read()
            yield False
            heading = row[Row.HEADING]
            screen.put(0, HEADINGS, heading * HEADING_WIDTH, HEADING_WIDTH)
            yield False
            screen.put(COLUMNS, row, Row.LABEL, LABEL_WIDTH)
            yield False
            if CHOICES[heading] > 1:
                screen.put_number(COLUMNS, self.chosen[heading] + 1)

            style = row[Row.STYLE]
            word = row[Row.WORDS] - 1 if value == row[Row.HIGH] else value
            is_word = 0 <= word < row[Row.WORDS] - (value != row[Row.HIGH])
            yield False
            if is_word:
                screen.put(CELLS - WORD_WIDTH, WORDS, (row[Row.FIRST_WORD] + word) * WORD_WIDTH, WORD_WIDTH)
            elif style <= Style.FROM_ONE:
                screen.put_number(CELLS, value + (style == Style.FROM_ONE))
            elif style == Style.SIGNED:
                value -= (row[Row.HIGH] + 1) // 2
                sign = screen.put_number(CELLS, abs(value)) - 1
                if value:
                    screen.text[sign] = _MINUS if value < 0 else _PLUS
            elif style == Style.LETTER:
                screen.put(CELLS - NAME_LENGTH, wt11.performance, Performance.NAME0, NAME_LENGTH)
            elif style <= Style.IN_BANK:
                screen.put_bank(COLUMNS - 3 if style == Style.IN_BANK else COLUMNS, self.chosen[BANK_CHOICE])
                yield False
                if style == Style.IN_BANK:
                    screen.put_number(COLUMNS + 3, value + 1)
                screen.put(CELLS - LABEL_WIDTH, self.name, 0, LABEL_WIDTH)
            else:
                screen.put_slot(CELLS - 3 if style == Style.ASSIGNMENT else COLUMNS, value)
                yield False
                if style == Style.VOICE:
                    if source := self._voice_key() >> SOURCE_SHIFT:
                        screen.put(COLUMNS, b"LE", source == BANK_E, 1)
                    yield False
                    screen.fetch_voice_name(source << SOURCE_SHIFT | value)
                    yield False
                    screen.put_name(screen.voice_name, 0)
                elif style == Style.SLOT:
                    screen.put_name(wt11.performances, value * PMEM_SIZE + PACKED_PERFORMANCE_NAME)
            yield True
