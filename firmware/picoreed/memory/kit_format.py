"""The drum kit as it is kept in RAM, because reading flash would take longer than a note may.

It is the two key maps, the other kits, and then the drums. A drum is only the fields that it needs, in as few bits as
each needs, lowest bit first. It unpacks to a patch, then its drum setup, then the note to play. A program's second
voice is kept in the same way, without the drum's own fields.
"""

from picoreed.memory.fields import Field
from picoreed.memory.preset_format import (
    DRUM_FIELDS,
    DRUM_KEYS,
    DRUM_VOICE_SIZE,
    KITS_SIZE,
    MOST_KITS,
    MOST_PROGRAMS,
    PROGRAMS_START,
    Second,
)
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.voice_format import PATCH_SIZE, VOICE_FIELDS
from picoreed.memory.xg_format import DRUM_SETUP_SIZE, DrumSetup

__baked__ = True

DRUM_SETUP = PATCH_SIZE
DRUM_NOTE = DRUM_SETUP + DRUM_SETUP_SIZE
UNPACKED_DRUM_SIZE = DRUM_NOTE + 1

# The rest of a patch is about its LFO and its controllers, and those are the part's.
_OF_A_NOTE = ("op", "algorithm", "feedback", "transpose", "pitch_", "noise")
_NOT_WORTH_THE_HEAP = ("eg_bias", "eg_shift")
_NOT_OF_A_DRUM = ("level_scaling", "rate_scaling", "tremolo")
_PLACES = {
    "note": DRUM_NOTE,
    "volume": DRUM_SETUP + DrumSetup.LEVEL,
    "group": DRUM_SETUP + DrumSetup.GROUP,
    "pan": DRUM_SETUP + DrumSetup.PAN,
    "reverb": DRUM_SETUP + DrumSetup.REVERB,
    "chorus": DRUM_SETUP + DrumSetup.CHORUS,
    "obeys_note_off": DRUM_SETUP + DrumSetup.RECEIVE_NOTE_OFF,
}
# By place when unpacked. Each Field says where it is in a drum of preset_format.py.
KIT_FIELDS: dict[int, Field] = {
    place: field
    for place, field in enumerate(VOICE_FIELDS)
    if field.name.startswith(_OF_A_NOTE) and not field.name.endswith(_NOT_WORTH_THE_HEAP)
} | {_PLACES[field.name]: field for field in DRUM_FIELDS}
KIT_FIELD_COUNT = len(KIT_FIELDS)
# The bits that each of those has. With none, it unpacks as 0.
DRUM_BITS = [0 if field.name.endswith(_NOT_OF_A_DRUM) else field.mask.bit_length() for field in KIT_FIELDS.values()]
SECOND_BITS = [0 if field in DRUM_FIELDS else field.mask.bit_length() for field in KIT_FIELDS.values()]
KIT_DRUM_SIZE = (sum(DRUM_BITS) + 7) // 8
KIT_PROGRAMS = 2 * DRUM_KEYS  # where these three start
KIT_KEYS = KIT_PROGRAMS + MOST_KITS
KIT_DRUMS = KIT_PROGRAMS + KITS_SIZE
KIT_SHIFT = 3  # a key map is a KeyMap, plus its kit's number shifted by this

SECOND_SIZE = Second.VOICE + (sum(SECOND_BITS) + 7) // 8
SOUND_SIZE = max(PATCH_SIZE + SECOND_SIZE, ANY_PATCH_SIZE)  # what a part keeps of its program
PROGRAM_SIZE = DRUM_VOICE_SIZE + SECOND_SIZE  # in flash: the start of a packed voice, and its Second
DRUMS_START = PROGRAMS_START + MOST_PROGRAMS * PROGRAM_SIZE


class KitRow:
    """One field's bytes in KIT_PLAN."""

    PLACE, DRUM_BITS, SECOND_BITS, WIDTH = range(4)
