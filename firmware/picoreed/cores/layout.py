"""Core 1's own state: an array of words that core 0 fills in before starting it."""

from picoreed.dsp.layout import Record, auto
from picoreed.midi import sysex_kinds
from picoreed.midi.parser_layout import Parser

__baked__ = True

DEFERRED_SLOTS = 32
EVERY_CHANNEL = 0xFFFF
NONE_YET = -1  # in place of a message: there is more to read
LINE_ERRORS = 1 << 7 | 1 << 9  # a framing error and a break, among a UART's events


class Call(Record):
    """A call of an assembler function, ready to be made."""

    ARGUMENTS = auto()  # four
    SECOND = auto()
    THIRD = auto()
    FOURTH = auto()
    FUNCTION = auto()
    WORDS = auto()


class Half(Record):
    """One of the two audio DMA channels. A register is given as its address over 4."""

    DONE_BIT = auto()  # in the DMA's raw interrupts
    COUNT_REGISTER = auto()
    RING = auto()  # the address of its block
    WORDS = auto()


class Plane(Record):
    LAST_CALL = auto()  # one of the Calls below
    INTERRUPTS_REGISTER = auto()
    PENDING_REGISTER = auto()  # clears this core's pending interrupts, so that the next can wake it
    TIMER_REGISTER = auto()
    DIN_COUNT_REGISTER = auto()
    DIN_EVENTS_REGISTER = auto()
    WORD_MICROS_Q8 = auto()  # for which a word of a block plays
    HALF = auto()  # that was filled last
    STARTED = auto()  # the timer, as its filling began
    MISSED = auto()  # blocks
    STARTED_OPERATORS = auto()  # Core's, as the last block began
    RESTLESS = auto()  # blocks since this core last had no message waiting
    HEARTBEAT = auto()  # as last seen
    ALONE = auto()  # blocks since then
    IS_POSTED = auto()  # whether the message being performed came from core 0
    # DIN messages that have to wait for core 0.
    WAITING = auto()  # a bit for each channel whose messages do
    WAIT_FOR = auto()  # the Handover.DONE_TO that ends it
    DEFERRED_FIRST = auto()
    DEFERRED_END = auto()
    STALLED = auto()  # a message that is for core 0 too, and must let those go first; or 0
    HEAD = auto()  # SYSEX_HEAD bytes, and the parser's owner byte
    HALVES = HEAD + sysex_kinds.SYSEX_HEAD // 4 + 1
    NEXT_CALL = HALVES + 2 * Half.WORDS
    SLEEP = NEXT_CALL + Call.WORDS
    HALT = SLEEP + Call.WORDS  # a sleep in which this core may be reset, with nothing half done
    RENDER = HALT + Call.WORDS
    SHAPE = RENDER + Call.WORDS  # for PWM; its FUNCTION is 0 for I2S
    GOVERN = SHAPE + Call.WORDS
    PERFORM = GOVERN + Call.WORDS  # one for each mode
    DEFERRED = PERFORM + 2 * Call.WORDS
    PARSER = DEFERRED + DEFERRED_SLOTS
    SYSEX_KINDS = PARSER + Parser.WORDS  # a copy, because this core must not read flash
    WORDS = SYSEX_KINDS + len(sysex_kinds.SYSEX_KINDS) // 4
