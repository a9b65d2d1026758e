"""From a DX7 voice as it was stored to a patch that is safe to play."""

from picoreed.dsp.layout import SIX_OPERATORS
from picoreed.kernels import clamp_fields, pack_fields, unpack_fields
from picoreed.memory.six_op_format import AMEM_SIZE, SIX_FUNCTIONS_SIZE, SIX_VOICE_SIZE, SixFunction, SixOperator
from picoreed.memory.six_op_layout import (
    ANY_PATCH_SIZE,
    CONTROLLER_PLACES,
    FROM_AMEM_PLAN,
    FROM_FUNCTIONS_PLAN,
    FROM_PACKED_PLAN,
    FROM_UNPACKED_PLAN,
    SIX_OPERATOR_PLACES,
    Amem,
    SixPatch,
)
from picoreed.memory.voice_format import NO_BIAS, PACKED_VOICE_SIZE, Patch
from picoreed.portable import const
from picoreed.voices.six_op.dx7 import SIX_CARRIERS

_LINEAR = const(3)  # the amplitude sensitivity at which loudness is in proportion to breath
_TREMOLO_DEPTHS = (
    Patch.TREMOLO_DEPTH,
    Patch.WHEEL_TREMOLO,
    Patch.FOOT_TREMOLO,
    Patch.BREATH_TREMOLO,
    Patch.PRESSURE_TREMOLO,
)


def _take_functions(functions: bytes | bytearray | memoryview, patch: bytearray | memoryview) -> None:
    pack_fields(FROM_FUNCTIONS_PLAN, functions, patch, SIX_FUNCTIONS_SIZE)
    patch[Patch.FINGERED_PORTAMENTO] = not functions[SixFunction.FULL_TIME_PORTAMENTO]
    row = 0
    for field in range(SixFunction.WHEEL_RANGE, SIX_FUNCTIONS_SIZE, 2):
        amount, targets = functions[field], functions[field + 1]
        if targets & 1:
            patch[CONTROLLER_PLACES[row]] = amount
        if targets & 2:
            patch[CONTROLLER_PLACES[row + 1]] = amount
        if targets & 4:
            patch[CONTROLLER_PLACES[row + 2]] = amount
        row += 3


def _take_amem(amem: bytes | bytearray | memoryview, patch: bytearray | memoryview) -> None:
    pack_fields(FROM_AMEM_PLAN, amem, patch, AMEM_SIZE)
    patch[Patch.MONO] = amem[Amem.MONO_AND_BEND_RANGE] & 1
    patch[Patch.BEND_RANGE] = amem[Amem.MONO_AND_BEND_RANGE] >> 2 & 15
    patch[SixPatch.BEND_STEP] = amem[Amem.BEND_STEP_AND_MODE] & 15
    patch[Patch.FINGERED_PORTAMENTO] = ~amem[Amem.PORTAMENTO_MODE_AND_STEP] & 1
    patch[SixPatch.GLISSANDO] = amem[Amem.PORTAMENTO_MODE_AND_STEP] >> 1 & 15


def make_six_op_patch(
    voice: bytes | bytearray | memoryview,
    settings: bytes | bytearray | memoryview,
    patch: bytearray | memoryview,
    operators_on: int = 63,
) -> None:
    """Fill in `patch`, which has ANY_PATCH_SIZE bytes, ready to play. Any bytes will do, and nothing is allocated.

    `voice` is the 128 bytes of a packed voice, or the 155 of an unpacked one. `settings` are the 14 function settings,
    such as INIT_SIX_FUNCTIONS, or the 35 bytes of the voice's AMEM. `operators_on` is as the DX7's parameter 155.
    """
    if len(patch) < ANY_PATCH_SIZE or len(voice) < PACKED_VOICE_SIZE or len(settings) < SIX_FUNCTIONS_SIZE:
        raise ValueError("too short for a 6-operator voice")  # on the chip, nothing else would check
    plan = FROM_UNPACKED_PLAN if len(voice) >= SIX_VOICE_SIZE else FROM_PACKED_PLAN
    unpack_fields(plan, voice, patch, ANY_PATCH_SIZE)
    if len(settings) == AMEM_SIZE:
        _take_amem(settings, patch)
    else:
        _take_functions(settings, patch)
    patch[Patch.BREATH_PITCH_BIAS] = patch[Patch.BREATH_PITCH_BIAS] or NO_BIAS  # 0 is "unset", as in `make_playable`
    patch[Patch.PRESSURE_PITCH_BIAS] = patch[Patch.PRESSURE_PITCH_BIAS] or NO_BIAS
    patch[Patch.MUTED_OPERATORS] = ~operators_on & 63
    clamp_fields(plan, patch, patch, ANY_PATCH_SIZE)


def make_six_op_follow_breath(patch: bytearray | memoryview) -> None:
    """One sensitivity serves both breath and tremolo, so tremolo is turned down as far as that is turned up."""
    carriers, strongest = SIX_CARRIERS[patch[Patch.ALGORITHM]], 0
    for index in range(SIX_OPERATORS):
        if carriers >> index & 1:
            strongest = max(strongest, patch[SIX_OPERATOR_PLACES[index] + SixOperator.TREMOLO])
    if strongest < _LINEAR:
        for index in range(SIX_OPERATORS):
            field = SIX_OPERATOR_PLACES[index] + SixOperator.TREMOLO
            patch[field] = _LINEAR if carriers >> index & 1 else patch[field] or 1
        for field in _TREMOLO_DEPTHS:
            patch[field] = strongest and patch[field] >> _LINEAR - strongest
    elif patch[Patch.BREATH_EG_BIAS]:
        return
    patch[Patch.BREATH_EG_BIAS] = 99
    patch[Patch.PRESSURE_EG_BIAS] = patch[SixPatch.WHEEL_EG_BIAS] = patch[SixPatch.FOOT_EG_BIAS] = 0
