"""What the eleven switches do, whether they are buttons or remote switch messages. See docs/panel.md."""

from typing import TYPE_CHECKING, cast

from picoreed.faults import Refused
from picoreed.memory.settings_format import WT11_MODE
from picoreed.midi.switches import Switch
from picoreed.panel.menu import Menu
from picoreed.panel.pages import COLUMNS
from picoreed.panel.playing import press
from picoreed.panel.screen import Screen
from picoreed.panel.view import View

if TYPE_CHECKING:
    from picoreed.module import Module
    from picoreed.protocols import Unit


class Panel:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._may_repeat = False
        self.view = View(module)
        self.screen = Screen(module, self.view)
        module.faults.listeners.append(self.view.notify)

    def lines(self) -> tuple[str, str]:
        """What a display would show now."""
        screen = self.screen
        for _ in range(2):  # a display may be part of the way through the text, and will then start again
            any(screen.steps())
        self.view.stale = True
        text = screen.text.decode()
        return text[:COLUMNS], text[COLUMNS:]

    def switch(self, index: int, pressed: bool, repeated: bool = False) -> None:
        """Every press counts, and releases do nothing. A `repeated` press, from a held button, sends no dump."""
        if pressed and (self._may_repeat or not repeated):
            self._may_repeat = self._module.has_littered = True
            view, now = self.view, self._module.now
            self._module.saving.busy_at = now
            self._module.store.history.hear("", now)
            view.follow_mode()
            view.stale = True
            if not repeated:
                view.notify("")
            try:
                self._press(index, repeated)
            except Refused as refusal:
                view.notify(str(refusal))

    def _press(self, index: int, repeated: bool) -> None:
        view = self.view
        if index == Switch.PLAY:
            view.menu = None
        elif self._module.mode_number != WT11_MODE and (index == Switch.EDIT or Switch.EFFECT <= index <= Switch.STORE):
            raise Refused("WT11 mode only: see UTIL")
        elif index != Switch.STORE and index >= (Switch.EFFECT if view.menu else Switch.BANK):
            press(self._module, view, index)
            if index < Switch.EFFECT and self._module.stepper.is_on():
                self._may_repeat = False  # one step a press
        elif unit := self._menu().press(index, repeated):
            view.menu = None
            self._may_repeat = False  # or a held INC would go on to change the performance
            view.notify("sending")
            if not cast("Unit", self._module.router.dialect(unit)).restore(self._module.ports[0]):
                raise Refused("nothing stored")

    def _menu(self) -> "Menu":
        return cast("Menu", self.view.menu) or Menu(self._module, self.screen)
