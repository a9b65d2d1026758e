"""Milliseconds that wrap, as MicroPython's ticks do."""

from picoreed.portable import const

_TICK_MASK = const((1 << 30) - 1)


def since(then: int, now: int) -> int:
    """Right for spans of up to 12 days, whether or not the counter wrapped in between."""
    return (now - then) & _TICK_MASK
