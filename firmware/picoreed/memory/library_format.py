"""The library: a file for each bank, which is its name and then its voices. See docs/library.md.

A voice's 128 bytes have 7 bits each, and are squeezed into 112, lowest bit first. So a bank fits one block of flash.
A bank of 6-operator voices has a tail after them: SIX_OP_TAIL, and then any DX7II additions as they came.
"""

from picoreed.memory.six_op_format import AMEM_SIZE
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE

__baked__ = True

LIBRARY_FOLDER = "library"
FIRST_BANK, LAST_BANK = 1, 127  # as bank select's low byte. 0 is bank I
BANK_NAME_SIZE = 16
SQUEEZED_VOICE_SIZE = PACKED_VOICE_SIZE * 7 // 8
BANK_FILE_SIZE = BANK_NAME_SIZE + BANK_VOICES * SQUEEZED_VOICE_SIZE  # without a tail
SIX_OP_TAIL = b"\x06"
ADDITIONS_SIZE = BANK_VOICES * AMEM_SIZE
ADDITIONS_START = BANK_FILE_SIZE + len(SIX_OP_TAIL)
