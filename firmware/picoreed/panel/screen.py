"""The two lines of text. They are built in short steps that allocate nothing, so that notes can come in between."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.kernels import copy_bytes
from picoreed.memory.performance_format import (
    BANK_PERFORMANCES,
    NUMBER_BITS,
    SOURCE_SHIFT,
    Inst,
    Performance,
)
from picoreed.memory.performances import lead_voice
from picoreed.memory.preset_format import PRESET_VOICES, VOICES_START
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.six_op_format import SixVoice
from picoreed.memory.voice_format import BANK_VOICES, PACKED_NAME, PACKED_VOICE_SIZE, Patch
from picoreed.memory.xg_format import Multi
from picoreed.panel.pages import CELLS, COLUMNS, NAME_LENGTH
from picoreed.portable import const, micropython, ptr8

if TYPE_CHECKING:
    from picoreed.module import Module
    from picoreed.panel.view import View

_NOTICE_MS = const(3000)  # and the time that it takes to scroll
_SCROLL_AFTER_MS = const(1500)
_SCROLL_MS = const(200)  # a character
_NAME_COLUMN = const(4)
_SPACE = const(32)
_STAR = const(42)
_ZERO = const(48)
_QUESTION_MARK = const(63)
_DELETE = const(127)
_BLANK = b" " * CELLS


@micropython.viper
def _put_text(text: ptr8, cell: int, source: ptr8, start: int, count: int) -> None:
    while count > 0:
        count -= 1
        letter = source[start + count]
        if letter < _SPACE or letter >= _DELETE:
            letter = _QUESTION_MARK
        if letter != _SPACE:
            text[cell + count] = letter


class Screen:
    def __init__(self, module: "Module", view: "View") -> None:
        self._module = module
        self.view = view
        self.voice_name = bytearray(NAME_LENGTH)
        self._from_flash = 0  # the built-in voice whose name that is, if any
        self.text = bytearray(CELLS)

    def steps(self) -> Iterator[bool]:
        """Builds `text` over and over, a little at each step. Yields True each time that it is whole."""
        module, view = self._module, self.view
        wt11 = module.wt11
        performance = wt11.performance
        while True:
            view.stale = False
            copy_bytes(_BLANK, 0, self.text, CELLS)
            view.follow_mode()
            yield False
            if notice := view.notice:
                age = since(view.noticed_at, module.now)
                gist = notice.find(b":") % (len(notice) + 1)  # all of it, if there is no colon
                detail = len(notice) - gist - 2
                hidden = max(0, detail - COLUMNS)  # these come into view by scrolling
                if age >= _NOTICE_MS + hidden * _SCROLL_MS:
                    view.notice = b""
                    continue
                yield False
                self.put(0, notice, 0, min(gist, COLUMNS))
                yield False
                scrolled = min(max(0, age - _SCROLL_AFTER_MS) // _SCROLL_MS, hidden)
                self.put(COLUMNS, notice, gist + 2 + scrolled, detail - hidden)
            elif view.menu:
                for is_whole in view.menu.steps:
                    if is_whole:
                        break
                    yield False
            elif module.mode_number == WT11_MODE:
                bank = wt11.library_bank()
                chosen = self.voice_at(Inst.VOICE_HIGH) if wt11.is_single() and not bank else wt11.selected()
                yield False
                if bank:
                    self.put_bank(0, chosen)
                else:
                    self.put_slot(0, chosen + PRESET_VOICES * (chosen < BANK_VOICES and wt11.is_six_op_alone()))
                yield False
                if wt11.edits():
                    self.text[_NAME_COLUMN - 1] = _STAR
                self.put(_NAME_COLUMN, performance, Performance.NAME0, NAME_LENGTH)
                yield False
                lead = lead_voice(performance)
                yield False
                lead = lead if lead >> SOURCE_SHIFT else lead % PRESET_VOICES
                self.fetch_voice_name(lead)
                yield False
                self.put_name(self.voice_name, 0)
                if wt11.effect_bypassed:
                    self.put(COLUMNS, b"dry", 0, 3)
                elif module.stepper.is_on():
                    self.put(self.put_number(COLUMNS + 3, module.stepper.position()) - 1, b"#", 0, 1)
                elif bank:
                    self.put_number(COLUMNS + 3, (lead & NUMBER_BITS) + 1)
            else:
                part = module.xg().parts[view.part]
                self.put(0, b"XG      part", 0, 12)
                yield False
                self.put_number(COLUMNS, view.part + 1)
                yield False
                self.put_number(COLUMNS + _NAME_COLUMN - 1, part.values[Multi.PROGRAM] + 1)
                yield False
                if part.values[Multi.MODE]:
                    self.put_name(b"Drum kit  ", 0)
                else:
                    self.put_name(part.patch, Patch.NAME0)
            yield not view.stale

    def put(self, cell: int, source: "bytes | bytearray | memoryview", start: int, count: int) -> None:
        """Spaces leave what is there. Anything but printable ASCII becomes a question mark."""
        _put_text(self.text, cell, source, start, count)

    def put_number(self, end: int, number: int) -> int:
        """Returns the cell of its first digit."""
        while True:
            end -= 1
            self.text[end] = _ZERO + number % 10
            number //= 10
            if not number:
                return end

    def put_slot(self, cell: int, number: int) -> None:
        self.text[cell] = b"IABCDE"[number // BANK_PERFORMANCES]
        self.text[cell + 1] = _ZERO
        self.put_number(cell + 3, number % BANK_PERFORMANCES + 1)

    def put_bank(self, cell: int, bank: int) -> None:
        """Of the library, in three digits; or I."""
        self.put(cell, b"000" if bank else b"  I", 0, 3)
        if bank:
            self.put_number(cell + 3, bank)

    def put_name(self, source: "bytes | bytearray | memoryview", start: int) -> None:
        _put_text(self.text, COLUMNS + _NAME_COLUMN, source, start, NAME_LENGTH)

    def voice_at(self, high_byte: int) -> int:
        """A voice number in the performance, as it is played, whatever its two bytes hold."""
        performance = self._module.wt11.performance
        return ((128 if performance[high_byte] else 0) | performance[high_byte + 1]) % PRESET_VOICES

    def fetch_voice_name(self, number: int) -> None:
        """`number` is a voice's key."""
        wt11 = self._module.wt11
        start = number * PACKED_VOICE_SIZE + PACKED_NAME
        is_editing, read_from_flash = wt11.is_editing(number), 0
        if is_editing and wt11.is_six_op():
            copy_bytes(wt11.six_op.voice, SixVoice.NAME0, self.voice_name, NAME_LENGTH)
        elif is_editing:
            copy_bytes(wt11.voice, Patch.NAME0, self.voice_name, NAME_LENGTH)
        elif number >> SOURCE_SHIFT:
            wt11.read_voice_name(number, self.voice_name)
        elif number < BANK_VOICES:
            copy_bytes(wt11.voices, start, self.voice_name, NAME_LENGTH)
        else:
            if number != self._from_flash:
                self._module.presets.read(VOICES_START + start, self.voice_name)
            read_from_flash = number
        self._from_flash = read_from_flash
