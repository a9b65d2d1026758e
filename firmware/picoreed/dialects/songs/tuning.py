"""The MIDI Tuning Standard. See docs/more-sysex.md."""

from typing import TYPE_CHECKING

from picoreed.dialects.framing import check_unprotected
from picoreed.dsp.layout import FIRST_TUNING, TUNING_BITS, UNMAPPED, Core
from picoreed.faults import Refused
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.tuning_format import (
    KEYS,
    NAME_SIZE,
    NO_CHANGE,
    NO_NOTE,
    NO_NOTE_STEPS,
    PITCH_SIZE,
    STEPS,
    SUB_ID,
    TUNING_FILE,
    TUNING_SIZE,
    Mts,
)
from picoreed.memory.tunings import find_table, get_offset, open_table, set_offset, set_scale_step
from picoreed.memory.xg_format import CENTRE, Multi
from picoreed.midi.codes import CHANNELS, UNIVERSAL, Status
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_KIND = const(4)  # after F0, the maker, the device and SUB_ID
_CHANNEL_BYTES = const(3)
_FRACTION_BITS = const(14)  # of a pitch in a message
_SEMITONE = const(1 << _FRACTION_BITS)
_SURPLUS_BITS = const(_FRACTION_BITS - TUNING_BITS)
_HIGHEST = const((KEYS << _FRACTION_BITS) - (1 << _SURPLUS_BITS))
_ANY_DEVICE = const(0x7F)


def _pitch_bytes(pitch: int) -> bytes:
    pitch = min(max(pitch, 0), _HIGHEST)
    return bytes((pitch >> _FRACTION_BITS, pitch >> 7 & 0x7F, pitch & 0x7F))


def _scale_offset(steps: memoryview, step: int) -> int:
    """`steps` has a byte of cents for each, or two bytes that span a semitone either way."""
    if len(steps) == STEPS:
        return (steps[step] - CENTRE) * _SEMITONE // 100
    return 2 * (steps[2 * step] << 7 | steps[2 * step + 1]) - _SEMITONE


def _exclusive_or(data: bytearray | memoryview) -> int:
    total = 0
    for byte in data:
        total ^= byte
    return total


def _pitch_in(tuning: bytearray, key: int) -> memoryview:
    return memoryview(tuning)[NAME_SIZE + key * PITCH_SIZE : NAME_SIZE + (key + 1) * PITCH_SIZE]


def _expect(data: memoryview, length: int) -> None:
    if len(data) != length:
        raise Refused(f"wrong length: tuning message has {len(data)} data bytes, should have {length}")


