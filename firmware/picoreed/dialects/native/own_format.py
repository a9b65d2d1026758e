"""picoreed's own SysEx: PREFIX, a command, its data, and F7. See docs/sysex.md."""

from picoreed.memory.library_format import BANK_NAME_SIZE
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE

__baked__ = True

PREFIX = b"\xf0\x7dpr"
SIGNATURE = PREFIX[2] << 8 | PREFIX[3]


class Own:
    COMMAND, DATA = len(PREFIX), len(PREFIX) + 1  # places in a message
    CHANGE, VALUE_REQUEST, DUMP, DUMP_REQUEST, SELECT = range(1, 6)
    # The library's commands.
    NAME_NEXT, BANK, BANK_REQUEST, RENAME, REMOVE, STORE, SELECT_VOICE, LIST = range(6, 14)
    ENTRY = LIST + 1  # is only sent: a bank, its name and its CRC
    SAVE = ENTRY + 1  # whatever is still only in RAM
    SAVED = SAVE + 1  # is only sent, in reply: 1 if all is now stored, else 0
    GROUP = SAVED + 1  # 1 begins a run of changes that is undone as one, and 0 ends it
    HISTORY = GROUP + 1  # asks what can be undone: so many entries, or with 0 all
    REPLACED = HISTORY + 1  # is only sent: an entry, 1 if there was such a file, a label, and the file's name
    UNDO = REPLACED + 1  # an entry, or 0 for the latest. The reply is SAVED
    PATCH = UNDO + 1  # a memory, a place in it, and the bytes that go there


# From NAME_NEXT to LIST. All but the last begin with the number of a bank.
DATA_SIZES = (1 + BANK_NAME_SIZE, 1 + BANK_VOICES * PACKED_VOICE_SIZE + 1, 1, 1 + BANK_NAME_SIZE, 1, 2, 3, 0)
ENTRY_SIZE = 4  # of the history: bytes of 7 bits, the lowest first
LABEL_SIZE = 16
PATCHED_MEMORIES = ("voices", "performances", "programs", "setup")
CRC_SIZE = 5  # bytes of 7 bits, the lowest first
