"""Finding a place in the library for a DX7 bank that has come down a cable. See docs/dx7.md."""

from binascii import crc32
from collections.abc import Iterable
from typing import TYPE_CHECKING

from picoreed.memory.library import Library, pieces_of
from picoreed.memory.library_format import FIRST_BANK, LAST_BANK, SIX_OP_TAIL
from picoreed.memory.six_op_format import PACKED_SIX_NAME
from picoreed.memory.voice_format import PACKED_VOICE_SIZE

if TYPE_CHECKING:
    from picoreed.memory.library_voices import BankFiles

_UNNAMED = b"Cable "  # and then the name of its first voice


def _fingerprints(pieces: "Iterable[bytes | bytearray | memoryview]") -> set[int]:
    """Of each distinct voice."""
    return {
        crc32(piece[at : at + PACKED_VOICE_SIZE]) for piece in pieces for at in range(0, len(piece), PACKED_VOICE_SIZE)
    }


def _is_revision(library: Library, bank: int, voices: memoryview) -> bool:
    """An editor stores one voice by sending its whole bank again."""
    if not (library.name(bank).startswith(_UNNAMED) and library.is_six_op(bank)):
        return False
    old = _fingerprints(library.voices(bank))
    return 4 * len(old & _fingerprints((voices,))) >= 3 * len(old)


def _holds(library: Library, bank: int, voices: memoryview) -> bool:
    for stored, piece in zip(library.voices(bank), pieces_of(voices)()):
        if stored != piece:
            return False
    return library.is_six_op(bank)


def shelve_bank(
    library: Library, banks: "BankFiles", voices: memoryview, name: bytes, additions: bytes, in_use: int
) -> int:
    """Returns its bank, or 0 if saving failed. `name` and `additions` may be empty. Raises Refused."""
    tail, first = SIX_OP_TAIL + additions, bytearray(PACKED_VOICE_SIZE)
    for bank in range(FIRST_BANK, LAST_BANK + 1):  # a board can read one voice far sooner than it opens a file
        if banks.read_voice(bank, 0, first) and first == voices[:PACKED_VOICE_SIZE] and _holds(library, bank, voices):
            name, tail = library.name(bank), tail if additions else library.tail(bank)
            break
    else:
        bank = in_use if not name and _is_revision(library, in_use, voices) else library.first_empty()
        name = name or _UNNAMED + bytes(voices[PACKED_SIX_NAME:PACKED_VOICE_SIZE])
    return bank if library.write(bank, name, pieces_of(voices), tail) else 0
