"""From an XG type's parameters to a Setting. Any value is safe: each is brought into its range here."""

from typing import TYPE_CHECKING

from picoreed.dsp.effects.layout import SWEEP_BITS, WHOLE, Kind, Setting, Sweep, Tap
from picoreed.dsp.layout import CYCLE_BITS, FRAMES, UNITY
from picoreed.portable import const
from picoreed.synth.effects import designs
from picoreed.synth.effects.designs import tap
from picoreed.synth.effects.xg_types import (
    DRIVE,
    DRIVE_LEVEL,
    DRIVE_LOW_PASS,
    HIGHEST_FREQUENCY,
    LFO_STEP_SHIFT,
    LFO_STEPS,
    OCTAVE_STEPS,
    POLES,
    Family,
)

if TYPE_CHECKING:
    from array import array

_QUARTER_TURN = const(1 << CYCLE_BITS - 2)
_PHASE_STEP = const((1 << CYCLE_BITS) // 120)  # 3 degrees
_SHORTEST_SWEEP = const(3)  # samples
_SWEEP_MARGIN = const(2 * FRAMES)  # the block being written, and room for offset and depth to glide apart
_MOST_FEEDBACK = const(63)


def _pole(frequency: int) -> int:
    index = 2 * min(max(frequency, 0), HIGHEST_FREQUENCY)
    return POLES[index] | POLES[index + 1] << 8


def _feedback(value: int) -> int:
    return min(max(value - 64, -_MOST_FEEDBACK), _MOST_FEEDBACK) * (WHOLE >> 6)


def _level(value: int) -> int:
    return min(value, 127) * WHOLE // 127


def _tenths(value: int) -> int:
    return min(max(value, 1), 10)


def lfo_step(rate: int) -> int:
    return (LFO_STEPS[2 * rate] | LFO_STEPS[2 * rate + 1] << 8) << LFO_STEP_SHIFT


def drive_gain(family: int, drive: int) -> int:
    return 16 + drive * (drive + 32) // (4 if family == Family.DISTORTION else 12)


def _delay(settings: "array[int]", family: int, p: "array[int]") -> None:
    if family == Family.DELAY_LCR:
        tap(settings, Tap.FIRST_LOOP, p[3], _feedback(p[4]))
        _outputs(settings, 0, p[0], p[1], WHOLE)
        _outputs(settings, 1, p[2], p[2], _level(p[5]))
        designs.delay(settings, 0, _tenths(p[6]))
    elif family == Family.DELAY_LR:
        tap(settings, Tap.FIRST_LOOP, p[2], _feedback(p[4]) >> 1)
        tap(settings, Tap.FIRST_LOOP + 1, p[3], _feedback(p[4]) >> 1)
        _outputs(settings, 0, p[0], p[1], WHOLE)
        designs.delay(settings, 0, _tenths(p[5]))
    elif family == Family.ECHO:
        tap(settings, Tap.FIRST_LOOP, p[0], _feedback(p[1]))
        tap(settings, Tap.SECOND_LOOP, p[2], _feedback(p[3]))
        _outputs(settings, 0, p[0], p[2], WHOLE)
        _outputs(settings, 1, p[5], p[6], _level(p[7]))
        designs.delay(settings, 0b11001100, _tenths(p[4]))
    elif family == Family.CROSS_DELAY:  # the first line runs from left to right
        tap(settings, Tap.FIRST_LOOP, p[1], _feedback(p[2]))
        tap(settings, Tap.SECOND_LOOP, p[0], _feedback(p[2]))
        _outputs(settings, 0, p[1], p[0], WHOLE)
        designs.delay(settings, 0b00110011, _tenths(p[4]), p[3])
    else:  # karaoke
        time = 1 + p[0] * 63 // 2
        designs.echo(settings, time, _feedback(p[1]), time)


def _outputs(settings: "array[int]", which: int, left_time: int, right_time: int, gain: int) -> None:
    """The first or second tap of each side."""
    tap(settings, Tap.LEFT + which, left_time, gain)
    tap(settings, Tap.RIGHT + which, right_time, gain)


def _sweep(settings: "array[int]", offset: int, depth: int, feedback: int) -> None:
    """`offset` is on XG's scale, and gives way if the line is too short. `depth` is in samples."""
    time = offset + max(0, offset - 100) * 10 + max(0, offset - 105) * 14 // 3  # tenths of a millisecond
    shortest = min(_SHORTEST_SWEEP + time * 24 // 5, settings[Setting.RING_SIZE] - _SWEEP_MARGIN - depth)
    settings[Setting.KIND] = Kind.SWEEP
    settings[Setting.BLOCK_SIZE] = FRAMES
    settings[Sweep.SHORTEST] = shortest << SWEEP_BITS
    settings[Sweep.DEPTH] = depth
    settings[Sweep.FEEDBACK] = feedback = _feedback(feedback)
    designs.set_tail(settings, (shortest + depth) // FRAMES + 1, feedback or 1)


def _modulation(settings: "array[int]", family: int, p: "array[int]") -> None:
    depth = p[1]
    settings[Setting.LFO_STEP] = lfo_step(p[0])
    settings[Sweep.STYLE] = family
    spread = 2
    if family <= Family.AUTO_PAN:
        settings[Setting.SWAY] = depth * UNITY // 127
    elif family == Family.ROTARY:
        settings[Setting.SWAY] = UNITY // 4 + depth * 128
        _sweep(settings, 0, 8 + depth // 2, 64)
    elif family == Family.SYMPHONIC:
        _sweep(settings, p[2], 6 * depth + 96, 64)
    elif family == Family.PHASER:
        _sweep(settings, 0, depth // 3, p[3])
        spread = 0
    else:
        _sweep(settings, p[3], 6 * depth, p[2])
        spread = 1
    has_phase = family in (Family.TREMOLO, Family.FLANGER)
    settings[Setting.LFO_SPREAD] = (max(p[13], 4) - 64) * _PHASE_STEP if has_phase else spread * _QUARTER_TURN


def design(settings: "array[int]", family: int, p: "array[int]") -> None:
    """`p` holds the 16 parameters, which are within 7 bits unless the type takes 14."""
    settings[Setting.KIND] = Kind.THRU
    settings[Setting.SPAN] = 1
    if family >= Family.KARAOKE:
        _delay(settings, family, p)
    elif family >= Family.GATE:
        designs.gate(settings, 500 + 70 * min(p[1], 36), family - Family.GATE)
        designs.tone(settings, _tenths(p[2]), _pole(min(p[5], 52)), _pole(p[6]))
    elif family >= Family.HALL:
        time = min(p[0], 69)
        tenths = 3 + time + max(0, time - 47) * 4 + max(0, time - 57) * 5 + max(0, time - 67) * 40
        designs.reverb(settings, family - Family.HALL, tenths, 1 + p[2] * 63 // 4, _tenths(p[13]))
        designs.tone(settings, _tenths(p[1]), _pole(min(p[3], 52)), _pole(p[4]))
    elif Family.DISTORTION <= family <= Family.AMPLIFIER:
        low_pass = _pole(min(p[DRIVE_LOW_PASS], 60) - OCTAVE_STEPS)
        designs.drive(settings, drive_gain(family, p[DRIVE]), low_pass, _level(p[DRIVE_LEVEL]))
    elif family != Family.THRU:
        _modulation(settings, family, p)
