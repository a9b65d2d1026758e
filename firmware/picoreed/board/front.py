"""Connecting the panel to whichever of its buttons and display a board has."""

from typing import TYPE_CHECKING, Any, cast

import utime

from picoreed.hw.buttons import Buttons
from picoreed.hw.display import Display

if TYPE_CHECKING:
    from picoreed.board.app import App
    from picoreed.panel.panel import Panel


def attach_panel(app: "App", board: dict[str, Any]) -> None:
    app.module.now = utime.ticks_ms()  # a fault from start-up is shown for a few seconds from now
    panel = cast("Panel", app.module.panel)
    if board["display"]:
        app.chores.append(Display(panel.screen, board["display"]).update)
    if board["buttons"]:
        app.chores.append(Buttons(panel, board["buttons"]).poll)
