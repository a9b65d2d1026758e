"""A 6-operator patch: the voice and its function settings, as they are played.

A field that a 4-operator patch has too stands in the same place, so that the modes read either kind by `Patch`. What
the other kind lacks stands in its reserved bytes, which are always 0 there. The operators fill the gaps, and run on.
"""

from picoreed.dsp.layout import VoiceKind
from picoreed.memory.fields import Field
from picoreed.memory.preset_format import Second
from picoreed.memory.six_op_format import (
    AMEM_SIZE,
    SIX_CONTROLLERS,
    SIX_FUNCTION_FIELDS,
    SIX_OPERATOR_SIZE,
    SIX_TARGETS,
    SIX_VOICE_FIELDS,
    SixVoice,
)
from picoreed.memory.voice_format import PATCH_SIZE, Patch

__baked__ = True

_TAIL = PATCH_SIZE + Second.USE + 1  # an XG part keeps that byte, which is 0 for no second voice
SIX_OPERATOR_PLACES = bytes(
    [0, SIX_OPERATOR_SIZE, Patch.PITCH_RATE1, *(_TAIL + n * SIX_OPERATOR_SIZE for n in range(3))]
)
ANY_PATCH_SIZE = SIX_OPERATOR_PLACES[-1] + SIX_OPERATOR_SIZE  # holds either kind


class SixPatch:
    PITCH_RATES = 2 * SIX_OPERATOR_SIZE
    PITCH_LEVELS = PITCH_RATES + 4
    KEY_SYNC = PITCH_LEVELS + 4
    WHEEL_EG_BIAS, FOOT_EG_BIAS, BEND_STEP, GLISSANDO = range(Patch.RESERVED0, Patch.ROOM)


class Amem:
    """The bytes that hold more than one field."""

    MONO_AND_BEND_RANGE, BEND_STEP_AND_MODE, PORTAMENTO_MODE_AND_STEP = 5, 6, 7


def _place(name: str) -> int:
    place: int = getattr(SixPatch if hasattr(SixPatch, name.upper()) else Patch, name.upper())
    return place


def _voice_place(index: int, field: Field) -> int:
    if index < SixVoice.PITCH_RATE1:
        return SIX_OPERATOR_PLACES[index // SIX_OPERATOR_SIZE] + index % SIX_OPERATOR_SIZE
    if index < SixVoice.ALGORITHM:
        return SixPatch.PITCH_RATES + index - SixVoice.PITCH_RATE1
    return _place(field.name)


CONTROLLER_PLACES = bytes(_place(f"{controller}_{target}") for controller in SIX_CONTROLLERS for target in SIX_TARGETS)
_VOICE = {_voice_place(index, field): (index, field) for index, field in enumerate(SIX_VOICE_FIELDS)}
_SETTING_RANGES = {
    **dict.fromkeys((*CONTROLLER_PLACES, Patch.PORTAMENTO_TIME, Patch.FOOT_VOLUME), (0, 99)),
    **dict.fromkeys((Patch.MONO, Patch.FINGERED_PORTAMENTO, SixPatch.GLISSANDO), (0, 1)),
    **dict.fromkeys((Patch.BEND_RANGE, SixPatch.BEND_STEP), (0, 12)),
    **dict.fromkeys((Patch.BREATH_PITCH_BIAS, Patch.PRESSURE_PITCH_BIAS), (0, 100)),
    Patch.MUTED_OPERATORS: (0, 63),
    Patch.KIND: (VoiceKind.SIX_OP, VoiceKind.SIX_OP),
}
assert len(_VOICE) == len(SIX_VOICE_FIELDS) and not _VOICE.keys() & _SETTING_RANGES.keys()


def _gathering_row(place: int, is_packed: bool) -> tuple[int, ...]:
    if place not in _VOICE:
        return (0, 0, 0, *_SETTING_RANGES.get(place, (0, 0)))
    index, field = _VOICE[place]
    return (*((field.byte, field.shift, field.mask) if is_packed else (index, 0, 0x7F)), field.low, field.high)


def _scattering_plan(places: dict[int, int], count: int) -> bytes:
    return bytes(byte for index in range(count) for byte in (places.get(index, 0), 0, 0x7F * (index in places), 0, 0))


# For `unpack_fields` and `clamp_fields`: a row for each byte of the patch.
FROM_PACKED_PLAN = bytes(byte for place in range(ANY_PATCH_SIZE) for byte in _gathering_row(place, True))
FROM_UNPACKED_PLAN = bytes(byte for place in range(ANY_PATCH_SIZE) for byte in _gathering_row(place, False))
# For `pack_fields`: a row for each byte of the settings, which moves those that are one field of the patch.
_AS_THEY_ARE = ("mono", "bend_range", "bend_step", "glissando", "portamento_time")
FROM_FUNCTIONS_PLAN = _scattering_plan(
    {field.byte: _place(field.name) for field in SIX_FUNCTION_FIELDS if field.name in _AS_THEY_ARE},
    len(SIX_FUNCTION_FIELDS),
)
_AMEM_FROM_BYTE_8 = """
    portamento_time  wheel_vibrato wheel_tremolo wheel_eg_bias  foot_vibrato foot_tremolo foot_eg_bias foot_volume
    breath_vibrato breath_tremolo breath_eg_bias breath_pitch_bias
    pressure_vibrato pressure_tremolo pressure_eg_bias pressure_pitch_bias
"""
FROM_AMEM_PLAN = _scattering_plan(dict(enumerate(map(_place, _AMEM_FROM_BYTE_8.split()), 8)), AMEM_SIZE)
