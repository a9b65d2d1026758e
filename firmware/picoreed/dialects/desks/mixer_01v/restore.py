"""Sending all that is stored for the 01V, as the dumps, changes and function calls that would make it again."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.desks.mixer_01v.cells import (
    EDIT_FILE,
    SYSTEM_FILE,
    change_message,
    nibbles,
    read_cell,
)
from picoreed.dialects.desks.mixer_01v.desk_format import (
    CARD_TYPE,
    CURRENT,
    DEVICE_BYTE,
    EDIT_CELLS,
    EDIT_SIZE,
    LETTERS,
    LIBRARIES,
    SCENES,
    SYSTEM_END,
    SYSTEM_SIZE,
    Function,
    Library,
    Type,
)
from picoreed.dialects.desks.mixer_01v.desk_map import edit_address, locate, read_title
from picoreed.dialects.desks.mixer_01v.sending import entry_dump, is_whole, read_values
from picoreed.faults import UNSENT
from picoreed.memory.performance_format import DEVICE_ALL
from picoreed.memory.settings_format import Setting
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.dialects.desks.mixer_01v.bulk import Bulk
    from picoreed.midi.port import Port
    from picoreed.module import Module

_MEMORY_TITLES = ("scene", "EQ", "dynamics", "effect")  # the desk counts all but the scenes from 1
_RUN = const(32)  # values in one message, at most
_CHANGE_MS = const(20)  # after each message
_CALL_MS = const(210)
_SCENE_FILLERS = const(16)  # 71 bytes and 23 ms each
_ENTRY_FILLERS = const(6)


class Sender:
    def __init__(self, module: "Module") -> None:
        module.store.flush()  # the memories are read from flash
        self._module, self._store = module, module.store
        self._memory = bytearray(EDIT_SIZE)
        self._device = self._memory[DEVICE_BYTE] if self._load(EDIT_FILE, EDIT_SIZE) else 0  # as last heard

    def restore(self, port: "Port", archive: "Bulk | None") -> bool:
        """The archive goes last, as what it has prevails."""
        setting, has_memories = self._module.settings[Setting.CHANNEL_01V], self._store.has("01v")
        if 0 < setting < DEVICE_ALL:
            self._device = setting - 1
        if has_memories:
            self._module.send(port, self._everything(False))
        return bool(archive and archive.restore(port)) or has_memories

    def backup(self, archive: "Bulk | None") -> Iterator[bytes | int]:
        return _joined(self._everything(True) if self._store.has("01v") else (), archive.backup() if archive else ())

    def _load(self, name: str, size: int) -> bool:
        return self._store.load(name, memoryview(self._memory)[:size], True) is not None

    def _everything(self, is_backup: bool) -> Iterator[bytes | int]:
        """A desk's edit buffer is its live mix, so a restore leaves out all that would go through it.

        In a backup, fillers stand in for pauses: changes that the next recall undoes, and give the receiver time.
        """
        memory, is_disturbed, left_out = self._memory, False, []
        for library, row in enumerate(LIBRARIES):
            for number in range(row[Library.FIRST_USER], row[Library.COUNT]):
                yield 1  # notes get their turn between one look at the flash and the next
                name, size, cell = locate(library, number)
                if not (self._load(name, size) and read_title(memory, cell, library)):
                    continue
                if is_whole(memory, cell, library):
                    yield from self._dump(library, number, cell)
                    continue
                if not is_backup:
                    left_out.append(f"{_MEMORY_TITLES[library]} {number + bool(library)}")
                    continue
                is_disturbed = True
                yield from self._entry(library, number, cell)
                for _ in range(_ENTRY_FILLERS if library else _SCENE_FILLERS):
                    yield change_message(self._device, Type.EDIT, 0, 0, bytes(2 * (_RUN - 1)))  # so not OLD_FILLER
        if is_disturbed:
            yield from self._call(Function.RECALL, 0, bytes((CURRENT,)))
        if left_out:
            self._module.faults.report(UNSENT, "left out: " + ", ".join(left_out) + ": only partly known")
        if is_backup and self._load(EDIT_FILE, EDIT_SIZE):
            is_dumped = is_whole(memory, 0, SCENES) and read_title(memory, 0, SCENES)
            yield from self._dump(SCENES, CURRENT, 0) if is_dumped else self._edit_buffer()
        if self._load(SYSTEM_FILE, SYSTEM_SIZE):
            yield from self._values(Type.SYSTEM, 0, 0, SYSTEM_END)
            yield from self._values(Type.SYSTEM, CARD_TYPE, SYSTEM_END, 1)

    def _dump(self, library: int, number: int, cell: int) -> Iterator[bytes | int]:
        title, values = read_title(self._memory, cell, library), read_values(self._memory, cell, library)
        return entry_dump(self._device, LETTERS[library], number, title, values)

    def _entry(self, library: int, number: int, cell: int) -> Iterator[bytes | int]:
        """It is built in the edit buffer, starting from the desk's initial scene, and stored from there."""
        yield from self._call(Function.RECALL, 0, bytes((CURRENT,)))
        if library == SCENES:
            yield from self._edit_buffer()
            yield from self._call(Function.STORE, number, bytes((CURRENT,)))
            return
        for index in range(LIBRARIES[library][Library.VALUES]):
            yield from self._values(Type.EDIT, edit_address(library, 0, index), cell + index, 1)
        yield from self._call(Function.STORE + library, number, b"\0")
        yield from self._call(Function.TITLE + library, number, read_title(self._memory, cell, library))

    def _edit_buffer(self) -> Iterator[bytes | int]:
        yield from self._values(Type.EDIT, 0, 0, EDIT_CELLS)
        if title := read_title(self._memory, 0, SCENES):
            yield from self._call(Function.TITLE, CURRENT, title)

    def _values(self, kind: int, address: int, cell: int, count: int) -> Iterator[bytes | int]:
        """Those that are known."""
        while count:
            run = 0
            while run < min(count, _RUN) and read_cell(self._memory, cell + run) >= 0:
                run += 1
            if run:
                yield change_message(self._device, kind, address >> 7, address & 0x7F, nibbles(self._memory, cell, run))
                yield _CHANGE_MS
            elif not cell % _RUN:
                yield 1
            run = run or 1
            address, cell, count = address + run, cell + run, count - run

    def _call(self, function: int, number: int, data: bytes | bytearray) -> Iterator[bytes | int]:
        yield change_message(self._device, Type.FUNCTION, function, number, data)
        yield _CALL_MS


def _joined(first: Iterable[bytes | int], second: Iterable[bytes | int]) -> Iterator[bytes | int]:
    yield from first
    yield from second
