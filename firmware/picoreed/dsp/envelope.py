"""A voice's four envelopes, each kept as a loss: 0 is full level."""

from picoreed.dsp.layout import DECIBEL, ENVELOPE_END, OPERATORS, Op, Stage, Voice
from picoreed.portable import const, inline, micropython, ptr32, words

# The attack heads for a point just above full level, so that it arrives, as the chip's does by rounding.
_ATTACK_OVERSHOOT = const(DECIBEL * 3 // 4)
_REVERB_ONSET = const(18 * DECIBEL)  # of OP1's envelope


@inline
@micropython.viper
def _follow_release(voice: ptr32) -> None:
    stage = Stage.RELEASE
    if voice[Voice.OP1 + Op.ENVELOPE] >= _REVERB_ONSET:
        stage = Stage.REVERB
    if stage > voice[Voice.EARLIEST_STAGE]:
        voice[Voice.EARLIEST_STAGE] = stage
        for index in range(Voice.OPS + Op.STAGE, Voice.WORDS, Op.WORDS):
            voice[index] = stage


@inline
@micropython.viper
def _advance(op: ptr32) -> int:
    stage = op[Op.STAGE]
    loss = op[Op.ENVELOPE]
    if stage == Stage.ATTACK:
        loss -= (((loss + _ATTACK_OVERSHOOT) >> 10) * op[Op.RATES + Stage.ATTACK]) >> 6
        if loss > 0:
            return loss
        op[Op.STAGE] = Stage.DECAY
        return 0
    new_loss = loss + op[Op.RATES + stage]
    if stage == Stage.DECAY:
        if new_loss >= op[Op.DECAY_LEVEL]:
            op[Op.STAGE] = Stage.SUSTAIN
            if loss > op[Op.DECAY_LEVEL]:  # the level was edited; an envelope never falls back
                return loss
            return op[Op.DECAY_LEVEL]
    elif new_loss > ENVELOPE_END:
        return ENVELOPE_END
    return new_loss


@micropython.viper
def advance_envelopes(voice: ptr32) -> None:
    """By one block."""
    if not voice[Voice.HOLDS] and voice[Voice.STARTED]:  # even the shortest note gets a block of its attack
        _follow_release(voice)
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op[Op.ENVELOPE] = int(_advance(op))
        op = words(op, Op.WORDS)
