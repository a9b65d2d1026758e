"""Where a channel's knobs and pedals stand. An XG part has these among its parameters, and WT11 mode has a Knob."""

from picoreed.dsp.layout import Record, auto
from picoreed.memory.xg_format import Multi

__baked__ = True


class Sound(Record):
    """CC71-78, each an offset from 64."""

    VIBRATO_RATE = auto()
    VIBRATO_DEPTH = auto()
    VIBRATO_DELAY = auto()
    CUTOFF = auto()
    RESONANCE = auto()
    ATTACK_TIME = auto()
    DECAY_TIME = auto()
    RELEASE_TIME = auto()
    SIZE = auto()


assert all(getattr(Multi, field.name) == Multi.VIBRATO_RATE + field for field in list(Sound)[:-1])


class Knob(Record):
    """It begins with a Sound."""

    VOLUME = Sound.SIZE
    EXPRESSION = auto()
    CHORUS = auto()
    SUSTAIN = auto()
    # The performance sets these until their controllers move, and again after a program change.
    PAN = auto()
    REVERB = auto()
    PORTAMENTO_TIME = auto()
    SIZE = auto()


UNMOVED = 0x80
TIME_STEP = 24  # of an envelope time, in an exponent that counts 256 to a doubling
