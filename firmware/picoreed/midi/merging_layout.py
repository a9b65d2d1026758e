"""The state of forwarding: a Tap on an input for each route, and a Line for each output."""

from picoreed.dsp.layout import Record, auto
from picoreed.midi.parser_layout import Parser

__baked__ = True

ENDLESS = 0xFF  # as a number of data bytes: those of a SysEx
# The data bytes that follow a status byte: by its high nibble from 8 to E, and before those for each of F0 to F7.
DATA_BYTES = bytes([ENDLESS, 1, 2, 1, 0, 0, 0, 0, 2, 2, 2, 2, 1, 1, 2])


class Tap(Record):
    """A second reader of a port's ring, which follows the parser."""

    POSITION = Parser.POSITION  # in the same place, so that a driver can wait for either
    AHEAD = auto()  # bytes from there on whose real-time messages have already been sent
    STATUS = auto()  # the input's last status byte. Only one for a channel runs on, so Status.SYSEX stands for none
    DUE = auto()  # data bytes that the message under way still lacks
    IS_OFF = auto()  # so it may finish a message, but begin none
    WORDS = auto()


class Line(Record):
    """A byte each, and then the stage, whose bytes from START to the end have yet to be written."""

    START = auto()
    STATUS = auto()  # the running status of the output
    IS_TAKEN = auto()  # by a tap that is in the middle of a message
    IS_RESERVED = auto()  # for a reply, from when it is first offered until its end
    STAGE = auto()
    SIZE = STAGE + 24  # 8 ms of a cable, which a real-time byte may have to wait


NEARLY_FULL = Line.SIZE - 4  # no message is begun past here, so that a short one always fits
