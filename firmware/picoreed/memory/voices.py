"""From a voice as it was stored to a patch that is safe, and sensible, to play."""

from picoreed.dsp.layout import OPERATORS, Bus, VoiceKind
from picoreed.dsp.tables import ROUTES, TABLES
from picoreed.kernels import clamp_fields, unpack_fields
from picoreed.memory.six_op_voices import make_six_op_follow_breath
from picoreed.memory.voice_format import (
    ACED2_START,
    ACED_START,
    BIAS_VALUES,
    INIT_VOICE,
    NO_BIAS,
    PACKED_FOOT_TREMOLO,
    PACKED_FOOT_VIBRATO,
    PACKED_NOISE,
    PACKED_REVERB_RATE,
    PATCH_OP_SIZE,
    UNUSED_TAIL,
    VOICE_PLAN,
    VOICE_SIZE,
    Patch,
    PatchOp,
)
from picoreed.portable import const

_FOLLOWING_CARRIER = const(7)  # EG bias sensitivity
_FOLLOWING_MODULATOR = const(3)


def unpack_built_in(packed: bytearray | memoryview, patch: bytearray | memoryview) -> None:
    """The build has checked these, so they need no repair."""
    unpack_fields(VOICE_PLAN, packed, patch, VOICE_SIZE)
    patch[Patch.PRESSURE_PITCH_BIAS] = (patch[Patch.PRESSURE_PITCH_BIAS] + NO_BIAS) % BIAS_VALUES
    patch[Patch.NOISE] = packed[PACKED_NOISE]
    patch[Patch.MUTED_OPERATORS] = 0
    patch[Patch.KIND] = VoiceKind.FOUR_OP


def unpack_voice(packed: bytearray | memoryview, patch: bytearray | memoryview) -> None:
    """A voice from someone's bank, as an editor is to see it. It is not yet safe to play."""
    unpack_built_in(packed, patch)
    patch[Patch.NOISE] = 0
    # A DX21, DX27 or DX100 voice ends before ACED, and some programs leave junk after it.
    is_short = (
        packed[PACKED_REVERB_RATE] > 7
        or packed[PACKED_FOOT_VIBRATO] > 99
        or packed[PACKED_FOOT_TREMOLO] > 99
        or patch[Patch.OP1_EG_SHIFT]
    )
    if is_short:
        patch[ACED_START:VOICE_SIZE] = INIT_VOICE[ACED_START:]
    elif any(packed[UNUSED_TAIL:]):
        patch[ACED2_START:VOICE_SIZE] = INIT_VOICE[ACED2_START:]


def make_playable(patch: bytearray | memoryview) -> None:
    """Mend what editors are known to get wrong, and bring every field into its range."""
    if patch[Patch.KIND] == VoiceKind.SIX_OP:  # it was made playable
        return
    if not any(patch[Patch.PITCH_RATE1 : ACED_START]):  # read literally, four octaves flat
        patch[Patch.PITCH_RATE1 : ACED_START] = INIT_VOICE[Patch.PITCH_RATE1 : ACED_START]
    for field in (Patch.BREATH_PITCH_BIAS, Patch.PRESSURE_PITCH_BIAS):
        patch[field] = patch[field] or NO_BIAS  # 0 is nearly always "unset", and 1 bends just as far
    for field in range(PatchOp.VELOCITY, OPERATORS * PATCH_OP_SIZE, PATCH_OP_SIZE):
        if 7 < patch[field] < 15:  # the V50's negative sensitivities, which its packed form plays as positive
            patch[field] -= 7
    clamp_fields(VOICE_PLAN, patch, patch, VOICE_SIZE)


def follow_breath(patch: bytearray | memoryview) -> None:
    """Give a voice that ignores breath enough EG bias for its loudness and brightness to follow it."""
    if patch[Patch.KIND] == VoiceKind.SIX_OP:
        make_six_op_follow_breath(patch)
        return
    routes = ROUTES + patch[Patch.ALGORITHM] * 2 * OPERATORS
    fields = [place * PATCH_OP_SIZE + PatchOp.EG_BIAS for place in (0, 2, 1, 3)]  # in the order of ROUTES
    is_carrier = [TABLES[routes + 2 * index + 1] == Bus.PART for index in range(OPERATORS)]
    if patch[Patch.BREATH_EG_BIAS] and any(patch[field] for field, carrier in zip(fields, is_carrier) if carrier):
        return
    for field, carrier in zip(fields, is_carrier):
        patch[field] = _FOLLOWING_CARRIER if carrier else _FOLLOWING_MODULATOR
    patch[Patch.BREATH_EG_BIAS] = 99
    patch[Patch.PRESSURE_EG_BIAS] = 0
