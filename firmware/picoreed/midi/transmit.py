"""The setting `transmit` sends Active Sensing."""

from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.memory.settings_format import Setting
from picoreed.midi.codes import Status
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.protocols import Loop

_SENSING_MS = const(150)  # a receiver gives up after 300, and a save can take the rest
_SENSING = bytes((Status.ACTIVE_SENSING,))


class ActiveSensing:
    def __init__(self, settings: bytearray, loop: "Loop") -> None:
        """Is one of the loop's chores until the setting is off."""
        self._settings, self._loop = settings, loop
        self._sent_at = [0] * len(loop.drivers)
        self._chore = self._tick
        loop.chores.append(self._chore)
        loop.is_sensing = True

    def _tick(self, now: int) -> None:
        """It goes past the outbox, to make no garbage. A busy one is never silent for as long as a receiver waits."""
        loop = self._loop
        if not self._settings[Setting.TRANSMIT]:
            loop.chores.remove(self._chore)
            loop.is_sensing = False
            return
        for index in range(len(loop.drivers)):
            if since(self._sent_at[index], now) >= _SENSING_MS:
                driver = loop.drivers[index]
                if not driver.port.outbox.busy and driver.write(_SENSING, 0):
                    self._sent_at[index] = now
