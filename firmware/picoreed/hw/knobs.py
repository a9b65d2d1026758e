"""Knobs, pedals and breath sensors on the ADC, and switches on any pin. Each plays a controller.

They say nothing until they move. Their chores allocate nothing.
"""

from typing import TYPE_CHECKING, Any

import machine
import utime

from picoreed.midi.codes import Status
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.inner_port import InnerPort

# A level is from 0 to 65535, for 0 to 3.3 V.
_NOISE = const(400)  # a smoothed level that strays no further than this is at rest
_JUMP = const(1000)  # a reading that is further off is no noise, and is followed quickly
_BREATH_MARGIN = const(1000)  # above a sensor's level at power-up, for its drift
_AWAKE_POLLS = const(40)  # for which it is followed closely after each movement
_STEP = const(16)  # a place is a controller's value in sixteenths
_HYSTERESIS = const(12)
_TOP = const(127)
_STEADY_POLLS = const(3)  # before a switch counts as changed


class Knob:
    def __init__(self, port: "InnerPort", wiring: dict[str, Any]) -> None:
        self._port = port
        self._status, self._controller = Status.CONTROL + wiring["channel"] - 1, wiring["controller"]
        self._read = machine.ADC(wiring["pin"]).read_u16
        self._level = self._rest = sum(self._read() for _ in range(32)) // 32
        self._low = self._level + _BREATH_MARGIN if wiring["low"] is None else int(wiring["low"] * 655.35)
        self._span = int(wiring["high"] * 655.35) - self._low
        if wiring["low"] is None:  # even if someone was blowing, more breath must not mean less
            self._span = max(self._span, _JUMP)
        self._value = (self._place() + _STEP // 2) // _STEP
        self._awake = 0

    def poll(self, _now: int) -> None:
        read = self._read
        change = (read() + read() + read() + read() >> 2) - self._level
        self._level += change >> (3 if -_JUMP < change < _JUMP else 1)
        if not -_NOISE < self._level - self._rest < _NOISE:
            self._rest, self._awake = self._level, _AWAKE_POLLS
        if self._awake:
            self._follow()

    def _follow(self) -> None:
        self._awake -= 1
        if not self._awake:
            self._rest = self._level
        place = self._place()
        if abs(place - self._value * _STEP) > _HYSTERESIS:
            self._value = (place + _STEP // 2) // _STEP
            self._port.play(self._status, self._controller, self._value)

    def _place(self) -> int:
        return min(max((self._level - self._low) * (_TOP * _STEP) // self._span, 0), _TOP * _STEP)


class FootSwitch:
    def __init__(self, port: "InnerPort", wiring: dict[str, Any]) -> None:
        self._port = port
        self._status, self._controller = Status.CONTROL + wiring["channel"] - 1, wiring["controller"]
        self._read = machine.Pin(wiring["pin"], machine.Pin.IN, machine.Pin.PULL_UP).value
        utime.sleep_ms(2)  # for the pull-up to charge a long cable
        self._level = self._read()
        self._released = self._level if wiring["normally"] == "auto" else wiring["normally"] == "open"
        self._toggles = wiring["toggle"]
        self._value = self._polls = 0

    def poll(self, _now: int) -> None:
        self._polls = 0 if self._read() == self._level else self._polls + 1
        if self._polls == _STEADY_POLLS:
            self._level ^= 1
            self._polls = 0
            is_pressed = self._level != self._released
            if is_pressed or not self._toggles:
                self._value = _TOP - self._value if self._toggles else _TOP * is_pressed
                self._port.play(self._status, self._controller, self._value)
