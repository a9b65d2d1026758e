"""From a voice as it was stored to a patch that is safe, and sensible, to play."""

from picoreed.dsp.layout import OPERATORS, Bus, VoiceKind
from picoreed.dsp.tables import ROUTES, TABLES
from picoreed.memory.packing import clamp_fields, copy_bytes, unpack_fields
from picoreed.memory.six_op_voices import make_six_op_follow_breath
from picoreed.memory.voice_format import (
    ACED2_START,
    ACED_START,
    BIAS_VALUES,
    INIT_VOICE_START,
    NO_BIAS,
    PACKED_FOOT_TREMOLO,
    PACKED_FOOT_VIBRATO,
    PACKED_NOISE,
    PACKED_REVERB_RATE,
    PACKED_VOICE_SIZE,
    PATCH_OP_SIZE,
    UNUSED_TAIL,
    VOICE_RULES,
    VOICE_SIZE,
    Patch,
    PatchOp,
)
from picoreed.portable import const, micropython, octets, ptr8

_FOLLOWING_CARRIER = const(7)  # EG bias sensitivity
_FOLLOWING_MODULATOR = const(3)
_STORED_PLACES = b"\0\2\1\3"  # of the operators, in the order of ROUTES


def unpack_built_in(packed: bytearray | memoryview, patch: bytearray | memoryview) -> None:
    """The build has checked these, so they need no repair."""
    unpack_patch(VOICE_RULES, packed, patch, False)


def unpack_voice(packed: bytearray | memoryview, patch: bytearray | memoryview) -> None:
    """A voice from someone's bank, as an editor is to see it. It is not yet safe to play."""
    unpack_patch(VOICE_RULES, packed, patch, True)


@micropython.viper
def unpack_patch(rules: ptr8, packed: ptr8, patch: ptr8, is_foreign: int) -> None:
    """`rules` are VOICE_RULES."""
    unpack_fields(rules, packed, patch, VOICE_SIZE)
    bias = patch[Patch.PRESSURE_PITCH_BIAS] + NO_BIAS
    if bias >= BIAS_VALUES:
        bias -= BIAS_VALUES
    patch[Patch.PRESSURE_PITCH_BIAS] = bias
    patch[Patch.MUTED_OPERATORS] = 0
    patch[Patch.KIND] = VoiceKind.FOUR_OP
    if not is_foreign:
        return
    # A DX21, DX27 or DX100 voice ends before ACED, and some programs leave junk after it.
    junk_start = VOICE_SIZE
    for place in range(PACKED_NOISE + 1, PACKED_VOICE_SIZE):
        if packed[place]:  # then the voice is not ours, and nor is the byte that would hold these
            patch[Patch.ROOM] = 0
            patch[Patch.NOISE] = 0
            if place >= UNUSED_TAIL:
                junk_start = ACED2_START
    if (
        packed[PACKED_REVERB_RATE] > 7
        or packed[PACKED_FOOT_VIBRATO] > 99
        or packed[PACKED_FOOT_TREMOLO] > 99
        or patch[Patch.OP1_EG_SHIFT]
    ):
        junk_start = ACED_START
    copy_bytes(rules, INIT_VOICE_START + junk_start, octets(patch, junk_start), VOICE_SIZE - junk_start)


def make_playable(patch: bytearray | memoryview) -> None:
    """Mend what editors are known to get wrong, and bring every field into its range."""
    mend_patch(VOICE_RULES, patch)


@micropython.viper
def mend_patch(rules: ptr8, patch: ptr8) -> None:
    if patch[Patch.KIND] != VoiceKind.FOUR_OP:  # the other kind is made playable
        return
    pitch_envelope = 0
    for field in range(Patch.PITCH_RATE1, ACED_START):
        pitch_envelope |= patch[field]
    if not pitch_envelope:  # read literally, four octaves flat
        start = int(Patch.PITCH_RATE1)
        copy_bytes(rules, INIT_VOICE_START + start, octets(patch, start), ACED_START - start)
    if not patch[Patch.BREATH_PITCH_BIAS]:  # 0 is nearly always "unset", and 1 bends just as far
        patch[Patch.BREATH_PITCH_BIAS] = NO_BIAS
    if not patch[Patch.PRESSURE_PITCH_BIAS]:
        patch[Patch.PRESSURE_PITCH_BIAS] = NO_BIAS
    for field in range(PatchOp.VELOCITY, OPERATORS * PATCH_OP_SIZE, PATCH_OP_SIZE):
        if patch[field] > 7 and patch[field] < 15:  # the V50's negative sensitivities: packed, they play as positive
            patch[field] -= 7
    clamp_fields(rules, patch, patch, VOICE_SIZE)


def follow_breath(patch: bytearray | memoryview) -> None:
    """Give a voice that ignores breath enough EG bias for its loudness and brightness to follow it."""
    if patch[Patch.KIND] == VoiceKind.SIX_OP:
        make_six_op_follow_breath(patch)
    else:
        _bias_by_breath(patch, TABLES, _STORED_PLACES)


@micropython.viper
def _bias_by_breath(patch: ptr8, tables: ptr8, places: ptr8) -> None:
    outputs = ROUTES + patch[Patch.ALGORITHM] * 2 * OPERATORS + 1
    for index in range(OPERATORS):
        is_biased = patch[places[index] * PATCH_OP_SIZE + PatchOp.EG_BIAS]
        if is_biased and patch[Patch.BREATH_EG_BIAS] and tables[outputs + 2 * index] == Bus.PART:
            return
    for index in range(OPERATORS):
        bias = _FOLLOWING_CARRIER if tables[outputs + 2 * index] == Bus.PART else _FOLLOWING_MODULATOR
        patch[places[index] * PATCH_OP_SIZE + PatchOp.EG_BIAS] = bias
    patch[Patch.BREATH_EG_BIAS] = 99
    patch[Patch.PRESSURE_EG_BIAS] = 0
