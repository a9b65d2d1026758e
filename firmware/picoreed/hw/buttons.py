"""The panel's buttons, each between a pin and ground."""

from typing import TYPE_CHECKING

import machine

from picoreed.clock import since
from picoreed.midi.switches import Switch
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.panel.panel import Panel

GPIO_IN = const(0xD0000004)  # the level of every pin, on both chips
_NO_PIN = const(30)
_SETTLE_MS = const(12)
_FIRST_REPEAT_MS = const(400)
_REPEAT_MS = const(80)
_NAMES = "play util edit bank dec inc effect level_down level_up store power"  # in the board file, by Switch
_REPEATING = const(1 << Switch.DEC | 1 << Switch.INC | 1 << Switch.LEVEL_DOWN | 1 << Switch.LEVEL_UP)


class Buttons:
    def __init__(self, panel: "Panel", pins: dict[str, int]) -> None:
        self._panel = panel
        self._pins = bytes(pins.get(name, _NO_PIN) for name in _NAMES.split())
        self._mask = 0  # this, `_seen` and `_down` have a bit for each pin
        for pin in pins.values():
            machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_UP)
            self._mask |= 1 << pin
        self._seen = self._down = self._started = self._pause = 0

    def poll(self, now: int) -> None:
        """Allocates nothing until a button acts."""
        seen = ~machine.mem32[GPIO_IN] & self._mask
        if seen != self._seen:
            self._seen = seen
            self._started = now
        elif seen != self._down:
            if since(self._started, now) >= _SETTLE_MS:
                pressed = seen & ~self._down
                self._down = seen
                self._pause = _FIRST_REPEAT_MS
                self._press(pressed, False)
        elif seen and since(self._started, now) >= self._pause:
            self._started = now
            self._pause = _REPEAT_MS
            self._press(seen, True)

    def _press(self, pins: int, repeated: bool) -> None:
        index = 0
        while pins and index <= Switch.POWER:
            if pins >> self._pins[index] & 1 and (not repeated or _REPEATING >> index & 1):
                self._panel.switch(index, True, repeated)
            index += 1
