"""The 01V mixing desk's parameter changes and function calls: F0 43 1n 3E 04, and requests with 3n."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.desks.mixer_01v.bulk import Bulk
from picoreed.dialects.desks.mixer_01v.calls import Calls
from picoreed.dialects.desks.mixer_01v.cells import (
    OUT_OF_RANGE,
    SYSTEM_FILE,
    WRONG_LENGTH,
    change_message,
    nibbles,
    require,
    write_cell,
)
from picoreed.dialects.desks.mixer_01v.desk_format import (
    CARD_TYPE,
    EDIT_CELLS,
    LOCAL_OFF,
    MIXER_GROUP,
    OLD_FILLER,
    SYSTEM_END,
    SYSTEM_SIZE,
    TYPE,
    Function,
    Type,
)
from picoreed.dialects.desks.mixer_01v.memories import Memories
from picoreed.dialects.desks.mixer_01v.restore import Sender
from picoreed.dialects.framing import listens
from picoreed.faults import UNSENT, Refused
from picoreed.memory.performance_format import DEVICE_ALL
from picoreed.memory.settings_format import Setting
from picoreed.midi.codes import Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_SET_BIT = const(8)  # in a bit change; the bits below it give the number of the bit
_QUOTED = const(4)  # bytes of a refused message, from its type
_CHUNK = const(128)
_MOST_WAITING = const(4200)  # bytes of replies and echoes


class Mixer01vDialect:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._memories = Memories(module.store)
        self._edit = self._memories.edit
        self._bulk: Bulk | None = None
        self._just_stored: tuple[int, int] | None = None  # a library and a number, from the first channel
        self._port: Port | None = None
        self._waiting: list[bytes] = []  # for that port

    def _calls(self) -> "Calls":
        return Calls(self._module, self._memories, self._archive)

    def _dumps(self) -> "Bulk":
        if not self._bulk:
            self._bulk = Bulk(self._module, self._memories)
        return self._bulk

    def _archive(self) -> "Bulk | None":
        """Unless it is surely empty."""
        return self._dumps() if self._bulk or self._module.store.has("01v_bulk") else None

    def receive(self, message: memoryview, port: "Port") -> bool:
        try:
            return self._receive(message, port) if message[3] == MIXER_GROUP else self._dumps().receive(message, port)
        finally:
            self._memories.put_scene_away()

    def _receive(self, message: memoryview, port: "Port") -> bool:
        settings, action = self._module.settings, message[2] & 0xF0
        if action not in (Yamaha.CHANGE, Yamaha.VALUE_REQUEST):
            return False
        kind, is_change = message[TYPE] & ~LOCAL_OFF, action == Yamaha.CHANGE
        is_taken = listens(self._module.wt11, settings[Setting.CHANNEL_01V], message) and (
            kind <= Type.FUNCTION or (is_change and kind in (Type.EDIT_7_BIT, Type.EDIT_BIT, Type.SYSTEM_BIT))
        )
        if settings[Setting.ECHO_01V] and (is_change or not is_taken):
            self._send(port, message)
        if not is_taken:
            return False
        try:
            require(len(message) > TYPE + 3, WRONG_LENGTH)
            device, first, second = message[2] & 0x0F, message[TYPE + 1], message[TYPE + 2]
            self._follow_old_backup(message, kind, first)
            data = message[TYPE + 3 : -1]
            if kind == Type.FUNCTION:
                reply = self._calls().call(first, second, data, is_change)
                if Function.STORE < first < Function.TITLE and not data[0]:
                    self._just_stored = first - Function.STORE, second
            else:
                reply = self._access(kind, first, second, data, is_change)
        except Refused as cause:
            raise Refused(f"{cause}: 01V message " + bytes(message[TYPE:-1][:_QUOTED]).hex(" ").upper())
        if reply is not None:
            self._send(port, change_message(device, kind, first, second, reply))
        else:
            self._memories.changed(device)
        return True

    def _follow_old_backup(self, message: memoryview, kind: int, function: int) -> None:
        """In a backup of stored format 1, this filler follows each entry, whose values were put at other addresses."""
        if kind != Type.FUNCTION or function & 0xF0 != Function.TITLE:
            stored, self._just_stored = self._just_stored, None
            if stored and bytes(message[TYPE:-1]) == OLD_FILLER:
                self._calls().store_by_old_map(*stored)

    def program(self, channel: int, program: int) -> None:
        if self._module.settings[Setting.CHANNEL_01V] in (channel + 1, DEVICE_ALL):
            self._calls().recall_by_program(channel, program)

    def restore(self, port: "Port") -> bool:
        return self._sender().restore(port, self._archive())

    def backup(self) -> Iterator[bytes | int]:
        return self._sender().backup(self._archive())

    def _sender(self) -> "Sender":
        return Sender(self._module)

    def _access(self, kind: int, high: int, low: int, data: memoryview, is_change: bool) -> bytearray | None:
        """Change values, or give those that are asked for."""
        if not is_change or kind >= Type.EDIT_BIT:
            require(len(data) == 1, WRONG_LENGTH)
            count = 1 if is_change else data[0]
        elif kind == Type.EDIT_7_BIT:
            count = len(data)
        else:
            require(not len(data) & 1, WRONG_LENGTH)
            require(not len(data) or max(data) <= 0x0F, OUT_OF_RANGE)
            count = len(data) // 2
        memory, cell, end = self._edit, high << 7 | low, EDIT_CELLS
        if kind & Type.SYSTEM:
            memory = self._memories.open_page(SYSTEM_FILE, SYSTEM_SIZE)
            cell, end = (SYSTEM_END, SYSTEM_END + 1) if cell == CARD_TYPE else (cell, SYSTEM_END)
        require(0 < count <= end - cell, OUT_OF_RANGE)
        if not is_change:
            return nibbles(memory, cell, count, memory is self._edit)
        if kind >= Type.EDIT_BIT:
            high, low = nibbles(memory, cell, 1, memory is self._edit)
            value, bit = high << 4 | low, 1 << (data[0] & 7)
            write_cell(memory, cell, value | bit if data[0] & _SET_BIT else value & ~bit)
        else:
            for index in range(count):
                value = data[index] if kind == Type.EDIT_7_BIT else data[2 * index] << 4 | data[2 * index + 1]
                write_cell(memory, cell + index, value)
        return None

    def _send(self, port: "Port", message: bytes | memoryview) -> None:
        """Many messages share a job, because an editor may ask for more at once than an outbox holds jobs."""
        if not (self._waiting and port is self._port and port.outbox.busy):
            self._port, self._waiting = port, []
            self._module.send(port, _drain(self._waiting))
        waiting = self._waiting
        if sum(map(len, waiting)) + len(message) > _MOST_WAITING:
            self._module.faults.report(UNSENT, "queue full: an 01V message was dropped")
            return
        for start in range(0, len(message), _CHUNK):
            earlier = waiting.pop() if waiting and len(waiting[-1]) < _CHUNK else b""
            waiting.append(earlier + bytes(message[start : start + _CHUNK]))


def _drain(chunks: list[bytes]) -> Iterator[bytes]:
    while chunks:
        yield chunks.pop(0)
