"""Learnt controllers. A binding is a parameter change message with its value left out, and the range for that."""

from picoreed.dsp.layout import Record, auto
from picoreed.midi.codes import Controller

__baked__ = True

BINDINGS_FILE = "bindings"
BINDINGS = 16
SHORTEST_ADDRESS, LONGEST_ADDRESS = 4, 6
ANY_CONTROLLER = 0x7F  # to learn, the next that moves; to forget, all


class Binding(Record):
    """As in its SysEx, but that in memory the address is padded, and its size comes last."""

    CONTROLLER = auto()
    LOW = auto()  # what the controller's 0 gives: two bytes of 7 bits, the higher first
    HIGH = LOW + 2  # and its 127
    VALUE_SIZE = HIGH + 2  # 1 or 2 bytes
    ADDRESS = auto()  # the message's bytes between F0 and the value
    ADDRESS_SIZE = ADDRESS + LONGEST_ADDRESS  # 0 if the binding is free
    SIZE = auto()


# Those that have a part in longer messages.
NEVER_LEARNT = tuple(
    (
        *(Controller.BANK, Controller.BANK_FINE, Controller.DATA_ENTRY, Controller.DATA_ENTRY_FINE),
        *range(Controller.INCREMENT, Controller.RPN + 1),
        *range(Controller.ALL_SOUND_OFF, 128),
    )
)
# And those that are learnt only by number, because a player sends them without meaning to choose them.
NOT_BY_MOVING = (*NEVER_LEARNT, Controller.BREATH, Controller.BREATH + Controller.FINE, Controller.SUSTAIN)
