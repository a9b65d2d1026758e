"""Buffers for DMA rings, which must start at a multiple of their own size."""

import uctypes

from picoreed.portable import const

_ATTEMPTS = const(6)


def aligned(size: int, boundary: int) -> memoryview:
    """The heap gives out the first space that fits. So pad it up to a boundary, allocate, and let the padding go."""
    padding = []
    for _ in range(_ATTEMPTS):
        block = bytearray(size)
        if not uctypes.addressof(block) % boundary:
            return memoryview(block)
        gap = -(uctypes.addressof(block) + size) % boundary
        padding += [block, bytearray(gap + boundary)]  # too large to fall into some earlier hole
    block = bytearray(size + boundary)  # always works, but wastes the slack
    return memoryview(block)[-uctypes.addressof(block) % boundary :][:size]
