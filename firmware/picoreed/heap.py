"""Counting the free heap. `gc.mem_free` takes 5 ms, for which every note on USB would wait."""

from picoreed.portable import const, micropython, ptr16

_BLOCK_BYTES = const(16)


@micropython.viper
def count_free(table: ptr16, size: int) -> int:
    """In bytes. The allocation table has two bits for each block, both 0 if it is free. `size` is in halfwords."""
    blocks = 0
    for index in range(size):
        free = ~(table[index] | (table[index] >> 1)) & 0x5555
        if free:  # add its bits up, by pairs and then by nibbles
            free = (free & 0x3333) + ((free >> 2) & 0x3333)
            free += free >> 4
            blocks += (free + (free >> 8)) & 0x0F
    return blocks * _BLOCK_BYTES
