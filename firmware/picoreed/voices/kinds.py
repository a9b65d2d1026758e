"""All that the control plane asks of a voice, whatever its kind. A patch must be inside its ranges."""

from picoreed.dsp.layout import Op, Part, Stage, Voice, VoiceByte
from picoreed.dsp.tables import QUICK_ATTACK
from picoreed.memory.voice_format import Patch
from picoreed.portable import allow_interrupts, halves, hold_interrupts, micropython, octets, ptr8, ptr32, words
from picoreed.voices.four_op.envelope import start_four_op
from picoreed.voices.four_op.layout import OP1, FourHalf, FourOp
from picoreed.voices.four_op.lfo_loading import write_lfo
from picoreed.voices.four_op.loading import aim_four_op, load_four_op
from picoreed.voices.four_op.shaping import detune_four_op, hasten_four_op, weaken_four_op


@micropython.viper
def load_voice(core: ptr32, tables: ptr32, patch: ptr8, slot: int) -> None:
    """Write all that the patch decides. A sounding voice changes in one step, and keeps its place in time."""
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    part = words(core, voice[Voice.PART])
    hold_interrupts()
    voice_bytes[VoiceByte.FEEDBACK] = patch[Patch.FEEDBACK]
    load_four_op(voice, part, tables, patch)
    allow_interrupts()


@micropython.viper
def slide_voice(core: ptr32, tables: ptr32, patch: ptr8, slot: int) -> None:
    """Legato: send a sounding voice to its new NOTE, and change nothing but its pitch."""
    voice = words(core, slot)
    part = words(core, voice[Voice.PART])
    hold_interrupts()
    voice[Voice.GLIDE_RATE] = part[Part.LEGATO_GLIDE_RATE]
    aim_four_op(voice, part, tables, patch)
    allow_interrupts()
    part[Part.LAST_PITCH] = voice[Voice.TARGET_PITCH]


@micropython.viper
def load_lfo(part: ptr32, tables: ptr32, patch: ptr8, choice: int) -> None:
    """`choice` is an instrument's LFO select."""
    hold_interrupts()
    write_lfo(part, tables, patch, choice, patch[Patch.LFO_SPEED], patch[Patch.LFO_DELAY])
    allow_interrupts()


@micropython.viper
def start_envelopes(voice: ptr32) -> None:
    start_four_op(voice)


@micropython.viper
def peak_loss(voice: ptr32) -> int:
    """This and the next two go by operator 1, which is always a carrier."""
    return voice[OP1 + FourOp.LEVEL]


@micropython.viper
def present_loss(voice: ptr32) -> int:
    return voice[OP1 + FourOp.LEVEL] + voice[OP1 + Op.ENVELOPE]


@micropython.viper
def attacks_quickly(voice: ptr32) -> int:
    rates = halves(voice, 2 * OP1 + FourHalf.RATES)
    if rates[Stage.ATTACK] < QUICK_ATTACK:
        return 0
    return 1


@micropython.viper
def hasten(voice: ptr32, tables: ptr32, stage: int, exponent: int) -> None:
    """This and the next two are for a voice that has not started. 256 of `exponent` doubles the stage's speed."""
    if exponent:
        hasten_four_op(voice, tables, stage, exponent)


@micropython.viper
def add_losses(voice: ptr32, on_carriers: int, on_modulators: int) -> None:
    weaken_four_op(voice, on_carriers, on_modulators)


@micropython.viper
def detune_by_hertz(voice: ptr32, tenths: int) -> None:
    detune_four_op(voice, tenths)
