"""Universal SysEx for General MIDI and GM2."""

from typing import TYPE_CHECKING

from picoreed.dialects.songs.gm2_format import (
    CHORUS_RATES,
    CHORUS_TYPES,
    DEFAULT_CHORUS,
    DEFAULT_REVERB,
    KEY_CONTROLS,
    REVERB_TIMES,
    REVERB_TYPES,
    VOLUME_FACTORS,
    Chorus,
    Gm2Chorus,
)
from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.memory.xg import write_within
from picoreed.memory.xg_format import (
    CENTRE,
    PART_DEFAULTS,
    PART_LIMITS,
    SYSTEM_LIMITS,
    Destination,
    Effect1,
    Multi,
    Standard,
    System,
)
from picoreed.midi.codes import UNIVERSAL, Controller
from picoreed.portable import const
from picoreed.synth.effects.xg import SLOT_CHORUS, SLOT_REVERB

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_SUB_IDS = const(3)  # after F0, the maker and the device
_DATA = const(5)
_DEVICE_CONTROL = const(0x04)

# Maker 7D (non-commercial), family "pr", model 1, version 1.0.0 and, last, 01 for XG.
_IDENTITY = b"\xf0\x7e\x7f\x06\x02\x7dpr\x01\x00\x01\x00\x00\x01\xf7"
_EFFECT_SLOT_PATH = b"\x01\x01\x01\x01"  # then 1 for reverb or 2 for chorus


def _pairs(data: memoryview) -> list[tuple[int, int]]:
    return [(data[index], data[index + 1]) for index in range(0, len(data) - 1, 2)]


class UniversalDialect:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._mode = module.xg()
        self._memory = self._mode.memory

    def receive(self, message: memoryview, port: "Port") -> bool:
        """False if the message is not one of this dialect's. Like the SC2, it takes any device number."""
        if len(message) <= _DATA:
            return False
        if message[1] != UNIVERSAL and message[_SUB_IDS] == _DEVICE_CONTROL and len(message) == _DATA + 3:
            return self._set_master(message[_SUB_IDS + 1], message[_DATA], message[_DATA + 1])
        sub_ids, data = bytes(message[_SUB_IDS:_DATA]), message[_DATA:-1]
        if message[1] == UNIVERSAL:
            return self._receive_non_real_time(sub_ids, data, port)
        if sub_ids == b"\x04\x05" and len(data) > 4 and bytes(data[:4]) == _EFFECT_SLOT_PATH and data[4] in (1, 2):
            for parameter, value in _pairs(data[5:]):
                (self._set_reverb if data[4] == 1 else self._set_chorus)(parameter, value)
            self._mode.effect_changed(self._mode.slots[SLOT_REVERB if data[4] == 1 else SLOT_CHORUS])
        elif sub_ids == b"\x09\x01" and len(data) >= 1:
            self._set_destinations(data[0], None, data[1:])
        elif sub_ids == b"\x09\x03" and len(data) >= 2 and (0x01 <= data[1] <= 0x1F or 0x40 <= data[1] <= 0x5F):
            self._set_destinations(data[0], data[1], data[2:])
        elif sub_ids == b"\x0a\x01" and len(data) >= 2:
            self._set_key_controls(data[0], data[1], data[2:])
        else:
            return False
        return True

    def _receive_non_real_time(self, sub_ids: bytes, data: memoryview, port: "Port") -> bool:
        if len(data):
            return False
        if sub_ids == b"\x06\x01":
            self._module.send(port, (_IDENTITY,))
        elif sub_ids == b"\x09\x01":
            self._reset(Standard.GM)
        elif sub_ids == b"\x09\x02":
            self._module.set_mode(WT11_MODE)
        elif sub_ids == b"\x09\x03":
            self._reset(Standard.GM2)
        else:
            return False
        return True

    def _reset(self, standard: int) -> None:
        self._module.xg().reset(standard)
        self._module.set_mode(XG_MODE)
        if standard == Standard.GM2:
            self._set_reverb(0, DEFAULT_REVERB)
            self._set_chorus(Gm2Chorus.TYPE, DEFAULT_CHORUS)
            for slot in (SLOT_REVERB, SLOT_CHORUS):
                self._mode.effect_changed(self._mode.slots[slot])

    def _set_master(self, which: int, fine: int, coarse: int) -> bool:
        if which == 0x01:
            self._memory.system[System.MASTER_VOLUME] = coarse
            if self._module.wt11_mode:
                self._module.wt11_mode.set_master_volume(coarse)
        elif which == 0x03:
            self._memory.set_master_tune((((coarse - CENTRE << 7) + fine) * 1000 + 4096) >> 13)
        elif which == 0x04:
            write_within(self._memory.system, SYSTEM_LIMITS, System.TRANSPOSE, coarse)
        else:
            return False
        self._mode.system_changed()
        return True

    def _set_reverb(self, parameter: int, value: int) -> None:
        slot = self._mode.slots[SLOT_REVERB]
        if parameter == 0 and value in REVERB_TYPES:
            type_high, type_low, time = REVERB_TYPES[value]
            slot.choose_type(type_high, type_low)
            slot.set_parameter(0, REVERB_TIMES[time])
        elif parameter == 1:
            slot.set_parameter(0, REVERB_TIMES[value])

    def _set_chorus(self, parameter: int, value: int) -> None:
        slot = self._mode.slots[SLOT_CHORUS]
        if parameter == Gm2Chorus.TYPE and value < len(CHORUS_TYPES):
            slot.choose_type(*CHORUS_TYPES[value][0])
            for following, setting in enumerate(CHORUS_TYPES[value][1], Gm2Chorus.RATE):
                self._set_chorus(following, setting)
        elif parameter == Gm2Chorus.RATE:
            slot.set_parameter(Chorus.RATE, CHORUS_RATES[value])
        elif parameter == Gm2Chorus.DEPTH:
            slot.set_parameter(Chorus.DEPTH, min(127, (value + 1) * 5 // 2))
        elif parameter == Gm2Chorus.FEEDBACK:
            slot.set_parameter(Chorus.FEEDBACK, CENTRE + value * 61 // 127)
        elif parameter == Gm2Chorus.TO_REVERB:
            slot.values[Effect1.CHORUS_TO_REVERB] = (value + 1) >> 1

    def _set_destinations(self, channel: int, controller: int | None, pairs: memoryview) -> None:
        """For channel pressure, or for a controller, which becomes the part's first assignable one."""
        first = Multi.PRESSURE_PITCH if controller is None else Multi.AC1_PITCH
        for part in self._mode.on_channel(channel):
            if controller is not None:
                part.values[Multi.AC1_CONTROLLER] = controller
            part.values[first : first + Destination.COUNT] = PART_DEFAULTS[first : first + Destination.COUNT]
            for destination, value in _pairs(pairs):
                if destination < Destination.COUNT:
                    write_within(part.values, PART_LIMITS, first + destination, value)
            self._mode.part_changed(part)

    def _set_key_controls(self, channel: int, key: int, pairs: memoryview) -> None:
        for part in self._mode.on_channel(channel):
            setup = self._memory.drum_setup(part.drum_setup(), key) if part.drum_setup() >= 0 else None
            for controller, value in _pairs(pairs):
                if not setup or controller not in KEY_CONTROLS:
                    continue
                if controller == Controller.VOLUME:  # relative to the kit's own level
                    value = min(127, self._memory.kit_level(part.key_map(), key) * VOLUME_FACTORS[value] >> 7)
                setup[KEY_CONTROLS[controller]] = max(value, 1) if controller == Controller.PAN else value
