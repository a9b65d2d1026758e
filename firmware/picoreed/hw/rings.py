"""Buffers for DMA rings, which must start at a multiple of their own size."""

import uctypes


def aligned(size: int, count: int = 1) -> tuple[bytearray, list[memoryview]]:
    """`count` rings, and the block that they lie in. Keep the block: DMA alone does not stop it being collected."""
    block = bytearray(size * (count + 1))
    start = -uctypes.addressof(block) % size
    return block, [memoryview(block)[start + index * size :][:size] for index in range(count)]


def size_bits(ring: bytearray | memoryview) -> int:
    """As `pack_ctrl` wants it for `ring_size`."""
    return len(bin(len(ring) - 1)) - len("0b")
