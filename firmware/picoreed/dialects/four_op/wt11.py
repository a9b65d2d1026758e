"""The WT11's SysEx, which is also that of the TX81Z, DX11 and DX21 for voices."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.dialects.four_op.dumps import dumps, expect
from picoreed.dialects.four_op.taking import shelve_block, take_dump
from picoreed.dialects.four_op.tx81z import Tx81zEditor
from picoreed.dialects.four_op.tx81z_format import FIRST_PARAMETER
from picoreed.dialects.four_op.wt11_format import (
    DUMPS,
    FIRST_SWITCH,
    MISPRINTED_SWITCH_PARAMETER,
    OPERATOR_SWITCHES,
    PCED2_PARAMETER,
    PCT,
    PCT_PARAMETER,
    SETUP_PARAMETER,
    SWITCHES,
    V50_BLOCK,
    VMEM,
    Dump,
    Group,
)
from picoreed.dialects.framing import DUMP_BODY, REQUEST_NAME, check_device, check_unprotected
from picoreed.dsp.layout import VoiceKind
from picoreed.faults import Refused
from picoreed.memory.performance_format import (
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    PCED2_SIZE,
    PCED_SIZE,
    SETUP_SIZE,
    Inst,
)
from picoreed.memory.performances import set_voice_source
from picoreed.memory.tx81z_format import NO_ENTRY
from picoreed.memory.voice_format import ACED_START, VCED_SIZE, VOICE_SIZE
from picoreed.midi.codes import Controller, Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_SET_MS = const(5000)  # dumps further apart than this do not belong together
_NUMBER = const(4)  # of a parameter, after F0 43 1n and its group
_FRAME = const(_NUMBER + 1)


class Wt11Dialect:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._memory = module.wt11
        self._leading: tuple[int, ...] = ()  # the dumps that have just come, and that the next may complete
        self._leading_at = 0
        self._v50_block = 0
        self._table_change = b""  # the last message, if it may yet turn out to be for a TX81Z's program table
        self._tx81z = Tx81zEditor(module)

    def receive(self, message: memoryview, port: "Port") -> bool:
        """False if the message is not one of this dialect's."""
        kind, group = message[2] & 0xF0, message[3]
        table_change, self._table_change = self._table_change, b""
        is_for_tx81z = group == Yamaha.BULK_FORMAT and kind in (Yamaha.DUMP, Yamaha.DUMP_REQUEST)
        if kind == Yamaha.DUMP and self._take_dump(message):
            return True
        if kind == Yamaha.DUMP_REQUEST and self._answer(message, port):
            return True
        if kind == Yamaha.CHANGE and group in (Group.PERFORMANCE, Group.VOICE, Group.EXTRA_VOICE):
            check_device(self._memory, message, "parameter change")
            if self._change(message):
                return True
            is_for_tx81z = message[4] >= FIRST_PARAMETER if group == Group.PERFORMANCE else group != Group.VOICE
        elif kind == Yamaha.CHANGE and group == Group.V50 and message[4] == V50_BLOCK:
            check_device(self._memory, message, "parameter change")
            self._v50_block, self._leading, self._leading_at = message[-2], (VMEM,), self._module.now
            return True
        return is_for_tx81z and self._tx81z.receive(message, port, table_change)

    def backup(self) -> Iterator[bytes | int]:
        """Of the TX81Z's memory, and the WT11's program table."""
        return self._tx81z.backup()

    def take_up_memory(self) -> None:
        self._tx81z.take_up_programs()

    def send(self, port: "Port", numbers: tuple[int, ...], device: int) -> None:
        self._module.send(port, dumps(self._memory, numbers, device))

    def _answer(self, message: memoryview, port: "Port") -> bool:
        number = _find(message[3], message[REQUEST_NAME:-1])
        if number is None or len(message) != REQUEST_NAME + len(DUMPS[number][Dump.NAME]) + 1:
            return False
        check_device(self._memory, message, "dump request")
        self.send(port, DUMPS[number][Dump.ANSWER], message[2] & 0x0F)
        return True

    def _take_dump(self, message: memoryview) -> bool:
        number = _find(message[3], message[DUMP_BODY:])
        if number is None:
            return False
        leading = self._leading if since(self._leading_at, self._module.now) < _SET_MS else ()
        self._leading, self._leading_at = take_dump(self._module, message, number, leading), self._module.now
        if number == PCT:
            self._tx81z.retire_programs()
        if number == VMEM and VMEM in leading:
            shelve_block(self._module, self._v50_block)
        return True

    def _change_table(self, change: memoryview) -> None:
        memory, entry = self._memory, 2 * change[0]
        if memory.tx81z_programs and memory.tx81z_programs[change[0]] != NO_ENTRY:
            self._tx81z.set_entry(change)
            return
        self._table_change, self._leading_at = bytes(change) + memory.programs[entry : entry + 2], self._module.now
        check_unprotected(memory, "program table change")
        self._module.store.replacing("programs", is_continued=True)
        memory.programs[entry : entry + 2] = change[1:]
        memory.changed("programs")

    def _change(self, message: memoryview) -> bool:
        """Returns False for the parameters of related instruments, such as the TX81Z's."""
        size = len(message) - _FRAME
        if size < 2:
            raise Refused("wrong length: parameter change has no value")
        memory, number, second, value = self._memory, message[_NUMBER], message[_NUMBER + 1], message[-2]
        if message[3] != Group.PERFORMANCE:
            expect(size, 2)
            return self._change_voice(message[2] & 0x0F, message[3], number, value)
        if number < PCED_SIZE:
            expect(size, 2)
            return self._change_performance(number, value)
        if number == PCED2_PARAMETER and second < PCED2_SIZE:
            expect(size, 3)
            return self._change_performance(PCED_SIZE + second, value)
        if number == PCT_PARAMETER:
            expect(size, 4)
            self._change_table(message[_NUMBER + 1 : -1])
        elif number == SETUP_PARAMETER and second < SETUP_SIZE:
            expect(size, 3)
            memory.setup[second] = value
            memory.changed("setup")
        elif number in (SETUP_PARAMETER, MISPRINTED_SWITCH_PARAMETER) and 0 <= second - FIRST_SWITCH < SWITCHES:
            expect(size, 3)
            self._module.panel.switch(second - FIRST_SWITCH, value >= Controller.SWITCH_ON)
            return True
        else:
            return False
        self._leading = ()
        self._module.refresh()
        return True

    def _change_performance(self, place: int, value: int) -> bool:
        self._memory.performance[place] = value
        if place < INSTRUMENTS * INSTRUMENT_SIZE and place % INSTRUMENT_SIZE == Inst.VOICE_LOW:
            set_voice_source(self._memory.performance, place // INSTRUMENT_SIZE, 0)  # an editor means that very voice
        self._memory.performance_changed()
        self._leading = ()
        if self._module.wt11_mode:
            self._module.wt11_mode.performance_edited(place)
        return True

    def _change_voice(self, channel: int, group: int, number: int, value: int) -> bool:
        is_switches = group == Group.VOICE and number == OPERATOR_SWITCHES
        place = number if group == Group.VOICE else ACED_START + number
        if place >= (VCED_SIZE if group == Group.VOICE else VOICE_SIZE) and not is_switches:
            return False
        key = self._module.part_voice(channel, VoiceKind.FOUR_OP)
        if key < 0:
            key = self._memory.begin_voice_edit(False)
        else:
            self._memory.begin_part_edit(key)
        if is_switches:
            self._memory.muted_operators = ~value & 0x0F
        else:
            self._memory.voice[place] = value
        self._leading = ()
        self._module.voice_edited(key)
        return True


def _find(format_number: int, rest: memoryview) -> int | None:
    """The dump with this format whose name, if it has one, starts `rest`."""
    for number, dump in enumerate(DUMPS):
        if format_number == dump[Dump.FORMAT] and dump[Dump.NAME] == bytes(rest[: len(dump[Dump.NAME])]):
            return number
    return None
