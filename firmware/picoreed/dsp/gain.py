"""From logarithms to factors, by the table EXP."""

from picoreed.dsp.layout import GAIN_BITS, INAUDIBLE, OCTAVE_BITS
from picoreed.dsp.tables import EXP, EXP_SHIFT
from picoreed.portable import const, inline, micropython, ptr32

_LARGEST = const(1 << 28)


@inline
@micropython.viper
def gain_for(exp: ptr32, loss: int, shift: int) -> int:
    exponent = 0 - loss
    exponent &= exponent >> 31  # never above full level
    octaves = exponent >> OCTAVE_BITS  # below 0
    if octaves + (INAUDIBLE >> OCTAVE_BITS) < 0:
        return 0
    return ((exp[(exponent >> EXP_SHIFT) & 0xFF] * 2 >> (shift - octaves)) + 1) >> 1  # rounded


@micropython.viper
def scaled_by(tables: ptr32, value: int, exponent: int) -> int:
    """`value` times 2 ** (exponent / 256), but no more than _LARGEST."""
    if not exponent:
        return value
    doublings = (exponent >> 8) - 12
    while value >= 1 << 15:
        value >>= 1
        doublings += 1
    value *= tables[EXP + (exponent & 0xFF)] >> (GAIN_BITS - 12)
    if doublings <= 0:
        return value >> (0 - doublings)
    if value > _LARGEST >> doublings:
        return _LARGEST
    return value << doublings
