"""The WT11's SysEx, which is also that of the TX81Z, DX11 and DX21 for voices."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.dialects.framing import DUMP_BODY, REQUEST_NAME, bulk_dump, checked_body, listens
from picoreed.dialects.wt11_format import (
    ACED,
    ACED2,
    DUMPS,
    DX7_BANK_FORMAT,
    DX7_VOICE_FORMAT,
    FIRST_SWITCH,
    INIT_PMEM2,
    MISPRINTED_SWITCH_PARAMETER,
    OPERATOR_SWITCHES,
    PCED,
    PCED2,
    PCED2_PARAMETER,
    PCT_PARAMETER,
    PMEM,
    PMEM2,
    SETUP,
    SETUP_PARAMETER,
    SWITCHES,
    TX81Z_PMEM_SIZE,
    VCED,
    VMEM,
    Dump,
    Group,
)
from picoreed.faults import Refused
from picoreed.memory.performance_format import (
    BANK_PERFORMANCES,
    INIT_PERFORMANCE,
    PCED2_SIZE,
    PCED_SIZE,
    PMEM_BANK_SIZE,
    SETUP_SIZE,
    Setup,
)
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.voice_format import ACED2_START, ACED_START, INIT_VOICE, VCED_SIZE, VOICE_SIZE
from picoreed.midi.codes import Controller, Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_GAP_MS = const(210)  # between dumps; 10 of them pass while the UART's FIFO empties
_SET_MS = const(5000)  # dumps further apart than this do not belong together


class Dialect:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._memory = module.wt11
        self._leading: tuple[int, ...] = ()  # the dumps that have just come, and that the next may complete
        self._leading_at = 0

    def receive(self, message: memoryview, port: "Port") -> bool:
        """False if the message is not one of this dialect's."""
        kind = message[2] & 0xF0
        if kind == Yamaha.DUMP:
            return self._take_dump(message)
        if kind == Yamaha.CHANGE and message[3] in (Group.PERFORMANCE, Group.VOICE, Group.EXTRA_VOICE):
            self._check_device(message, "parameter change")
            return self._change(message[3], message[4:-1])
        if kind == Yamaha.DUMP_REQUEST:
            number = _find(message[3], message[REQUEST_NAME:-1])
            if number is not None and len(message) == REQUEST_NAME + len(DUMPS[number][Dump.NAME]) + 1:
                self._check_device(message, "dump request")
                self._leading = ()
                self.send(port, DUMPS[number][Dump.ANSWER], message[2] & 0x0F)
                return True
        return False

    def close(self) -> bool:
        return not self._leading or since(self._leading_at, self._module.now) >= _SET_MS

    def send(self, port: "Port", dumps: tuple[int, ...], device: int) -> None:
        self._module.send(port, self._dumps(dumps, device))

    def _dumps(self, numbers: tuple[int, ...], device: int) -> Iterator[bytes | int]:
        for number in numbers:
            dump = DUMPS[number]
            yield from bulk_dump(device, dump[Dump.NAME], self._view(number), dump[Dump.FORMAT])
            yield _GAP_MS

    def _view(self, number: int) -> memoryview:
        dump = DUMPS[number]
        return memoryview(getattr(self._memory, dump[Dump.MEMORY]))[dump[Dump.START] :][: dump[Dump.SIZE]]

    def _check_device(self, message: memoryview, what: str) -> None:
        if not listens(self._memory.setup[Setup.DEVICE], message):
            raise Refused(f"other device: {what} for device number {(message[2] & 0x0F) + 1}")

    def _check_unprotected(self, what: str) -> None:
        if self._memory.setup[Setup.PROTECT]:
            raise Refused(f"memory protected: {what} not taken")

    def _take_dump(self, message: memoryview) -> bool:
        number = _find(message[3], message[DUMP_BODY:])
        if number is None:
            if message[3] in (DX7_VOICE_FORMAT, DX7_BANK_FORMAT):
                raise Refused("DX7 data: its 6-operator voices cannot be played")
            return False
        title = DUMPS[number][Dump.TITLE]
        self._check_device(message, title)
        data = checked_body(message, title)[len(DUMPS[number][Dump.NAME]) :]
        if number == ACED and len(data) == PCED_SIZE:  # one editor writes its performances under this name
            number = PCED
        if len(data) != DUMPS[number][Dump.SIZE] and not (number == PMEM and len(data) == TX81Z_PMEM_SIZE):
            raise Refused(f"wrong length: {title} has {len(data)} data bytes, should have {DUMPS[number][Dump.SIZE]}")
        if number >= VMEM and number != SETUP:  # SETUP holds the protect switch itself
            self._check_unprotected(title)

        leading = self._leading if since(self._leading_at, self._module.now) < _SET_MS else ()
        if number <= ACED2:
            self._take_voice(number, data, leading)
        elif number <= PCED2:
            self._take_performance(number, data, leading)
        else:
            self._take_memory(number, data, leading)
        self._leading = (number,) if number in (ACED2, ACED, PCED2, PMEM2) else ()
        if number == ACED and leading == (ACED2,):
            self._leading = (ACED2, ACED)
        self._leading_at = self._module.now
        return True

    def _take_voice(self, number: int, data: memoryview, leading: tuple[int, ...]) -> None:
        memory = self._memory
        memory.begin_voice_edit(is_dump=True)
        self._view(number)[:] = data
        if number == VCED:
            memory.muted_operators = 0
            if ACED not in leading:
                memory.voice[ACED_START:ACED2_START] = INIT_VOICE[ACED_START:ACED2_START]
        if number != ACED2 and not (leading == (ACED2,) or (number == VCED and ACED2 in leading)):
            memory.voice[ACED2_START:] = INIT_VOICE[ACED2_START:]
        self._module.set_mode(WT11_MODE)
        self._module.refresh()

    def _take_performance(self, number: int, data: memoryview, leading: tuple[int, ...]) -> None:
        self._view(number)[:] = data
        if number == PCED and PCED2 not in leading:
            self._memory.performance[PCED_SIZE:] = INIT_PERFORMANCE[PCED_SIZE:]
        self._memory.performance_changed()
        self._module.set_mode(WT11_MODE)
        self._module.refresh()

    def _take_memory(self, number: int, data: memoryview, leading: tuple[int, ...]) -> None:
        self._view(number)[: len(data)] = data
        if number == PMEM and PMEM2 not in leading:
            self._memory.performances[PMEM_BANK_SIZE:] = INIT_PMEM2 * BANK_PERFORMANCES
        self._memory.changed(DUMPS[number][Dump.MEMORY])
        self._module.refresh()

    def _change(self, group: int, data: memoryview) -> bool:
        """Returns False for the parameters of related instruments, such as the TX81Z's system settings."""
        if len(data) < 2:
            raise Refused("wrong length: parameter change has no value")
        memory, number, value = self._memory, data[0], data[-1]
        if group != Group.PERFORMANCE:
            _expect(data, 2)
            return self._change_voice(group, number, value)
        if number < PCED_SIZE:
            _expect(data, 2)
            memory.performance[number] = value
            memory.performance_changed()
        elif number == PCED2_PARAMETER and data[1] < PCED2_SIZE:
            _expect(data, 3)
            memory.performance[PCED_SIZE + data[1]] = value
            memory.performance_changed()
        elif number == PCT_PARAMETER:
            _expect(data, 4)
            self._check_unprotected("program table change")
            memory.programs[2 * data[1] : 2 * data[1] + 2] = data[2:]
            memory.changed("programs")
        elif number == SETUP_PARAMETER and data[1] < SETUP_SIZE:
            _expect(data, 3)
            memory.setup[data[1]] = value
            memory.changed("setup")
        elif number in (SETUP_PARAMETER, MISPRINTED_SWITCH_PARAMETER) and 0 <= data[1] - FIRST_SWITCH < SWITCHES:
            _expect(data, 3)
            self._module.panel().switch(data[1] - FIRST_SWITCH, value >= Controller.SWITCH_ON)
            return True
        else:
            return False
        self._leading = ()
        self._module.refresh()
        return True

    def _change_voice(self, group: int, number: int, value: int) -> bool:
        is_switches = group == Group.VOICE and number == OPERATOR_SWITCHES
        start, end = (0, VCED_SIZE) if group == Group.VOICE else (ACED_START, VOICE_SIZE)
        if start + number >= end and not is_switches:
            return False
        self._memory.begin_voice_edit(is_dump=False)
        if is_switches:
            self._memory.muted_operators = ~value & 0x0F
        else:
            self._memory.voice[start + number] = value
        self._leading = ()
        self._module.refresh_edited_voice()
        return True


def _find(format_number: int, rest: memoryview) -> int | None:
    """The dump with this format whose name, if it has one, starts `rest`."""
    for number, dump in enumerate(DUMPS):
        if format_number == dump[Dump.FORMAT] and dump[Dump.NAME] == bytes(rest[: len(dump[Dump.NAME])]):
            return number
    return None


def _expect(data: memoryview, length: int) -> None:
    if len(data) != length:
        raise Refused(f"wrong length: parameter change has {len(data)} bytes, should have {length}")
