"""An operator's envelope, kept as a loss: 0 is full level."""

from picoreed.dsp.layout import DECIBEL, ENVELOPE_END, Op, Stage
from picoreed.portable import const, micropython, ptr32

# The attack heads for a point just above full level, so that it arrives, as the chip's does by rounding.
_ATTACK_OVERSHOOT = const(DECIBEL * 3 // 4)


@micropython.viper
def advance_envelope(op: ptr32, earliest_stage: int) -> int:
    """Move on by one block, from `earliest_stage` if the envelope has not got that far. Returns the loss."""
    stage = op[Op.STAGE]
    loss = op[Op.ENVELOPE]
    if stage < earliest_stage:
        stage = earliest_stage
    if stage == Stage.DECAY and loss >= op[Op.DECAY_LEVEL]:
        stage = Stage.SUSTAIN
    rate = op[Op.RATES + stage]
    if stage == Stage.ATTACK:
        loss -= (((loss + _ATTACK_OVERSHOOT) >> 10) * rate) >> 6
        if loss <= 0:
            loss = 0
            stage = Stage.DECAY
    else:
        loss += rate
        end = ENVELOPE_END
        if stage == Stage.DECAY:
            end = op[Op.DECAY_LEVEL]
        if loss > end:
            loss = end
    op[Op.STAGE] = stage
    op[Op.ENVELOPE] = loss
    return loss
