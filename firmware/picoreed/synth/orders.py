"""What `perform` takes besides channel messages: `order << 16 | first << 8 | second`.

Every order is below any status byte. An order with one argument has it second.
"""

from picoreed.dsp.layout import Record, auto

__baked__ = True

MODE_BYTE = 0  # of a mode's state, which has the mode's number there
NO_STATE = bytes(1)  # will do for an order that is for neither mode
NO_KEY = 0x80
NEUTRAL_BRIGHTNESS = 64  # as CC74

# What `sense_breath` returns, a bit each. The bits under these are the sources that have just proved to be breath.
IS_TAKEN = 16  # the message is breath or a copy of it, and so has no other meaning
HAS_CHANGED = 32  # Lane.BREATH or Lane.IS_BLOWN


class Order(Record):
    NOTHING = 1  # no message is 0
    SILENCE = auto()  # every part
    RESET_LANES = auto()
    LOWER_ZONE = auto()  # with this many members
    PUBLISH = auto()  # Effects.POSTED, to the unit in this slot
    GLIDE = auto()  # the unit in this slot, whose wanted Setting has been changed in place
    RING_OUT = auto()  # move the reverb unit to the TAIL slot
    STALE = auto()  # these parts, by a bit each of the whole 16, for CATCH_UP to see to
    CATCH_UP = auto()  # with one stale part, or in WT11 mode one of its voices. All at once could make a block late
    # In XG mode these are for the part of this number. In WT11 mode they are for the whole performance.
    RESET = auto()
    APPLY = auto()  # make the parameters and patches in the state heard
    RETUNE = auto()  # move the sounding notes to the pitches that their keys now have
    TAKE_PATCH = auto()  # the state's NEW_PATCH, for the part or instrument of this number; in XG mode, then as APPLY
    # WT11 mode alone.
    CONFIGURE = auto()  # take up the performance, and then as APPLY
    FORGET_INPUTS = auto()
    LIFT_KEYS = auto()  # before the performance effect changes
    END_ECHOES = auto()
    PAN = auto()  # the pan effect, by this much of its range
    ECHO = auto()  # a key at a velocity, or with 0 its release
    # XG mode alone.
    OPEN_DRUM = auto()  # fill in a drum setup's parameters for a key, unless they are in use already
    KIT_LEVEL = auto()  # put the level that a key map has for a key in Xg.ANSWER
