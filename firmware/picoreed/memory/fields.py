"""How a stored format is described. One list of fields drives unpacking, clamping, preset text and the docs."""

from typing import NamedTuple

__baked__ = True

PLAN_WIDTH = 5  # bytes for each field


class Plan:
    BYTE, SHIFT, MASK, LOW, HIGH = range(PLAN_WIDTH)


class Field(NamedTuple):
    name: str
    high: int
    default: int
    byte: int  # in the packed record
    shift: int = 0
    low: int = 0
    bits: int = 0  # 0: just enough for `high`

    @property
    def mask(self) -> int:
        return (1 << (self.bits or self.high.bit_length())) - 1


def name_fields(name: str, byte: int) -> list[Field]:
    return [Field(f"name{index}", 127, ord(letter), byte + index, low=32) for index, letter in enumerate(name)]


def plan(fields: list[Field]) -> bytes:
    """The fields in the compact form that `picoreed.memory.packing` reads."""
    return bytes(value for field in fields for value in (field.byte, field.shift, field.mask, field.low, field.high))


def defaults(fields: list[Field]) -> bytes:
    return bytes(field.default for field in fields)


class Offsets:
    """Where each field stands in the unpacked record, by name: `Offsets(fields).LFO_SPEED`."""

    def __init__(self, fields: list[Field]) -> None:
        self._offsets = {field.name.upper(): index for index, field in enumerate(fields)}

    def __getattr__(self, name: str) -> int:
        try:
            return self._offsets[name]
        except KeyError:
            raise AttributeError(name) from None
