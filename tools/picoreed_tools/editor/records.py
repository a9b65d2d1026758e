"""Voices, performances and settings as rows of values, one for each field of their table."""

from collections.abc import Mapping
from typing import NamedTuple

from picoreed.memory.performance_format import PACKED_PERFORMANCE_SIZE, PERFORMANCE_FIELDS, Performance
from picoreed.memory.six_op_format import SIX_VOICE_SIZE, SixVoice
from picoreed.memory.storing import pack_voice
from picoreed.memory.voice_format import NAME_LENGTH, PATCH_SIZE, VOICE_SIZE, Patch
from picoreed.memory.voices import unpack_voice
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import shown, spelt, voice_name
from picoreed_tools.presets.forms import Form
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.sysex import six_op
from picoreed_tools.sysex.voice_kinds import FOUR_OP, SIX_OP, VoiceKind

from .schema import PARTS, is_control, title_of

BUFFERS = ("voice", "performance")  # of a Sound. Here "voice" stands for either kind
_NAME_PLACES = {"voice": Patch.NAME0, DX7_VOICE: SixVoice.NAME0, "performance": Performance.NAME0}
PERFORMANCE = Form(PERFORMANCE_FIELDS, PACKED_PERFORMANCE_SIZE)
_CONTROLS = {
    part: {field.name: (index, field) for index, field in enumerate(fields) if is_control(field)}
    for part, fields in PARTS.items()
}


def kind_of(voice: bytes) -> VoiceKind:
    return SIX_OP if len(voice) == SIX_VOICE_SIZE else FOUR_OP


def table_of(part: str, record: bytes) -> str:
    """Its key in PARTS."""
    return DX7_VOICE if part == "voice" and kind_of(record) is SIX_OP else part


def name_of(part: str, record: bytes) -> str:
    return shown(record[_NAME_PLACES[table_of(part, record)] :][:NAME_LENGTH])


def named(part: str, record: bytes, name: str) -> bytes:
    start = _NAME_PLACES[table_of(part, record)]
    return record[:start] + spelt(name, NAME_LENGTH) + record[start + NAME_LENGTH :]


class Stored(NamedTuple):
    """A voice as a bank has it."""

    packed: bytes
    kind: VoiceKind
    additions: bytes = b""  # a DX7II's

    @classmethod
    def of(cls, voice: bytes) -> "Stored":
        kind = kind_of(voice)
        return cls(six_op.pack(within("voice", voice)) if kind is SIX_OP else bytes(pack_voice(voice)), kind)

    @property
    def voice(self) -> bytes:
        if self.kind is SIX_OP:
            return six_op.unpack(self.packed)
        patch = bytearray(PATCH_SIZE)
        unpack_voice(bytearray(self.packed), patch)
        return bytes(patch[:VOICE_SIZE])

    @property
    def name(self) -> str:
        return voice_name(self.packed, self.kind)


def within(part: str, values: bytes) -> bytes:
    fields = PARTS[table_of(part, values)]
    return bytes(min(max(value, field.low), field.high) for field, value in zip(fields, values, strict=False))


def values_of(part: str, record: bytes) -> dict[str, int]:
    """Of its controls."""
    controls = _CONTROLS[table_of(part, record)]
    return {name: min(max(record[index], field.low), field.high) for name, (index, field) in controls.items()}


def with_values(part: str, record: bytes, values: Mapping[str, int]) -> bytes:
    """Raises UserError for a value that no control has."""
    changed = bytearray(record)
    for name, value in values.items():
        if name not in _CONTROLS[part]:
            raise UserError(f"There is no such control in the {part}.")
        index, field = _CONTROLS[part][name]
        changed[index] = checked(value, range(field.low, field.high + 1), title_of(name))
    return bytes(changed)


def checked(number: int, allowed: range, what: str) -> int:
    if type(number) is not int or number not in allowed:
        raise UserError(f"{what} must be a whole number from {allowed[0]} to {allowed[-1]}.")
    return number


def differences(one: bytes, other: bytes) -> int:
    return sum(first != second for first, second in zip(one, other, strict=True))
