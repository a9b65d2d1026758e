"""The DX7's SysEx, taken as a TX7 takes it. See docs/more-sysex.md."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.dialects.announcement import SET_MS, Announcement
from picoreed.dialects.framing import REQUEST_NAME, bulk_dump, check_device, check_unprotected, checked_body, summed
from picoreed.dialects.six_op.shelving import shelve_bank
from picoreed.dsp.layout import VoiceKind
from picoreed.faults import Refused
from picoreed.memory.library import Library
from picoreed.memory.library_format import ADDITIONS_SIZE, SIX_OP_TAIL
from picoreed.memory.preset_format import SIX_OP_RECORD_SIZE, SIX_OP_START
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.six_op_format import (
    FIRST_FUNCTION,
    INIT_AMEM,
    OPERATORS_ON,
    SIX_FUNCTION_GROUP,
    SIX_FUNCTIONS_SIZE,
    SIX_VOICE_SIZE,
    SixDump,
)
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed.midi.codes import YAMAHA, Status, Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_CHANGE_LENGTH = const(7)
_BANK_SIZE = const(BANK_VOICES * PACKED_VOICE_SIZE)


class Dx7Dialect:
    def __init__(self, module: "Module", announcement: Announcement) -> None:
        self._module = module
        self._memory = module.wt11
        self._announcement = announcement
        self._library = Library(module.store)
        self._bare_bank = 0  # that has just come with no additions, which may yet follow
        self._bare_at = 0

    def receive(self, message: memoryview, port: "Port") -> bool:
        """False if the message is not one of this dialect's."""
        kind = message[2] & 0xF0
        if kind == Yamaha.CHANGE:
            return len(message) == _CHANGE_LENGTH and self._change(message)
        if kind == Yamaha.DUMP:
            return self._take_dump(message)
        return len(message) == REQUEST_NAME + 1 and self._answer(message, port)

    def _change(self, message: memoryview) -> bool:
        """The panel's buttons are not ours."""
        number = message[4] - FIRST_FUNCTION if message[3] == SIX_FUNCTION_GROUP else message[3] << 7 | message[4]
        if not 0 <= number < (SIX_FUNCTIONS_SIZE if message[3] == SIX_FUNCTION_GROUP else OPERATORS_ON + 1):
            return False
        check_device(self._memory, message, "parameter change")
        if message[3] == SIX_FUNCTION_GROUP:
            self._memory.change_function(number, message[5])
            self._module.refresh()
        else:
            self._change_voice(message[2] & 0x0F, number, message[5])
        return True

    def _change_voice(self, channel: int, number: int, value: int) -> None:
        key = self._module.part_voice(channel, VoiceKind.SIX_OP)
        is_new = key < 0 and self._memory.begin_six_op_edit(False)
        if key >= 0:
            self._memory.begin_part_edit(key)
        if number == OPERATORS_ON:
            self._memory.muted_operators = ~value & 0x3F
        else:
            self._memory.six_op.voice[number] = value
        if is_new:
            self._module.restart()
        else:
            self._module.voice_edited(self._memory.edited_voice() if key < 0 else key)

    def _data(self, message: memoryview, title: str, size: int) -> memoryview:
        check_device(self._memory, message, title)
        data = checked_body(message, title)
        if len(data) != size:
            raise Refused(f"wrong length: {title} has {len(data)} data bytes, should have {size}")
        if size != SIX_VOICE_SIZE:
            check_unprotected(self._memory, title)
        return data

    def _take_dump(self, message: memoryview) -> bool:
        if message[3] == SixDump.VOICE:
            self._take_voice(self._data(message, "DX7 voice", SIX_VOICE_SIZE))
        elif message[3] == SixDump.BANK:
            self._take_bank(self._data(message, "DX7 bank", _BANK_SIZE))
        else:
            self._take_additions(bytes(self._data(message, "AMEM", ADDITIONS_SIZE)))
        return True

    def _take_voice(self, voice: memoryview) -> None:
        memory = self._memory
        is_new = memory.begin_six_op_edit(True)
        memory.six_op.take(voice)
        memory.muted_operators = 0
        self._module.set_mode(WT11_MODE)
        if is_new:
            self._module.restart()
        else:
            self._module.refresh()

    def _take_bank(self, voices: memoryview) -> None:
        module, memory = self._module, self._memory
        name, additions = self._announcement.take(0, module.now)
        bank = shelve_bank(self._library, memory.banks, voices, name, additions, memory.six_op_bank())
        self._bare_bank, self._bare_at = 0 if additions else bank, module.now
        if bank:
            memory.select_voice(bank, memory.lead_voice_number() % BANK_VOICES if bank == memory.library_bank() else 0)
            memory.last_program = -1
            module.set_mode(WT11_MODE)
            module.set_program_bank(bank)
            module.restart()

    def _take_additions(self, additions: bytes) -> None:
        library, bank, self._bare_bank = self._library, self._bare_bank, 0
        if bank and since(self._bare_at, self._module.now) < SET_MS and library.is_six_op(bank):
            library.rewrite(bank, library.name(bank), SIX_OP_TAIL + additions, True)
            self._memory.changed("voices")
            self._module.refresh()
        else:
            self._announcement.add(0, self._module.now, b"", additions)

    def _answer(self, message: memoryview, port: "Port") -> bool:
        check_device(self._memory, message, "dump request")
        memory, format_number, device = self._memory, message[3], message[2] & 0x0F
        bank = memory.six_op_bank()
        if format_number == SixDump.VOICE:
            if not memory.is_six_op() and 0 <= memory.last_program < BANK_VOICES:  # how an editor asks for that one
                memory.six_op.load(memory.banks, bank, memory.last_program)
            dump = bulk_dump(device, b"", bytes(memory.six_op.voice), format_number)
        elif format_number == SixDump.ADDITIONS:
            additions = self._library.tail(bank)[len(SIX_OP_TAIL) :] or INIT_AMEM * BANK_VOICES
            dump = bulk_dump(device, b"", additions, format_number)
        else:
            if bank:
                self._library.require_sound(bank)
            head = bytes((Status.SYSEX, YAMAHA, device, format_number, _BANK_SIZE >> 7, 0))
            dump = summed(head, self._library.voices(bank) if bank else self._built_in_voices())
        self._module.send(port, dump)
        return True

    def _built_in_voices(self) -> Iterator[bytearray]:
        packed = bytearray(PACKED_VOICE_SIZE)
        for number in range(BANK_VOICES):
            self._module.presets.read(SIX_OP_START + number * SIX_OP_RECORD_SIZE, packed)
            yield packed
