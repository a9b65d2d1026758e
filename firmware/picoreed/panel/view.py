"""What the panel has to show, whether or not there is a display to show it on."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

from picoreed.memory.settings_format import WT11_MODE
from picoreed.panel.pages import FIRST_UTIL_PAGE
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.module import Module

    class OpenMenu(Protocol):
        number: int  # of its page
        steps: Iterator[bool]  # as `Screen.steps`


_LONGEST_NOTICE = const(80)


class View:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self.menu: OpenMenu | None = None  # None in PLAY
        self.part = 0  # that PLAY shows in XG mode
        self.stale = False  # set it when the text that is being built may no longer be what should be shown
        self.notify(module.faults.last)

    def notify(self, notice: str) -> None:
        """Show "gist: detail" on the two lines for a few seconds. An empty notice ends the last."""
        self.notice = notice.encode()[:_LONGEST_NOTICE] if notice else b""  # most presses make no garbage
        self.noticed_at = self._module.now

    def follow_mode(self) -> None:
        """EDIT and STORE close if MIDI has switched to XG mode."""
        if self.menu and self.menu.number < FIRST_UTIL_PAGE and self._module.mode_number != WT11_MODE:
            self.menu = None
