"""A part's controllers moving one parameter of an XG effect."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import tell
from picoreed.dsp.effects.layout import SYSTEM, Drive, Request, Setting, Unit
from picoreed.dsp.layout import Core, Input, Part
from picoreed.memory.xg_format import CENTRE
from picoreed.portable import const
from picoreed.synth.effects.xg import family_of, request_of, set_mix
from picoreed.synth.effects.xg_designs import drive_gain, lfo_step
from picoreed.synth.effects.xg_types import CONTROLLED, DRY_WET, Family
from picoreed.synth.orders import NO_STATE, Order

if TYPE_CHECKING:
    from array import array

_BEND_BITS = const(6)  # that bend has beyond the other controllers
_DEPTH_BITS = const(6)


class Control:
    def __init__(self, core: "array[int]", slot: int, part: int, depths: bytearray) -> None:
        """Of a slot that has just been set up. `depths` are in the order of Input."""
        self._slot = slot
        self._depths = depths
        self.part = part
        self._inputs = Core.PARTS + Part.INPUTS + part * Part.WORDS
        self._unit = core[Core.END] + slot * Unit.WORDS
        self._family = family_of(core, slot)
        self._parameter = request_of(core, slot) + Request.PARAMETERS + CONTROLLED[self._family]
        self._at_rest = core[self._parameter]

    def follow(self, core: "array[int]") -> None:
        """At full depth a controller covers the parameter's whole range. Allocates nothing, even when it moves."""
        total = 0
        for source in range(len(self._depths)):
            position = core[self._inputs + source] << (source != Input.BEND) * _BEND_BITS
            total += (self._depths[source] - CENTRE) * position
        self._glide_to(core, min(max(self._at_rest + (total >> _BEND_BITS + _DEPTH_BITS), 0), 127))

    def _glide_to(self, core: "array[int]", value: int) -> None:
        if value == core[self._parameter]:
            return
        core[self._parameter] = value
        family, wanted = self._family, self._unit + Unit.WANTED
        if Family.DISTORTION <= family <= Family.AMPLIFIER:
            core[wanted + Drive.GAIN] = drive_gain(family, value)
        elif CONTROLLED[family] != DRY_WET:
            core[wanted + Setting.LFO_STEP] = lfo_step(value)
        elif family and core[wanted + Setting.PART] != SYSTEM:
            set_mix(core, wanted, family, value)
        tell(core, NO_STATE, Order.GLIDE << 16 | self._slot)
