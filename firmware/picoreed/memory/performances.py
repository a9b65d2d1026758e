"""Packing and unpacking a performance."""

from picoreed.kernels import clamp_fields, pack_fields, unpack_fields
from picoreed.memory.performance_format import (
    MIDI_EFFECT_GROUP_BYTE,
    MIDI_EFFECT_GROUP_SHIFT,
    PACKED_PERFORMANCE_SIZE,
    PERFORMANCE_PLAN,
    PERFORMANCE_SIZE,
    Performance,
)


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


def pack_performance(performance: bytearray) -> bytearray:
    """`performance` must be safe."""
    fields = bytearray(performance)
    group = 0
    if fields[Performance.MIDI_EFFECT]:
        group, kind = divmod(fields[Performance.MIDI_EFFECT] - 1, 3)
        fields[Performance.MIDI_EFFECT] = kind + 1
    packed = bytearray(PACKED_PERFORMANCE_SIZE)
    pack_fields(PERFORMANCE_PLAN, fields, packed, PERFORMANCE_SIZE)
    packed[MIDI_EFFECT_GROUP_BYTE] |= group << MIDI_EFFECT_GROUP_SHIFT
    return packed
