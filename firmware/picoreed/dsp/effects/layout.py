"""The effects' part of the engine's memory. It starts at `core[Core.END]`; see `Effects`."""

from picoreed.dsp.layout import FRAMES, MAX_PARTS, MIX_SHIFT, UNITY_BITS, Mix, Record, auto

__baked__ = True

HALF_FRAMES = FRAMES // 2  # samples in a block at half rate
SAMPLE_SHIFT = MIX_SHIFT + 1  # from a bus to a 16-bit sample, which so holds twice the output's range
SAMPLE_MAX = 0x7FFF
FINE_BITS = 5  # of fraction on a sample that is on its way back to full rate
FINE_GAIN_SHIFT = UNITY_BITS - (SAMPLE_SHIFT - FINE_BITS)  # makes a gain that takes it from there to a bus
SHARE_BITS = 10  # of a filter coefficient or a gain inside an effect
WHOLE = 1 << SHARE_BITS
DECAY_BITS = 14  # of the reverb's loop, which needs more
SWEEP_BITS = 14  # fraction of a moving delay
SWITCH_BITS = 3
SWITCH_BLOCKS = 1 << SWITCH_BITS  # for a unit to fade out or in
SYSTEM = MAX_PARTS  # in place of a part
NOWHERE = SYSTEM + 1

# The delay memory, in samples. A unit's region is a multiple of GUARD, and its ring is GUARD shorter.
MEMORY_SAMPLES = 16 * 1024
GUARD = 2 * FRAMES
LINE_GAP = 2 * HALF_FRAMES  # the most that a line takes from its ring beyond its length

RATE_STAGES = 5  # a delay may halve its rate so many times, down to 1.5 kHz
HALVER_WORDS, DOUBLER_WORDS = 4, 3  # of one stage's state

DIFFUSERS = 4
TANK_LINES = 4
GATE_STEPS = 8  # of its envelope, each with four taps


class Slot(Record):
    REVERB = auto()
    CHORUS = auto()
    VARIATION = auto()
    INSERTION1 = auto()
    INSERTION2 = auto()
    INSERTION3 = auto()
    INSERTION4 = auto()
    COUNT = auto()


TAIL = Slot.INSERTION1  # where the last effect rings out in WT11 mode, which has no insertions


class Kind(Record):
    OFF = auto()
    THRU = auto()
    DRIVE = auto()
    SWEEP = auto()
    DELAY = auto()
    REVERB = auto()
    GATE = auto()


class Setting(Record):
    """What a unit is to do. A change below GAINS restarts the unit; from GAINS on, it glides to the new value."""

    KIND = auto()
    PART = auto()  # 0-15, or SYSTEM
    SOURCE = auto()  # the Mix bus that a system unit takes
    RING = auto()  # halfwords from the unit to its region
    RING_SIZE = auto()  # 0 for none
    BLOCK_SIZE = auto()  # samples that the ring takes in a block
    LENGTHS = auto()  # samples; each kind has its own names for these
    GAINS = LENGTHS + 9  # one a Mix bus, 0 to twice UNITY
    DRY = GAINS + Mix.COUNT  # of an inserted unit
    LFO_STEP = auto()  # phase a block
    LFO_SPREAD = auto()  # phase by which the right side leads
    SWAY = auto()  # how far the LFO turns the output down, 0 to UNITY
    HALF_LIFE = auto()  # blocks in which the tail falls by 6 dB
    SPAN = auto()  # blocks that a sound needs to pass through
    VALUES = auto()  # each kind has its own names for these
    WORDS = VALUES + 11


class Reverb(Record):
    """The settings of Kind.REVERB and Kind.GATE."""

    DIFFUSER_LENGTHS = Setting.LENGTHS
    LEAD_LENGTH = DIFFUSER_LENGTHS + DIFFUSERS  # the initial delay, or the gate's length
    TANK_LENGTHS = auto()
    LOW_PASS = Setting.VALUES
    HIGH_PASS = auto()
    DIFFUSION = auto()
    DAMPING = auto()  # a pole; 0 for none
    INPUT = auto()  # DECAY_BITS
    DECAY = auto()  # gain of a pass over the root of 2, UNITY for 1
    GATE_GAINS = DAMPING  # a gate has one for each step instead


