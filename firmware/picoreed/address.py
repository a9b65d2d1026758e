"""Buffers by address. A call to assembler spends about 200 cycles on finding each buffer, and 40 on an address."""

import sys
from typing import Any


def address(buffer: Any) -> Any:
    """For a kernel, in place of `buffer`, which must be kept and never resized. CPython's twins take it as it is."""
    if sys.implementation.name != "micropython":
        return buffer
    import uctypes

    return uctypes.addressof(buffer)
