"""The WT11's ten effects. Each takes the parts' Mix.REVERB sends, and returns about as much as it is sent."""

from typing import TYPE_CHECKING

from picoreed.dsp.effects.layout import GUARD, MEMORY_SAMPLES, WHOLE, Drive, Setting, Slot, Tap
from picoreed.dsp.layout import UNITY, Mix
from picoreed.portable import const
from picoreed.synth.effects import designs
from picoreed.synth.effects.scales import REVERB_TENTHS, WT11_DRIVE_LOW_PASS, WT11_SPACES, Space
from picoreed.synth.effects.xg_designs import design
from picoreed.synth.effects.xg_types import LEAST_SPACE_SAMPLES, SWEEP_SAMPLES, Family

if TYPE_CHECKING:
    from array import array

    from picoreed.synth.effects import Rack

WT11_SAMPLES = const(MEMORY_SAMPLES - SWEEP_SAMPLES)  # the rest is for the chorus
_HALL = const(1)
_PLATE = const(3)
_DELAY = const(4)
_DELAY_LEFT_RIGHT = const(5)
_STEREO_ECHO = const(6)
_DISTORTION_REVERB = const(7)
_DISTORTION_ECHO = const(8)
_GATE = const(9)
_REVERSE_GATE = const(10)
_LONGEST_TIME = const(36)

_FEEDBACK = const(WHOLE * 2 // 5)
_DRIVE = const(24 * 16)
_CHORUS = (6, 54, 77, 106)  # XG's first: rate, depth, feedback and delay


def _colour(settings: "array[int]", space: int) -> None:
    _, diffusion, _, high_pass, low_pass = WT11_SPACES[space]
    designs.tone(settings, diffusion, high_pass, low_pass)


def _design(settings: "array[int]", effect: int, time: int) -> None:
    left = max(1, 80 * time)
    if _HALL <= effect <= _PLATE or effect == _DISTORTION_REVERB:
        space = Space.HALL if effect == _DISTORTION_REVERB else effect - _HALL
        lead, _, damping, _, _ = WT11_SPACES[space]
        designs.reverb(settings, space, REVERB_TENTHS[time], lead, damping)
        _colour(settings, space)
    elif effect == _DELAY or effect == _DISTORTION_ECHO:
        designs.echo(settings, left, _FEEDBACK, left)
    elif effect == _DELAY_LEFT_RIGHT:
        designs.echo(settings, left, _FEEDBACK, left >> 1)
    elif effect == _STEREO_ECHO:
        designs.tap(settings, Tap.FIRST_LOOP, left, _FEEDBACK)
        designs.tap(settings, Tap.LEFT, left, WHOLE)
        designs.tap(settings, Tap.SECOND_LOOP, left * 3 // 4, _FEEDBACK)
        designs.tap(settings, Tap.RIGHT, left * 3 // 4, WHOLE)
        designs.delay(settings, 0b11001100)
    elif _GATE <= effect <= _REVERSE_GATE:
        designs.gate(settings, 500 + 70 * time, effect - _GATE)
        _colour(settings, Space.GATE)


def samples_needed(effect: int, time: int) -> int:
    """Of the delay memory. With fewer a space shrinks, and a delay lowers its rate."""
    if effect <= _PLATE or effect == _DISTORTION_REVERB:
        space = Space.HALL if effect == _DISTORTION_REVERB else effect - _HALL
        samples = designs.space_samples(space, WT11_SPACES[space][0]) if effect else 0
    elif effect >= _GATE:
        samples = designs.space_samples(Space.GATE, 500 + 70 * time)
    else:
        samples = designs.delay_samples((140 if effect == _STEREO_ECHO else 80) * time)
    return effect and max(LEAST_SPACE_SAMPLES, (samples + 2 * GUARD - 1) // GUARD * GUARD)


def draft_wt11_effect(rack: "Rack", effect: int, time: int, start: int, size: int) -> None:
    """`effect` is DSP SEL and `time` is TIME. An unknown effect is off."""
    is_distorted = _DISTORTION_REVERB <= effect <= _DISTORTION_ECHO  # in a unit of its own, and on by a spare bus
    settings = rack.draft(Slot.REVERB, start, size)
    _design(settings, effect, min(max(time, 0), _LONGEST_TIME))
    settings[Setting.SOURCE] = Mix.VARIATION if is_distorted else Mix.REVERB
    settings[Setting.GAINS + Mix.LEFT] = settings[Setting.GAINS + Mix.RIGHT] = UNITY // 2 if is_distorted else UNITY


def publish_wt11_effect(rack: "Rack", effect: int) -> None:
    """That has just been drafted."""
    rack.publish(Slot.REVERB)
    if _DISTORTION_REVERB <= effect <= _DISTORTION_ECHO:
        settings = rack.draft()
        designs.drive(settings, _DRIVE, WT11_DRIVE_LOW_PASS, WHOLE * 2 // 5)
        settings[Drive.FOLLOWS_SEND] = 1
        settings[Setting.SOURCE] = Mix.REVERB
        settings[Setting.GAINS + Mix.LEFT] = settings[Setting.GAINS + Mix.RIGHT] = UNITY
        settings[Setting.GAINS + Mix.VARIATION] = UNITY
        rack.publish(Slot.CHORUS)
    elif rack.is_on(Slot.CHORUS):
        rack.turn_off(Slot.CHORUS)


def set_wt11_chorus(rack: "Rack", is_on: bool) -> None:
    """For CC93. It is off until it is sent something, because it would take time from the voices."""
    settings = rack.draft(Slot.VARIATION, WT11_SAMPLES, SWEEP_SAMPLES if is_on else 0)
    if is_on:
        for index in range(len(_CHORUS)):
            rack.parameters[index] = _CHORUS[index]
        design(settings, Family.CHORUS, rack.parameters)
        settings[Setting.SOURCE] = Mix.CHORUS
        settings[Setting.GAINS + Mix.LEFT] = settings[Setting.GAINS + Mix.RIGHT] = UNITY
    rack.publish(Slot.VARIATION)
