"""Banks of packed voices, and their names."""

import unicodedata
from collections.abc import Container, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple, TypeVar

from picoreed.memory.library_format import BANK_NAME_SIZE
from picoreed.memory.voice_format import NAME_LENGTH, PATCH_SIZE
from picoreed.memory.voices import unpack_voice
from picoreed_tools.errors import UserError
from picoreed_tools.sysex import four_op, own, six_op
from picoreed_tools.sysex.voice_kinds import FOUR_OP, SIX_OP, VoiceKind
from picoreed_tools.sysex.voice_kinds import voices_of as voices_of

Key = TypeVar("Key")
_KEPT_END = 4  # characters
_PRINTABLE = bytes(letter if 32 <= letter < 127 else ord("?") for letter in range(256))


class Bank(NamedTuple):
    name: str
    voices: tuple[bytes, ...]  # packed
    kind: VoiceKind = FOUR_OP
    additions: bytes = b""  # the data of a DX7II's AMEM, if one came with the bank

    @classmethod
    def of(cls, dump: own.BankDump, otherwise: str = "") -> "Bank":
        """`otherwise` is its name if the dump has none."""
        kind = SIX_OP if dump.is_six_op else FOUR_OP
        return cls(shown(dump.name) or otherwise, voices_of(dump.voices), kind, dump.additions)

    @property
    def data(self) -> bytes:
        """As a VMEM has it. Voices that are lacking are the initial one."""
        return self.kind.filled(self.voices)

    def messages(self, device: int = 1) -> list[bytes]:
        """As Yamaha's instruments take it."""
        if self.kind is SIX_OP:
            return six_op.BankDump(self.data, self.additions).messages(device)
        return [self.kind.bank.message(self.data, device)]

    def voice_messages(self, index: int) -> list[bytes]:
        """One voice, for an instrument's edit buffer."""
        if self.kind is SIX_OP:
            return [six_op.VCED.message(six_op.unpack(self.voices[index]), 1)]
        patch = bytearray(PATCH_SIZE)
        unpack_voice(bytearray(self.voices[index]), patch)
        return four_op.voice_messages(bytes(patch))

    def voice_name(self, index: int) -> str:
        return voice_name(self.voices[index], self.kind)

    def additions_of(self, index: int) -> bytes:
        return self.additions[index * six_op.ADDITIONS_SIZE : (index + 1) * six_op.ADDITIONS_SIZE]

    def with_voice(self, index: int, voice: bytes) -> "Bank":
        return self._replace(voices=(*self.voices[:index], voice, *self.voices[index + 1 :]))


def shown(name: bytes) -> str:
    """As the panel shows it."""
    return name.translate(_PRINTABLE).decode().rstrip()


def voice_name(voice: bytes, kind: VoiceKind = FOUR_OP) -> str:
    return shown(voice[kind.name])


def renamed(voice: bytes, name: str, kind: VoiceKind = FOUR_OP) -> bytes:
    return voice[: kind.name.start] + spelt(name, NAME_LENGTH) + voice[kind.name.stop :]


def spelt(name: str, size: int = BANK_NAME_SIZE) -> bytes:
    """Raises UserError for a name that the module cannot hold."""
    if len(name) > size or not (name.isascii() and name.isprintable()):
        raise UserError(
            f"'{name[:40]}' cannot be a name here; use up to {size} letters, digits and signs, with no accents"
        )
    return name.encode().ljust(size)


def name_after(text: str, ending: str = "") -> str:
    """A bank's, from any text."""
    plain = "".join(
        letter for letter in unicodedata.normalize("NFKD", text) if letter.isascii() and letter.isprintable()
    )
    plain, room = plain.strip() or "Bank", BANK_NAME_SIZE - len(ending)
    if len(plain) > room:  # long names often differ only at their ends
        plain = plain[: room - _KEPT_END - 1] + "~" + plain[-_KEPT_END:]
    return plain + ending


def told_apart(name: str, taken: Container[str]) -> str:
    """With a number, if need be."""
    return next(each for each in chain([name], (name_after(name, f" {n}") for n in count(2))) if each not in taken)


def search(banks: Mapping[Key, Bank], words: Sequence[str]) -> list[tuple[Key, int]]:
    """The bank and place of each voice that has all the words, in its own name or its bank's. Case does not matter."""
    wanted = [word.casefold() for word in words]
    return [
        (number, index)
        for number, bank in banks.items()
        for index, voice in enumerate(bank.voices)
        if voice != bank.kind.initial and _has_all(f"{bank.voice_name(index)}\n{bank.name}".casefold(), wanted)
    ]


def _has_all(text: str, words: list[str]) -> bool:
    return all(word in text for word in words)
