"""What a TX81Z's performance has beyond a WT11's: a MIDI effect, and micro tuning."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import give_order
from picoreed.kernels import copy_bytes
from picoreed.memory.performance_format import INSTRUMENT_SIZE, INSTRUMENTS, Inst, Performance
from picoreed.memory.tx81z import open_tx81z
from picoreed.memory.tx81z_format import CHORD, DELAY, PAN, PAN_BY_LFO, Effect, Tx81z
from picoreed.portable import const, micropython, ptr8
from picoreed.synth.orders import Order
from picoreed.synth.wt11.echoes import Echoes
from picoreed.synth.wt11.layout import CENTRE_PAN, Wt11
from picoreed.synth.wt11.micro_tuning import tune_keys
from picoreed.synth.wt11.scales import DEVIATIONS

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.store import Store

_IS_TUNED = const(1 << 24)


@micropython.viper
def _wanted(performance: ptr8) -> int:
    """A byte each, from the lowest: the MIDI effect, and with _IS_TUNED the table and its key."""
    wanted = performance[Performance.MIDI_EFFECT]
    for start in range(0, INSTRUMENTS * INSTRUMENT_SIZE, INSTRUMENT_SIZE):
        if performance[start + Inst.MICRO_TUNING] and performance[start + Inst.NOTES]:
            wanted |= _IS_TUNED | (performance[Performance.MICRO_TUNING_KEY] << 16)
            wanted |= performance[Performance.MICRO_TUNING_TABLE] << 8
    return wanted


class Extras:
    def __init__(self, core: "array[int]", state: bytearray, store: "Store") -> None:
        self._core, self._state, self._memory = core, state, open_tx81z(store)
        self._effect = memoryview(state)[Wt11.EFFECT : Wt11.PAN]
        self._echoes = Echoes(core, state)
        self.forget()

    def forget(self) -> None:
        self._in_force = 0  # as `_wanted` gives it
        self._is_ticking = False

    def has_echoes_to_come(self) -> bool:
        return self._is_ticking and self._echoes.waiting > 0

    def tick(self, now: int) -> bool:
        if self._is_ticking:
            self._echoes.tick(now)
        return self._is_ticking

    def follow(self, performance: memoryview, is_afresh: bool) -> bool:
        """`performance` is safe. Returns whether there is anything new."""
        wanted = _wanted(performance)
        if wanted == self._in_force and not (wanted and is_afresh):
            return False
        self._put_in_force(wanted)
        return True

    def _put_in_force(self, wanted: int) -> None:
        self._in_force = wanted
        if wanted & _IS_TUNED:
            tune_keys(self._core, self._memory, DEVIATIONS, wanted >> 8 & 0xFFFF)
        kind = wanted & 0xFF and 1 + ((wanted & 0xFF) - 1) % CHORD  # a DX11 has four of each
        if kind or self._state[Wt11.EFFECT_KIND]:
            self._start_effect(kind)

    def _start_effect(self, kind: int) -> None:
        core, state = self._core, self._state
        if kind == CHORD or state[Wt11.EFFECT_KIND] == CHORD:  # or a release would miss its notes
            give_order(core, state, Order.LIFT_KEYS, 0)
        copy_bytes(self._memory, Tx81z.EFFECTS, self._effect, Effect.SIZE)
        state[Wt11.EFFECT_KIND], state[Wt11.PAN] = kind, CENTRE_PAN
        self._echoes.drop_all()
        self._is_ticking = kind == DELAY or (kind == PAN and self._effect[Effect.PAN_SOURCE] == PAN_BY_LFO)
