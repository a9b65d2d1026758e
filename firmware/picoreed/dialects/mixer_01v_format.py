"""The 01V's numbers: its messages, its memories, and the one map of where a library's values are in the edit buffer."""

from picoreed.dsp.layout import Record, auto

__baked__ = True

MIXER_GROUP, MODEL = 0x3E, 0x04
TYPE = 5  # its place in a message, after F0 43 1n 3E 04
LOCAL_OFF = 0x20  # a desk may add this to a type


class Type:
    EDIT = 0x00
    SYSTEM = 0x01
    FUNCTION = 0x02
    EDIT_7_BIT = 0x10
    EDIT_BIT = 0x40
    SYSTEM_BIT = 0x41


class Function:
    """Add the number of a library."""

    RECALL = 0x00
    STORE = 0x10
    TITLE = 0x30


CURRENT = 0x7F  # as a channel or a scene number: the edit buffer

# A memory is an array of cells, each a byte that may be unknown. Eight cells take nine bytes.
EDIT_CELLS = 1024
SCENE_TITLE = 8  # cells, after the edit buffer's values
EDIT_SIZE = (EDIT_CELLS + SCENE_TITLE) // 8 * 9
SYSTEM_END = 0x148  # of the setup and backup memories
CARD_TYPE = 0x200  # its cell is the one at SYSTEM_END
DEVICE_CELL = SYSTEM_END + 1  # the device number of the last change
SYSTEM_SIZE = (DEVICE_CELL // 8 + 1) * 9
PAGE_ENTRIES = 8  # of a library, in one file


class Library(Record):
    FIRST_USER = auto()  # number on the wire; those below are read-only
    COUNT = auto()
    VALUES = auto()  # cells of an entry; its title follows
    TITLE = auto()
    CHANNELS = auto()  # a bit for each that it applies to


def _bits(*channels: int) -> int:
    return sum(1 << channel for channel in channels)


SCENES, EQ, DYNAMICS, EFFECTS = range(4)
LIBRARIES = (
    (1, 100, EDIT_CELLS, SCENE_TITLE, 0),
    (40, 80, 12, 12, _bits(*range(20), 22)),
    (40, 80, 8, 12, _bits(*range(14), *range(16, 20), 22)),
    (42, 99, 41, 12, _bits(0, 1)),
)

# By library, for channels 0-15 and then for 16-22: the address of the first channel's first value, and the steps to
# the next channel, to the next value of four, and to the next four. Only the first row is known from a desk. The rest
# are assumed, and lie where no known parameter does.
FIRST_MASTER = 16
ADDRESS_MAP = (
    ((0x120, 1, 0x10, 0x58), (0x160, 1, 5, 0x58)),  # EQ: frequency, gain and Q of four bands
    ((0x228, 8, 1, 4), (0x2A8, 8, 1, 4)),  # dynamics
    ((0x2D0, 41, 1, 4),),  # effects
)
STEREO_MASTER, STEREO_PLACE = 22, 20  # in the map it follows the four aux masters
