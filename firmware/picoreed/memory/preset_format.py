"""The files that the build makes of the preset texts. They stay in flash, and are read a record at a time."""

from picoreed.memory.fields import Field, Offsets
from picoreed.memory.performance_format import PACKED_PERFORMANCE_SIZE
from picoreed.memory.six_op_format import SIX_FUNCTIONS_SIZE
from picoreed.memory.voice_format import BANK_VOICES, PACKED_NOISE, PACKED_VOICE_SIZE

__baked__ = True

# Packed voices by WT11 voice number. The first 32 are what bank I holds at the factory.
VOICES_FILE = "voices.bin"
PRESET_VOICES = 160

# Packed performances A01 to C32.
PERFORMANCES_FILE = "performances.bin"
PRESET_PERFORMANCES = 96

# Packed voices: the 128 GM programs, then one for each of PANEL_VOICES.
PROGRAMS_FILE = "programs.bin"
PANEL_BANK = 108
# Bank LSB and program (from 0) of the SC2's own voices.
PANEL_VOICES = ((100, 0), (0, 0), (6, 0), (5, 2), (0, 4), (0, 5), (1, 4), (0, 6), (0, 8), (1, 19), (0, 16))

# Two key maps, XG then GM2, each a drum's number or NO_DRUM for every drum key. Then the drums.
DRUMS_FILE = "drums.bin"
FIRST_DRUM_KEY = 13
DRUM_KEYS = 79
NO_DRUM = 0xFF
DRUM_VOICE_SIZE = PACKED_NOISE + 1  # a drum is the start of a packed voice, then DRUM_FIELDS
DRUM_FIELDS = [
    Field(name, high, default, byte=DRUM_VOICE_SIZE + index)
    for index, (name, high, default) in enumerate(
        [
            ("note", 127, 60),  # at which the voice is played
            ("volume", 127, 127),
            ("group", 127, 0),  # drums of one group cut each other off
            ("pan", 127, 64),
            ("reverb", 127, 127),
            ("chorus", 127, 127),
            ("obeys_note_off", 1, 0),
        ]
    )
]
Drum = Offsets(DRUM_FIELDS)
DRUM_SIZE = DRUM_VOICE_SIZE + len(DRUM_FIELDS)

# For each record of PROGRAMS_FILE and then of VARIATIONS_FILE: a Second's first two bytes, and a packed voice.
SECONDS_FILE = "seconds.bin"


class Second:
    """A program's second voice. AMOUNT is the cents between it and the first, or the lowest key that is not its."""

    USE, AMOUNT, VOICE = range(3)
    NONE, LAYER, SPLIT = range(3)  # its uses


# An index, with VARIATION_ROWS for each GM program; then packed voices, whose records follow those of PROGRAMS_FILE.
VARIATIONS_FILE = "variations.bin"
VARIATION_ROWS = 8


class Variation:
    """A row of the index. BANK is GS's high byte or the others' low byte, and is 0 in a row that is not in use."""

    STANDARD, BANK, RECORD, WIDTH = range(4)
    GS, GM2, XG = range(3)


VARIATION_INDEX_SIZE = VARIATION_ROWS * Variation.WIDTH

# The program of each kit after the standard one, plus XG_ONLY if it is; then MOST_KIT_KEYS rows.
KITS_FILE = "kits.bin"
MOST_KITS = 15
MOST_KIT_KEYS = 90
XG_ONLY = 0x80


class KitKey:
    """Where a kit differs from the standard one. Kits count from 1. A NOTE or a PAN of 0 leaves the drum's own."""

    KIT, KEY, DRUM, NOTE, PAN, WIDTH = range(6)


KITS_SIZE = MOST_KITS + MOST_KIT_KEYS * KitKey.WIDTH

# The 32 built-in 6-operator voices: each is packed, and followed by its function settings.
SIX_OP_FILE = "six_op.bin"
SIX_OP_RECORD_SIZE = PACKED_VOICE_SIZE + SIX_FUNCTIONS_SIZE
SELECTABLE_VOICES = PRESET_VOICES + BANK_VOICES  # to play alone, they are E01-E32. No performance can name them

# For the module all are joined, in this order. There programs and drums are as kit_format.py has them.
VOICES_START = 0
PERFORMANCES_START = VOICES_START + PRESET_VOICES * PACKED_VOICE_SIZE
SIX_OP_START = PERFORMANCES_START + PRESET_PERFORMANCES * PACKED_PERFORMANCE_SIZE
VARIATIONS_START = SIX_OP_START + BANK_VOICES * SIX_OP_RECORD_SIZE
PROGRAMS_START = VARIATIONS_START + 128 * VARIATION_INDEX_SIZE
MOST_PROGRAMS = 192  # records, with the panel's voices and the variations
