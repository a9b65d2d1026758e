"""Naming a message. The firmware's table says whose it is."""

from types import ModuleType
from typing import NamedTuple

from picoreed.midi.classifying import classify
from picoreed.midi.sysex_kinds import NAME_BITS, SYSEX_KINDS, UNITS, Name

from . import desks, four_op, gs, own, relatives, six_op, tuning, universal, xg
from .framing import END, FORMAT, Action, Frame, action, tag

# Each has `describe` and `frame`, which give None for a message that they do not know.
_BY_NAME: dict[int, tuple[ModuleType, ...]] = {
    Name.WT11: (four_op, six_op, desks, relatives),
    Name.DX7: (six_op,),
    Name.XG: (xg,),
    Name.GS: (gs,),
    Name.TUNING: (tuning, universal),
    Name.UNIVERSAL: (universal,),
    Name.OWN: (own,),
    Name.LIBRARY: (own,),
    **dict.fromkeys(UNITS, (desks,)),
}
_OF_OTHER_INSTRUMENTS = (desks, gs)
_MAKERS = {0x40: "Kawai", 0x41: "Roland", 0x42: "Korg", 0x43: "Yamaha", 0x44: "Casio", 0x47: "Akai"}
_LONG_ID = 0x00  # two more bytes name the maker


class Description(NamedTuple):
    """The text may quote the message, control characters and all."""

    dialect: str
    name: str

    def __str__(self) -> str:
        return f"{self.dialect} {self.name}"


def _dialects(message: bytes) -> tuple[ModuleType, ...]:
    return _BY_NAME.get(classify(SYSEX_KINDS, message, len(message)) & NAME_BITS, _OF_OTHER_INSTRUMENTS)


def describe(message: bytes) -> Description:
    for dialect in _dialects(message):
        if found := dialect.describe(message):
            return Description(*found)
    maker, kind = message[1], action(message)
    if maker == END:
        return Description("unknown", "message with no content")
    if kind is not None and kind <= max(Action):
        subject = f"'{tag(message).decode()}'" if tag(message) else f"of format {message[FORMAT]:02X}"
        return Description("Yamaha", f"{Action(kind).name.lower().replace('_', ' ')} {subject}")
    if maker in _MAKERS:
        return Description(_MAKERS[maker], f"message that starts {message[:-1][:6].hex(' ').upper()}")
    identity = message[1:-1][: 3 if maker == _LONG_ID else 1]
    return Description("unknown", f"message of maker {identity.hex(' ').upper()}")


def frame(message: bytes) -> Frame | None:
    """None if the message has no checksum, or none whose rule is known."""
    return next(filter(None, (dialect.frame(message) for dialect in _dialects(message))), None)
