"""The LED of a Pico W. Each change is a call to the radio chip that would hold up a note for several milliseconds."""

from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.dsp.layout import Core
from picoreed.hw.led import Led
from picoreed.portable import const

if TYPE_CHECKING:
    from array import array

_REST_MS = const(2000)  # longer than a rest in the music is likely to be


class RadioLed(Led):
    """Keeps a flicker or a fault back until no message has come and no note has sounded for a while."""

    def __init__(self, pin: str, core: "array[int]") -> None:
        super().__init__(pin)
        self._core = core
        self._busy_at = self._was_played = 0

    def update(self, now: int, played: int) -> None:
        self._was_played |= played
        if played or self._core[Core.SOUNDING]:
            self._busy_at = now
        elif since(self._busy_at, now) >= _REST_MS:
            super().update(now, self._was_played)
            self._was_played = 0
            return
        self.set(True)  # at the start, or if the music has come back in the middle of a blink
