"""Packing the drum kit for RAM: see `picoreed.memory.kit_format`."""

from picoreed.memory.kit_format import KIT_DRUM_SIZE, KIT_DRUMS, KIT_FIELDS
from picoreed.memory.preset_format import DRUM_SIZE


def pack_kit(drums_file: bytes) -> bytes:
    starts = range(KIT_DRUMS, len(drums_file), DRUM_SIZE)
    return drums_file[:KIT_DRUMS] + b"".join(_pack_drum(drums_file[start : start + DRUM_SIZE]) for start in starts)


def _pack_drum(drum: bytes) -> bytes:
    bits = 0
    for field in reversed(KIT_FIELDS.values()):
        bits = bits << field.mask.bit_length() | drum[field.byte] >> field.shift & field.mask
    return bits.to_bytes(KIT_DRUM_SIZE, "little")
