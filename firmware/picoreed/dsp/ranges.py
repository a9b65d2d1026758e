"""Bringing a number into a range."""

from picoreed.portable import micropython


@micropython.viper
def stretch(setting: int) -> int:
    """From 0-99 to 0-255."""
    return (setting * 165) >> 6


@micropython.viper
def within(value: int, low: int, high: int) -> int:
    if value < low:
        return low
    if value > high:
        return high
    return value
