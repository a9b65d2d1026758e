"""The two kinds of voice, as they lie in a bank. Both are packed to 128 bytes, 32 to a dump."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from picoreed.memory.fields import Field
from picoreed.memory.six_op_format import INIT_PACKED_SIX_VOICE, SIX_VOICE_FIELDS
from picoreed.memory.voice_format import BANK_VOICES, INIT_PACKED_VOICE, NAME_LENGTH, PACKED_VOICE_SIZE, VOICE_FIELDS

from . import four_op, six_op
from .blocks import Block


@dataclass(frozen=True, eq=False)
class VoiceKind:
    operators: int
    bank: Block = field(repr=False)
    fields: Sequence[Field] = field(repr=False)
    initial: bytes = field(repr=False)  # packed

    def __str__(self) -> str:
        return f"{self.operators}-operator"

    @cached_property
    def name(self) -> slice:
        """Where it lies in a packed voice."""
        start = next(each.byte for each in self.fields if each.name == "name0")
        return slice(start, start + NAME_LENGTH)

    @cached_property
    def used_bits(self) -> bytes:
        """Of each packed byte, those that belong to a field."""
        bits = bytearray(PACKED_VOICE_SIZE)
        for each in self.fields:
            bits[each.byte] |= each.mask << each.shift
        return bytes(bits)

    def filled(self, voices: Sequence[bytes]) -> bytes:
        """The data of a bank. Voices that are lacking are the initial one."""
        return b"".join(voices) + self.initial * (BANK_VOICES - len(voices))


FOUR_OP = VoiceKind(4, four_op.VMEM, VOICE_FIELDS, INIT_PACKED_VOICE)
SIX_OP = VoiceKind(6, six_op.VMEM, SIX_VOICE_FIELDS, INIT_PACKED_SIX_VOICE)
VOICE_KINDS = (FOUR_OP, SIX_OP)


def voices_of(data: bytes, size: int = PACKED_VOICE_SIZE) -> tuple[bytes, ...]:
    return tuple([data[start : start + size] for start in range(0, len(data), size)])
