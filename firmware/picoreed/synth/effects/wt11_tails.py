"""Changing WT11 mode's effect, while the last one rings out at the other end of the delay memory."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import is_shared
from picoreed.dsp.effects.layout import TAIL, Slot
from picoreed.portable import const
from picoreed.synth.effects.wt11 import WT11_SAMPLES, draft_wt11_effect, publish_wt11_effect, samples_needed

if TYPE_CHECKING:
    from picoreed.synth.effects import Rack

_NOT_STARTED = const(-1)
_STEPS = const(2)  # that start an effect: draft, and publish


class Wt11Effects:
    """An effect is `DSP SEL << 8 | TIME`. If two do not fit, the new one is smaller until the tail has gone.

    With two cores a change goes in steps, so that notes can come in between: ring out, plan, draft and publish.
    """

    def __init__(self, rack: "Rack") -> None:
        self._rack = rack
        self._wanted = self._playing = 0
        self._size = self._tail_size = self._needed = 0  # samples
        self._is_high = False  # the end of the memory that the playing one has
        self.steps_left = 0
        self.is_unfinished = False

    def forget(self) -> None:
        """After the rack has been silenced."""
        self._wanted = self._playing = self._size = self._tail_size = self._needed = self.steps_left = 0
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
            if self._playing == _NOT_STARTED:
                self._start()
            return
        self._tail_size = 0
        if not rack.is_awake(Slot.REVERB):
            self._start()
        elif self._playing != self._wanted or self._size + self._needed <= WT11_SAMPLES:
            self._ring_out()

    def take_step(self) -> None:
        """Call while there are `steps_left`."""
        self.steps_left -= 1
        if self.steps_left:
            self._draft()
        else:
            publish_wt11_effect(self._rack, self._playing >> 8)

    def take_all_steps(self) -> None:
        while self.steps_left:
            self.take_step()

    def is_half_way(self) -> bool:
        return self.steps_left > 0 or self._playing == _NOT_STARTED

    def _would_restart(self) -> bool:
        """A reverb can glide to another time."""
        if self._wanted >> 8 != self._playing >> 8 or self._room() != self._size:
            return True
        self._draft()
        return self._rack.would_restart(Slot.REVERB)

    def _ring_out(self) -> None:
        if self._rack.is_awake(TAIL):  # an older tail, which needs a moment to fade
            self._rack.turn_off(TAIL)
            self.is_unfinished = True
            return
        self._rack.ring_out()
        self._tail_size, self._is_high = self._size, not self._is_high
        self._playing, self._size, self.is_unfinished = _NOT_STARTED, 0, True
        if not is_shared(self._rack.core):
            self._start()

    def _room(self) -> int:
        return min(self._needed, WT11_SAMPLES - self._tail_size)

    def _start(self) -> None:
        if not self._rack.is_awake(TAIL):
            self._tail_size = 0
        self._playing, self._size = self._wanted, self._room()
        self.is_unfinished = self._size < self._needed
        self.steps_left = _STEPS
        if not is_shared(self._rack.core):
            self.take_all_steps()

    def _draft(self) -> None:
        start = WT11_SAMPLES - self._size if self._is_high else 0
        draft_wt11_effect(self._rack, self._wanted >> 8, self._wanted & 0xFF, start, self._size)
