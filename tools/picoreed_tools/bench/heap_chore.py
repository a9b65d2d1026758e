"""Is put into the shipped main.py, just before its `app.run()`.

Each time that GP12 changes, it marks the bytes in use. When GP13 does, it collects, and marks the free bytes and the
most that can be had in one piece.
"""

import gc
import io
from typing import Any

import machine

from picoreed.portable import const

app: Any
_MARK = const(0x4005800C)
_STEP = const(1024)
_PLENTY = const(16 * _STEP)
pins = [machine.Pin(number, machine.Pin.IN, machine.Pin.PULL_UP) for number in (12, 13)]
was_high = bytearray(b"\1\1")


def has_changed(index: int) -> bool:
    before = was_high[index]
    was_high[index] = pins[index].value()
    return before != was_high[index]


def largest_block() -> int:
    for size in range(_PLENTY, 0, -_STEP):
        try:
            io.BytesIO(size).close()  # type: ignore[arg-type]
        except MemoryError:
            continue
        return size
    return 0


def report_heap(_now: int) -> None:
    if has_changed(0):
        machine.mem32[_MARK] = gc.mem_alloc()  # type: ignore[attr-defined]
    if has_changed(1):
        gc.collect()
        machine.mem32[_MARK] = gc.mem_free()  # type: ignore[attr-defined]
        machine.mem32[_MARK] = largest_block()


app.chores.append(report_heap)  # noqa: F821
