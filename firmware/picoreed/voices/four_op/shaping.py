"""Changing a 4-operator voice just after its loading."""

from picoreed.dsp.gain import scaled_by
from picoreed.dsp.layout import FAMILY_BITS, OPERATORS, Bus, OpByte, Stage, Voice, VoiceByte
from picoreed.dsp.rates import pack_rate, unpack_rate
from picoreed.dsp.tables import HERTZ_Q4, INSTANT_ATTACK, TENTH_OF_HERTZ
from picoreed.portable import const, halves, inline, micropython, octets, ptr32, words
from picoreed.voices.four_op.layout import FourHalf, FourOp

_SIZZLE = const(3000 * HERTZ_Q4 >> 4)  # as a phase step


@inline
@micropython.viper
def hasten_four_op(voice: ptr32, tables: ptr32, stage: int, exponent: int) -> None:
    rates = halves(voice, 2 * Voice.OPS + FourHalf.RATES + stage)
    for _ in range(OPERATORS):
        if rates[0]:
            rate = int(pack_rate(int(scaled_by(tables, int(unpack_rate(rates[0])), exponent)) + 1))  # never 0
            if stage == Stage.ATTACK and rate > INSTANT_ATTACK:
                rate = INSTANT_ATTACK
            rates[0] = rate
        rates = halves(rates, 2 * FourOp.WORDS)


@inline
@micropython.viper
def weaken_four_op(voice: ptr32, on_carriers: int, on_modulators: int) -> None:
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_bytes = octets(op, 0)
        if op_bytes[OpByte.TARGET] == Bus.PART:
            op[FourOp.LEVEL] += on_carriers
        else:
            op[FourOp.LEVEL] += on_modulators
        op = words(op, FourOp.WORDS)


@inline
@micropython.viper
def detune_four_op(voice: ptr32, tenths_of_hertz: int) -> None:
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_halves = halves(op, 0)
        op[FourOp.DETUNE] += (tenths_of_hertz * TENTH_OF_HERTZ * op_halves[FourHalf.FAMILY]) >> FAMILY_BITS
        op = words(op, FourOp.WORDS)


@micropython.viper
def retune_drum(voice: ptr32, tables: ptr32, tune: int, cutoff_exponent: int) -> None:
    """Fixed frequencies move too: for a drum they are its pitch. Cutoff moves a noise's filter, and lowers sizzle."""
    voice_bytes = octets(voice, 0)
    voice[Voice.TARGET_PITCH] += tune
    is_noise = voice_bytes[VoiceByte.NOISE]
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_halves = halves(op, 0)
        if not op_halves[FourHalf.FAMILY]:
            exponent = tune >> 12
            if is_noise or (cutoff_exponent < 0 and op[FourOp.DETUNE] > _SIZZLE):
                exponent += cutoff_exponent
            op[FourOp.DETUNE] = int(scaled_by(tables, op[FourOp.DETUNE], exponent))
        elif is_noise:
            op_halves[FourHalf.MULTIPLE] = int(scaled_by(tables, op_halves[FourHalf.MULTIPLE], cutoff_exponent))
        is_noise = 0
        op = words(op, FourOp.WORDS)
