"""What the frozen code's symbols may name, beside MicroPython's modules. Each is an expression for an address."""

from collections.abc import Iterator
from typing import Any

from machine import mem32

from picoreed.portable import const

_RAM = const(2)  # the top four bits of an address
_FIRST_SLOT = const(20)  # bytes into a class
_NATIVE_SAMPLES = """
@micropython.viper
def viper(): pass
@micropython.asm_thumb
def assembler(): nop()
"""


class _Sample:
    def steps(self) -> Iterator[None]:
        yield


def _class_slot(number: int) -> int:
    return int(mem32[id(_Sample) + _FIRST_SLOT + 4 * number])


def address_of(symbol: str, known: dict[str, Any]) -> int:
    address: int = eval(symbol, known)
    if address >> 28 == _RAM:
        raise ImportError("not in flash: " + symbol)
    return address


def vocabulary() -> dict[str, Any]:
    known: dict[str, Any] = {"function": vocabulary, "generator": _Sample.steps, "class_slot": _class_slot}
    exec(_NATIVE_SAMPLES, known)
    # The table through which viper calls MicroPython is the first constant of a viper function's module.
    known["runtime"] = mem32[mem32[mem32[id(known["viper"]) + 4] + 12]]
    return known
