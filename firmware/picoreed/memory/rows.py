"""What `bytes` and slices would do, without their garbage."""

from picoreed.portable import micropython, ptr8, ptr16


@micropython.viper
def find_row(table: ptr8, size: int, key: int, length: int) -> int:
    """Where the key's bytes, from its highest, are first found together; or -1."""
    first = key >> (8 * (length - 1))
    for place in range(size - length + 1):
        if table[place] == first:
            found = 0
            for index in range(place, place + length):
                found = (found << 8) | table[index]
            if found == key:
                return place
    return -1


@micropython.viper
def clear_bytes(buffer: ptr8, start: int, count: int) -> None:
    for place in range(start, start + count):
        buffer[place] = 0


@micropython.viper
def get_half(core: ptr16, half: int) -> int:
    return core[half]


@micropython.viper
def put_half(core: ptr16, half: int, value: int) -> None:
    core[half] = value
