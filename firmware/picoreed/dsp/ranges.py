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


@micropython.viper
def quotient(dividend: int, divisor: int) -> int:
    """`//`, for which the chip has no instruction. Neither is negative, and `dividend` is below 2**30."""
    bit = 1
    while divisor < dividend:
        divisor <<= 1
        bit <<= 1
    result = 0
    while bit:
        if dividend >= divisor:
            dividend -= divisor
            result |= bit
        divisor >>= 1
        bit >>= 1
    return result
