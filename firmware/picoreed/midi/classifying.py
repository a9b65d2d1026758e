"""Looking a SysEx message up in the table of sysex_kinds.py."""

from picoreed.midi.sysex_kinds import ANY_BYTE, ANY_LOW_DIGIT, SHORTEST
from picoreed.portable import micropython, octets, ptr8


@micropython.viper
def classify(row: ptr8, message: ptr8, length: int) -> int:
    """Give it SYSEX_KINDS, and a message from F0 to F7. Returns a Name with a Pace."""
    if length < SHORTEST:
        return 0
    place = 1
    while place <= row[0]:
        wanted = row[place]
        byte = 0xF7
        if place < length:
            byte = message[place]
        if byte < 0x80 and (wanted == byte or wanted == ANY_BYTE or wanted == ANY_LOW_DIGIT | (byte & 0x70)):
            place += 1
        else:
            row = octets(row, row[0] + 2)
            place = 1
    return row[place]
