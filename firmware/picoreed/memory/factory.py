"""What the WT11's memories hold until they are changed."""

from picoreed.memory.performance_format import (
    BANK_PERFORMANCES,
    INIT_SINGLE,
    PROGRAM_TABLE_SIZE,
    Performance,
)
from picoreed.memory.performance_packing import put_performance


def fill_performances(bank: bytearray) -> None:
    """Each plays the voice of its number, on any channel."""
    performance = bytearray(INIT_SINGLE)
    for number in range(BANK_PERFORMANCES):
        performance[Performance.INST1_VOICE_LOW] = number
        performance[Performance.NAME0 : Performance.NAME9 + 1] = f"VOICE I{number + 1:02} ".encode()
        put_performance(bank, number, performance)


def fill_programs(table: bytearray) -> None:
    for byte in range(PROGRAM_TABLE_SIZE):
        table[byte] = byte >> 1 if byte & 1 else 0
