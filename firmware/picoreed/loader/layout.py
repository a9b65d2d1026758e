"""Where things lie in a board's flash, and how the frozen code is laid out. See docs/architecture.md.

    | MicroPython | unused | code area | MicroPython's filesystem: | files | the volume of stored sounds |

The build freezes the firmware's modules as MicroPython would hold them in RAM. What differs between builds of
MicroPython is left open: the addresses of its types, and the numbers of the names that it has already. The board fills
those in once, as it copies CODE_FILE to the code area.
"""

from picoreed.dsp.layout import Record, auto

__baked__ = True

MICROPYTHON = (1, 28, 0)  # whose private structures these are
FLASH_ADDRESS = 0x10000000
SECTOR = 4096
CODE_SECTORS = 70  # just below the filesystem
FILE_SECTORS = 104  # at the start of the filesystem. The rest is the sounds' volume
UNUSED_SECTORS = 1  # at the very end, which any UF2 for a Pico 2 may erase, to get round its erratum E10
SPARE_BLOCKS = 24
RESERVED_FOLDER = "reserved"  # has a file for each block of that volume, so that MicroPython puts nothing there
CODE_FILE = "picoreed/code.bin"  # the words of a Header, then the image and its relocations, deflated together
GIFT_MAGIC = b"PRDBANKS"  # at the start of the code area: a UF2 has left library banks there


class Header(Record):
    """Places are addresses in the code area."""

    CRC = auto()  # of the rest of the file
    START = auto()
    TABLES = auto()  # from here to END, the board fills in what is open
    NAME_POOL = auto()
    NAME_NUMBERS = auto()  # halfwords, up to OBJECTS: a number of MicroPython's, or OURS and a place in NAME_POOL
    OBJECTS = auto()
    MODULES = auto()  # a tuple of their names, and then for each the words of a Code
    END = auto()  # the relocations follow: a halfword for each, which counts words from TABLES
    WORDS = auto()


OURS = 0x8000


class Code(Record):
    NAME_TABLE = auto()
    OBJECT_TABLE = auto()
    CHILDREN = auto()
    BYTECODE = auto()
    NEEDS = auto()  # bytes: the places in MODULES of all that it imports, in the order to run them, and last its own
    WORDS = auto()


class Symbol:
    """A relocated word is a name, tagged as MicroPython does it, or else one of these with a tag of 0."""

    STR, BYTES, TUPLE, INT, FLOAT, NONE, FALSE, TRUE, ELLIPSIS, RUNTIME = range(10)


TAG_BITS, NAME_TAG = 3, 2


class Pool(Record):
    """MicroPython's qstr_pool_t, in words. A pointer to each name's text follows."""

    EARLIER = auto()
    FIRST_NUMBER = auto()  # and in the top bit, whether it is sorted
    ROOM = auto()
    COUNT = auto()
    HASHES = auto()
    LENGTHS = auto()
    TEXTS = auto()


class Stamp(Record):
    """The words that begin the last sector of the code area. They are written last. A Pool follows them."""

    CODE = auto()  # the Header's CRC
    SURROUNDINGS = auto()  # a CRC of what the code was fitted to
    NAME_POOL = auto()
    MODULES = auto()
    WORDS = auto()
