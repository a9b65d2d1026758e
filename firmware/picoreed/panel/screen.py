"""The two lines of text. They are built in short steps that allocate nothing, so that notes can come in between."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.kernels import copy_bytes
from picoreed.memory.performance_format import (
    BANK_PERFORMANCES,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    PACKED_PERFORMANCE_NAME,
    PMEM_SIZE,
    Inst,
    Performance,
)
from picoreed.memory.preset_format import VOICES_START
from picoreed.memory.voice_format import BANK_VOICES, PACKED_NAME, PACKED_VOICE_SIZE, Patch
from picoreed.memory.xg_format import Multi
from picoreed.panel.page import Page, voice_number
from picoreed.panel.pages import (
    BLANK,
    CELLS,
    CHOICES,
    COLUMNS,
    HEADING_WIDTH,
    HEADINGS,
    LABEL_WIDTH,
    NAME_LENGTH,
    WORD_WIDTH,
    WORDS,
    Heading,
    Row,
    Style,
)
from picoreed.portable import const, micropython, ptr8

if TYPE_CHECKING:
    from picoreed.module import Module

_NOTICE_MS = const(3000)  # and the time that it takes to scroll
_SCROLL_AFTER_MS = const(1500)
_SCROLL_MS = const(200)  # a character
_LONGEST_NOTICE = const(80)
_NAME_COLUMN = const(4)
_STAR = const(42)
_PLUS = const(43)
_MINUS = const(45)
_ZERO = const(48)


@micropython.viper
def _put(text: ptr8, cell: int, source: ptr8, start: int, end: int) -> None:
    """Spaces leave what is there. Anything but printable ASCII becomes a question mark."""
    while start < end:
        letter = source[start]
        if letter != 32:
            text[cell] = letter if 32 < letter < 127 else 63
        cell += 1
        start += 1


class Screen:
    def __init__(self, module: "Module", cursor: bytearray) -> None:
        self._module = module
        self._cursor = cursor
        self._page = Page(module, cursor)  # its own, so that a press cannot change the page under a half-built text
        self._name = bytearray(NAME_LENGTH)  # of the built-in voice that was last shown
        self._named = 0
        self.text = bytearray(BLANK)
        self.notify(module.faults.last)

    def notify(self, notice: str) -> None:
        """Show "gist: detail" on the two lines for a few seconds. An empty notice ends the last."""
        self._notice = notice.encode()[:_LONGEST_NOTICE]
        self._noticed_at = self._module.now

    def steps(self) -> Iterator[bool]:
        """Builds `text` over and over, a little at each step. Yields True each time that it is whole."""
        text, cursor, page, wt11 = self.text, self._cursor, self._page, self._module.wt11
        row, performance = page.row, wt11.performance
        while True:
            copy_bytes(BLANK, 0, text, CELLS)
            if self._notice and self._put_notice():
                yield True
                continue
            page.follow()
            yield False
            heading, style, value = row[Row.HEADING], row[Row.STYLE], page.read()
            yield False
            _put(text, 0, HEADINGS, heading * HEADING_WIDTH, (heading + 1) * HEADING_WIDTH)
            _put(text, COLUMNS, row, Row.LABEL, Row.LABEL + LABEL_WIDTH)
            if CHOICES[heading] > 1:
                self._put_number(COLUMNS, cursor[heading] + 1)
            yield False

            if heading == Heading.PLAY:
                self._put_slot(0, value)
                if wt11.is_edited():
                    text[_NAME_COLUMN - 1] = _STAR
                _put(text, _NAME_COLUMN, performance, Performance.NAME0, Performance.NAME0 + NAME_LENGTH)
                if wt11.effect_bypassed:
                    _put(text, COLUMNS, b"dry", 0, 3)
                yield False
                value = self._lead_voice()
                yield False
                self._put_voice_name(value)
            elif heading == Heading.STORE:
                self._put_slot(COLUMNS, value)
                value = value * PMEM_SIZE + PACKED_PERFORMANCE_NAME
                self._put_name(wt11.performances, value)
            elif heading == Heading.PART:
                self._put_number(COLUMNS + _NAME_COLUMN - 1, value + 1)
                yield False
                part = page.part()
                if part.values[Multi.MODE]:
                    self._put_name(b"Drum kit  ", 0)
                else:
                    self._put_name(part.patch, Patch.NAME0)
            elif style == Style.VOICE:
                self._put_slot(COLUMNS, value)
                yield False
                self._put_voice_name(value)
            elif style == Style.LETTER:
                _put(text, CELLS - NAME_LENGTH, performance, Performance.NAME0, Performance.NAME0 + NAME_LENGTH)
            else:
                self._put_value(row, value)
            yield True

    def _put_notice(self) -> bool:
        """False once its time is up. A detail that is too long for its line scrolls."""
        notice, age = self._notice, since(self._noticed_at, self._module.now)
        colon = notice.find(b": ")
        if colon < 0:
            colon = len(notice)
        hidden = max(0, len(notice) - colon - 2 - COLUMNS)
        if age >= _NOTICE_MS + hidden * _SCROLL_MS:
            self._notice = b""
            return False
        _put(self.text, 0, notice, 0, min(colon, COLUMNS))
        colon += 2 + min(max(0, age - _SCROLL_AFTER_MS) // _SCROLL_MS, hidden)
        _put(self.text, COLUMNS, notice, colon, min(colon + COLUMNS, len(notice)))
        return True

    def _put_value(self, row: bytearray, value: int) -> None:
        last, style = row[Row.WORDS] - 1, row[Row.STYLE]
        if value < last or (last >= 0 and value == row[Row.HIGH]):
            value = (row[Row.FIRST_WORD] + min(value, last)) * WORD_WIDTH
            _put(self.text, CELLS - WORD_WIDTH, WORDS, value, value + WORD_WIDTH)
        elif style == Style.ASSIGNMENT:
            self._put_slot(CELLS - 3, value)
        elif style == Style.SIGNED:
            value -= (row[Row.HIGH] + 1) // 2
            last = self._put_number(CELLS, abs(value))
            if value:
                self.text[last - 1] = _PLUS if value > 0 else _MINUS
        else:
            self._put_number(CELLS, value + (style == Style.FROM_ONE))

    def _put_number(self, end: int, number: int) -> int:
        """Returns the cell of its first digit."""
        while True:
            end -= 1
            self.text[end] = _ZERO + number % 10
            number //= 10
            if not number:
                return end

    def _put_slot(self, cell: int, number: int) -> None:
        self.text[cell] = b"IABCD"[number // BANK_PERFORMANCES]
        self.text[cell + 1] = _ZERO
        self._put_number(cell + 3, number % BANK_PERFORMANCES + 1)

    def _put_name(self, source: "bytes | bytearray | memoryview", start: int) -> None:
        _put(self.text, COLUMNS + _NAME_COLUMN, source, start, start + NAME_LENGTH)

    def _lead_voice(self) -> int:
        performance = self._module.wt11.performance
        for start in range(0, INSTRUMENTS * INSTRUMENT_SIZE, INSTRUMENT_SIZE):
            if performance[start]:  # its notes
                return voice_number(performance, start + Inst.VOICE_HIGH)
        return voice_number(performance, Inst.VOICE_HIGH)

    def _put_voice_name(self, number: int) -> None:
        wt11, start = self._module.wt11, number * PACKED_VOICE_SIZE + PACKED_NAME
        if wt11.is_editing(number):
            self._put_name(wt11.voice, Patch.NAME0)
        elif number < BANK_VOICES:
            self._put_name(wt11.voices, start)
        else:
            if number != self._named:
                self._module.presets.read(VOICES_START + start, self._name)
                self._named = number
            self._put_name(self._name, 0)
