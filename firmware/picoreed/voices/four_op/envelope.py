"""A voice's four envelopes, each kept as a loss: 0 is full level."""

from picoreed.dsp.layout import DECAY_LEVEL_UNIT, DECIBEL, ENVELOPE_END, OPERATORS, Op, OpByte, Stage, Voice, VoiceByte
from picoreed.dsp.rates import unpack_rate
from picoreed.dsp.tables import INSTANT_ATTACK
from picoreed.portable import const, halves, inline, micropython, octets, ptr32, words
from picoreed.voices.four_op.layout import OP1, FourByte, FourHalf, FourOp

# The attack heads for a point just above full level, so that it arrives, as the chip's does by rounding.
_ATTACK_OVERSHOOT = const(DECIBEL * 3 // 4)
_REVERB_ONSET = const(18 * DECIBEL)  # of OP1's envelope
_ATTACK_START = const(60 * DECIBEL)


@inline
@micropython.viper
def start_four_op(voice: ptr32) -> None:
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_bytes = octets(op, 0)
        rates = halves(op, FourHalf.RATES)
        op[Op.GAIN] = 0
        op_bytes[OpByte.STAGE] = Stage.ATTACK
        op[Op.ENVELOPE] = _ATTACK_START
        if rates[Stage.ATTACK] >= INSTANT_ATTACK:
            op_bytes[OpByte.STAGE] = Stage.DECAY
            op[Op.ENVELOPE] = 0
        elif not rates[Stage.ATTACK]:
            op[Op.ENVELOPE] = ENVELOPE_END
        op = words(op, FourOp.WORDS)


@inline
@micropython.viper
def follow_release(voice: ptr32) -> None:
    voice_bytes = octets(voice, 0)
    if voice_bytes[VoiceByte.HOLDS] or not voice_bytes[VoiceByte.STARTED]:
        return  # even the shortest note gets a block of its attack
    stage = Stage.RELEASE
    if voice[OP1 + Op.ENVELOPE] >= _REVERB_ONSET:
        stage = Stage.REVERB
    if stage > voice_bytes[VoiceByte.EARLIEST_STAGE]:
        voice_bytes[VoiceByte.EARLIEST_STAGE] = stage
        for start in range(Voice.OPS, Voice.WORDS, FourOp.WORDS):
            op_bytes = octets(voice, 4 * start)
            op_bytes[OpByte.STAGE] = stage


@inline
@micropython.viper
def advance_envelope(op: ptr32, loss: int) -> int:
    """What `loss` is a block later."""
    op_bytes = octets(op, 0)
    stage = op_bytes[OpByte.STAGE]
    from_stage = halves(op, stage)  # so that RATES is a constant offset, which is free
    rate = int(unpack_rate(from_stage[FourHalf.RATES]))
    if stage == Stage.DECAY:
        level = op_bytes[FourByte.DECAY_LEVEL] * DECAY_LEVEL_UNIT
        loss += rate
        if loss >= level:
            op_bytes[OpByte.STAGE] = Stage.SUSTAIN
            loss -= rate
            if loss < level:  # or else the level was edited, and an envelope never falls back
                return level
    elif stage == Stage.ATTACK:
        loss -= (((loss + _ATTACK_OVERSHOOT) >> 10) * rate) >> 6
        if loss <= 0:
            op_bytes[OpByte.STAGE] = Stage.DECAY
            return 0
    else:
        loss += rate
        if loss > ENVELOPE_END:
            return ENVELOPE_END
    return loss
