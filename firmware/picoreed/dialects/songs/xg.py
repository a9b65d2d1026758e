"""XG's SysEx, and the other Yamaha messages that the SC2 receives."""

from typing import TYPE_CHECKING

from picoreed.dialects.framing import checked_body
from picoreed.dsp.layout import MAX_PARTS
from picoreed.faults import Refused
from picoreed.kernels import checksum
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.xg import write_within
from picoreed.memory.xg_format import (
    ALL_PARAMETER_RESET,
    BLOCKS,
    DRUM_EQ,
    DRUM_EQ_DEFAULTS,
    DRUM_LIMITS,
    DRUM_SETUP_RESET,
    DRUM_SETUPS,
    EFFECT1_LIMITS,
    EFFECT2_LIMITS,
    INSERTIONS,
    MODEL_NAME,
    PART_LEVELS_SHIFT,
    PART_LIMITS,
    SYSTEM_LIMITS,
    XG_SYSTEM_ON,
    Area,
    Bank,
    Effect1,
    Effect2,
    Limit,
    Multi,
    Standard,
)
from picoreed.memory.xg_layout import Channel
from picoreed.midi.codes import YAMAHA, Status, Yamaha
from picoreed.portable import const
from picoreed.synth.xg.mode import SYSTEM_SLOTS

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module
    from picoreed.synth.xg.part import XgPart

    _Values = bytes | bytearray | memoryview

_BODY = const(4)  # after F0 43 xn 4C
_COUNT_SIZE = const(2)
_ADDRESS_SIZE = const(3)
_DATA = const(_BODY + _ADDRESS_SIZE)  # of a parameter change
_EFFECT1_MIDDLE = const(1)
_MASTER_TUNING = b"\x27\x30\x00\x00"  # after F0 43 1n; then two nibbles and a spare byte
_PIANO_DEPTH = b"\x73\x01\x50\x11"  # after F0 43; then channel, which depth, and its value
_FIRST_PIANO_DEPTH = const(2)
_PIANO_DEPTHS = const(4)


class _Place:
    """What an address names. `limits` is None where the values can only be requested."""

    def move(self, area: int, index: int, low: int, values: "_Values", limits: bytes | None) -> None:
        self.area, self.index, self.values, self.limits = area, index, values, limits
        self.start = low  # in `values`
        self.block_size = 0  # 0 unless a block starts here


