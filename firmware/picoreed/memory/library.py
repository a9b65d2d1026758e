"""Changing and listing the library. A bank passes through RAM a few voices at a time."""

from binascii import crc32
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from picoreed.faults import Refused
from picoreed.memory.library_format import (
    ADDITIONS_SIZE,
    ADDITIONS_START,
    BANK_FILE_SIZE,
    BANK_NAME_SIZE,
    FIRST_BANK,
    LAST_BANK,
    LIBRARY_FOLDER,
    SIX_OP_TAIL,
)
from picoreed.memory.library_voices import BankFiles, bank_file, spread
from picoreed.memory.six_op_format import INIT_PACKED_SIX_VOICE
from picoreed.memory.store import HEADER_SIZE, make_header
from picoreed.memory.voice_format import BANK_VOICES, INIT_PACKED_VOICE, PACKED_VOICE_SIZE
from picoreed.portable import const, micropython, ptr8

if TYPE_CHECKING:
    from picoreed.memory.store import Store

    _Voices = Callable[[], Iterable[bytes | bytearray | memoryview]]  # gives a bank's packed voices, in pieces

_PIECE_VOICES = const(4)
_PIECE = const(_PIECE_VOICES * PACKED_VOICE_SIZE)
_SQUEEZED_PIECE = const(_PIECE * 7 // 8)
_BANK = const(BANK_VOICES * PACKED_VOICE_SIZE)
_CRC_AT = const(8)  # in a header


@micropython.viper
def squeeze(data: ptr8, squeezed: ptr8) -> None:
    bits = 0
    count = 0
    size = 0
    for index in range(_PIECE):
        bits |= (data[index] & 0x7F) << count
        count += 7
        if count >= 8:
            squeezed[size] = bits
            size += 1
            bits >>= 8
            count -= 8


def unnamed(bank: int) -> bytes:
    return f"Bank {bank:<11}".encode()


def pieces_of(voices: memoryview) -> "_Voices":
    return lambda: (voices[start : start + _PIECE] for start in range(0, _BANK, _PIECE))


def _contents(name: bytes, voices: "_Voices", tail: bytes, header: bytes) -> Iterator[bytes | bytearray]:
    yield header
    yield name
    squeezed = bytearray(_SQUEEZED_PIECE)
    for piece in voices():
        squeeze(piece, squeezed)
        yield squeezed
    yield tail


def _bank_header(name: bytes, voices: "_Voices", tail: bytes = b"") -> bytes:
    crc = 0
    for chunk in _contents(name, voices, tail, b""):
        crc = crc32(chunk, crc)
    return make_header(BANK_FILE_SIZE + len(tail), crc)


class Library:
    """Each change is whole or does not happen, and raises Refused before it starts."""

    def __init__(self, store: "Store") -> None:
        self._store = store
        self._files = BankFiles(store)
        self._read = self._files.read

    def banks(self) -> bytearray:
        """By number, 1 for each that there is."""
        return self._files.present()

    def _label(self, bank: int) -> bytes:
        """The file's header and the bank's name; or nothing."""
        label = bytearray(HEADER_SIZE + BANK_NAME_SIZE)
        return bytes(label) if self._read(bank, 0, label) else b""

    def name(self, bank: int) -> bytes:
        return bytes(letter & 0x7F for letter in self._label(bank)[HEADER_SIZE:])

    def crc(self, bank: int) -> int:
        return int.from_bytes(self._label(bank)[_CRC_AT:HEADER_SIZE], "little")

    def is_six_op(self, bank: int) -> bool:
        return self._files.length(bank) > BANK_FILE_SIZE

    def tail(self, bank: int) -> bytes:
        """Nothing for 4-operator voices."""
        tail = bytearray(max(0, min(self._files.length(bank), ADDITIONS_START + ADDITIONS_SIZE) - BANK_FILE_SIZE))
        return bytes(tail) if tail and self._read(bank, HEADER_SIZE + BANK_FILE_SIZE, tail) else b""

    def voices(self, bank: int) -> Iterator[bytearray]:
        """No file is open between the pieces, and each lasts until the next."""
        piece = bytearray(_PIECE)
        for start in range(HEADER_SIZE + BANK_NAME_SIZE, HEADER_SIZE + BANK_FILE_SIZE, _SQUEEZED_PIECE):
            self._read(bank, start, memoryview(piece)[-_SQUEEZED_PIECE:])
            spread(piece, _PIECE - _SQUEEZED_PIECE, piece, _PIECE)
            yield piece

    def is_sound(self, bank: int) -> bool:
        label = self._label(bank)
        return label[:HEADER_SIZE] == _bank_header(label[HEADER_SIZE:], lambda: self.voices(bank), self.tail(bank))

    def require_sound(self, bank: int) -> None:
        if not self.is_sound(bank):
            raise Refused(("damaged memory" if self._label(bank) else "empty memory") + f": library bank {bank}")

    def write(self, bank: int, name: bytes, voices: "_Voices", tail: bytes = b"", is_continued: bool = False) -> bool:
        """False if saving failed, which the store has reported."""
        header, old = _bank_header(name, voices, tail), self._label(bank)
        if not old and self._store.free_blocks() <= 0:
            raise Refused(f"flash full: no room for library bank {bank}")
        self._store.replacing(bank_file(bank), is_continued)
        if old[:HEADER_SIZE] == header and self.is_sound(bank):
            self._store.unchanged(bank_file(bank))
            return True
        return self._store.write(bank_file(bank), _contents(name, voices, tail, header), LIBRARY_FOLDER + "/draft")

    def add(self, name: bytes, voices: "_Voices") -> None:
        """In the first empty bank, unless the library has just this already."""
        present, header = self.banks(), _bank_header(name, voices)
        for bank in range(FIRST_BANK, LAST_BANK + 1):
            if present[bank] and self._label(bank)[:HEADER_SIZE] == header:
                return
        self.write(self.first_empty(), name, voices)

    def first_empty(self) -> int:
        present = self.banks()
        for bank in range(FIRST_BANK, LAST_BANK + 1):
            if not present[bank]:
                return bank
        raise Refused("library full: all its banks are in use")

    def rewrite(self, bank: int, name: bytes, tail: bytes, is_continued: bool = False) -> None:
        """With the voices that it has."""
        self.require_sound(bank)
        self.write(bank, name, lambda: self.voices(bank), tail, is_continued)

    def remove(self, bank: int) -> None:
        if not self._store.has(bank_file(bank)):
            raise Refused(f"empty memory: library bank {bank}")
        self._store.remove(bank_file(bank))

    def put_voice(self, bank: int, number: int, packed: bytearray, amem: bytes = b"") -> bool:
        """A 6-operator voice has `amem`, for a bank that has additions. An empty bank is filled with initial voices."""
        name, tail = self.name(bank), self.tail(bank)
        if not name:
            tail = SIX_OP_TAIL if amem else b""
        else:
            self.require_sound(bank)
            if bool(tail) != bool(amem):
                raise Refused(f"other kind: bank {bank} has {6 if tail else 4}-operator voices")
            if len(tail) > len(SIX_OP_TAIL):
                at = len(SIX_OP_TAIL) + number * len(amem)
                tail = tail[:at] + amem + tail[at + len(amem) :]

        def voices() -> Iterator[bytearray]:
            for index, piece in enumerate(self.voices(bank)):
                if not name:
                    piece[:] = (INIT_PACKED_SIX_VOICE if amem else INIT_PACKED_VOICE) * _PIECE_VOICES
                if index == number // _PIECE_VOICES:
                    start = number % _PIECE_VOICES * PACKED_VOICE_SIZE
                    piece[start : start + PACKED_VOICE_SIZE] = packed
                yield piece

        return self.write(bank, name or unnamed(bank), voices, tail)
