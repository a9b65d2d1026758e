"""The checksum of Yamaha's and Roland's SysEx."""

from picoreed.portable import micropython, ptr8


@micropython.viper
def checksum(data: ptr8, length: int) -> int:
    """What brings the low 7 bits of the sum to zero."""
    total = 0
    for index in range(length):
        total -= data[index]
    return total & 0x7F
