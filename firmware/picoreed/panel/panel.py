"""What the eleven switches do, whether they are buttons or remote switch messages. See docs/panel.md."""

from typing import TYPE_CHECKING

from picoreed.faults import Refused
from picoreed.memory.performance_format import ALL_PERFORMANCES, BANK_PERFORMANCES, DEVICE_ALL, DEVICE_OFF, Setup
from picoreed.memory.settings_format import WT11_MODE, XG_MODE, Setting
from picoreed.memory.xg_format import Standard
from picoreed.panel.page import Page, check_unprotected
from picoreed.panel.pages import (
    BALANCE_PAGE,
    CHOICES,
    COLUMNS,
    DUMP_SETS,
    FIRST_EDIT_PAGE,
    FIRST_UTIL_PAGE,
    PAGE_COUNT,
    PLAY_PAGE,
    STORE_PAGE,
    UNITS,
    XG_PAGE,
    Cursor,
    Row,
    Source,
    Switch,
)
from picoreed.panel.screen import Screen

if TYPE_CHECKING:
    from picoreed.module import Module


class Panel:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._cursor = cursor = bytearray(Cursor.SIZE)
        self._page = Page(module, cursor)
        self.screen = Screen(module, cursor)
        module.faults.listeners.append(self.screen.notify)

    def lines(self) -> tuple[str, str]:
        """What a display would show now."""
        any(self.screen.steps())
        text = self.screen.text.decode()
        return text[:COLUMNS], text[COLUMNS:]

    def switch(self, index: int, pressed: bool, repeated: bool = False) -> None:
        """Every press counts, and releases do nothing. A `repeated` press, from a held button, sends no dump."""
        if not pressed:
            return
        self._page.follow()
        if self._page.row[Row.SOURCE] >= Source.SEND and repeated and index == Switch.INC:
            return
        self.screen.notify("")
        try:
            self._press(index)
        except Refused as refusal:
            self.screen.notify(str(refusal))

    def _press(self, index: int) -> None:
        cursor, page, wt11 = self._cursor, self._page, self._module.wt11
        number = cursor[Cursor.PAGE]
        if index == Switch.PLAY:
            cursor[Cursor.PAGE] = PLAY_PAGE
        elif index == Switch.UTIL:
            cursor[Cursor.PAGE] = number + 1 if FIRST_UTIL_PAGE <= number < PAGE_COUNT - 1 else FIRST_UTIL_PAGE
        elif index == Switch.BANK and number == PLAY_PAGE:
            page.write((page.read() + BANK_PERFORMANCES) % ALL_PERFORMANCES)
        elif index == Switch.BANK:
            heading = page.row[Row.HEADING]
            cursor[heading] = (cursor[heading] + 1) % CHOICES[heading]
        elif index == Switch.INC and page.row[Row.SOURCE] >= Source.SEND:
            self._send(page.row[Row.SOURCE], page.row[Row.OFFSET])
        elif index == Switch.DEC or index == Switch.INC:
            value = page.read() + (1 if index == Switch.INC else -1)
            page.write(value % ALL_PERFORMANCES if number == PLAY_PAGE else value)
        elif index == Switch.POWER:
            self._restart()
        elif self._module.mode_number != WT11_MODE:
            raise Refused("WT11 mode only: see UTIL")
        elif index == Switch.EDIT:
            cursor[Cursor.PAGE] = number + 1 if FIRST_EDIT_PAGE <= number < XG_PAGE - 1 else FIRST_EDIT_PAGE
        elif index == Switch.STORE:
            self._store()
        elif index == Switch.EFFECT:
            wt11.effect_bypassed = not wt11.effect_bypassed
            self._module.refresh()
            self.screen.notify("effect: off" if wt11.effect_bypassed else "effect: on")
        else:
            cursor[Cursor.PAGE] = BALANCE_PAGE
            page.follow()
            cursor[Cursor.PAGE] = number
            page.write(page.read() + (1 if index == Switch.LEVEL_UP else -1))
            self.screen.notify("effect balance: " + str(page.read()))

    def _store(self) -> None:
        """The first press asks for a slot, and the second writes."""
        module, cursor = self._module, self._cursor
        check_unprotected(module)
        if cursor[Cursor.PAGE] != STORE_PAGE:
            cursor[Cursor.PAGE] = STORE_PAGE
            cursor[Cursor.SLOT] = module.wt11.selected() % BANK_PERFORMANCES
            return
        cursor[Cursor.PAGE] = PLAY_PAGE
        module.wt11.store_performance(cursor[Cursor.SLOT])
        if module.store.flush():  # otherwise its fault is on show
            self.screen.notify("stored")

    def _send(self, source: int, which: int) -> None:
        module = self._module
        if source == Source.RESTORE:
            if not module.router.dialect(UNITS[which]).restore(module.ports[0]):
                raise Refused("nothing stored")
        else:
            device = module.wt11.safe_setup()[Setup.DEVICE]
            if device == DEVICE_OFF:
                raise Refused("not sent: device is off")
            module.router.dialect("wt11").send(
                module.ports[0], DUMP_SETS[which], 0 if device == DEVICE_ALL else device - 1
            )
        self.screen.notify("sending")

    def _restart(self) -> None:
        """Leaves the module as it would be after a power cut with everything saved."""
        module = self._module
        self._cursor[:] = bytes(Cursor.SIZE)
        module.wt11.effect_bypassed = False
        module.wt11.muted_operators = 0
        module.set_mode(module.settings[Setting.POWER_UP_MODE])
        if module.has_xg:
            module.get_mode(XG_MODE).reset(Standard.NONE, True)
        if module.mode_number == WT11_MODE:
            module.mode.enter()
        module.store.flush()