class TuningDialect:
    def __init__(self, module: "Module") -> None:
        """Making it puts the stored tuning in force."""
        self._module, self._core = module, module.core
        self._stored = bytearray(TUNING_SIZE)
        module.store.keep(TUNING_FILE, self._stored, self._equal_temperament)
        self._heard = bytearray(TUNING_SIZE)  # the stored one, with what songs have made of it since
        self._put_stored_in_force()

    def take_up_memory(self) -> None:
        self._put_stored_in_force()
        self._module.mode.retune()

    def _put_stored_in_force(self) -> None:
        self._heard[:] = self._stored
        for key in range(KEYS):
            self._set(Core.STORED_TUNING, key, _pitch_in(self._heard, key))

    def backup(self) -> tuple[bytearray]:
        return (self._framed(Mts.DUMP, b"\0", self._stored),)

    def receive(self, message: memoryview, port: "Port") -> bool:
        kind, data = message[_KIND], message[_KIND + 1 : -1]
        if kind > Mts.FINE_SCALE:
            return False
        is_real_time = message[1] != UNIVERSAL
        if kind >= Mts.SCALE:
            _expect(data, _CHANNEL_BYTES + STEPS * (1 + kind - Mts.SCALE))
            self._tune_channels(data[0] << 14 | data[1] << 7 | data[2], data[_CHANNEL_BYTES:])
        else:
            self._receive_for_program(message, port, is_real_time)
        if is_real_time:
            self._module.mode.retune()
        return True

    def _receive_for_program(self, message: memoryview, port: "Port", is_real_time: bool) -> None:
        kind = message[_KIND]
        start = _KIND + 2 + (kind >= Mts.BANK_REQUEST)
        if len(message) <= start:
            raise Refused("wrong length: tuning message names no program")
        place, data = bytes(message[_KIND + 1 : start]), message[start:-1]
        number = FIRST_TUNING + (place[0] << 7 if len(place) > 1 else 0) + place[-1]
        is_lasting = number == FIRST_TUNING and not is_real_time
        if kind in (Mts.REQUEST, Mts.BANK_REQUEST):
            _expect(data, 0)
            self._module.send(port, (self._framed(kind + 1, place, self._contents(number)),))
        elif kind in (Mts.NOTES, Mts.BANK_NOTES):
            _expect(data, 1 + (data[0] if len(data) else 0) * (1 + PITCH_SIZE))
            table = self._open(number, is_lasting)
            for at in range(1, len(data), 1 + PITCH_SIZE):
                self._tune_key(table, is_lasting, data[at], bytes(data[at + 1 : at + 1 + PITCH_SIZE]))
        else:
            self._take_dump(message, data, number, is_lasting)
        if is_lasting and kind not in (Mts.REQUEST, Mts.BANK_REQUEST) and self._is_loaded():
            self._module.store.replacing(TUNING_FILE)
            self._stored[:] = self._heard
            self._module.store.unsaved.add(TUNING_FILE)

    def _is_loaded(self) -> bool:
        """By a tool, or as part of a backup, which begins with these memories. A song's tuning is only heard."""
        history = self._module.store.history
        return history.is_grouping() or (history.has_touched("performances") and history.has_touched("programs"))

    def _take_dump(self, message: memoryview, data: memoryview, number: int, is_lasting: bool) -> None:
        kind = message[_KIND]
        size = KEYS * PITCH_SIZE if kind < Mts.SCALE_DUMP else STEPS * (1 + kind - Mts.SCALE_DUMP)
        if kind != Mts.DUMP or len(data) != TUNING_SIZE:
            _expect(data, NAME_SIZE + size + 1)
        # Makers disagree on the first kind's checksum, and some leave it out. The standard advises ignoring it.
        if kind != Mts.DUMP and _exclusive_or(message[1:-1]):
            raise Refused("bad checksum: tuning dump")
        table, body = self._open(number, is_lasting), data[NAME_SIZE : NAME_SIZE + size]
        if is_lasting:
            self._heard[:NAME_SIZE] = data[:NAME_SIZE]
        for key in range(KEYS):
            if kind < Mts.SCALE_DUMP:
                pitch = bytes(body[key * PITCH_SIZE : (key + 1) * PITCH_SIZE])
            else:
                pitch = _pitch_bytes(key * _SEMITONE + _scale_offset(body, key % STEPS))
            self._tune_key(table, is_lasting, key, pitch)
        self._module.mode.retune()

    def _open(self, number: int, is_lasting: bool) -> int:
        """The table to change, if any, beside the one that outlasts resets."""
        if is_lasting:
            if self._is_loaded():
                check_unprotected(self._module.wt11, "tuning")
                self._put_stored_in_force()
            return find_table(self._core, number)
        if table := open_table(self._core, number):
            return table
        raise Refused("too many tunings: four programs are held beside the stored one")

    def _tune_key(self, table: int, is_lasting: bool, key: int, pitch: bytes) -> None:
        if pitch == NO_CHANGE:
            return
        if table:
            self._set(table, key, pitch)
        if is_lasting:
            _pitch_in(self._heard, key)[:] = pitch
            self._set(Core.STORED_TUNING, key, pitch)

    def _set(self, table: int, key: int, pitch: bytes | memoryview) -> None:
        steps = pitch[0] << _FRACTION_BITS | pitch[1] << 7 | pitch[2]
        tuned = UNMAPPED if steps == NO_NOTE_STEPS else min(steps >> _SURPLUS_BITS, UNMAPPED - 1)
        set_offset(self._core, table, key, tuned - (key << TUNING_BITS))

    def _equal_temperament(self) -> None:
        self._stored[:NAME_SIZE] = b"Equal tempered  "
        for key in range(KEYS):
            _pitch_in(self._stored, key)[:] = bytes((key, 0, 0))

    def _contents(self, number: int) -> bytearray:
        table = find_table(self._core, number)
        if number == FIRST_TUNING and not table:
            return self._heard
        contents = bytearray(b" " * NAME_SIZE)
        for key in range(KEYS):
            pitch = (key << TUNING_BITS) + (get_offset(self._core, table, key) if table else 0) & 0xFFFF
            contents += NO_NOTE if pitch == UNMAPPED else _pitch_bytes(pitch << _SURPLUS_BITS)
        return contents

    def _framed(self, kind: int, place: bytes, contents: bytearray) -> bytearray:
        message = bytearray((Status.SYSEX, UNIVERSAL, _ANY_DEVICE, SUB_ID, kind)) + place + contents
        return message + bytes((_exclusive_or(memoryview(message)[1:]), Status.END_OF_SYSEX))

    def _tune_channels(self, channels: int, steps: memoryview) -> None:
        """XG parts take the whole cents as their own scale tuning. In XG mode a channel keeps only the rest."""
        module = self._module
        for step in range(STEPS):
            offset = _scale_offset(steps, step)
            cents = min(max((offset * 100 + _SEMITONE // 2) // _SEMITONE, -CENTRE), CENTRE - 1)
            if module.mode_number == XG_MODE:
                offset -= cents * _SEMITONE // 100
            for channel in range(CHANNELS):
                if channels >> channel & 1:
                    set_scale_step(self._core, channel, step, offset >> _SURPLUS_BITS)
            for part in module.xg().parts if module.has_xg else ():
                if channels >> part.values[Multi.CHANNEL] & 1 and part.values[Multi.CHANNEL] < CHANNELS:
                    part.values[Multi.SCALE_TUNING0 + step] = CENTRE + cents
