"""Joining the preset files for the board, with drums and second voices packed: see `picoreed.memory.kit_format`."""

from picoreed.memory import preset_format as files
from picoreed.memory.kit_format import (
    DRUM_BITS,
    KIT_DRUM_SIZE,
    KIT_FIELDS,
    KIT_PROGRAMS,
    PROGRAM_SIZE,
    SECOND_BITS,
    SECOND_SIZE,
)
from picoreed.memory.preset_format import DRUM_SIZE, DRUM_VOICE_SIZE, MOST_PROGRAMS, Second
from picoreed.memory.voice_format import PACKED_VOICE_SIZE


def join_presets(compiled: dict[str, bytes]) -> bytes:
    index_size = files.PROGRAMS_START - files.VARIATIONS_START
    variations = compiled[files.VARIATIONS_FILE]
    voices = _records(compiled[files.PROGRAMS_FILE] + variations[index_size:], PACKED_VOICE_SIZE)
    seconds = _records(compiled[files.SECONDS_FILE], Second.VOICE + PACKED_VOICE_SIZE)
    programs = b"".join(
        voice[:DRUM_VOICE_SIZE] + _pack_second(second) for voice, second in zip(voices, seconds, strict=True)
    )
    return b"".join(
        [
            compiled[files.VOICES_FILE],
            compiled[files.PERFORMANCES_FILE],
            compiled[files.SIX_OP_FILE],
            variations[:index_size],
            programs.ljust(MOST_PROGRAMS * PROGRAM_SIZE, b"\0"),
            pack_kit(compiled[files.DRUMS_FILE], compiled[files.KITS_FILE]),
        ]
    )


def pack_kit(drums_file: bytes, kits_file: bytes) -> bytes:
    drums = (_pack(drum, DRUM_BITS, KIT_DRUM_SIZE) for drum in _records(drums_file[KIT_PROGRAMS:], DRUM_SIZE))
    return drums_file[:KIT_PROGRAMS] + kits_file + b"".join(drums)


def _records(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _pack_second(second: bytes) -> bytes:
    return second[: Second.VOICE] + _pack(second[Second.VOICE :], SECOND_BITS, SECOND_SIZE - Second.VOICE)


def _pack(record: bytes, widths: list[int], size: int) -> bytes:
    bits = 0
    for field, width in reversed([*zip(KIT_FIELDS.values(), widths, strict=True)]):
        if width:
            bits = bits << width | record[field.byte] >> field.shift & field.mask
    return bits.to_bytes(size, "little")
