"""Roland's GS parameter changes and dumps, which become XG's."""

from typing import TYPE_CHECKING

from picoreed.dialects.roland.gs_dump import dumped_changes
from picoreed.dialects.roland.gs_effects import follow_efx, follow_system_effect, load_efx_defaults, on_curve
from picoreed.dialects.roland.gs_format import (
    BLOCK_PARTS,
    DEFAULTS,
    GS_ROWS,
    KEY,
    MACRO_SIZES,
    MACROS,
    Action,
    High,
    Kept,
    Page,
    Row,
    Stale,
)
from picoreed.dsp.layout import Core, Input, Part
from picoreed.faults import Refused
from picoreed.memory.rows import find_row
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.xg import write_within
from picoreed.memory.xg_format import CENTRE, DRUM_LIMITS, PART_LIMITS, SYSTEM_LIMITS, Multi, Standard
from picoreed.memory.xg_layout import Channel
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module
    from picoreed.synth.xg.part import XgPart

_ADDRESS = const(5)  # after F0 41 dd 42 12
_DATA = const(8)
_MODE_SET = const(High.PATCH << 14 | 0x7F)
_SC88_MODE_SET = const(0x7F)
_EXIT = const(0x7F)  # as a mode
_DRUM_MAPS = const(2)
_IN_TUNE = const(CENTRE << 7)


