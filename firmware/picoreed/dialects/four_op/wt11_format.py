"""The WT11's ten bulk dumps."""

from typing import Any

from picoreed.memory.performance_format import (
    INIT_PERFORMANCE,
    PCED2_SIZE,
    PCED_SIZE,
    PERFORMANCE_FIELDS,
    PMEM2_BANK_SIZE,
    PMEM2_SIZE,
    PMEM_BANK_SIZE,
    PMEM_SIZE,
    PROGRAM_TABLE_SIZE,
    SETUP_SIZE,
)
from picoreed.memory.voice_format import (
    ACED2_SIZE,
    ACED2_START,
    ACED_SIZE,
    ACED_START,
    BANK_VOICES,
    PACKED_VOICE_SIZE,
    VCED_SIZE,
)

__baked__ = True

VCED, ACED, ACED2, PCED, PCED2, VMEM, PMEM, PMEM2, SETUP, PCT = range(10)


class Dump:
    TITLE, FORMAT, NAME, MEMORY, START, SIZE, ANSWER = range(7)


# MEMORY is an attribute of Wt11Memory. ANSWER is what a request for the dump brings, in order.
DUMPS: tuple[tuple[Any, ...], ...] = (
    ("VCED", 0x03, b"", "voice", 0, VCED_SIZE, (VCED,)),
    ("ACED", 0x7E, b"LM  8976AE", "voice", ACED_START, ACED_SIZE, (ACED, VCED)),
    ("ACED2", 0x7E, b"LM  8023AE", "voice", ACED2_START, ACED2_SIZE, (ACED2, ACED, VCED)),
    ("PCED", 0x7E, b"LM  8976PE", "performance", 0, PCED_SIZE, (PCED,)),
    ("PCED2", 0x7E, b"LM  8073PE", "performance", PCED_SIZE, PCED2_SIZE, (PCED2, PCED)),
    ("VMEM", 0x04, b"", "voices", 0, BANK_VOICES * PACKED_VOICE_SIZE, (VMEM,)),
    ("PMEM", 0x7E, b"LM  8976PM", "performances", 0, PMEM_BANK_SIZE, (PMEM,)),
    ("PMEM2", 0x7E, b"LM  8073PM", "performances", PMEM_BANK_SIZE, PMEM2_BANK_SIZE, (PMEM2, PMEM)),
    ("SETUP", 0x7E, b"LM  8053SU", "setup", 0, SETUP_SIZE, (SETUP,)),
    ("PCT", 0x7E, b"LM  8053PC", "programs", 0, PROGRAM_TABLE_SIZE, (PCT,)),
)
GAP_MS = 210  # between dumps; 10 of them pass while the UART's FIFO empties
TX81Z_PMEM_SIZE = 24 * PMEM_SIZE  # some librarians send only the 24 performances that a TX81Z keeps

# What the panel's three dump commands send.
SEND_ALL = (PMEM2, PMEM, VMEM, PCT, SETUP)
SEND_32_PERFORMANCES = (PMEM2, PMEM, VMEM)
SEND_1_PERFORMANCE = (PCED2, PCED)

INIT_PMEM2 = bytes(
    sum(value << field.shift for field, value in zip(PERFORMANCE_FIELDS, INIT_PERFORMANCE) if field.byte == byte)
    for byte in range(PMEM_SIZE, PMEM_SIZE + PMEM2_SIZE)
)


class Group:
    """Of a parameter change."""

    PERFORMANCE = 0x10
    VOICE = 0x12
    EXTRA_VOICE = 0x13
    V50 = 0x24


OPERATOR_SWITCHES = 93  # in Group.VOICE
# In Group.PERFORMANCE, these numbers lead to a second one.
PCED2_PARAMETER, SETUP_PARAMETER, PCT_PARAMETER = 0x6E, 0x77, 0x7F
MISPRINTED_SWITCH_PARAMETER = 0x7A  # the English manual gives this for remote switches; they are under SETUP_PARAMETER
V50_BLOCK = 0x07  # in Group.V50: which quarter of its 100 voices the next VMEM is
FIRST_SWITCH, SWITCHES = 64, 11
