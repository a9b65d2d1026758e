"""Voices of both kinds, laid out from Yamaha's data sheets without any of the project's code."""

from support.dumps import bulk


def unpacked(name):
    operator = [95, 50, 35, 78, 99, 75, 0, 0, 41, 3, 19, 1, 2, 3, 1, 2, 80, 0, 14, 7, 9]
    return bytes(operator * 6 + [94, 67, 95, 60, 50, 50, 50, 50, 4, 6, 1, 34, 33, 0, 0, 0, 4, 3, 24]) + _name(name)


def packed(name, initial=False):
    """The same voice; or Yamaha's initial one."""
    if initial:
        operators = [[*[99] * 7, 0, 39, 0, 0, 0, 56, 0, level, 2, 0] for level in (0, 0, 0, 0, 0, 99)]
        return bytes([*b"".join(map(bytes, operators)), *[99] * 4, *[50] * 4, 0, 8, 35, 0, 0, 0, 49, 24]) + _name(name)
    operator = [95, 50, 35, 78, 99, 75, 0, 0, 41, 3, 19, 2 << 2 | 1, 9 << 3 | 3, 2 << 2 | 1, 80, 14 << 1, 7]
    rest = [94, 67, 95, 60, 50, 50, 50, 50, 4, 1 << 3 | 6, 34, 33, 0, 0, 3 << 4 | 4 << 1, 24]
    return bytes(operator * 6 + rest) + _name(name)


def four_op_voice(name):
    operators = [31, 9, 0, 7, 15, 0, 0, 90, 4, 3] * 4
    rest = [2, 35, 0, 0, 0, 0x62, 24, 4, 4, 0, 40, 50, 0, 0, 0, 50, 0]
    return bytes(operators + rest) + _name(name) + bytes([99, 99, 99, 50, 50, 50]) + bytes(55)


def _name(name):
    return name.encode().ljust(10)


DATA = b"".join(packed(f"Voice {number}") for number in range(32))
BANK = bulk(DATA, 9)
AMEM = bulk(bytes(range(35)) * 32, 6)
