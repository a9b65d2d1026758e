"""The 01V's numbers: its messages, and the sizes of its memories."""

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
DEVICE_BYTE = (EDIT_CELLS + SCENE_TITLE) // 8 * 9  # after the cells: the device number of the last change
EDIT_SIZE = DEVICE_BYTE + 1
SYSTEM_END = 0x148  # of the setup and backup memories
CARD_TYPE = 0x200  # its cell is the one at SYSTEM_END
SYSTEM_SIZE = (SYSTEM_END // 8 + 1) * 9
PAGE_ENTRIES = 8  # of a library, in one file


class Library(Record):
    """A row of LIBRARIES."""

    FIRST_USER = auto()  # number on the wire; those below are read-only
    COUNT = auto()
    VALUES = auto()  # cells of an entry; its title follows
    TITLE = auto()
    CHANNELS = auto()  # a bit for each that it applies to


SCENES, EQ, DYNAMICS, EFFECTS = range(4)
