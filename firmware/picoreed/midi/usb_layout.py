"""USB MIDI 1.0 event packets: a cable number and a code in one byte, then up to three MIDI bytes."""

from picoreed.dsp.layout import Record, auto

__baked__ = True

PACKET_SIZE = 4
# Less than an endpoint's 64 bytes, so that every transfer ends at once without an empty one to follow it.
TRANSFER_SIZE = 15 * PACKET_SIZE
RING_SIZE = 256
SPAN_BITS = 14  # enough for an index into any chunk

SYSEX_CODE = 0x4  # three bytes, with more to come. Adding 1, 2 or 3 gives the code that ends a SysEx with so many.
FIRST_CHANNEL_CODE = 0x8  # from here the code is the status byte's high nibble
NOTE_ON_CODE = 0x9
REAL_TIME_CODE = 0xF

# The number of MIDI bytes by code. Then, at SYSTEM_CODES, the code for each of F0 to F7, or 0 if it starts nothing.
SYSTEM_CODES = 16
CODE_TABLE = bytes([0, 0, 2, 3, 3, 1, 2, 3, 3, 3, 3, 3, 2, 2, 3, 1]) + bytes([SYSEX_CODE, 2, 3, 2, 0, 0, 5, 0])


class Packer(Record):
    """A byte each."""

    CODE = auto()  # of the packet being filled; 0 while data bytes belong to nothing
    BYTES = auto()  # the three that follow the code
    COUNT = BYTES + 3  # of those that are filled
    USED = COUNT + 1  # bytes of the transfer
    SIZE = USED + 1
