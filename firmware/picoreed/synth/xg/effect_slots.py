"""From the Effect 1 and Effect 2 parameters to the seven effect units."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import settle
from picoreed.dsp.layout import MAX_PARTS
from picoreed.memory.xg_format import CENTRE, Effect1, Effect2, Standard
from picoreed.memory.xg_layout import Xg
from picoreed.portable import const, micropython, ptr8, ptr32
from picoreed.synth.effects import xg as units
from picoreed.synth.effects.xg_control import Control

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.xg import XgMemory
    from picoreed.synth.effects import Rack

_FIRST_GROUP = const(10)  # parameters 11-16 are in a block of their own, and always one byte each
_PARAMETERS = const(16)
_AFTER_TYPE = const(2)
_SOURCES = const(5)  # of control: the wheel, bend, pressure, AC1 and AC2
_GS_DELAY = (3400, 3400, 3400, 3400, 80, 0)  # the SC-88's first, as parameters of XG's default variation
# By slot: the addresses of the type and of parameter 11.
_TYPES = (Effect1.REVERB_TYPE, Effect1.CHORUS_TYPE, Effect1.VARIATION_TYPE, Effect2.INSERTION_TYPE)
_SECOND_GROUPS = (
    Effect1.REVERB_PARAMETER11,
    Effect1.CHORUS_PARAMETER11,
    Effect1.VARIATION_PARAMETER11,
    Effect2.INSERTION_PARAMETER11,
)
_IS_WIDE = const(1 << 16)  # in `places`, whose low bytes are the addresses of parameters 11 and 1


@micropython.viper
def _put(values: ptr8, places: int, index: int, value: int) -> None:
    if index >= _FIRST_GROUP:
        values[((places >> 8) & 0xFF) + index - _FIRST_GROUP] = value & 0x7F
    elif places & _IS_WIDE:
        values[(places & 0xFF) + 2 * index] = value >> 7
        values[(places & 0xFF) + 2 * index + 1] = value & 0x7F
    else:
        values[(places & 0xFF) + index] = value & 0x7F


@micropython.viper
def _put_all(values: ptr8, places: int, parameters: ptr32) -> None:
    for index in range(_PARAMETERS):
        _put(values, places, index, parameters[index])


@micropython.viper
def _get_all(values: ptr8, places: int, parameters: ptr32) -> None:
    for index in range(_FIRST_GROUP):
        parameters[index] = values[(places & 0xFF) + index]
        if places & _IS_WIDE:
            parameters[index] = (values[(places & 0xFF) + 2 * index] << 7) | values[(places & 0xFF) + 2 * index + 1]
    for index in range(_FIRST_GROUP, _PARAMETERS):
        parameters[index] = values[((places >> 8) & 0xFF) + index - _FIRST_GROUP]


class EffectSlot:
    def __init__(self, rack: "Rack", memory: "XgMemory", slot: int) -> None:
        self._rack, self._slot = rack, slot
        self._state = memory.state
        self._kind = min(slot, units.SLOT_INSERTION1)
        self.values = (
            memory.effects if slot < units.SLOT_INSERTION1 else memory.insertions[slot - units.SLOT_INSERTION1]
        )
        self.type_address = _TYPES[self._kind]
        self.is_stale = False  # its values have changed since `apply`
        self.control: Control | None = None

    def is_wide(self) -> bool:
        """Whether parameters 1-10 are two bytes each."""
        if self._kind == units.SLOT_INSERTION1:
            return units.takes_wide_parameters(self.values[self.type_address], self.values[self.type_address + 1])
        return self._kind == units.SLOT_VARIATION

    def _places(self) -> int:
        second = _SECOND_GROUPS[self._kind] << 8
        if self._kind == units.SLOT_VARIATION:
            return _IS_WIDE | second | Effect1.VARIATION_PARAMETER1
        if self._kind == units.SLOT_INSERTION1 and self.is_wide():
            return _IS_WIDE | second | Effect2.INSERTION_WIDE_PARAMETER1
        return second | self.type_address + _AFTER_TYPE

    def set_parameter(self, index: int, value: int) -> None:
        _put(self.values, self._places(), index, value)

    def choose_type(self, type_high: int, type_low: int) -> None:
        """Choosing a type loads its defaults."""
        self.values[self.type_address], self.values[self.type_address + 1] = type_high, type_low
        units.load_defaults(self._slot, type_high, type_low, self._rack.parameters)
        _put_all(self.values, self._places(), self._rack.parameters)

    def reload_type(self) -> None:
        """After a reset. In GS, the variation send leads to a delay without more ado."""
        self.choose_type(self.values[self.type_address], self.values[self.type_address + 1])
        if self._slot == units.SLOT_VARIATION and self._state[Xg.STANDARD] == Standard.GS:
            self.values[Effect1.VARIATION_IS_SYSTEM] = 1
            for index, value in enumerate(_GS_DELAY):
                self.set_parameter(index, value)

    def apply(self) -> None:
        self.is_stale, rack = False, self._rack
        values, parameters = self.values, rack.parameters
        _get_all(values, self._places(), parameters)
        self._route()
        units.set_effect(rack, self._slot, values[self.type_address], values[self.type_address + 1], parameters)
        self.control = self._control(rack.core) if self._slot >= units.SLOT_VARIATION else None

    def _control(self, core: "array[int]") -> Control | None:
        values, address = self.values, self._part_address()
        for source in range(_SOURCES if values[address] < MAX_PARTS else 0):
            if values[address + 1 + source] != CENTRE:
                settle(core)  # for it changes the unit's setting in place
                control = Control(core, self._slot, values[address], values[address + 1 : address + 1 + _SOURCES])
                control.follow(core)
                return control
        return None

    def _part_address(self) -> int:
        """The control depths follow it."""
        return Effect1.VARIATION_PART if self._kind == units.SLOT_VARIATION else Effect2.INSERTION_PART

    def _route(self) -> None:
        values, part, level, pan = self.values, units.SYSTEM, CENTRE, CENTRE
        to_reverb = to_chorus = 0
        if self._kind == units.SLOT_REVERB:
            level, pan = values[Effect1.REVERB_RETURN], values[Effect1.REVERB_PAN]
        elif self._kind == units.SLOT_CHORUS:
            level, pan = values[Effect1.CHORUS_RETURN], values[Effect1.CHORUS_PAN]
            to_reverb = values[Effect1.CHORUS_TO_REVERB]
        elif self._kind == units.SLOT_VARIATION and values[Effect1.VARIATION_IS_SYSTEM]:
            level, pan = values[Effect1.VARIATION_RETURN], values[Effect1.VARIATION_PAN]
            to_reverb, to_chorus = values[Effect1.VARIATION_TO_REVERB], values[Effect1.VARIATION_TO_CHORUS]
        else:
            part = values[self._part_address()]
            part = part if part < MAX_PARTS else units.OFF
        units.set_routing(self._rack, self._slot, part, level, pan, to_reverb, to_chorus)
