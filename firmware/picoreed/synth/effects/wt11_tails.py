"""Changing WT11 mode's effect, while the last one rings out at the other end of the delay memory."""

from typing import TYPE_CHECKING

from picoreed.dsp.effects.layout import TAIL, Slot
from picoreed.synth.effects.wt11 import WT11_SAMPLES, draft_wt11_effect, samples_needed, set_wt11_effect

if TYPE_CHECKING:
    from picoreed.synth.effects import Rack


class Wt11Effects:
    """An effect is `DSP SEL << 8 | TIME`. If two do not fit, the new one is smaller until the tail has gone."""

    def __init__(self, rack: "Rack") -> None:
        self._rack = rack
        self._wanted = self._playing = 0
        self._size = self._tail_size = self._needed = 0  # samples
        self._is_high = False  # the end of the memory that the playing one has
        self.is_unfinished = False

    def forget(self) -> None:
        """After the rack has been silenced."""
        self._wanted = self._playing = self._size = self._tail_size = self._needed = 0
        self.is_unfinished = False

    def change_to(self, effect: int, keeps_tail: bool) -> None:
        if effect == self._wanted:
            return
        self._wanted, self._needed = effect, samples_needed(effect >> 8, effect & 0xFF)
        if keeps_tail and self._size and self._rack.is_awake(Slot.REVERB) and self._would_restart():
            self._ring_out()
        else:
            self._start()

    def finish(self) -> None:
        """Call often while it `is_unfinished`."""
        rack = self._rack
        if rack.is_awake(TAIL):
            return
        self._tail_size = 0
        if not rack.is_awake(Slot.REVERB):
            self._start()
        elif self._playing != self._wanted or self._size + self._needed <= WT11_SAMPLES:
            self._ring_out()

    def _would_restart(self) -> bool:
        """A reverb can glide to another time."""
        if self._wanted >> 8 != self._playing >> 8 or self._room() != self._size:
            return True
        draft_wt11_effect(self._rack, self._wanted >> 8, self._wanted & 0xFF, self._first_sample(), self._size)
        return self._rack.would_restart(Slot.REVERB)

    def _ring_out(self) -> None:
        if self._rack.is_awake(TAIL):  # an older tail, which needs a moment to fade
            self._rack.turn_off(TAIL)
            self.is_unfinished = True
            return
        self._rack.ring_out()
        self._tail_size, self._is_high = self._size, not self._is_high
        self._start(is_beside_tail=True)

    def _room(self) -> int:
        return min(self._needed, WT11_SAMPLES - self._tail_size)

    def _first_sample(self) -> int:
        return WT11_SAMPLES - self._size if self._is_high else 0

    def _start(self, is_beside_tail: bool = False) -> None:
        if not (is_beside_tail or self._rack.is_awake(TAIL)):
            self._tail_size = 0
        self._playing, self._size = self._wanted, self._room()
        self.is_unfinished = self._size < self._needed
        set_wt11_effect(self._rack, self._wanted >> 8, self._wanted & 0xFF, self._first_sample(), self._size)
