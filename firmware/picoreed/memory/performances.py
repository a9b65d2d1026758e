"""Unpacking a performance."""

from picoreed.kernels import clamp_fields, unpack_fields
from picoreed.memory.performance_format import (
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    MIDI_EFFECT_GROUP_BYTE,
    MIDI_EFFECT_GROUP_SHIFT,
    PERFORMANCE_PLAN,
    PERFORMANCE_SIZE,
    PMEM2_SIZE,
    PMEM_BANK_SIZE,
    PMEM_SIZE,
    Inst,
    Performance,
)
from picoreed.portable import micropython, ptr8


def unpack_performance(packed: bytearray, performance: bytearray | memoryview) -> None:
    unpack_fields(PERFORMANCE_PLAN, packed, performance, PERFORMANCE_SIZE)
    if performance[Performance.MIDI_EFFECT]:
        performance[Performance.MIDI_EFFECT] += 3 * (packed[MIDI_EFFECT_GROUP_BYTE] >> MIDI_EFFECT_GROUP_SHIFT & 3)


def safe_performance(performance: bytes | bytearray | memoryview) -> bytearray:
    """A copy with every field inside its range."""
    safe = bytearray(PERFORMANCE_SIZE)
    clamp_fields(PERFORMANCE_PLAN, performance, safe, PERFORMANCE_SIZE)
    if safe[Performance.EFFECT] != performance[Performance.EFFECT]:
        safe[Performance.EFFECT] = 0  # one of the V50's further effects: none is nearer than the last of ours
    return safe


def halves_of(bank: bytearray, number: int) -> tuple[memoryview, memoryview]:
    """A packed performance's place in PMEM, and in PMEM2."""
    view = memoryview(bank)
    first, second = number * PMEM_SIZE, PMEM_BANK_SIZE + number * PMEM2_SIZE
    return view[first : first + PMEM_SIZE], view[second : second + PMEM2_SIZE]


@micropython.viper
def gather_performance(bank: ptr8, number: int, packed: ptr8) -> None:
    """Its two halves, end to end."""
    for place in range(PMEM_SIZE):
        packed[place] = bank[number * PMEM_SIZE + place]
    for place in range(PMEM2_SIZE):
        packed[PMEM_SIZE + place] = bank[PMEM_BANK_SIZE + number * PMEM2_SIZE + place]


@micropython.viper
def lead_voice(performance: ptr8) -> int:
    """The voice number of the first instrument that has notes, or else of the first."""
    start = 0
    while start < INSTRUMENTS * INSTRUMENT_SIZE and not performance[start + Inst.NOTES]:
        start += INSTRUMENT_SIZE
    if start == INSTRUMENTS * INSTRUMENT_SIZE:
        start = 0
    high = 128 if performance[start + Inst.VOICE_HIGH] else 0
    return high | (performance[start + Inst.VOICE_LOW] & 0x7F)
