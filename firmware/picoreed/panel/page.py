"""The value that a page shows and changes."""

from typing import TYPE_CHECKING, Any

from picoreed.faults import Refused
from picoreed.kernels import copy_bytes
from picoreed.memory.performance_format import INSTRUMENT_SIZE, INSTRUMENTS, NOTES, Inst, Performance, Setup
from picoreed.memory.preset_format import PRESET_VOICES
from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.memory.xg_format import CENTRE, Multi
from picoreed.panel.pages import PAGES, PLAY_PAGE, STRIDES, XG_PAGE, Cursor, Heading, Row, Source, Style
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.module import Module

_SPACE = const(32)


def check_unprotected(module: "Module") -> None:
    if module.wt11.setup[Setup.PROTECT]:
        raise Refused("memory protected: see UTIL")


def voice_number(performance: "bytearray | memoryview", high_byte: int) -> int:
    """As it is played, whatever the two bytes hold."""
    return (min(performance[high_byte], 1) << 7 | performance[high_byte + 1]) % PRESET_VOICES


class Page:
    """Only `write` allocates."""

    def __init__(self, module: "Module", cursor: bytearray) -> None:
        self._module = module
        self._cursor = cursor
        wt11 = module.wt11
        self._buffers: Any = (wt11.performance, wt11.setup, module.settings, wt11.programs, cursor)  # by Source
        self.row = bytearray(Row.SIZE)

    def follow(self) -> None:
        """Become the cursor's page. If MIDI has changed the mode under it, the cursor goes to that mode's PLAY."""
        cursor = self._cursor
        if self._module.mode_number != WT11_MODE:
            cursor[Cursor.PAGE] = max(cursor[Cursor.PAGE], XG_PAGE)
        elif cursor[Cursor.PAGE] == XG_PAGE:
            cursor[Cursor.PAGE] = PLAY_PAGE
        copy_bytes(PAGES, cursor[Cursor.PAGE] * Row.SIZE, self.row, Row.SIZE)

    def part(self) -> Any:
        return self._module.get_mode(XG_MODE).parts[self._cursor[Heading.PART]]

    def _offset(self) -> int:
        heading = self.row[Row.HEADING]
        return self.row[Row.OFFSET] + self._cursor[heading] * STRIDES[heading]

    def read(self) -> int:
        """Within the page's range."""
        row = self.row
        source = row[Row.SOURCE]
        if source == Source.SELECTED:
            return self._module.wt11.selected()
        if source == Source.MODE:
            return self._module.mode_number
        if source == Source.PART:
            return self.part().values[Multi.PROGRAM]  # type: ignore[no-any-return]
        if source >= Source.SEND:
            return 0
        buffer, offset = self._buffers[source], self._offset()
        if row[Row.STYLE] == Style.VOICE:
            return voice_number(buffer, offset)
        value: int = buffer[offset]
        if row[Row.STYLE] == Style.ASSIGNMENT:
            value = value << 7 | buffer[offset + 1]
        elif value > row[Row.HIGH] and offset == Performance.EFFECT:
            return 0  # an unknown effect is not played
        return min(value, row[Row.HIGH])

    def write(self, value: int) -> None:
        """The value stops at the ends of its range, and is heard at once. Raises Refused."""
        module, row = self._module, self.row
        source = row[Row.SOURCE]
        value = min(max(value, _SPACE if row[Row.STYLE] == Style.LETTER else 0), row[Row.HIGH])
        if value == self.read():
            return
        if source == Source.SELECTED:
            module.wt11.select(value)
            module.mode.restart()
        elif source == Source.MODE:
            module.set_mode(value)
        elif source == Source.PART:
            part = self.part()
            part.choose_sound(part.values[Multi.BANK], part.values[Multi.BANK_FINE], value)
            part.load_sound()
        elif source == Source.SETTINGS:
            module.change_settings(self._offset(), bytes((value,)))
        elif source == Source.CURSOR:
            self._cursor[self._offset()] = value
        else:
            self._write_memory(source, self._offset(), value)

    def _write_memory(self, source: int, offset: int, value: int) -> None:
        module, buffer = self._module, self._buffers[source]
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
