"""picoreed's own SysEx: PREFIX, a command, its data, and F7. See docs/sysex.md."""

from picoreed.memory.library_format import ADDITIONS_SIZE, BANK_NAME_SIZE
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
    # The library's again.
    SIX_OP_BANK = PATCH + 1  # as BANK
    ADDITIONS = SIX_OP_BANK + 1  # a DX7II's, for the bank that follows
    PROGRAM_BANK = ADDITIONS + 1  # the bank that programs 1-32 play until a bank select comes, or 0
    SELECTION_REQUEST = PROGRAM_BANK + 1
    SELECTION = SELECTION_REQUEST + 1  # is only sent: see `Wt11Memory.selection`
    SETUP_REQUEST = 0x20  # whatever the device number. The reply is a PATCH
    # Learnt controllers: a Binding, a controller, and a request whose reply is a FORGET, then a LEARN for each.
    LEARN, FORGET, BINDINGS = range(0x30, 0x33)
    # The set lists'. The reply to the first request is a SET_LIST for each and then a PLACE, and to the second a PLACE.
    SET_LIST, REMOVE_SET_LIST, SET_LISTS_REQUEST, PLACE_REQUEST, GO_TO, PLACE = range(0x21, 0x27)


_NAME, _DUMP = 1 + BANK_NAME_SIZE, 1 + BANK_VOICES * PACKED_VOICE_SIZE + 1
_SIZES = {
    Own.NAME_NEXT: _NAME,
    Own.BANK: _DUMP,
    Own.BANK_REQUEST: 1,
    Own.RENAME: _NAME,
    Own.REMOVE: 1,
    Own.STORE: 2,
    Own.SELECT_VOICE: 3,
    Own.LIST: 0,
    Own.SIX_OP_BANK: _DUMP,
    Own.ADDITIONS: 1 + ADDITIONS_SIZE + 1,
    Own.PROGRAM_BANK: 1,
}
DATA_SIZES = tuple(_SIZES.get(command, 0) for command in range(max(_SIZES) + 1))  # a bank's number comes first
ENTRY_SIZE = 4  # of the history: bytes of 7 bits, the lowest first
LABEL_SIZE = 16
PATCHED_MEMORIES = ("voices", "performances", "programs", "setup")
CRC_SIZE = 5  # bytes of 7 bits, the lowest first
