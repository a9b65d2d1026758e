"""Where things lie in a board's flash, and how the frozen code is laid out. See docs/architecture.md.

    | MicroPython | unused | code area | MicroPython's filesystem: | files | the volume of stored sounds |

The build freezes the firmware's modules as MicroPython would hold them in RAM once it had imported them. What differs
between builds of MicroPython is left open: the addresses of its own objects, and the numbers of the names that it has
already. The board fills those in once, as it copies CODE_FILE to the code area.
"""

from picoreed.dsp.layout import Record, auto

__baked__ = True

MICROPYTHON = (1, 28, 0)  # whose private structures these are
FLASH_ADDRESS = 0x10000000
SECTOR = 4096
CODE_SECTORS = 72  # just below the filesystem
FILE_SECTORS = 96  # at the start of the filesystem. The rest is the sounds' volume
UNUSED_SECTORS = 1  # at the very end, which any UF2 for a Pico 2 may erase, to get round its erratum E10
RESERVED_FOLDER = "reserved"  # has a file for each block of that volume, so that MicroPython puts nothing there
GIFT_MAGIC = b"PRDBANKS"  # at the start of the code area: a UF2 has left library banks there

# The assembler and its tables are in RAM, for core 1. They end near the top of a Pico's heap, so the build knows where.
# What is above them is added to the stack, which on an RP2040 begins there. That makes it as large as an RP2350's.
HEAP_TOP = 0x20040000
MORE_STACK = 4096
RAM_PART_END = HEAP_TOP - MORE_STACK
# A Header and the part for RAM. Then, deflated: the sectors up to TABLES; the symbols, as lines of Python that end with
# an empty one; and each further sector with its relocations, which are halfwords after one that counts them.
CODE_FILE = "picoreed/code.bin"
PRESETS_FILE = "picoreed/presets.bin"  # is read where it lies


class Header(Record):
    """Words. Most are addresses."""

    CRC = auto()  # of the rest of the file
    RAM_PART = auto()
    SHARED_END = auto()  # the part for RAM begins with an empty dictionary for each class that is only for variables
    START = auto()  # of the code area
    NAME_TEXTS = auto()  # sorted, each with a zero after it
    NAME_COUNT = auto()
    TABLES = auto()  # from here to END, the board fills in what is open. First comes a byte for each name's length
    NAME_POOL = auto()
    MODULES = auto()  # a dictionary, as sys.modules
    END = auto()
    WORDS = auto()


class Open:
    """A relocation is an offset in its sector, and above OFFSET_BITS one of these. There stands the index."""

    NUMBER, NAME, SYMBOL = range(3)  # a halfword for a name's number; a word for it as an object; a word for an address


OFFSET_BITS = 12
TAG_BITS, NAME_TAG = 3, 2
DICTIONARY_BYTES = 16


POOL_ROOM = 8  # that ours claim to have. MicroPython gives its next pool, in RAM, twice as much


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
    WORDS = auto()
