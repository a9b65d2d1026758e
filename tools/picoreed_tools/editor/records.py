"""Voices, performances and settings as rows of values, one for each field of their table."""

from collections.abc import Mapping

from picoreed.memory.performance_format import PACKED_PERFORMANCE_SIZE, PERFORMANCE_FIELDS, Performance
from picoreed.memory.voice_format import NAME_LENGTH, PATCH_SIZE, VOICE_SIZE, Patch
from picoreed.memory.voices import unpack_voice
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import shown, spelt
from picoreed_tools.presets.forms import Form

from .schema import PARTS, is_control, title_of

NAME_PLACES = {"voice": Patch.NAME0, "performance": Performance.NAME0}
PERFORMANCE = Form(PERFORMANCE_FIELDS, PACKED_PERFORMANCE_SIZE)
_CONTROLS = {
    part: {field.name: (index, field) for index, field in enumerate(fields) if is_control(field)}
    for part, fields in PARTS.items()
}


def name_of(part: str, record: bytes) -> str:
    return shown(record[NAME_PLACES[part] :][:NAME_LENGTH])


def named(part: str, record: bytes, name: str) -> bytes:
    return record[: NAME_PLACES[part]] + spelt(name, NAME_LENGTH) + record[NAME_PLACES[part] + NAME_LENGTH :]


def unpacked(packed: bytes) -> bytes:
    patch = bytearray(PATCH_SIZE)
    unpack_voice(bytearray(packed), patch)
    return bytes(patch[:VOICE_SIZE])


def within(part: str, values: bytes) -> bytes:
    return bytes(min(max(value, field.low), field.high) for field, value in zip(PARTS[part], values, strict=False))


def values_of(part: str, record: bytes) -> dict[str, int]:
    """Of its controls."""
    return {name: min(max(record[index], field.low), field.high) for name, (index, field) in _CONTROLS[part].items()}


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
