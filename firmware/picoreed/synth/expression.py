"""What breath, pressure, bend and brightness come to, in either mode."""

from picoreed.dsp.layout import CUTOFF_STEP, DARKNESS_OCTAVE, FULL_BREATH, NO_BREATH, Control, Input, Part
from picoreed.dsp.ranges import stretch
from picoreed.dsp.tables import XG_GLIDE, XG_GLIDE_UNIT
from picoreed.memory.six_op_layout import SixPatch
from picoreed.memory.voice_format import Patch
from picoreed.portable import const, halves, micropython, ptr8, ptr32, words
from picoreed.voices.kinds import routes_breath

_BREATHLESS_DARKNESS = const(DARKNESS_OCTAVE * 3 // 2)  # 9 dB


@micropython.viper
def share(amount: int, controller: int) -> int:
    """`amount` (0-255) times `controller` / 127, with 8 fraction bits."""
    return (amount * controller * 129 + 63) >> 6


@micropython.viper
def _breath_lack(patch: ptr8, inputs: ptr32) -> int:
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
def follow_breath(part: ptr32, tables: ptr32, patch: ptr8) -> None:
    """Call once the targets VOLUME and DARKNESS are set. Breath plays a voice that has no use for it through those."""
    inputs = words(part, Part.INPUTS)
    targets = words(part, Part.TARGETS)
    targets[Control.BREATH_LACK] = int(_breath_lack(patch, inputs))
    if inputs[Input.IS_BLOWN] and not int(routes_breath(patch, tables)):
        targets[Control.VOLUME] = (((targets[Control.VOLUME] * inputs[Input.BREATH]) >> 14) * 129) >> 7
        targets[Control.DARKNESS] += ((FULL_BREATH - inputs[Input.BREATH]) * _BREATHLESS_DARKNESS) >> 14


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


@micropython.viper
def volume_of(volume: int, expression: int, master: int) -> int:
    """As Control.VOLUME, from three of 0-127."""
    return (volume * expression * master * 261) >> 13  # FULL / 127**3


@micropython.viper
def fraction(setting: int) -> int:
    """From 0-127 to 0-UNITY."""
    return (setting * 33027) >> 7


@micropython.viper
def glide_rate(tables: ptr32, time: int) -> int:
    """As Part.GLIDE_RATE, for CC5."""
    rates = halves(tables, XG_GLIDE)
    return rates[time] * XG_GLIDE_UNIT
