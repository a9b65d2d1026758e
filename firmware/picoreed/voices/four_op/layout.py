"""A 4-operator voice's operators: OP4, OP3, OP2 and OP1. These fields are the control plane's."""

from picoreed.dsp.layout import OPERATORS, OpByte, Record, Stage, Voice, auto

__baked__ = True


class FourByte(Record):
    DECAY_LEVEL = OpByte.END  # the loss at which Stage.DECAY ends, in DECAY_LEVEL_UNITs
    ENVELOPE_SHIFT = auto()
    GAIN_SHIFT = auto()  # CARRIER_SHIFT for a carrier, else 0
    BIAS = auto()  # index into Part.BIAS_LOSS
    TREMOLO = auto()  # 0 or 1
    END = auto()


class FourHalf(Record):
    FAMILY = FourByte.END // 2  # a factor, with FAMILY_BITS of fraction, on the note's frequency; 0 if fixed
    MULTIPLE = auto()  # sixteenths, applied last
    RATES = auto()  # packed, one a Stage: loss a block, but for ATTACK the Q16 share of the loss that a block removes
    END = RATES + Stage.COUNT


class FourOp(Record):
    LEVEL = FourHalf.END // 2  # loss fixed at key-on
    DETUNE = auto()  # sixteenths of a phase step, added after FAMILY
    WORDS = auto()


OP1 = Voice.OPS + (OPERATORS - 1) * FourOp.WORDS
assert OP1 + FourOp.WORDS == Voice.WORDS
