"""A 6-operator voice's envelopes. Each is a loss that has the output level in it, and heads for its stage's goal."""

from picoreed.dsp.layout import OCTAVE_BITS, SEMITONE, Op, OpByte, Voice, VoiceByte
from picoreed.dsp.ranges import within
from picoreed.dsp.rates import unpack_rate
from picoreed.dsp.tables import NOTE_ZERO_PITCH, SIX_FALL, SIX_RISE
from picoreed.portable import const, halves, inline, micropython, octets, ptr8, ptr32, words
from picoreed.voices.six_op.layout import (
    FASTEST_RATE,
    GOAL_BITS,
    HOLDING_STAGE,
    SILENT_GOAL,
    SIX_OP_WORDS,
    UNIT_BITS,
    WAITS,
    SixByte,
    Trait,
)

_JUMP = const(2380 << UNIT_BITS)  # a rise starts from here at the lowest
_WAIT = const(479 << UNIT_BITS)  # a stage that WAITS starts this far under its goal, and climbs at the pace of a fall
_LOWEST_SCALED = const(NOTE_ZERO_PITCH + 21 * SEMITONE - SEMITONE // 2)


@micropython.viper
def scale_stage_rate(voice: ptr32, op_bytes: ptr8) -> None:
    """By the pitch as it now is, in minor thirds."""
    thirds = int(within((voice[Voice.PITCH] + voice[Voice.SWEEP] - _LOWEST_SCALED) >> (OCTAVE_BITS - 2), 0, 27))
    sevenths = thirds * (op_bytes[SixByte.TRAITS] & Trait.RATE_SCALING_MASK)
    quicken_stage(octets(op_bytes, op_bytes[OpByte.STAGE]), (sevenths * 293 + 1024) >> 11)


@micropython.viper
def quicken_stage(from_stage: ptr8, steps: int) -> None:
    """`from_stage` is an operator, moved on by a byte for each stage. Four steps double the speed."""
    rate = from_stage[SixByte.RATES]
    from_stage[SixByte.RATES] = (rate & WAITS) | int(within((rate & FASTEST_RATE) + steps, 0, FASTEST_RATE))


@micropython.viper
def shift_envelope(op: ptr32, goals: int) -> None:
    """With a change of output level, which is part of it."""
    op[Op.ENVELOPE] = int(within(op[Op.ENVELOPE] + (goals << GOAL_BITS), 0, SILENT_GOAL << GOAL_BITS))


@micropython.viper
def begin_stage(voice: ptr32, op: ptr32, stage: int) -> None:
    """A stage that has nowhere to go takes no time, unless it WAITS."""
    from_stage = octets(op, stage)
    while stage < HOLDING_STAGE:
        goal = from_stage[SixByte.GOALS] << GOAL_BITS
        if from_stage[SixByte.RATES] & WAITS:
            op[Op.ENVELOPE] = goal + _WAIT
        if op[Op.ENVELOPE] != goal:
            break
        stage += 1
        from_stage = octets(from_stage, 1)
    op_bytes = octets(op, 0)
    op_bytes[OpByte.STAGE] = stage
    scale_stage_rate(voice, op_bytes)


@micropython.viper
def begin_stages(voice: ptr32, stage: int) -> None:
    voice_bytes = octets(voice, 0)
    voice_bytes[VoiceByte.EARLIEST_STAGE] = stage
    for offset in range(Voice.OPS, Voice.WORDS, SIX_OP_WORDS):
        begin_stage(voice, words(voice, offset), stage)


@inline
@micropython.viper
def advance_six_op_envelope(voice: ptr32, op: ptr32, tables: ptr32, loss: int) -> int:
    """Move on by a block from `loss`. Returns the loss as it then is."""
    op_bytes = octets(op, 0)
    from_stage = octets(op, op_bytes[OpByte.STAGE])
    goal = from_stage[SixByte.GOALS] << GOAL_BITS
    rate = from_stage[SixByte.RATES]
    if loss < goal:
        loss += tables[SIX_FALL + (rate & FASTEST_RATE)]
        if loss < goal:
            op[Op.ENVELOPE] = loss
            return loss
    elif loss > goal:
        if rate & WAITS:
            loss -= tables[SIX_FALL + (rate & FASTEST_RATE)]
        else:
            if loss > _JUMP:
                loss = _JUMP
            rises = halves(tables, rate)
            loss -= int(unpack_rate(rises[SIX_RISE])) * (2 + (loss >> OCTAVE_BITS))
        if loss > goal:
            op[Op.ENVELOPE] = loss
            return loss
    op[Op.ENVELOPE] = goal
    if op_bytes[OpByte.STAGE] < HOLDING_STAGE:
        begin_stage(voice, op, op_bytes[OpByte.STAGE] + 1)
    return goal
