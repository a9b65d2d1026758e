"""What breath, pressure, bend and brightness come to, in either mode."""

from picoreed.dsp.layout import CUTOFF_STEP, FULL_BREATH, NO_BREATH, Input
from picoreed.dsp.ranges import stretch
from picoreed.memory.six_op_layout import SixPatch
from picoreed.memory.voice_format import Patch
from picoreed.portable import micropython, ptr8, ptr32


@micropython.viper
def share(amount: int, controller: int) -> int:
    """`amount` (0-255) times `controller` / 127, with 8 fraction bits."""
    return (amount * controller * 129 + 63) >> 6


@micropython.viper
def breath_lack(patch: ptr8, inputs: ptr32) -> int:
    """0 to FULL. Each controller can open the sound, and until a breath message comes, breath counts as full."""
    breath = inputs[Input.BREATH]
    if breath == NO_BREATH:
        breath = FULL_BREATH
    by_breath = int(stretch(patch[Patch.BREATH_EG_BIAS]))
    by_pressure = int(stretch(patch[Patch.PRESSURE_EG_BIAS]))
    by_wheel = int(stretch(patch[SixPatch.WHEEL_EG_BIAS]))
    by_foot = int(stretch(patch[SixPatch.FOOT_EG_BIAS]))
    closed = by_breath + by_pressure + by_wheel + by_foot
    if closed > 255:
        closed = 255
    lack = int(share(closed, 127)) - int(share(by_pressure, inputs[Input.PRESSURE]))
    lack -= int(share(by_wheel, inputs[Input.WHEEL])) + int(share(by_foot, inputs[Input.FOOT]))
    lack -= (by_breath * breath * 129 + (63 << 7)) >> 13  # its `share`, from 14 bits
    if lack < 0:
        return 0
    return lack


@micropython.viper
def bend_by(bend: int, semitones: int) -> int:
    """An Input.BEND with a range of up to 24 semitones either way, in the units of Control.BEND."""
    return (bend * semitones * 5461 + (1 << 14)) >> 15  # a sixth


@micropython.viper
def bend_within(bend: int, bend_range: int) -> int:
    """As `bend_by`, for an Input.BEND_RANGE."""
    cents = (bend_range >> 7) * 100 + (bend_range & 0x7F)
    return (((bend * cents + (1 << 9)) >> 10) * 13981 + (1 << 12)) >> 13  # over 600


@micropython.viper
def darkness_of(cutoff: int) -> int:
    """Opening counts for half: a little more modulation is a lot brighter."""
    if cutoff > 0:
        return 0 - (cutoff >> 1)
    return 0 - cutoff


@micropython.viper
def darkness_of_brightness(brightness: int) -> int:
    """For -64 to 63."""
    return int(darkness_of(brightness * (CUTOFF_STEP * 3 // 4)))
