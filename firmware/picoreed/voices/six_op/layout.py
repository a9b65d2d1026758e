"""A 6-operator voice's operators. They are small, so that six take no more room than the other kind's four."""

from picoreed.dsp.layout import CARRIER_SHIFT, OCTAVE_BITS, SIX_OPERATORS, OpByte, Record, Voice, auto

__baked__ = True

SIX_CARRIER_SHIFT = CARRIER_SHIFT - 1  # the DX7 keeps 6 dB in hand for velocity, so its level 99 is then a full voice
UNIT_BITS = OCTAVE_BITS - 8  # of loss: the DX7's envelopes count 256 units to a halving
GOAL_BITS = UNIT_BITS + 4
SILENT_GOAL = 255
PITCH_OFFSET_BITS = OCTAVE_BITS - 12  # that SixHalf.PITCH leaves out
RATIO_ZERO = 2 << 12  # the SixHalf.PITCH of a ratio of 1
FASTEST_RATE = 63
WAITS = 0x80  # added to the rate of a stage that only passes time
HOLDING_STAGE = 2  # the last before Stage.RELEASE


class Trait:
    """The parts of SixByte.TRAITS."""

    RATE_SCALING_MASK = 7
    FIXED = 8
    TREMOLO_SHIFT = 4  # to the quarters of Voice.TREMOLO's loss that it takes


class SixByte(Record):
    TRAITS = OpByte.END
    RATES = TRAITS + 3  # one a stage, after SixHalf.PITCH. Rate scaling is added to each as its stage begins
    GOALS = RATES + 4  # one a stage: the loss at which it ends, less its GOAL_BITS
    END = GOALS + 4


class SixHalf(Record):
    PITCH = (SixByte.TRAITS + 1) // 2  # above the note's, from RATIO_ZERO; or if fixed, above 1 Hz


SIX_OP_WORDS = SixByte.END // 4
SIX_OP1 = Voice.OPS + (SIX_OPERATORS - 1) * SIX_OP_WORDS
assert SIX_OP1 + SIX_OP_WORDS == Voice.WORDS


class Wiring(Record):
    """An algorithm's row of SIX_WIRING. The operator that feedback enters is computed first, then OP6 down to OP1."""

    BUSES = auto()  # for each operator in that order: `source << 4 | target`
    FED = BUSES + SIX_OPERATORS  # that operator's place in a voice, where OP6 is 0
    LOOP = auto()  # how many operators the feedback runs through, if the last is a carrier; else 0
    TRIM = auto()  # on each carrier, as a goal
    SIZE = auto()
