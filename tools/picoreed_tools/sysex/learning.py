"""The messages that bind a controller to a parameter, by the parameter's name. See docs/more-sysex.md."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from picoreed.dialects.native.own_format import Own
from picoreed.dsp.layout import MAX_PARTS
from picoreed.memory import xg_format
from picoreed.memory.binding_format import ANY_CONTROLLER, Binding
from picoreed.midi.codes import YAMAHA, Yamaha
from picoreed.scripting.names_format import SOUND_PARAMETERS
from picoreed_tools.errors import UserError
from picoreed_tools.presets.syntax import brief, suggestion

from . import own

XG_PREFIX = "xg_"
STOP_WAITING = own.message(Own.FORGET, 0)  # CC0 is never learnt, so nothing is forgotten
_WIDEST = (1 << 14) - 1  # of two bytes


class Learnable(NamedTuple):
    low: int
    high: int
    address: bytes  # its message, between F0 and the value
    size: int = 1  # of the value. One of two bytes may go past `high`, as its effect's type allows


def _xg_parameters() -> Iterator[tuple[str, Learnable]]:
    blocks = [("", 0, 0, xg_format.SYSTEM_PARAMETERS), ("", 2, 1, xg_format.EFFECT1_PARAMETERS)]
    blocks += [(f"part{number + 1}_", 8, number, xg_format.PART_PARAMETERS) for number in range(MAX_PARTS)]
    blocks += [("", 3, number, xg_format.EFFECT2_PARAMETERS) for number in range(xg_format.INSERTIONS)]
    for prefix, high, middle, parameters in blocks:
        for each in parameters:
            is_one_number = len(each.default) == 1 or "parameter" in each.name
            if is_one_number and each.use != xg_format.STORED_ONLY and each.address <= 0x7F:
                address = bytes((YAMAHA, Yamaha.CHANGE, Yamaha.XG_MODEL, high, middle, each.address))
                name = XG_PREFIX + prefix + each.name.replace("insertion", f"insertion{middle + 1}")
                yield name, Learnable(each.low, each.high, address, len(each.default))


@cache
def parameters() -> dict[str, Learnable]:
    sounds = {
        name: Learnable(low, high, bytes((YAMAHA, Yamaha.CHANGE, *address)))
        for name, (low, high, *address) in SOUND_PARAMETERS.items()
    }
    return sounds | dict(_xg_parameters())


def learn(name: str, controller: int = ANY_CONTROLLER, span: tuple[int, int] | None = None) -> bytes:
    """With no controller, it is the next that moves. `span` is the values at its two ends: by default, all."""
    if not (found := parameters().get(name)):
        advice = suggestion(name, parameters(), "`picoreed learn --names` lists them")
        raise UserError(f"no parameter is named '{brief(name)}'; {advice}")
    low, high = span or (found.low, found.high)
    most = found.high if found.size == 1 else _WIDEST
    if not found.low <= min(low, high) <= max(low, high) <= most:
        raise UserError(f"{name} goes from {found.low} to {most}")
    return own.message(Own.LEARN, controller, *divmod(low, 128), *divmod(high, 128), found.size, *found.address)


def binding(message: bytes) -> tuple[int, str, tuple[int, int]]:
    """The controller, the name and the span in a LEARN message. A parameter with no name has its address in hex."""
    data = own.data(message)
    address = data[Binding.ADDRESS :]
    name = next((name for name, known in parameters().items() if known.address == address), address.hex(" "))
    low, high = (data[place] << 7 | data[place + 1] for place in (Binding.LOW, Binding.HIGH))
    return data[Binding.CONTROLLER], name, (low, high)
