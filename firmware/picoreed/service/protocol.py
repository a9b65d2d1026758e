"""What the tools and a playing module say to each other on the USB serial port.

A request is a line: KNOCK, an Ask, its data in base 64, and a carriage return. The answer comes in pages, one for each
request: KNOCK, a Page, its data in base 64, and a line feed. Put together, they are a Python literal or a backup.
So no byte is ever Ctrl-C, and each side has at most one line under way.

The tools meet other releases of the firmware, so a letter never changes its meaning.
"""

from enum import IntEnum

__baked__ = True

KNOCK = 0x16  # Ctrl-V, which the REPL ignores. main.py has it too
REQUEST_END = ord("\r")
REQUEST_BYTES = 384  # of data, at most
LONGEST_REQUEST = 1 + REQUEST_BYTES * 4 // 3  # between KNOCK and REQUEST_END
PAGE_BYTES = 180  # so that a page fits the port's 256-byte FIFO, and writing it waits for nobody
LONGEST_EVENT = 64  # bytes of MIDI in one event of a song
SCRIPT_FOLDER = "/state/script"  # beside the sounds, where no update reaches
PATIENCE_MS = 3000  # after which the module takes the tool for dead


class Ask(IntEnum):
    HELLO = ord("#")  # begins a visit, and is answered with its own data. A REPL echoes it, and takes it for a comment
    MORE = ord("+")
    GOODBYE = ord(".")
    STATUS = ord("?")
    SCRIPT = ord("p")  # its news: see board/scripts.py
    # See loading.py.
    LOAD = ord("l")
    SAVE = ord("s")
    # See backup.py.
    BACK_UP = ord("b")
    REQUEST = ord("r")
    CHECK = ord("c")
    # See playback.py.
    BEGIN_SONG = ord("g")
    SONG = ord("n")
    # See checking.py.
    WIRING = ord("i")
    WATCH = ord("w")
    SEND_OUT = ord("o")
    SHOW = ord("d")
    # See bench.py.
    BENCH = ord("B")
    TAKE_VOICES = ord("V")
    PLAY = ord("P")
    TIME_BLOCKS = ord("K")
    TIME_MESSAGE = ord("M")
    TIME_SAVE = ord("S")


class Page(IntEnum):
    MORE = ord("+")  # follows, for the asking
    LAST = ord(".")
    FAILED = ord("!")  # the data is the exception
    UNKNOWN = ord("?")  # this release has no such Ask
    LAPSED = ord("-")  # there was no HELLO, or the visit has ended since
