"""Set lists: a file for each, which is its name and then its entries. See docs/more-sysex.md."""

from picoreed.memory.performance_format import ALL_PERFORMANCES, BANK_PERFORMANCES
from picoreed.memory.preset_format import SELECTABLE_VOICES
from picoreed.memory.voice_format import BANK_VOICES, NO_TRANSPOSE

__baked__ = True

SET_LIST_FOLDER = "sets"
SET_LISTS = 32  # numbered from 1
SET_NAME_SIZE = 16
MOST_ENTRIES = 99


class Entry:
    """BANK is 0 for I, then A to E; or for a LIBRARY_VOICE its bank. SHIFT is semitones above -24."""

    KIND, BANK, SLOT, SHIFT, SIZE = range(5)


class Sound:
    """An entry's KIND."""

    PERFORMANCE, VOICE, LIBRARY_VOICE = range(3)


class Place:
    """In a set list. POSITION counts from 1, and is 0 before the first step. SHIFT is of what is playing."""

    LIST, POSITION, SHIFT, SIZE = range(4)


LAST_BANKS = (ALL_PERFORMANCES // BANK_PERFORMANCES - 1, SELECTABLE_VOICES // BANK_VOICES - 1, 127)  # by Sound
HIGHEST_SHIFT = 2 * NO_TRANSPOSE
SET_LIST_SIZE = SET_NAME_SIZE + MOST_ENTRIES * Entry.SIZE

# A pedal's setting is 0 for none, its controller, or LEARN.
LEARN = 120
# Bank select, the wheel, breath, data entry, volume and expression move as one plays; so do 96-101, for RPNs.
NO_PEDALS = (0, 1, 2, 5, 6, 7, 11, *range(32, 64), 74, *range(96, 102))
NO_PEDAL = 0xFF  # in a byte of Core.PEDALS
IS_LEARNING = 1 << 16  # there
