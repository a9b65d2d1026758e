"""Unpacking a performance."""

from picoreed.kernels import unpack_fields
from picoreed.memory.packing import clamp_fields
from picoreed.memory.performance_format import (
    BANK_E,
    FIRST_LIBRARY_BANK,
    FIRST_MARK,
    FROM_BANK_E,
    FROM_LIBRARY,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    MARK_STRIDE,
    MIDI_EFFECT_GROUP_BYTE,
    MIDI_EFFECT_GROUP_SHIFT,
    PERFORMANCE_PLAN,
    PERFORMANCE_SIZE,
    PMEM2_SIZE,
    PMEM_BANK_SIZE,
    PMEM_SIZE,
    SOURCE_SHIFT,
    Inst,
    Performance,
)
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.portable import micropython, ptr8


def unpack_performance(packed: bytearray, performance: bytearray | memoryview) -> None:
    unpack_fields(PERFORMANCE_PLAN, packed, performance, PERFORMANCE_SIZE)
    if performance[Performance.MIDI_EFFECT]:
        performance[Performance.MIDI_EFFECT] += 3 * (packed[MIDI_EFFECT_GROUP_BYTE] >> MIDI_EFFECT_GROUP_SHIFT & 3)


def safe_performance(performance: bytes | bytearray | memoryview) -> bytearray:
    """A copy with every field inside its range."""
    safe = bytearray(PERFORMANCE_SIZE)
    clamp_performance(PERFORMANCE_PLAN, performance, safe)
    return safe


@micropython.viper
def clamp_performance(plan: ptr8, performance: ptr8, safe: ptr8) -> None:
    """`plan` is PERFORMANCE_PLAN."""
    clamp_fields(plan, performance, safe, PERFORMANCE_SIZE)
    if safe[Performance.EFFECT] != performance[Performance.EFFECT]:
        safe[Performance.EFFECT] = 0  # one of the V50's further effects: none is nearer than the last of ours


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
def voice_key(performance: ptr8, instrument: int) -> int:
    start = instrument * INSTRUMENT_SIZE
    key = performance[start + Inst.VOICE_LOW] & 0x7F
    if performance[start + Inst.VOICE_HIGH]:
        return key | 128
    mark = performance[FIRST_MARK + instrument * MARK_STRIDE]
    if key >= BANK_VOICES or mark < FROM_BANK_E:
        return key
    if mark == FROM_BANK_E:
        return key | (BANK_E << SOURCE_SHIFT)
    return key | ((performance[FIRST_LIBRARY_BANK + instrument] & 0x7F) << SOURCE_SHIFT)


@micropython.viper
def lead_voice(performance: ptr8) -> int:
    """The voice key of the first instrument that has notes, or else of the first."""
    for instrument in range(INSTRUMENTS):
        if performance[instrument * INSTRUMENT_SIZE + Inst.NOTES]:
            return int(voice_key(performance, instrument))
    return int(voice_key(performance, 0))


def set_voice_source(performance: bytearray | memoryview, instrument: int, source: int) -> None:
    """What a V50 has put in these fields stays, unless they are needed."""
    mark, bank = FIRST_MARK + instrument * MARK_STRIDE, FIRST_LIBRARY_BANK + instrument
    if performance[mark] >= FROM_LIBRARY:
        performance[bank] = 0
    if source == BANK_E:
        performance[mark] = FROM_BANK_E
    elif source:
        performance[mark], performance[bank] = FROM_LIBRARY, source
    elif performance[mark] >= FROM_BANK_E:
        performance[mark] = 0
