"""Makes the frozen modules importable. Their code, names, constants, functions and classes then take no heap."""

import gc
import struct
import sys
from array import array
from typing import Any

from machine import mem32, reset
from rp2 import Flash
from uctypes import addressof

from picoreed.loader.internals import Names, deepen_stack, object_at
from picoreed.loader.layout import CODE_FILE, DICTIONARY_BYTES, HEAP_TOP, RAM_PART_END, SECTOR, Header, Stamp
from picoreed.portable import const

_PROBE_BYTES = const(8192)  # too many for any gap among the first few objects


def attach() -> None:
    """Call once, from boot.py. If the code area has to be written first, that takes seconds and ends in a restart."""
    names = Names()
    stamp = addressof(Flash()) - SECTOR
    with open("/" + CODE_FILE, "rb") as file:
        header = struct.unpack("I" * Header.WORDS, file.read(4 * Header.WORDS))
        ram_part = _claim(header[Header.RAM_PART], HEAP_TOP)
        file.readinto(ram_part, RAM_PART_END - header[Header.RAM_PART])  # type: ignore[call-arg]
        surroundings = names.surroundings()
        if mem32[stamp + 4 * Stamp.CODE] != header[Header.CRC] or mem32[stamp + 4 * Stamp.SURROUNDINGS] != surroundings:
            from picoreed.loader.linker import link

            link(file, header, names, surroundings)
            if mem32[stamp + 4 * Stamp.SURROUNDINGS] != surroundings:
                raise ImportError("the flash cannot be written")
            reset()  # for linking leaves the heap in pieces
    deepen_stack(names.anchor)
    for address in range(header[Header.RAM_PART], header[Header.SHARED_END], DICTIONARY_BYTES):
        mem32[address] = id(dict)
    for name in [name for name in sys.modules if name.startswith("picoreed")]:
        del sys.modules[name]
    # The collector must leave the old pools of names too, because MicroPython adds new texts beside theirs.
    kept: Any = ram_part, array("I", (mem32[names.anchor],))
    mem32[names.anchor] = header[Header.NAME_POOL]
    sys.modules.update(object_at(header[Header.MODULES]))
    sys.modules[__name__] = kept


def _claim(start: int, end: int) -> bytearray:
    """The heap gives out the first space that fits. So fill it up to `start`, allocate, and let the filling go."""
    gc.collect()
    probe = bytearray(_PROBE_BYTES)
    filling = bytearray(max(0, start - addressof(probe) - _PROBE_BYTES))
    claimed = bytearray(end - start)
    if addressof(claimed) != start:
        raise ImportError("picoreed must be the first thing that boot.py starts")
    filling[:] = b""
    return claimed
