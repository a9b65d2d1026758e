"""The on-board LED: lit while the module runs, with a flicker for MIDI, and two seconds of blinking for a fault."""

import machine

from picoreed.clock import since
from picoreed.portable import const

_FLICKER_MS = const(60)  # dark for the first half, so that it twinkles under a stream of messages
_FAULT_MS = const(2000)
_BLINK_MS = const(125)


class Led:
    def __init__(self, pin: int | str) -> None:
        self.pin = machine.Pin(pin, machine.Pin.OUT, value=0)
        self._lit = False
        self._new_fault = False
        self._pattern_ms = 0  # how long the running pattern lasts, which also says which it is
        self._started = 0

    def show_fault(self, _text: str) -> None:
        self._new_fault = True

    def update(self, now: int, played: int) -> None:
        if self._new_fault or (played and not self._pattern_ms):
            self._pattern_ms, self._started = _FAULT_MS if self._new_fault else _FLICKER_MS, now
            self._new_fault = False
        if self._pattern_ms:
            age = since(self._started, now)
            if age >= self._pattern_ms:
                self._pattern_ms = 0
            half = _BLINK_MS if self._pattern_ms == _FAULT_MS else _FLICKER_MS // 2
            self.set(not self._pattern_ms or bool(age // half & 1))
        elif not self._lit:
            self.set(True)

    def set(self, lit: bool) -> None:
        if lit != self._lit:
            self._lit = lit
            self.pin.value(lit)
