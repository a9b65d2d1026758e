"""Counting the free heap. `gc.mem_free` takes 5 ms, for which every note on USB would wait."""

from picoreed.portable import const, micropython, ptr32

_BLOCK_BYTES = const(16)
_PAIRS = const(0x55555555)
_NIBBLES = const(0x33333333)
_BYTES = const(0x0F0F0F0F)


@micropython.viper
def count_free(table: ptr32, size: int) -> int:
    """In bytes. The allocation table has two bits for each block, both 0 if it is free. `size` is in words."""
    blocks = 0
    for index in range(size):
        free = ~(table[index] | (table[index] >> 1)) & _PAIRS
        if free:
            free = (free & _NIBBLES) + ((free >> 2) & _NIBBLES)
            free = (free + (free >> 4)) & _BYTES
            free += free >> 8
            blocks += (free + (free >> 16)) & 0xFF
    return blocks * _BLOCK_BYTES
