"""What a TX81Z keeps that a WT11 does not. It is one memory: the data of its five dumps, end to end."""

from picoreed.dsp.layout import Record, auto
from picoreed.memory.fields import Field, defaults
from picoreed.memory.performance_format import OMNI, PROGRAM_TABLE_SIZE

__baked__ = True

TX81Z_PERFORMANCES = 24  # its program table numbers them after the voices
NO_ENTRY = 0xFF  # in Wt11Memory.tx81z_programs, which otherwise has those numbers
STEPS = 12
KEYS = 128
MIDDLE_C = 60  # the first of the user's octave
FINE_BITS = 6  # a tuned pitch is a note, and then 64ths of a semitone
CHORD_NOTES = 4
NO_SHIFT = 24  # of an echo or of a chord's note
NO_NOTE = 49


class System(Record):
    TUNE = auto()
    RECEIVE_CHANNEL = auto()
    TRANSMIT_CHANNEL = auto()
    PROGRAM_CHANGES = auto()
    CONTROL_CHANGES = auto()
    PITCH_BEND = auto()
    NOTES = auto()
    EXCLUSIVE = auto()
    PROTECT = auto()
    COMBINE = auto()
    PRESSURE = auto()
    GREETING = auto()
    SIZE = GREETING + 16


class Effect(Record):
    DELAY_TIME = auto()  # in 10 ms, less one
    DELAY_SHIFT = auto()
    DELAY_FEEDBACK = auto()
    DELAY_LEVEL = auto()
    PAN_SOURCE = auto()
    PAN_REVERSED = auto()
    PAN_RANGE = auto()
    CHORDS = auto()  # for each of the 12 notes from C
    SIZE = CHORDS + STEPS * CHORD_NOTES


NO_EFFECT, DELAY, PAN, CHORD = range(4)
PAN_BY_LFO, PAN_BY_VELOCITY, PAN_BY_NOTE = range(3)


class Tx81z(Record):
    SYSTEM = auto()
    PROGRAMS = SYSTEM + System.SIZE
    EFFECTS = PROGRAMS + PROGRAM_TABLE_SIZE
    OCTAVE = EFFECTS + Effect.SIZE
    KEYBOARD = OCTAVE + 2 * STEPS
    HAS_PROGRAMS = KEYBOARD + 2 * KEYS  # 0 until a table comes, 2 while it rules, and 1 once the WT11's does
    SIZE = auto()


NOTE_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
EFFECT_NAMES = ("off", "delay", "pan", "chord")
PAN_SOURCE_NAMES = ("LFO", "velocity", "key")

_MAJOR, _MINOR, _DIMINISHED = (0, 4, 7), (0, 3, 7), (0, 3, 6)
_TRIADS = {2: _MINOR, 4: _MINOR, 6: _DIMINISHED, 9: _MINOR, 11: _DIMINISHED}  # of C major and its neighbours
_CHORDS = [(*(NO_SHIFT + note for note in _TRIADS.get(step, _MAJOR)), NO_NOTE) for step in range(STEPS)]
_EFFECTS = [  # in the order of Effect, with the highest value and the first
    ("delay_time", 127, 24),
    ("delay_shift", 2 * NO_SHIFT, NO_SHIFT),
    ("delay_feedback", 7, 5),
    ("delay_level", 99, 70),
    ("pan_source", PAN_BY_NOTE, PAN_BY_LFO),
    ("pan_reversed", 1, 0),
    ("pan_range", 99, 99),
    *(
        (f"chord{step}_note{place + 1}", NO_NOTE, note)
        for step, chord in enumerate(_CHORDS)
        for place, note in enumerate(chord)
    ),
]
EFFECT_FIELDS = [Field(name, high, default, byte) for byte, (name, high, default) in enumerate(_EFFECTS)]
INIT_TX81Z = b"".join(
    [
        bytes((64, OMNI, 0, 1, 1, 1, 0, 1, 0, 1, 1)) + b"picoreed".ljust(System.SIZE - System.GREETING),
        bytes(PROGRAM_TABLE_SIZE),
        defaults(EFFECT_FIELDS),
        *(
            bytes((key, 0))
            for key in (*range(MIDDLE_C, MIDDLE_C + STEPS), *(min(max(13, k), 108) for k in range(KEYS)))
        ),
        bytes(1),
    ]
)
