"""The page's keyboard and controllers."""

from picoreed.memory.performance_format import OMNI
from picoreed.midi.codes import Controller, Status
from picoreed_tools.errors import UserError

from .actions import action
from .instruments import lead_channel
from .records import checked
from .station import Station

# By name: the kind of message, its bytes before the value, and the value at power-up.
_CONTROLLERS = {
    "breath": (Status.CONTROL, bytes([Controller.BREATH]), 127),
    "wheel": (Status.CONTROL, bytes([Controller.WHEEL]), 0),
    "pressure": (Status.PRESSURE, b"", 0),
    "bend": (Status.BEND, b"\0", 64),
}
_DATA = range(128)


class Keys:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._channels: dict[int, int] = {}  # that each key went down on

    def _channel(self) -> int:
        return lead_channel(self._station.shown.sound.performance)

    def positions(self) -> dict[str, int]:
        """Of the controllers, whoever moved them last."""
        latest, channel = self._station.player.controllers, self._channel()
        return {
            name: latest.get(bytes([kind + channel]) + start * (kind == Status.CONTROL), rest)
            for name, (kind, start, rest) in _CONTROLLERS.items()
        }

    @action
    def key(self, key: int, velocity: int) -> None:
        data = checked(key, _DATA, "The key"), checked(velocity, _DATA, "The velocity")
        if velocity:
            self._channels[key] = self._channel()
        self._station.play([bytes([Status.NOTE_ON + self._channels.get(key, 0), *data])])

    @action
    def control(self, name: str, value: int) -> None:
        if name not in _CONTROLLERS:
            raise UserError("There is no such controller.")
        kind, start, _ = _CONTROLLERS[name]
        self._station.play([bytes([kind + self._channel(), *start, checked(value, _DATA, name.capitalize())])])

    @action
    def hush(self) -> None:
        self._station.play([bytes([Status.CONTROL + channel, Controller.ALL_SOUND_OFF, 0]) for channel in range(OMNI)])
