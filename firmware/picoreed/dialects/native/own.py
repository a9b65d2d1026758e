"""picoreed's own SysEx, for its settings, the selection and storing: F0 7D 70 72 command ... F7. See docs/sysex.md."""

from typing import TYPE_CHECKING

from picoreed.dialects.framing import check_unprotected, checked_body
from picoreed.dialects.native.own_format import ENTRY_SIZE, PATCHED_MEMORIES, PREFIX, Own
from picoreed.dialects.native.set_lists import receive_for_set_lists
from picoreed.dialects.native.undoing import history_messages, undo_entry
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
        self._failures = 0  # of the store, at the last SAVE

    def receive(self, message: memoryview, port: "Port") -> bool:
        module, command, data = self._module, message[Own.COMMAND], message[Own.DATA : -1]
        if command == Own.CHANGE and len(data) == 2 and data[0] < SETTING_COUNT:
            module.change_settings(data[0], data[1:])
        elif command == Own.VALUE_REQUEST and len(data) == 1 and data[0] < SETTING_COUNT:
            self._reply(port, Own.CHANGE, bytes((data[0], module.settings[data[0]])))
        elif command == Own.DUMP and len(data) == SETTINGS_SIZE + 1:
            settings = checked_body(message, "settings dump", Own.DATA)
            module.store.replacing("settings")
            module.change_settings(0, settings)
        elif command == Own.DUMP_REQUEST and not len(data):
            self._reply(port, Own.DUMP, bytes(module.settings) + bytes((checksum(module.settings, SETTINGS_SIZE),)))
        elif command == Own.SETUP_REQUEST and not len(data):
            self._reply(port, Own.PATCH, bytes((PATCHED_MEMORIES.index("setup"), 0, 0)) + module.wt11.setup)
        elif command == Own.SELECT and len(data) == 1:
            module.wt11.select(data[0])
            module.wt11.last_program = -1
            module.restart()
        elif command == Own.SELECTION_REQUEST and not len(data):
            self._reply(port, Own.SELECTION, module.wt11.selection())
        elif Own.SET_LIST <= command <= Own.PLACE:
            receive_for_set_lists(module, message, port)
        elif command == Own.SAVE and not len(data):
            self._reply(port, Own.SAVED, bytes((self._confirm(),)))
        elif command == Own.GROUP and len(data) == 1:
            module.store.history.group(bool(data[0]))
        elif command == Own.HISTORY and len(data) == 1:
            module.store.flush()
            module.send(port, history_messages(module.store, data[0]))
        elif command == Own.UNDO and len(data) == ENTRY_SIZE:
            self._reply(port, Own.SAVED, bytes((undo_entry(module, data),)))
        elif command == Own.PATCH and len(data) > 3 and data[0] < len(PATCHED_MEMORIES):
            self._patch(PATCHED_MEMORIES[data[0]], data[1] << 7 | data[2], data[3:])
        else:
            raise Refused("unknown setting: no such command, number or length")
        return True

    def _confirm(self) -> bool:
        """False too if a file that is written at once, such as a library bank, has failed since the last time."""
        is_stored, failures = self._module.store.confirm(), self._module.store.failures
        is_new, self._failures = failures != self._failures, failures
        return is_stored and not is_new

    def _patch(self, name: str, start: int, data: memoryview) -> None:
        module = self._module
        memory = getattr(module.wt11, name)
        if start + len(data) > len(memory):
            raise Refused(f"out of range: the change runs past the end of the {name}")
        if name != "setup":  # which holds the protect switch itself
            check_unprotected(module.wt11, "change to the " + name)
            module.set_program_bank(0)  # or the programs would not reach it
        module.store.replacing(name, is_continued=True)
        memory[start : start + len(data)] = data
        module.wt11.changed(name)
        module.refresh()

    def _reply(self, port: "Port", command: int, data: bytes) -> None:
        self._module.send(port, (PREFIX + bytes((command,)) + data + bytes((Status.END_OF_SYSEX,)),))