class Tap:
    """Kind.DELAY has four pairs of taps. They feed the first line, the second, the left output and the right."""

    FIRST_LOOP, SECOND_LOOP, LEFT, RIGHT, COUNT = range(0, 9, 2)


class Delay(Record):
    """The settings of Kind.DELAY."""

    TAPS = Setting.LENGTHS  # behind the first line's input
    SECOND_LINE = TAPS + 8  # a multiple of the block size; 0 for none
    TAP_GAINS = Setting.VALUES
    INPUTS = TAP_GAINS + 8  # a gain for each line
    LOW_PASS = INPUTS + 2  # of the feedback


class Sweep(Record):
    STYLE = Setting.LENGTHS  # any number; a new one restarts the unit, where a glide would swoop
    SHORTEST = Setting.VALUES  # samples, with SWEEP_BITS of fraction
    DEPTH = auto()  # samples from there to the longest
    FEEDBACK = auto()


class Drive(Record):
    FOLLOWS_SEND = Setting.LENGTHS  # 1 to distort as if the parts' sends were UNITY, and apply them afterwards
    GAIN = Setting.VALUES  # sixteenths
    LOW_PASS = auto()
    LEVEL = auto()


class Unit(Record):
    """Begins with the Setting in force, which is the audio plane's."""

    # Set by `publish_settings`, cleared by the audio plane.
    RESTART = Setting.WORDS
    GLIDING = auto()
    # Audio plane. A restart zeroes all from here to WANTED.
    UNCLEARED = auto()  # samples of the region
    PLACE = auto()  # Setting.PART while the unit is heard, else NOWHERE
    FADE = auto()  # 0 is silent, SWITCH_BLOCKS is full
    LAST_FADE = auto()
    LIFE = auto()  # blocks; 0 while the unit sleeps
    LEVEL = auto()  # more than any sample that is still in the unit
    AGE = auto()  # blocks since LEVEL was halved
    HEAD = auto()
    LFO_PHASE = auto()
    LAST_CUT = auto()  # by which an inserted unit turned the dry sound down; for a TAIL, its last input gain
    LAST_GAINS = auto()
    STATE = LAST_GAINS + Mix.COUNT  # four words for the kind's filters
    HALVERS = STATE + 4  # for each stage
    DOUBLERS = HALVERS + RATE_STAGES * HALVER_WORDS  # for each stage, and each side
    # Control plane.
    WANTED = DOUBLERS + 2 * RATE_STAGES * DOUBLER_WORDS
    WORDS = WANTED + Setting.WORDS


class Request(Record):
    """What XG mode has asked of a slot. The audio plane does not read it."""

    FAMILY = auto()  # of the type
    PLACE = auto()  # 0 is off, else 1 more than Setting.PART
    LEVEL = auto()
    PAN = auto()
    TO_REVERB = auto()
    TO_CHORUS = auto()
    REGION = auto()  # its start times MEMORY_SAMPLES, plus its size
    PARAMETERS = auto()
    WORDS = PARAMETERS + 16


class Effects(Record):
    UNITS = auto()
    UNITS_END = UNITS + Slot.COUNT * Unit.WORDS
    UNSETTLED = UNITS_END  # set by `publish_settings`; cleared once no unit is restarting or gliding
    INSERTED = auto()  # a bit for each part that has a unit
    POSTED = auto()  # the Setting that Order.PUBLISH hands to a unit
    REQUESTS = POSTED + Setting.WORDS
    WET = REQUESTS + Slot.COUNT * Request.WORDS  # left and right bus of one unit's output
    INSERT = WET + 2 * FRAMES  # left and right bus of a part on its way through its units
    MEMORY = INSERT + 2 * FRAMES
    WORDS = MEMORY + MEMORY_SAMPLES // 2