class XgDialect:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._mode = module.xg()
        self._memory = self._mode.memory
        self._place = _Place()  # one serves for all, so that a parameter change makes no garbage

    def receive(self, message: memoryview, port: "Port") -> bool:
        """False if the message is not one of this dialect's, or is for a part or block that this module lacks."""
        kind = message[2] & 0xF0
        if message[3] != Yamaha.XG_MODEL:
            return self._receive_other(message)
        if kind == Yamaha.DUMP:
            return self._take_dump(message)
        if len(message) <= _DATA + (kind == Yamaha.CHANGE):
            raise Refused("wrong length: XG message is too short")
        if kind == Yamaha.CHANGE:
            return self._change(message)
        body, place = message[_BODY:-1], self._find(message, _BODY)
        if not place or place.area == Area.PART_LEVELS or len(body) > _ADDRESS_SIZE:
            return False
        if kind == Yamaha.DUMP_REQUEST and place.block_size:
            data = bytes((0, place.block_size)) + bytes(body) + bytes(place.values[place.start :][: place.block_size])
            self._reply(port, Yamaha.DUMP, data + bytes((checksum(data, len(data)),)))
        elif kind == Yamaha.VALUE_REQUEST and _size(place):
            self._reply(port, Yamaha.CHANGE, bytes(body) + bytes(place.values[place.start :][: _size(place)]))
        else:
            raise Refused(f"bad address: no XG block or parameter starts at {_hex(body)}")
        return True

    def _reply(self, port: "Port", kind: int, body: bytes) -> None:
        head = bytes((Status.SYSEX, YAMAHA, kind, Yamaha.XG_MODEL))  # the SC2 always sends as device 0
        self._module.send(port, (head + body + bytes((Status.END_OF_SYSEX,)),))

    def _find(self, message: memoryview, address: int) -> "_Place | None":
        area, middle, low = message[address], message[address + 1], message[address + 2]
        memory, place = self._memory, self._place
        if 0 <= area - Area.DRUM < DRUM_SETUPS and (setup := memory.drum_setup(area - Area.DRUM, middle)):
            if low < DRUM_EQ:
                place.move(Area.DRUM, 0, low, setup, DRUM_LIMITS)
            else:
                place.move(Area.DRUM, 0, low - DRUM_EQ, DRUM_EQ_DEFAULTS, None)
        elif area == Area.SYSTEM and not middle:
            place.move(area, 0, low, memory.system, SYSTEM_LIMITS)
        elif area == Area.INFORMATION and not middle:
            place.move(area, 0, low, MODEL_NAME, None)
        elif area == Area.EFFECT1 and middle == _EFFECT1_MIDDLE:
            slot = (low >= Effect1.CHORUS_TYPE) + (low >= Effect1.VARIATION_TYPE)
            place.move(area, slot, low, memory.effects, EFFECT1_LIMITS)
        elif area == Area.EFFECT2 and middle < INSERTIONS:
            place.move(area, SYSTEM_SLOTS + middle, low, memory.insertions[middle], EFFECT2_LIMITS)
        elif area in (Area.PART, Area.PART_LEVELS) and middle < MAX_PARTS:
            shift = PART_LEVELS_SHIFT if area == Area.PART_LEVELS else 0
            place.move(area, middle, low + shift, memory.parts[middle], PART_LIMITS)
        else:
            return None
        blocks = BLOCKS[place.area]
        for index in range(0, len(blocks), 2):
            if 0 <= low - blocks[index] < blocks[index + 1]:
                place.block_size = blocks[index + 1] if low == blocks[index] else 0
                return place
        return None

    def _take_dump(self, message: memoryview) -> bool:
        body = checked_body(message, "XG dump", _BODY)[_COUNT_SIZE:]
        if len(body) <= _ADDRESS_SIZE:
            raise Refused("wrong length: XG dump has no data")
        place, data = self._find(body, 0), body[_ADDRESS_SIZE:]
        if not place or not place.limits:
            return False
        if not place.block_size:
            raise Refused(f"bad address: no XG block starts at {_hex(body[:_ADDRESS_SIZE])}")
        if len(data) != place.block_size or len(data) != message[_BODY] << 7 | message[_BODY + 1]:
            raise Refused(f"wrong length: XG block {_hex(body[:_ADDRESS_SIZE])} has {place.block_size} bytes")
        self._write(place, data, 0, len(data), True)
        return True

    def _change(self, message: memoryview) -> bool:
        size = len(message) - _DATA - 1
        if message[_BODY] == Area.SYSTEM and not message[_BODY + 1] and message[_BODY + 2] >= DRUM_SETUP_RESET:
            return size == 1 and self._command(message[_BODY + 2], message[_DATA])
        place = self._find(message, _BODY)
        if not place or not place.limits:
            return False
        if size != _size(place):
            raise Refused(f"wrong length: no XG parameter of {size} bytes starts at {_hex(message[_BODY:_DATA])}")
        self._write(place, message, _DATA, size, False)
        return True

    def _command(self, command: int, value: int) -> bool:
        if value >= (DRUM_SETUPS if command == DRUM_SETUP_RESET else 1):
            return False
        if command == DRUM_SETUP_RESET:
            self._memory.reset_drum_setup(value)
            return True
        self._module.xg().reset(Standard.XG, everything=command == ALL_PARAMETER_RESET)
        if command == XG_SYSTEM_ON:
            self._module.set_mode(XG_MODE)
        return True

    def _write(self, place: _Place, data: memoryview, first: int, size: int, is_dump: bool) -> None:
        mode, start = self._mode, place.start
        slot = mode.slots[place.index] if place.area in (Area.EFFECT1, Area.EFFECT2) else None
        if slot and start == slot.type_address:
            slot.choose_type(data[first], data[first + 1])
        for index in range(size):
            if not (slot and place.area == Area.EFFECT2 and _is_other_width(start + index, slot.is_wide())):
                write_within(place.values, place.limits, start + index, data[first + index])  # type: ignore[arg-type]
        if slot:
            mode.effect_changed(slot)
        elif place.area == Area.SYSTEM:
            mode.system_changed()
        elif place.area != Area.DRUM:
            self._part_written(mode.parts[place.index], start, is_dump)

    def _part_written(self, part: "XgPart", address: int, is_dump: bool) -> None:
        values = part.values
        if address in (Multi.BANK, Multi.BANK_FINE):
            part.follow_bank()  # like bank select, it waits for the program
            return
        if address == Multi.PROGRAM:
            values[Channel.KEEPS_DRUMS] |= values[Multi.BANK] == Bank.DRUMS
            part.choose_sound(values[Multi.BANK], values[Multi.BANK_FINE], values[Multi.PROGRAM])
        elif address == Multi.MODE:
            part.match_bank_to_mode()
        is_first_block = is_dump and not address
        if is_first_block or address == Multi.WHEEL_VIBRATO:
            values[Channel.HAS_WHEEL_DEPTH] = 0
        if is_first_block or address == Multi.BEND_PITCH:
            values[Channel.RPN_BEND_PITCH] = 0
        new_sound = is_first_block or address in (Multi.PROGRAM, Multi.MODE)
        if new_sound:
            part.follow_bank()
        self._mode.part_changed(part, new_sound)

    def _receive_other(self, message: memoryview) -> bool:
        head = bytes(message[2:7])
        if head[0] & 0xF0 == Yamaha.CHANGE and head[1:] == _MASTER_TUNING and len(message) == 11:
            tuning = (message[7] & 0x0F) << 4 | message[8] & 0x0F
            self._memory.set_master_tune(tuning * 2000 // 256 - 1000)
        elif head[:-1] == _PIANO_DEPTH and len(message) == 10 and 0 <= message[7] - _FIRST_PIANO_DEPTH < _PIANO_DEPTHS:
            address = Multi.STRING_RESONANCE_DEPTH + message[7] - _FIRST_PIANO_DEPTH
            for part in self._mode.on_channel(message[6]):
                write_within(part.values, PART_LIMITS, address, message[8])
        else:
            return False
        self._mode.system_changed()
        return True


def _size(place: _Place) -> int:
    """Of the parameter that starts at a place, or 0."""
    return place.limits[place.start * Limit.WIDTH + Limit.SIZE] if place.limits else 1


def _is_other_width(address: int, wide: bool) -> bool:
    """An insertion effect has its first ten parameters at two addresses, and each type takes only one of them."""
    if wide:
        return Effect2.INSERTION_PARAMETER1 <= address <= Effect2.INSERTION_PARAMETER10
    return address >= Effect2.INSERTION_WIDE_PARAMETER1


def _hex(data: memoryview) -> str:
    return " ".join(f"{byte:02X}" for byte in data)
