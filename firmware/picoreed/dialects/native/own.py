"""picoreed's own SysEx, for its settings and the selection: F0 7D 70 72 command ... F7. See docs/sysex.md."""

from typing import TYPE_CHECKING

from picoreed.dialects.framing import checked_body
from picoreed.dialects.native.own_format import PREFIX, Own
from picoreed.faults import Refused
from picoreed.kernels import checksum
from picoreed.memory.settings_format import SETTING_COUNT, SETTINGS_SIZE
from picoreed.midi.codes import Status

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module


class OwnDialect:
    def __init__(self, module: "Module") -> None:
        self._module = module

    def receive(self, message: memoryview, port: "Port") -> bool:
        module, command, data = self._module, message[Own.COMMAND], message[Own.DATA : -1]
        if command == Own.CHANGE and len(data) == 2 and data[0] < SETTING_COUNT:
            module.change_settings(data[0], data[1:])
        elif command == Own.VALUE_REQUEST and len(data) == 1 and data[0] < SETTING_COUNT:
            self._reply(port, Own.CHANGE, bytes((data[0], module.settings[data[0]])))
        elif command == Own.DUMP and len(data) == SETTINGS_SIZE + 1:
            module.change_settings(0, checked_body(message, "settings dump", Own.DATA))
        elif command == Own.DUMP_REQUEST and not len(data):
            self._reply(port, Own.DUMP, bytes(module.settings) + bytes((checksum(module.settings, SETTINGS_SIZE),)))
        elif command == Own.SELECT and len(data) == 1:
            module.wt11.select(data[0])
            module.wt11.last_program = -1
            module.restart()
        elif command == Own.SAVE and not len(data):
            self._reply(port, Own.SAVED, bytes((module.store.flush(),)))
        else:
            raise Refused("unknown setting: no such command, number or length")
        return True

    def _reply(self, port: "Port", command: int, data: bytes) -> None:
        self._module.send(port, (PREFIX + bytes((command,)) + data + bytes((Status.END_OF_SYSEX,)),))
