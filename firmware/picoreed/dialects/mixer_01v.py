"""The 01V mixing desk's parameter changes, function calls and titles: F0 43 1n 3E 04, and requests with 3n."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed import overlay
from picoreed.dialects.framing import listens
from picoreed.dialects.mixer_01v_cells import (
    EDIT_FILE,
    SYSTEM_FILE,
    change_message,
    edit_address,
    locate,
    nibbles,
    read_cell,
    read_title,
    write_cell,
)
from picoreed.dialects.mixer_01v_format import (
    CARD_TYPE,
    CURRENT,
    DEVICE_CELL,
    EDIT_CELLS,
    EDIT_SIZE,
    LIBRARIES,
    LOCAL_OFF,
    SYSTEM_END,
    SYSTEM_SIZE,
    TYPE,
    Function,
    Library,
    Type,
)
from picoreed.faults import UNSENT, Refused
from picoreed.memory.settings_format import Setting
from picoreed.midi.codes import Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_SET_BIT = const(8)  # in a bit change; the bits below it give the number of the bit
_CHUNK = const(128)
_MOST_WAITING = const(4200)  # bytes of replies and echoes


class Dialect:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._store = module.store
        self._edit = self._keep(EDIT_FILE, EDIT_SIZE)
        self._system = self._keep(SYSTEM_FILE, SYSTEM_SIZE)
        self._page_name = ""  # of the scene or the part of a library that is in RAM
        self._page = bytearray()
        self._port: Port | None = None
        self._waiting: list[bytes] = []  # for that port

    def receive(self, message: memoryview, port: "Port") -> bool:
        settings, action = self._module.settings, message[2] & 0xF0
        if action not in (Yamaha.CHANGE, Yamaha.VALUE_REQUEST):
            return False
        kind, is_change = message[TYPE] & ~LOCAL_OFF, action == Yamaha.CHANGE
        is_taken = listens(settings[Setting.CHANNEL_01V], message) and (
            kind <= Type.FUNCTION or (is_change and kind in (Type.EDIT_7_BIT, Type.EDIT_BIT, Type.SYSTEM_BIT))
        )
        if settings[Setting.ECHO_01V] and (is_change or not is_taken):
            self._send(port, message)
        if not is_taken:
            return False
        _expect(len(message) > TYPE + 3)
        device, first, second, data = message[2] & 0x0F, message[TYPE + 1], message[TYPE + 2], message[TYPE + 3 : -1]
        act = self._call if kind == Type.FUNCTION else self._access
        try:
            reply = act(kind, first, second, data, is_change)
        finally:
            if len(self._page) == EDIT_SIZE:  # too large to stay
                self._put_page_away()
        if reply is not None:
            self._send(port, change_message(device, kind, first, second, reply))
        else:
            write_cell(self._system, DEVICE_CELL, device)
            self._store.unsaved.update((EDIT_FILE, SYSTEM_FILE))
        return True

    def close(self) -> bool:
        self._put_page_away()
        self._store.forget(EDIT_FILE)
        self._store.forget(SYSTEM_FILE)
        overlay.drop("picoreed.dialects.mixer_01v_cells")
        overlay.drop("picoreed.dialects.mixer_01v_format")
        return True

    def restore(self, port: "Port") -> bool:
        """Queue these memories and then the desk's bulk dumps. False if there is nothing of either."""
        from picoreed.dialects.mixer_01v_restore import restore

        return restore(self._module, port)

    def backup(self) -> Iterator[bytes]:
        from picoreed.dialects.mixer_01v_restore import backup

        return backup(self._module)

    def _access(self, kind: int, high: int, low: int, data: memoryview, is_change: bool) -> bytearray | None:
        """Change values, or give those that are asked for."""
        if not is_change or kind >= Type.EDIT_BIT:
            _expect(len(data) == 1)
            count = 1 if is_change else data[0]
        elif kind == Type.EDIT_7_BIT:
            count = len(data)
        else:
            _expect(not len(data) & 1)
            count = len(data) // 2
        address = cell = high << 7 | low
        memory, end = (self._system, SYSTEM_END) if kind & Type.SYSTEM else (self._edit, EDIT_CELLS)
        if kind & Type.SYSTEM and address == CARD_TYPE:
            cell, end = SYSTEM_END, SYSTEM_END + 1
        if not 0 < count <= end - cell:
            raise Refused(f"out of range: {count} bytes at 01V address {address:04X}")
        if not is_change:
            return nibbles(memory, cell, count)
        if kind >= Type.EDIT_BIT:
            value, bit = max(0, read_cell(memory, cell)), 1 << (data[0] & 7)
            write_cell(memory, cell, value | bit if data[0] & _SET_BIT else value & ~bit)
        elif kind != Type.EDIT_7_BIT and max(data) > 0x0F:
            raise Refused("out of range: 01V data is not in nibbles")
        else:
            for index in range(count):
                value = data[index] if kind == Type.EDIT_7_BIT else data[2 * index] << 4 | data[2 * index + 1]
                write_cell(memory, cell + index, value)
        return None

    def _call(self, _: int, code: int, number: int, data: memoryview, is_change: bool) -> bytes | None:
        """Recall, store or retitle, or give the title that is asked for."""
        function, library = code & 0xF0, code & 0x0F
        if library >= len(LIBRARIES) or not (function == Function.TITLE or (is_change and function <= Function.STORE)):
            raise Refused(f"unknown function: 01V function {code:02X}")
        row, is_title = LIBRARIES[library], function == Function.TITLE
        _expect(0 < len(data) <= (row[Library.TITLE] if is_title else 1) if is_change else not len(data))
        is_current = code == Function.TITLE and number == CURRENT
        if number >= row[Library.COUNT] and not is_current:
            raise Refused(f"out of range: 01V function {code:02X} number {number}")
        if not (is_title or (row[Library.CHANNELS] >> min(data[0], 24) & 1 if library else data[0] == CURRENT)):
            raise Refused(f"out of range: 01V function {code:02X} channel {data[0]}")
        if number < row[Library.FIRST_USER]:  # Yamaha's presets, of which there is no copy here
            if not is_change:
                return b""
            if function != Function.RECALL:
                raise Refused(f"read-only: 01V function {code:02X} number {number}")
            if not library:
                _clear(self._edit)
            return None

        memory, cell = (self._edit, 0) if is_current else self._open(library, number)
        title = read_title(memory, cell, library)
        if not is_change:
            return title
        if not (title or is_current or function == Function.STORE):
            raise Refused(f"empty memory: 01V function {code:02X} number {number}")
        if is_title:
            title = bytes(data)
        elif library:
            for index in range(row[Library.VALUES]):
                address = edit_address(library, data[0], index)
                if function == Function.STORE:
                    write_cell(memory, cell + index, read_cell(self._edit, address))
                else:
                    write_cell(self._edit, address, read_cell(memory, cell + index))
        elif function == Function.STORE:
            memory[:] = self._edit
            title = read_title(memory, 0, library) or title
        else:
            self._edit[:] = memory
        for index in range(row[Library.TITLE]):
            write_cell(memory, cell + row[Library.VALUES] + index, title[index] if index < len(title) else 0x20)
        if not is_current:
            self._store.unsaved.add(self._page_name)
        return None

    def _keep(self, name: str, size: int) -> bytearray:
        memory = bytearray(size)
        self._store.keep(name, memory, lambda: _clear(memory))
        return memory

    def _open(self, library: int, number: int) -> tuple[bytearray, int]:
        name, size, cell = locate(library, number)
        if name != self._page_name:
            self._put_page_away()
            self._page, self._page_name = self._keep(name, size), name
        return self._page, cell

    def _put_page_away(self) -> None:
        if self._page_name:
            self._store.forget(self._page_name)
        self._page, self._page_name = bytearray(), ""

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


def _clear(memory: bytearray) -> None:
    memory[:] = bytes(len(memory))


def _expect(is_right: bool) -> None:
    if not is_right:
        raise Refused("wrong length: 01V change or request")
