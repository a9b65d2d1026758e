"""A 6-operator voice's gains, from its envelopes, tremolo and EG bias."""

from picoreed.dsp.controls import square_loss
from picoreed.dsp.gain import gain_for
from picoreed.dsp.layout import (
    DELAY_BITS,
    FULL,
    INAUDIBLE,
    LFO_BITS,
    SIX_OPERATORS,
    Bus,
    Control,
    Op,
    OpByte,
    Part,
    Stage,
    Voice,
    VoiceByte,
)
from picoreed.dsp.tables import EXP, EXP_SHIFT
from picoreed.portable import inline, micropython, octets, ptr8, ptr32, words
from picoreed.voices.six_op.envelope import advance_six_op_envelope, begin_stages
from picoreed.voices.six_op.layout import GOAL_BITS, SIX_CARRIER_SHIFT, SIX_OP_WORDS, SixByte, Trait


@inline
@micropython.viper
def _tremolo_loss(core: ptr32, tables: ptr32, part: ptr32, voice: ptr32) -> int:
    """For amplitude sensitivity 1. At 3 it is four times this, which is linear in amplitude. EG bias is in it."""
    closed = part[Part.SMOOTH + Control.BREATH_LACK]
    if part[Part.TREMOLO_SPAN]:
        lfo = words(core, part[Part.LFO_PART])
        fade = (voice[Voice.LFO_DELAY] >> (DELAY_BITS - 8)) - 256
        if fade > 255:
            fade = 255
        depth = lfo[Part.SMOOTH + Control.TREMOLO]
        if fade > 0:
            depth += ((lfo[Part.TREMOLO_DEPTH] * fade) >> 8) << 8
        if depth > FULL - closed:
            depth = FULL - closed
        closed += (depth * lfo[Part.LFO_LOSS]) >> LFO_BITS
    if not closed:
        return 0
    return int(square_loss(tables, FULL - closed)) >> 3


@inline
@micropython.viper
def own_loss(op_bytes: ptr8, envelope: int, tremolo: int) -> int:
    return envelope + (op_bytes[SixByte.TRAITS] >> Trait.TREMOLO_SHIFT) * tremolo


@micropython.viper
def advance_six_op(
    core: ptr32, tables: ptr32, part: ptr32, voice: ptr32, before: ptr32, carrier_loss: int, has_moved: int
) -> None:
    """Unless some other loss `has_moved`, a gain waits for its envelope to reach another step of EXP."""
    voice_bytes = octets(voice, 0)
    if not voice_bytes[VoiceByte.HOLDS] | voice_bytes[VoiceByte.EARLIEST_STAGE] and voice_bytes[VoiceByte.STARTED]:
        begin_stages(voice, Stage.RELEASE)  # even the shortest note gets a block of its attack
    if has_moved:
        voice[Voice.TREMOLO] = int(_tremolo_loss(core, tables, part, voice))
    op = words(voice, Voice.OPS)
    for _ in range(SIX_OPERATORS):
        before[0] = op[Op.GAIN]
        before = words(before, 1)
        last = op[Op.ENVELOPE]
        envelope = int(advance_six_op_envelope(voice, op, tables, last))
        if has_moved or (envelope ^ last) >> EXP_SHIFT:
            op_bytes = octets(op, 0)
            loss = int(own_loss(op_bytes, envelope, voice[Voice.TREMOLO]))
            if op_bytes[OpByte.TARGET] == Bus.PART:
                op[Op.GAIN] = int(gain_for(words(tables, EXP), loss + carrier_loss, SIX_CARRIER_SHIFT))
            else:
                op[Op.GAIN] = int(gain_for(words(tables, EXP), loss + voice[Voice.MODULATOR_LOSS], 0))
        op = words(op, SIX_OP_WORDS)


@micropython.viper
def survey_six_op(voice: ptr32, exp: ptr32, carrier_loss: int) -> None:
    """Note how loud the voice is or is yet to be, and fade it if it has died away."""
    voice_bytes = octets(voice, 0)
    finished = voice_bytes[VoiceByte.EARLIEST_STAGE] | voice_bytes[VoiceByte.ENDS_WHEN_SILENT]
    loudness = 0
    for offset in range(Voice.OPS, Voice.WORDS, SIX_OP_WORDS):
        op = words(voice, offset)
        op_bytes = octets(op, 0)
        if op_bytes[OpByte.TARGET] == Bus.PART:
            peak = op[Op.ENVELOPE]
            for stage in range(op_bytes[OpByte.STAGE], Stage.RELEASE + 1):
                if op_bytes[SixByte.GOALS + stage] << GOAL_BITS < peak:
                    peak = op_bytes[SixByte.GOALS + stage] << GOAL_BITS
            if peak < INAUDIBLE:
                finished = 0
            peak = int(own_loss(op_bytes, peak, voice[Voice.TREMOLO]))
            loudness += int(gain_for(exp, peak + carrier_loss, SIX_CARRIER_SHIFT))
    voice[Voice.LOUDNESS] = loudness
    if finished:
        voice_bytes[VoiceByte.FADING] = 1
