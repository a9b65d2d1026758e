"""Ask each dialect in turn about a message."""

from typing import NamedTuple

from . import desks, four_op, gs, own, relatives, six_op, tuning, universal, xg
from .framing import END, FORMAT, Action, Frame, action, tag

# Each has `describe` and `frame`, which give None for a message that is not theirs.
_DIALECTS = (four_op, six_op, xg, desks, relatives, gs, tuning, universal, own)
_MAKERS = {0x40: "Kawai", 0x41: "Roland", 0x42: "Korg", 0x43: "Yamaha", 0x44: "Casio", 0x47: "Akai"}
_LONG_ID = 0x00  # two more bytes name the maker


class Description(NamedTuple):
    """The text may quote the message, control characters and all."""

    dialect: str
    name: str

    def __str__(self) -> str:
        return f"{self.dialect} {self.name}"


def describe(message: bytes) -> Description:
    for dialect in _DIALECTS:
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
    return next(filter(None, (dialect.frame(message) for dialect in _DIALECTS)), None)