class GsDialect:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._mode = module.xg()
        self._stale = self._stale_parts = self._new_sounds = 0  # a bit for each Stale, and for each part

    def receive(self, message: memoryview, port: "Port") -> bool:
        """False if XG has no place for any of its values. The checksum is not consulted: many songs have it wrong."""
        mode, size = self._mode, len(message) - _DATA - 2
        start = message[_ADDRESS] << 14 | message[_ADDRESS + 1] << 7 | message[_ADDRESS + 2] if size >= 0 else 0
        if start == _MODE_SET or start == _SC88_MODE_SET:  # some have no checksum
            mode.reset(Standard.GM if message[_DATA] == _EXIT else Standard.GS)
            self._module.set_mode(XG_MODE)
            return True
        if size <= 0:
            raise Refused("wrong length: GS message has no data")
        self._kept = mode.gs_values = mode.gs_values or bytearray(DEFAULTS + bytes(Kept.SIZE - len(DEFAULTS)))
        is_taken = False
        if message[_ADDRESS] >= High.PATCH_DUMP:
            for address, value in dumped_changes(start, message[_DATA:-2]):
                is_taken |= self._set(address, value)
        else:
            for index in range(size):
                is_taken |= self._set(start + index, message[_DATA + index])
        self._make_heard()
        return is_taken

    def _make_heard(self) -> None:
        stale, parts, new_sounds = self._stale, self._stale_parts, self._new_sounds
        self._stale = self._stale_parts = self._new_sounds = number = 0
        while (stale | parts) >> number:
            if stale >> number & 1:
                self._refresh(number)
            if parts >> number & 1:
                self._mode.part_changed(self._mode.parts[number], new_sounds >> number & 1 != 0)
            number += 1

    def _set(self, address: int, value: int) -> bool:
        high, middle, low = address >> 14, address >> 7 & 0x7F, address & 0x7F
        if high == High.DRUMS:
            key = Page.DRUM << 8 | middle & 0x0F
        else:
            key = (middle if middle < Page.PART else middle & 0x70) << 8 | low
        row = find_row(GS_ROWS, len(GS_ROWS), KEY << 8 | key, 2)
        if row < 0 or high > High.DRUMS:
            return False
        action, target = GS_ROWS[row + Row.ACTION], GS_ROWS[row + Row.TARGET]
        curve, stale = GS_ROWS[row + Row.CURVE], GS_ROWS[row + Row.STALE]
        value = on_curve(curve, value) if curve else value
        number = BLOCK_PARTS[middle & 0x0F]
        if action == Action.DRUM:
            setup = self._mode.memory.drum_setup(middle >> 4, low) if middle >> 4 < _DRUM_MAPS else None
            if not setup:
                return False
            write_within(setup, DRUM_LIMITS, target, value)
        elif action == Action.SYSTEM:
            write_within(self._mode.memory.system, SYSTEM_LIMITS, target, value)
            self._stale |= 1 << stale
        elif action == Action.PART:
            self._set_part(self._mode.parts[number], target, value)
        elif action == Action.FINE_TUNE:
            self._set_fine_tune(number, target, value)
        else:
            self._keep(action, target + number * (action == Action.KEEP_FOR_PART), value, stale)
        return True

    def _set_fine_tune(self, number: int, shift: int, value: int) -> None:
        core, word = self._module.core, Core.PARTS + Part.INPUTS + Input.FINE_TUNE + number * Part.WORDS
        core[word] = (core[word] + _IN_TUNE & ~(0x7F << shift) | value << shift) - _IN_TUNE
        self._stale_parts |= 1 << number

    def _set_part(self, part: "XgPart", target: int, value: int) -> None:
        values = part.values
        if target == Multi.BANK:
            values[Channel.NEXT_BANK] = value  # it waits for the program
        elif target == Multi.PROGRAM:
            part.choose_sound(values[Channel.NEXT_BANK], values[Channel.NEXT_BANK_FINE], value)
        else:
            write_within(values, PART_LIMITS, target, value)
        if target == Multi.MODE:
            part.match_bank_to_mode()
            part.follow_bank()
        elif target == Multi.WHEEL_VIBRATO:
            values[Channel.HAS_WHEEL_DEPTH] = 0
        elif target == Multi.BEND_PITCH:
            values[Channel.RPN_BEND_PITCH] = 0
        self._stale_parts |= 1 << part.number
        self._new_sounds |= (target in (Multi.PROGRAM, Multi.MODE)) << part.number

    def _keep(self, action: int, place: int, value: int, stale: int) -> None:
        kept = self._kept
        kept[place] = value
        if action == Action.MACRO:
            size = MACRO_SIZES[stale]
            start = min(value * size, len(MACROS[stale]) - size)
            kept[place + 1 : place + 1 + size] = MACROS[stale][start : start + size]
        elif action == Action.EFX_TYPE:
            load_efx_defaults(kept)
        self._stale |= 1 << stale

    def _refresh(self, stale: int) -> None:
        mode = self._mode
        if stale <= Stale.DELAY:
            follow_system_effect(mode, self._kept, stale)
        elif stale == Stale.EFX:
            follow_efx(mode, self._kept)
        elif stale == Stale.EQ:
            for part in mode.parts:
                _follow_eq(part, self._kept)
        else:
            for part in mode.parts if stale == Stale.PAN else ():
                _follow_master_pan(part, self._kept)
            mode.system_changed()


def _follow_eq(part: "XgPart", kept: bytearray) -> None:
    values, is_on = part.values, kept[Kept.HAS_EQ + part.number]
    values[Multi.BASS_FREQUENCY] = kept[Kept.BASS_FREQUENCY]
    values[Multi.TREBLE_FREQUENCY] = kept[Kept.TREBLE_FREQUENCY]
    values[Multi.BASS_GAIN] = kept[Kept.BASS_GAIN] if is_on else CENTRE
    values[Multi.TREBLE_GAIN] = kept[Kept.TREBLE_GAIN] if is_on else CENTRE


def _follow_master_pan(part: "XgPart", kept: bytearray) -> None:
    """XG has no master pan, so it moves each part's. A random one, which is 0, stays so."""
    own, moved = Kept.OWN_PAN + part.number, Kept.MOVED_PAN + part.number
    if part.values[Multi.PAN] != kept[moved]:
        kept[own] = part.values[Multi.PAN]
    part.values[Multi.PAN] = kept[moved] = kept[own] and min(max(kept[own] + kept[Kept.MASTER_PAN] - CENTRE, 1), 127)
