"""Voices that a librarian saved without their SysEx headers, alone or in a wrapper of its own."""

import struct
from collections.abc import Iterator, Sequence

from picoreed.memory.six_op_format import SIX_VOICE_SIZE
from picoreed.memory.voice_format import PACKED_VOICE_SIZE
from picoreed_tools.sysex import four_op, six_op
from picoreed_tools.sysex.framing import YAMAHA
from picoreed_tools.sysex.voice_kinds import FOUR_OP, SIX_OP, VoiceKind, voices_of

from .events import Source, Unusable
from .likeness import is_like, kind_of
from .mending import SEVEN_BITS, high_bytes, with_faults
from .voice_dumps import check_count, source_of

_BANK_SIZE = 4096
_MOST_AFTER = 2  # bytes after a bank that has lost only its header: a checksum and F7, or a line end
_TXZ_SIZE = 6538  # X-oR's: a VMEM's data, then as much as a PMEM's with its tag
_GLIB_MARK = b"\xdd"  # before a VMEM's data
_TX8_SIGNATURE = b"TX81Z1.0\0"
_TX8_ITEM = struct.Struct("<IB40x")  # the size of the data that follows, its type, and a comment
_TX8_VOICE = 7


def recognise(data: bytes) -> Source | None:
    if data.startswith(_TX8_SIGNATURE):
        return _programmer_library(data)
    if YAMAHA in data:
        return None
    if len(data) == _TXZ_SIZE and is_like(data[:_BANK_SIZE], FOUR_OP):
        return _x_or_bank(data)
    if len(data) == 1 + _BANK_SIZE and data.startswith(_GLIB_MARK) and is_like(data[1:], FOUR_OP):
        return _source("Glib bank", FOUR_OP, list(_placed(data[1:], 1)))
    if len(data) > _BANK_SIZE and len(data) % _BANK_SIZE <= _MOST_AFTER and (kind := kind_of(_whole_banks(data))):
        return _headerless(kind, list(_placed(_whole_banks(data))))
    if len(data) % PACKED_VOICE_SIZE == 0 and (kind := kind_of(data)):
        return _headerless(kind, list(_placed(data)))
    if len(data) % SIX_VOICE_SIZE == 0 and _may_be_unpacked(data):
        check_count(len(data) // SIX_VOICE_SIZE)
        voices = [(offset, six_op.pack(voice)) for offset, voice in _placed(data, size=SIX_VOICE_SIZE)]
        if is_like(b"".join(voice for _, voice in voices), SIX_OP):
            return _headerless(SIX_OP, voices)
    return None


def _whole_banks(data: bytes) -> bytes:
    return data[: len(data) - len(data) % _BANK_SIZE]


def _placed(data: bytes, start: int = 0, size: int = PACKED_VOICE_SIZE) -> Iterator[tuple[int, bytes]]:
    """Each with its offset."""
    return zip(range(start, start + len(data), size), voices_of(data, size), strict=True)


def _may_be_unpacked(data: bytes) -> bool:
    """Packing would force any bytes into range, so the first voice must come through it almost unchanged."""
    first = data[:SIX_VOICE_SIZE]
    changed = sum(before != after for before, after in zip(first, six_op.unpack(six_op.pack(first)), strict=True))
    return changed <= SIX_VOICE_SIZE // 20


def _source(name: str, kind: VoiceKind, voices: Sequence[tuple[int, bytes]], *notes: str) -> Source:
    faults = [(offset, high_bytes(voice)) for offset, voice in voices if not voice.isascii()]
    carried = [(offset, voice.translate(SEVEN_BITS)) for offset, voice in voices]
    return with_faults(source_of(name, kind, carried, notes), faults)


def _headerless(kind: VoiceKind, voices: Sequence[tuple[int, bytes]]) -> Source:
    what = f"{len(voices)} {kind} voices have" if len(voices) > 1 else f"a {kind} voice has"
    fault = f"{what} no SysEx header or checksum; added them"
    return with_faults(_source("headerless voice bank", kind, voices), [(0, fault)])


def _x_or_bank(data: bytes) -> Source:
    rest = data[_BANK_SIZE:]
    if rest.startswith(four_op.PMEM.tag) and data.isascii():
        performances = four_op.PMEM.message(rest.removeprefix(four_op.PMEM.tag))
        return source_of("X-oR bank", FOUR_OP, list(_placed(data[:_BANK_SIZE])), (), (_BANK_SIZE, performances))
    return _source("X-oR bank", FOUR_OP, list(_placed(data[:_BANK_SIZE])), "only its 32 voices are read")


def _programmer_library(data: bytes) -> Source:
    voices, notes, others = [], [], 0
    position = len(_TX8_SIGNATURE)
    while position + _TX8_ITEM.size <= len(data):
        size, item_type = _TX8_ITEM.unpack_from(data, position)
        start = position + _TX8_ITEM.size
        if start + size > len(data):
            break
        if (item_type, size) == (_TX8_VOICE, PACKED_VOICE_SIZE):
            voices.append((start, data[start : start + size]))
        else:
            others += 1
        position = start + size
    if not voices:
        raise Unusable("is a TX81Z Programmer library with no voices in it")
    if others:
        notes.append(f"only its voices are read, not its {others} other item{'s' * (others > 1)}, such as performances")
    source = _source("TX81Z Programmer library", FOUR_OP, voices, *notes)
    return with_faults(source, [(position, "the last item is cut short; left it out")] * (position < len(data)))
