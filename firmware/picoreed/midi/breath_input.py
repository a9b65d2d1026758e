"""Turning whatever a wind controller sends for breath into CC2, along the player's chosen curve."""

from picoreed.memory.settings_format import BREATH_BOWS, BREATH_PRESSURE
from picoreed.midi.codes import Controller, Status

_SOURCE_CONTROLLERS = (Controller.BREATH, Controller.EXPRESSION, Controller.VOLUME, Controller.BREATH)  # by setting


class BreathInput:
    def __init__(self, source: int, curve: int) -> None:
        self._controller = _SOURCE_CONTROLLERS[source]
        self._from_pressure = source == BREATH_PRESSURE
        self._bow = BREATH_BOWS[curve]

    def translate(self, message: int) -> int:
        """The source loses its usual meaning, or its effect would be heard twice. CC2 itself always counts."""
        kind, first = message >> 16 & 0xF0, message >> 8 & 0x7F
        if kind == Status.CONTROL and (first == self._controller or first == Controller.BREATH):
            value = message & 0x7F
        elif kind == Status.PRESSURE and self._from_pressure:
            value = first
        else:
            return message
        value += self._bow * value * (127 - value) // (4 * 127)
        return message & 0x0F0000 | Status.CONTROL << 16 | Controller.BREATH << 8 | value
