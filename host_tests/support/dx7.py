"""The DX7's messages, framed from its data sheet without any of the project's code."""

from support.dumps import bulk
from support.dx7_files import packed

VOICE_REQUEST, BANK_REQUEST, AMEM_REQUEST = "F0 43 20 00 F7", "F0 43 20 09 F7", "F0 43 20 06 F7"
OP1_LEVEL, OP1_COARSE, NAME, OPERATORS_ON = 121, 123, 145, 155
MONO, BEND_RANGE = 64, 65


def sine(name, coarse=1):
    """A voice dump's data: Yamaha's initial voice, at a multiple of the key's pitch."""
    operators = [[*[99] * 7, 0, 39, *[0] * 7, level, 0, ratio, 0, 7] for level, ratio in [(0, 1)] * 5 + [(99, coarse)]]
    rest = [*[99] * 4, *[50] * 4, 0, 0, 1, 35, 0, 0, 0, 1, 0, 3, 24]
    return b"".join(map(bytes, operators)) + bytes(rest) + name.encode().ljust(10)


def packed_sine(name, coarse=1):
    voice = bytearray(packed(name, initial=True))
    voice[5 * 17 + 15] = coarse << 1
    return bytes(voice)


def sines(label):
    """A bank's data. Its voices are at 1, 2, 3 and 4 times the key's pitch, over and over."""
    return b"".join(packed_sine(f"{label} {slot + 1}", 1 + slot % 4) for slot in range(32))


def voice_dump(data):
    return bulk(data, 0)


def bank_dump(data):
    return bulk(data, 9)


def additions(bend_range, mono=False):
    record = bytearray(35)
    record[5], record[19], record[23] = bend_range << 2 | mono, 50, 50
    return bulk(bytes(record) * 32, 6)


def change(parameter, value, channel=0):
    return bytes([0xF0, 0x43, 0x10 + channel, parameter >> 7, parameter & 127, value, 0xF7])


def function(parameter, value):
    return bytes([0xF0, 0x43, 0x10, 0x08, parameter, value, 0xF7])
