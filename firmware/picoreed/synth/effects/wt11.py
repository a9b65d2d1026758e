"""The WT11's ten effects. Each takes the parts' Mix.REVERB sends, and returns about as much as it is sent."""

from typing import TYPE_CHECKING

from picoreed.dsp.effects.layout import MEMORY_SAMPLES, WHOLE, Drive, Setting, Slot
from picoreed.dsp.layout import UNITY, Mix
from picoreed.portable import const
from picoreed.synth.effects import designs, new_settings, publish
from picoreed.synth.effects.scales import REVERB_TENTHS, WT11_DRIVE_LOW_PASS, WT11_SPACES, Space

if TYPE_CHECKING:
    from array import array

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


def set_wt11_effect(core: "array[int]", effect: int, time: int) -> None:
    """`effect` is DSP SEL and `time` is TIME. An unknown effect is off."""
    time = min(max(time, 0), _LONGEST_TIME)
    left = max(1, 80 * time)
    right = left * 3 // 4
    settings = new_settings(Slot.REVERB, 0, MEMORY_SAMPLES)
    settings[Setting.SOURCE] = Mix.REVERB
    distortion = new_settings()
    level = UNITY

    if _HALL <= effect <= _PLATE or effect == _DISTORTION_REVERB:
        space = Space.HALL if effect == _DISTORTION_REVERB else effect - _HALL
        designs.reverb(settings, space, REVERB_TENTHS[time], WT11_SPACES[space])
    elif effect == _DELAY or effect == _DISTORTION_ECHO:
        designs.delay(settings, (left,) * 8, (_FEEDBACK, 0, 0, 0, WHOLE, 0, WHOLE, 0))
    elif effect == _DELAY_LEFT_RIGHT:
        designs.delay(settings, (left, 0, 0, 0, left, 0, left >> 1, 0), (_FEEDBACK, 0, 0, 0, WHOLE, 0, WHOLE, 0))
    elif effect == _STEREO_ECHO:
        gains = (_FEEDBACK, 0, _FEEDBACK, 0, WHOLE, 0, WHOLE, 0)
        designs.delay(settings, (left, 0, right, 0, left, 0, right, 0), gains, 0b11001100)
    elif _GATE <= effect <= _REVERSE_GATE:
        designs.gate(settings, 500 + 70 * time, effect - _GATE, WT11_SPACES[Space.GATE])

    if _DISTORTION_REVERB <= effect <= _DISTORTION_ECHO:  # a unit of its own, which passes it on by a spare bus
        designs.drive(distortion, _DRIVE, WT11_DRIVE_LOW_PASS, WHOLE * 2 // 5)
        distortion[Drive.FOLLOWS_SEND] = 1
        distortion[Setting.SOURCE] = Mix.REVERB
        for bus in (Mix.LEFT, Mix.RIGHT, Mix.VARIATION):
            distortion[Setting.GAINS + bus] = UNITY
        settings[Setting.SOURCE] = Mix.VARIATION
        level = UNITY // 2
    settings[Setting.GAINS + Mix.LEFT] = settings[Setting.GAINS + Mix.RIGHT] = level
    publish(core, Slot.REVERB, settings)
    publish(core, Slot.CHORUS, distortion)
