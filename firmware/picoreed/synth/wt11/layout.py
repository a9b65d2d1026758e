"""The state of WT11 mode: a run of bytes that its Python and its assembler share."""

from picoreed.dsp.layout import MAX_PARTS, Core, Input, Part, Record, auto
from picoreed.memory.performance_format import INSTRUMENT_SIZE, INSTRUMENTS, NOTES, OMNI, PERFORMANCE_SIZE, SETUP_SIZE
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.tx81z_format import Effect
from picoreed.memory.voice_format import PACKED_VOICE_SIZE
from picoreed.synth.knobs import Knob
from picoreed.synth.orders import MODE_BYTE

__baked__ = True

REMEMBERED = Input.FOOT + 1  # inputs that follow a channel from one performance to the next
NO_CHANNEL = OMNI + 1
LEFT, RIGHT = 1, 2  # the bits of an OUTPUT
CENTRE_PAN = 64
ECHO_PART = Core.PARTS + INSTRUMENTS * Part.WORDS
FIRST_SPARE_PART = ECHO_PART + Part.WORDS  # these play what is left of earlier performances
SPARE_PARTS = MAX_PARTS - INSTRUMENTS - 1
ROOM_SEND, HALL_SEND, CHORUS_SEND = 1, 2, 4  # the bits of Wt11.SENDS
STROKES = 16  # that the delay effect can fall behind by
END_OF_ECHOES = 0xFF  # in place of a stroke's key


class Instrument(Record):
    """Begins with the Inst settings in force."""

    NOTES = INSTRUMENT_SIZE  # that it was given; 0 if it is not active
    CHANNEL = auto()  # that it listens on, OMNI or NO_CHANNEL
    PORTAMENTO_TIME = auto()
    PORTAMENTO_ON = auto()
    KNOBS = auto()  # a copy of its channel's Knob
    PATCH = KNOBS + Knob.SIZE
    SIZE = PATCH + ANY_PATCH_SIZE


class Wt11(Record):
    MODE = MODE_BYTE
    TURN = auto()  # the next place in ROTATION
    INPUTS = auto()  # halfwords: REMEMBERED for each channel, then the latest on any channel
    ROTATION_SIZE = INPUTS + 2 * (OMNI + 1) * REMEMBERED  # 0 unless in alternate assign
    ROTATION = auto()  # an instrument's number for each of its notes
    # The performance effect, which is the first active instrument's.
    EFFECT_KIND = ROTATION + NOTES
    EFFECT = auto()
    PAN = EFFECT + Effect.SIZE  # 0 is hard left, and twice CENTRE_PAN hard right
    ENTRY_SHIFT = auto()  # a set list's, counted as the setup's TRANSPOSE is
    STROKE_COUNT = auto()  # wraps
    STROKE_RING = auto()  # keys and their velocities, 0 for a release, for the delay to repeat
    MASTER_CUT = STROKE_RING + 2 * STROKES  # how far the master volume is under 127
    SENDS = auto()  # that are in use, and need an effect that the performance does not name
    LAST_SPARE = auto()  # the spare part that was last given notes
    SPARE_CHANNELS = auto()  # that each of those listens on
    KNOBS = SPARE_CHANNELS + SPARE_PARTS  # a Knob for each channel, then the latest on any channel
    KNOBS_END = KNOBS + (OMNI + 1) * Knob.SIZE
    NEW_VOICE = KNOBS_END  # packed, on its way to an instrument
    NEW_PATCH = NEW_VOICE + PACKED_VOICE_SIZE  # likewise
    PERFORMANCE = NEW_PATCH + ANY_PATCH_SIZE  # with its EFFECT_BALANCE at 0 if no effect is on
    SETUP = PERFORMANCE + PERFORMANCE_SIZE
    FIRST_INSTRUMENT = SETUP + SETUP_SIZE
    SIZE = FIRST_INSTRUMENT + INSTRUMENTS * Instrument.SIZE
