"""The USB driver's limits and state. An array is smaller than so many attributes, and quicker."""

from picoreed.dsp.layout import Record, auto
from picoreed.midi.usb_layout import RING_SIZE

__baked__ = True

BUFFERS = 0x50100000  # the controller's RAM, where word 2n has the offset of the buffer of IN endpoint n
MAIN_CONTROL = 0x50110040
FRAME_NUMBER = 0x50110048  # a register that counts each millisecond in which a host is there and awake
FREE, SUBMITTED = -1, -2
MOST_UNREAD = RING_SIZE - 64  # leaves room for the 48 MIDI bytes of a transfer, and the port's margin of 16
READ_TICKS = 125  # half a second, for the host to read a transfer


class Link(Record):
    OUT = auto()  # each endpoint is FREE or SUBMITTED, or else has the size of a transfer that has just finished
    IN = auto()
    IS_OPEN = auto()  # the host has configured the device
    IS_UP = auto()  # and is awake, so transfers may be submitted. TinyUSB panics at one for a closed endpoint.
    WAS_RESET = auto()  # since the last tick
    END = auto()  # the position up to which the ring is written
    PATIENCE = auto()  # ticks left for the host to read the IN transfer
    FRAME = auto()  # at the last tick
    OLDER_FRAME = auto()  # at the one before
    WORDS = auto()
