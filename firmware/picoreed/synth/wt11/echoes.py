"""The performance effects that run by the clock: the delay, and pan by the LFO."""

from array import array

from picoreed.cores.handover import tell
from picoreed.dsp.layout import LFO_BITS, LFO_PEAK, Core, Part
from picoreed.memory.rows import clear_bytes
from picoreed.memory.tx81z_format import DELAY, KEYS, NO_SHIFT, Effect
from picoreed.portable import const
from picoreed.synth.orders import Order
from picoreed.synth.wt11.layout import END_OF_ECHOES, STROKES, Wt11

_FAINTEST = const(18)  # velocity
_QUEUE = const(128)  # halves of a note. The last quarter is kept for releases
_TIME_MASK = const(0x1FFF)  # ms: far more than the longest delay
# An entry is `due << _DUE_SHIFT | _IS_STRUCK or 0 | key << 8 | velocity`. A release has its stroke's velocity.
_IS_STRUCK = const(1 << 15)
_DUE_SHIFT = const(16)


class Echoes:
    def __init__(self, core: "array[int]", state: bytearray) -> None:
        self._core, self._state = core, state
        self._queue = array("i", bytes(4 * _QUEUE))  # a ring, in order of time, for the delay is the same for all
        self._first = self.waiting = 0
        self._seen = state[Wt11.STROKE_COUNT]
        self._velocities = bytearray(KEYS)  # of the first echo of each key that is down

    def tick(self, now: int) -> None:
        state = self._state
        if state[Wt11.EFFECT_KIND] != DELAY:
            lfo = self._core[Core.PARTS + state[Wt11.ROTATION] * Part.WORDS + Part.LFO_PART]
            amount = (self._core[lfo + Part.LFO_PITCH] + LFO_PEAK) * 127 >> LFO_BITS + 1
            tell(self._core, state, Order.PAN << 16 | amount)
            return
        while self.waiting and now - (self._queue[self._first] >> _DUE_SHIFT) & _TIME_MASK < _TIME_MASK // 2:
            self._play_first()
        while self._seen != state[Wt11.STROKE_COUNT]:
            self._follow_stroke(now)

    def _follow_stroke(self, now: int) -> None:
        state = self._state
        place = Wt11.STROKE_RING + 2 * (self._seen % STROKES)
        key, velocity = state[place], state[place + 1]
        if key == END_OF_ECHOES or state[Wt11.STROKE_COUNT] - self._seen & 0xFF > STROKES:  # or releases are lost
            self.drop_all()
            return
        self._seen = self._seen + 1 & 0xFF
        if self._velocities[key]:
            self._add(now, 0, key, self._velocities[key])
        if velocity and self.waiting < _QUEUE * 3 // 4:
            self._velocities[key] = velocity * min(state[Wt11.EFFECT + Effect.DELAY_LEVEL], 99) // 99
            self._add(now, _IS_STRUCK, key, self._velocities[key])
        else:
            self._velocities[key] = 0

    def drop_all(self) -> None:
        self._seen, self.waiting = self._state[Wt11.STROKE_COUNT], 0
        clear_bytes(self._velocities, 0, KEYS)
        tell(self._core, self._state, Order.END_ECHOES << 16)

    def _add(self, after: int, is_struck: int, key: int, velocity: int) -> None:
        key += self._state[Wt11.EFFECT + Effect.DELAY_SHIFT] - NO_SHIFT
        if self.waiting == _QUEUE:
            self.drop_all()
        elif velocity > _FAINTEST and 0 <= key < KEYS:
            due = after + 10 * (self._state[Wt11.EFFECT + Effect.DELAY_TIME] + 1) & _TIME_MASK
            self._queue[(self._first + self.waiting) % _QUEUE] = due << _DUE_SHIFT | is_struck | key << 8 | velocity
            self.waiting += 1

    def _play_first(self) -> None:
        entry = self._queue[self._first]
        self._first, self.waiting = (self._first + 1) % _QUEUE, self.waiting - 1
        key, velocity = entry >> 8 & 0x7F, entry & 0x7F
        tell(self._core, self._state, Order.ECHO << 16 | key << 8 | (velocity if entry & _IS_STRUCK else 0))
        feedback = min(self._state[Wt11.EFFECT + Effect.DELAY_FEEDBACK], 7)
        self._add(entry >> _DUE_SHIFT, entry & _IS_STRUCK, key, velocity * feedback // 8)
