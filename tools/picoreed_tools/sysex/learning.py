"""The messages that bind a controller to a parameter, by the parameter's name. See docs/more-sysex.md."""

from collections.abc import Iterator
from functools import cache

from picoreed.dialects.four_op.wt11_format import PCED2_PARAMETER, Group
from picoreed.dialects.native.own_format import Own
from picoreed.memory.binding_format import ANY_CONTROLLER, Binding
from picoreed.memory.fields import Field
from picoreed.memory.performance_format import PCED2_FIELDS, PCED_FIELDS
from picoreed.memory.six_op_format import SIX_VOICE_FIELDS
from picoreed.memory.voice_format import ACED2_FIELDS, ACED_FIELDS, VCED_FIELDS
from picoreed.midi.codes import YAMAHA, Yamaha
from picoreed_tools.errors import UserError

from . import own

SIX_OP_PREFIX = "dx7_"
STOP_WAITING = own.message(Own.FORGET, 0)  # CC0 is never learnt, so nothing is forgotten


def _addresses() -> Iterator[tuple[str, Field, tuple[int, ...]]]:
    for number, field in enumerate(VCED_FIELDS):
        yield field.name, field, (Group.VOICE, number)
    for number, field in enumerate(ACED_FIELDS + ACED2_FIELDS):
        yield field.name, field, (Group.EXTRA_VOICE, number)
    for number, field in enumerate(PCED_FIELDS):
        yield field.name, field, (Group.PERFORMANCE, number)
    for number, field in enumerate(PCED2_FIELDS):
        yield field.name, field, (Group.PERFORMANCE, PCED2_PARAMETER, number)
    for number, field in enumerate(SIX_VOICE_FIELDS):
        yield SIX_OP_PREFIX + field.name, field, divmod(number, 128)


@cache
def parameters() -> dict[str, tuple[Field, bytes]]:
    """By the names of preset text: each one's range, and its message between F0 and the value."""
    return {
        name: (field, bytes((YAMAHA, Yamaha.CHANGE, *address)))
        for name, field, address in _addresses()
        if "reserved" not in name and not field.name.startswith("name")
    }


def learn(name: str, controller: int = ANY_CONTROLLER, span: tuple[int, int] | None = None) -> bytes:
    """With no controller, it is the next that moves. `span` is the values at its two ends: by default, all."""
    if name not in parameters():
        raise UserError(f"no parameter is named '{name}'; docs/presets.md lists the keys")
    field, address = parameters()[name]
    low, high = span or (field.low, field.high)
    if not field.low <= min(low, high) <= max(low, high) <= field.high:
        raise UserError(f"{name} goes from {field.low} to {field.high}")
    return own.message(Own.LEARN, controller, 0, low, 0, high, 1, *address)


def binding(message: bytes) -> tuple[int, str, tuple[int, int]]:
    """The controller, the name and the span in a LEARN message. An XG parameter is named by its address in hex."""
    data = own.data(message)
    address = data[Binding.ADDRESS :]
    name = next((name for name, (_, known) in parameters().items() if known == address), address.hex(" "))
    low, high = (data[place] << 7 | data[place + 1] for place in (Binding.LOW, Binding.HIGH))
    return data[Binding.CONTROLLER], name, (low, high)
