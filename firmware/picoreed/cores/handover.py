"""Python's one way to the voices, parts and effect units, whichever core plays them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from picoreed.dsp.layout import PAUSED, Core, Handover
from picoreed.dsp.tables import TABLES
from picoreed.kernels import perform, post
from picoreed.synth.orders import NO_STATE, Order

if TYPE_CHECKING:
    from array import array


class Waiting:
    nudge: Callable[[], None]  # is set before core 1 starts. It wakes that core, and does not return if it has hung


def is_shared(core: "array[int]") -> int:
    """Whether core 1 plays."""
    return core[Core.HANDOVER + Handover.IS_SHARED]


def is_settled(core: "array[int]") -> bool:
    return core[Core.HANDOVER + Handover.TAKEN] == core[Core.HANDOVER + Handover.GIVEN]


def tell(core: "array[int]", state: bytes | bytearray, message: int) -> None:
    """`perform`, after all that was told before. It may not have happened yet."""
    if not core[Core.HANDOVER + Handover.IS_SHARED]:
        perform(core, TABLES, state, message)
        return
    while post(core, TABLES, state, message):
        Waiting.nudge()


def settle(core: "array[int]") -> None:
    """Wait until all that was told has happened."""
    while core[Core.HANDOVER + Handover.TAKEN] != core[Core.HANDOVER + Handover.GIVEN]:
        Waiting.nudge()


def give_order(core: "array[int]", state: bytes | bytearray, kind: int, arguments: int) -> None:
    """Returns once the Order has been obeyed."""
    tell(core, state, kind << 16 | arguments)
    settle(core)


def make_stale(core: "array[int]", state: bytearray, parts: int) -> None:
    """Have these parts, by a bit each, take up their parameters. Core 1 does so in its spare time, behind any note."""
    tell(core, state, Order.STALE << 16 | parts)
    while not is_shared(core) and core[Core.STALE_PARTS]:
        perform(core, TABLES, state, Order.CATCH_UP << 16)


def pause_din(core: "array[int]") -> None:
    """Once this returns, core 1 plays nothing from DIN, and its parser is core 0's to change."""
    core[Core.HANDOVER + Handover.DIN_MODE] = PAUSED
    give_order(core, NO_STATE, Order.NOTHING, 0)


def play_din(core: "array[int]", mode_number: int) -> None:
    core[Core.HANDOVER + Handover.DIN_MODE] = mode_number
