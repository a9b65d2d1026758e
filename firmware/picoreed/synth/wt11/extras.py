"""Taking up what a TX81Z's performance has beyond a WT11's."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import give_order
from picoreed.memory.tx81z import open_tx81z
from picoreed.memory.tx81z_format import CHORD, DELAY, PAN, PAN_BY_LFO, Effect, Tx81z
from picoreed.synth.orders import Order
from picoreed.synth.wt11.echoes import Echoes
from picoreed.synth.wt11.layout import CENTRE_PAN, Wt11
from picoreed.synth.wt11.micro_tuning import tune_keys

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.store import Store


def take_up_extras(
    core: "array[int]", state: bytearray, store: "Store", extras: tuple[int, int, int]
) -> "Echoes | None":
    """`extras` are the performance's MIDI effect, its micro tuning table (or -1) and that table's key."""
    memory, (effect, table, tonic) = open_tx81z(store), extras
    if table >= 0:
        tune_keys(core, memory, table, tonic)
    kind = effect and 1 + (effect - 1) % CHORD  # a DX11 has four of each
    if CHORD in (kind, state[Wt11.EFFECT_KIND]):  # or a release would miss its notes
        give_order(core, state, Order.LIFT_KEYS, 0)
    state[Wt11.EFFECT : Wt11.PAN] = memory[Tx81z.EFFECTS : Tx81z.OCTAVE]
    state[Wt11.EFFECT_KIND], state[Wt11.PAN] = kind, CENTRE_PAN
    give_order(core, state, Order.END_ECHOES, 0)
    if kind != DELAY and not (kind == PAN and state[Wt11.EFFECT + Effect.PAN_SOURCE] == PAN_BY_LFO):
        return None
    return Echoes(core, state)
