"""All that the control plane asks of a voice, whatever its kind. A patch must be inside its ranges."""

from picoreed.dsp.layout import OPERATORS, SIX_OPERATORS, Op, Part, Stage, Voice, VoiceByte, VoiceKind
from picoreed.dsp.tables import GLIDE_SPEED, GLIDE_UNIT, QUICK_ATTACK, SIX_PLACES, SIX_SWEEP_UNIT
from picoreed.memory.performance_format import OWN_VIBRATO
from picoreed.memory.six_op_format import SixOperator
from picoreed.memory.six_op_layout import SixPatch
from picoreed.memory.voice_format import NO_BIAS, PATCH_OP_SIZE, Patch, PatchOp
from picoreed.portable import allow_interrupts, const, halves, hold_interrupts, micropython, octets, ptr8, ptr32, words
from picoreed.voices.four_op.envelope import start_four_op
from picoreed.voices.four_op.layout import OP1, FourHalf, FourOp
from picoreed.voices.four_op.lfo_loading import write_four_op_lfo
from picoreed.voices.four_op.loading import load_four_op
from picoreed.voices.four_op.shaping import detune_four_op, hasten_four_op, weaken_four_op
from picoreed.voices.render import is_six_op
from picoreed.voices.six_op.layout import GOAL_BITS, SIX_OP1, WAITS, SixByte
from picoreed.voices.six_op.lfo import write_six_op_lfo
from picoreed.voices.six_op.loading import load_six_op, start_six_op
from picoreed.voices.six_op.shaping import detune_six_op, hasten_six_op, weaken_six_op

_QUICK_RATE = const(51)  # a 6-operator attack that reaches -6 dB within about 4 ms, as QUICK_ATTACK does


@micropython.viper
def load_voice(core: ptr32, tables: ptr32, patch: ptr8, slot: int) -> None:
    """Write all that the patch decides. A sounding voice of its kind changes at once, and keeps its place in time."""
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    part = words(core, voice[Voice.PART])
    hold_interrupts()
    voice_bytes[VoiceByte.FEEDBACK] = patch[Patch.FEEDBACK]
    voice_bytes[VoiceByte.KIND] = patch[Patch.KIND]
    if patch[Patch.KIND] == VoiceKind.SIX_OP:
        load_six_op(voice, part, tables, patch)
    else:
        load_four_op(voice, part, tables, patch)
    allow_interrupts()


@micropython.viper
def routes_breath(patch: ptr8, tables: ptr32) -> int:
    """Whether the voice does anything of its own with breath."""
    if patch[Patch.BREATH_VIBRATO] | patch[Patch.BREATH_TREMOLO] or patch[Patch.BREATH_PITCH_BIAS] != NO_BIAS:
        return 1
    sensitivities = 0
    if patch[Patch.BREATH_EG_BIAS]:
        if patch[Patch.KIND] == VoiceKind.SIX_OP:
            places = octets(tables, SIX_PLACES)
            for index in range(SIX_OPERATORS):
                sensitivities |= patch[places[index] + SixOperator.TREMOLO]
        else:
            for place in range(PatchOp.EG_BIAS, OPERATORS * PATCH_OP_SIZE, PATCH_OP_SIZE):
                sensitivities |= patch[place]
    return sensitivities


@micropython.viper
def load_glide(part: ptr32, tables: ptr32, patch: ptr8, time: int) -> int:
    """Set how a WT11 instrument glides. Returns the rate for a portamento time of 0-99."""
    unit = int(GLIDE_UNIT)
    part[Part.GLIDE_SPURT] = 3
    part[Part.IS_GLISSANDO] = patch[SixPatch.GLISSANDO]
    if patch[SixPatch.GLISSANDO]:
        unit = 3 * SIX_SWEEP_UNIT
        part[Part.GLIDE_SPURT] = 0
    elif patch[Patch.KIND] == VoiceKind.SIX_OP:
        unit = SIX_SWEEP_UNIT
        part[Part.GLIDE_SPURT] = 4
    if not time:
        return 0
    speeds = octets(tables, GLIDE_SPEED)
    return speeds[time] * unit


@micropython.viper
def write_lfo(part: ptr32, tables: ptr32, patch: ptr8, choice: int, speed: int, delay: int) -> None:
    """Set the part's own LFO, and how much its voices feel the one at LFO_PART. Hold interrupts around it."""
    if (
        patch[Patch.KIND] == VoiceKind.SIX_OP and choice != OWN_VIBRATO
    ):  # which is the instrument's, and not the voice's
        write_six_op_lfo(part, tables, patch, choice, speed, delay)
    else:
        write_four_op_lfo(part, tables, patch, choice, speed, delay)


@micropython.viper
def start_envelopes(core: ptr32, voice: ptr32) -> None:
    if int(is_six_op(voice)):
        start_six_op(core, voice)
    else:
        start_four_op(voice)


@micropython.viper
def peak_loss(voice: ptr32) -> int:
    """This and the next two go by operator 1, which is always a carrier."""
    if int(is_six_op(voice)):
        op_bytes = octets(voice, 4 * SIX_OP1)
        return op_bytes[SixByte.GOALS] << GOAL_BITS
    return voice[OP1 + FourOp.LEVEL]


@micropython.viper
def present_loss(voice: ptr32) -> int:
    if int(is_six_op(voice)):
        return voice[SIX_OP1 + Op.ENVELOPE]
    return voice[OP1 + FourOp.LEVEL] + voice[OP1 + Op.ENVELOPE]


@micropython.viper
def attacks_quickly(voice: ptr32) -> int:
    op_bytes = octets(voice, 4 * SIX_OP1)
    rates = halves(voice, 2 * OP1 + FourHalf.RATES)
    if int(is_six_op(voice)):
        if op_bytes[SixByte.RATES] >= _QUICK_RATE and not op_bytes[SixByte.RATES] & WAITS:
            return 1
    elif rates[Stage.ATTACK] >= QUICK_ATTACK:
        return 1
    return 0


@micropython.viper
def hasten(voice: ptr32, tables: ptr32, stage: int, exponent: int) -> None:
    """This and the next two are for a voice that has just been loaded. 256 of `exponent` doubles the stage's speed."""
    if not exponent:
        return
    if int(is_six_op(voice)):
        hasten_six_op(voice, stage, exponent)
    else:
        hasten_four_op(voice, tables, stage, exponent)


@micropython.viper
def add_losses(voice: ptr32, on_carriers: int, on_modulators: int) -> None:
    if int(is_six_op(voice)):
        weaken_six_op(voice, on_carriers, on_modulators)
    else:
        weaken_four_op(voice, on_carriers, on_modulators)


@micropython.viper
def detune_by_hertz(voice: ptr32, tables: ptr32, tenths: int) -> None:
    if int(is_six_op(voice)):
        detune_six_op(voice, tables, tenths)
    else:
        detune_four_op(voice, tenths)
