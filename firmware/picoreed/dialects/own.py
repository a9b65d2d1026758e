"""picoreed's own SysEx, for its settings and the selection: F0 7D 70 72 command ... F7. See docs/sysex.md."""

from typing import TYPE_CHECKING

from picoreed.dialects.framing import checked_body
from picoreed.faults import Refused
from picoreed.kernels import checksum
from picoreed.memory.settings_format import SETTING_COUNT, SETTINGS_SIZE, WT11_MODE
from picoreed.midi.codes import Status
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_PREFIX = b"\xf0\x7dpr"
_DATA = const(5)  # after the prefix and the command
_CHANGE = const(1)
_VALUE_REQUEST = const(2)
_DUMP = const(3)
_DUMP_REQUEST = const(4)
_SELECT = const(5)


class Dialect:
    def __init__(self, module: "Module") -> None:
        self._module = module

    def receive(self, message: memoryview, port: "Port") -> bool:
        if bytes(message[: len(_PREFIX)]) != _PREFIX:
            return False
        module, command, data = self._module, message[_DATA - 1], message[_DATA:-1]
        if command == _CHANGE and len(data) == 2 and data[0] < SETTING_COUNT:
            module.change_settings(data[0], data[1:])
        elif command == _VALUE_REQUEST and len(data) == 1 and data[0] < SETTING_COUNT:
            self._reply(port, _CHANGE, bytes((data[0], module.settings[data[0]])))
        elif command == _DUMP and len(data) == SETTINGS_SIZE + 1:
            module.change_settings(0, checked_body(message, "settings dump", _DATA))
        elif command == _DUMP_REQUEST and not len(data):
            self._reply(port, _DUMP, bytes(module.settings) + bytes((checksum(module.settings, SETTINGS_SIZE),)))
        elif command == _SELECT and len(data) == 1:
            module.wt11.select(data[0])
            if module.mode_number == WT11_MODE:
                module.mode.restart()
        else:
            raise Refused("unknown setting: no such command, number or length")
        return True

    def _reply(self, port: "Port", command: int, data: bytes) -> None:
        self._module.send(port, (_PREFIX + bytes((command,)) + data + bytes((Status.END_OF_SYSEX,)),))
