"""What the WT11's messages and the TX81Z's have in common."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.four_op.wt11_format import DUMPS, GAP_MS, Dump
from picoreed.dialects.framing import bulk_dump
from picoreed.faults import Refused

if TYPE_CHECKING:
    from picoreed.memory.wt11 import Wt11Memory


def data_of(memory: "Wt11Memory", number: int) -> memoryview:
    dump = DUMPS[number]
    return memoryview(getattr(memory, dump[Dump.MEMORY]))[dump[Dump.START] :][: dump[Dump.SIZE]]


def dumps(memory: "Wt11Memory", numbers: tuple[int, ...], device: int) -> Iterator[bytes | int]:
    for number in numbers:
        dump = DUMPS[number]
        yield from bulk_dump(device, dump[Dump.NAME], data_of(memory, number), dump[Dump.FORMAT])
        yield GAP_MS


def expect(size: int, length: int) -> None:
    if size != length:
        raise Refused(f"wrong length: parameter change has {size} bytes, should have {length}")
