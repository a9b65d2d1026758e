"""What `bytes` and slices would do, without their garbage."""

from picoreed.portable import micropython, ptr8


@micropython.viper
def find_row(table: ptr8, size: int, first: int, second: int) -> int:
    """Where these two are first found together, or -1. A negative `second` stands for any."""
    for place in range(size):
        if table[place] == first and (second < 0 or table[place + 1] == second):
            return place
    return -1


@micropython.viper
def clear_bytes(buffer: ptr8, start: int, count: int) -> None:
    for place in range(start, start + count):
        buffer[place] = 0
