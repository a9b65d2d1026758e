"""The board's half of `picoreed check`. Meanwhile buttons, knobs and switches do nothing, and nothing is forwarded."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

import machine

from picoreed.hw.buttons import GPIO_IN
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.portable import const
from picoreed.service.protocol import Ask

if TYPE_CHECKING:
    from picoreed.board.app import App
    from picoreed.hw.din import Din
    from picoreed.panel.panel import Panel

_EVERY_PIN = const((1 << 29) - 1)
_MOST_BYTES = const(96)  # of MIDI in one answer
_READINGS = const(16)  # of a knob for one answer


class Checking:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._din = cast("Din", app.drivers[0])
        self._position = self._din.port.state[Parser.POSITION]
        self._line_errors = self._din.line_errors
        self._were_low = self._were_high = 0  # a bit for each pin
        with open("/board.json") as file:
            self._board = json.load(file)
        self._inputs = [machine.ADC(knob["pin"]) for knob in self._board["knobs"]]
        self._chore = self._watch_pins
        for chore in app.hand_controls:
            app.chores.remove(chore)
        app.chores.append(self._chore)
        if app.forwarding:  # or a loop from OUT to IN would never end
            app.forwarding.close()

    def close(self) -> None:
        app = self._app
        app.chores.remove(self._chore)
        app.chores.extend(app.hand_controls)
        if app.module.on_settings:
            app.module.on_settings()

    def job(self, ask: int, data: bytes) -> "Iterator[Any] | None":
        module = self._app.module
        if ask == Ask.WIRING:
            return iter((self._board,))
        if ask == Ask.SEND_OUT:
            module.send(self._din.port, (data,))
        elif ask == Ask.SHOW:
            cast("Panel", module.panel).view.notify(data.decode())
        elif ask != Ask.WATCH:
            return None
        return iter((self._news(),))

    def _watch_pins(self, _now: int) -> None:
        levels = machine.mem32[GPIO_IN] & _EVERY_PIN
        self._were_high |= levels
        self._were_low |= levels ^ _EVERY_PIN

    def _news(self) -> dict[str, Any]:
        """Since the last time. A knob's reading is the least, mean and greatest of several, of 65535."""
        self._watch_pins(0)
        port, display = self._din.port, self._app.display
        end = port.state[Parser.POSITION]
        count = min((end - self._position) & POSITION_MASK, _MOST_BYTES)
        readings = [[each.read_u16() for _ in range(_READINGS)] for each in self._inputs]
        news = {
            "midi": bytes(port.ring[place % len(port.ring)] for place in range(end - count, end)),
            "line_errors": self._din.line_errors - self._line_errors,
            "low": self._were_low,
            "high": self._were_high,
            "knobs": [(min(each), sum(each) // _READINGS, max(each)) for each in readings],
            "has_display": bool(display and display.is_answering),
        }
        self._position, self._line_errors = end, self._din.line_errors
        self._were_low = self._were_high = 0
        return news
