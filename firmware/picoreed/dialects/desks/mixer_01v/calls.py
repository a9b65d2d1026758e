"""The 01V's function calls: recalling, storing and titling."""

from typing import TYPE_CHECKING

from picoreed.dialects.desks.mixer_01v.cells import (
    OUT_OF_RANGE,
    UNKNOWN,
    WRONG_LENGTH,
    read_cell,
    require,
    write_cell,
)
from picoreed.dialects.desks.mixer_01v.desk_format import (
    CURRENT,
    DEVICE_BYTE,
    EFFECT_TITLES,
    EFFECTS,
    LETTERS,
    LIBRARIES,
    SCENES,
    Function,
    Library,
)
from picoreed.dialects.desks.mixer_01v.desk_map import (
    edit_address,
    locate,
    old_address,
    place_of,
    read_title,
    write_title,
)
from picoreed.dialects.desks.mixer_01v.memories import Memories
from picoreed.dialects.desks.mixer_01v.old_entries import bring_forward
from picoreed.faults import REFUSED, Refused
from picoreed.memory.performance_format import PROGRAMS
from picoreed.memory.store import blank
from picoreed.portable import const

if TYPE_CHECKING:
    from collections.abc import Callable

    from picoreed.dialects.desks.mixer_01v.bulk import Bulk
    from picoreed.module import Module


_PROGRAM_TABLE = const(0x50 << 16)  # its key: P


class Calls:
    def __init__(self, module: "Module", memories: Memories, archive: "Callable[[], Bulk | None]") -> None:
        self._module, self._memories, self._edit, self._archive = module, memories, memories.edit, archive

    def recall_by_program(self, channel: int, program: int) -> None:
        """By the desk's own table, if it has been dumped here."""
        archive, scenes = self._archive(), LIBRARIES[SCENES][Library.COUNT]
        table = bytes(archive.recorded(_PROGRAM_TABLE))[2:] if archive else b""
        scene = table[program] if len(table) == PROGRAMS else (program + 1) % scenes if program < scenes else scenes
        if scene < scenes:
            try:
                self.call(Function.RECALL, scene, memoryview(bytes((CURRENT,))), True)
                self._memories.changed(channel)
            except Refused as cause:
                self._module.faults.report(REFUSED, f"{cause}: 01V scene {scene}")
            self._memories.put_scene_away()

    def store_by_old_map(self, library: int, number: int) -> None:
        """Take an entry's values again, from where stored format 1 had the first channel's."""
        name, size, cell = locate(library, number)
        self._copy_out(self._memories.open_page(name, size), cell, library, 0, old_address)

    def call(self, code: int, number: int, data: memoryview, is_change: bool) -> bytearray | None:
        """Recall, store or retitle, or give the title that is asked for."""
        function, library = code & 0xF0, code & 0x0F
        is_title, is_current = function == Function.TITLE, code == Function.TITLE and number == CURRENT
        require(
            library < len(LIBRARIES) and (is_title or (is_change and function <= Function.STORE)), "unknown function"
        )
        first_user, count, _, title_length, channels, _, _ = LIBRARIES[library]
        require(0 < len(data) <= (title_length if is_title else 1) if is_change else not len(data), WRONG_LENGTH)
        require(number < count or is_current, OUT_OF_RANGE)
        require(is_title or (channels >> min(data[0], 24) & 1 if library else data[0] == CURRENT), OUT_OF_RANGE)
        if number < first_user:  # Yamaha's presets, of which there is no copy here
            if not is_change:
                return bytearray()
            require(function == Function.RECALL, "read-only")
            if library == SCENES:
                blank(self._edit)
                self._replace(SCENES, CURRENT)
            return None

        memory, cell = (self._edit, 0) if is_current else self._open_entry(library, number)
        if not is_change:
            return read_title(memory, cell, library)
        require(function == Function.STORE or is_current or read_title(memory, cell, library), "empty memory")
        if is_title:
            write_title(memory, cell, library, data)
        elif function == Function.RECALL:
            self._recall(memory, cell, library, data[0])
        else:
            self._store(memory, cell, library, number, data[0])
            self._replace(library, number)
        return None

    def _open_entry(self, library: int, number: int) -> tuple[bytearray, int]:
        """Its page and first cell. One that stored format 1 has in the archive moves here."""
        name, size, cell = locate(library, number)
        memory = self._memories.open_page(name, size)
        archive = None if read_title(memory, cell, library) else self._archive()
        if archive and bring_forward(archive, library, number, memory, cell):
            self._replace(library, number)
        return self._memories.open_page(name, size), cell

    def _replace(self, library: int, number: int) -> None:
        if archive := self._archive():
            archive.replace(LETTERS[library] << 16 | number)

    def _store(self, memory: bytearray, cell: int, library: int, number: int, channel: int) -> None:
        title = read_title(memory, cell, library)
        if library == SCENES:
            memory[:] = self._edit
            memory[DEVICE_BYTE] = 0
            title = read_title(memory, 0, SCENES) or title
        else:
            self._copy_out(memory, cell, library, place_of(library, channel), edit_address)
        write_title(memory, cell, library, title)

    def _copy_out(
        self, memory: bytearray, cell: int, library: int, place: int, address: "Callable[[int, int, int], int]"
    ) -> None:
        row = LIBRARIES[library]
        for index in range(row[Library.CELLS]):
            is_value = index < row[Library.VALUES] or address is old_address
            write_cell(
                memory, cell + index, read_cell(self._edit, address(library, place, index)) if is_value else UNKNOWN
            )

    def _recall(self, memory: bytearray, cell: int, library: int, channel: int) -> None:
        if library == SCENES:
            self._edit[:] = memory
            return
        place = place_of(library, channel)
        for index in range(LIBRARIES[library][Library.VALUES]):
            write_cell(self._edit, edit_address(library, place, index), read_cell(memory, cell + index))
        title = read_title(memory, cell, library) if library == EFFECTS else b""
        for index, letter in enumerate(title):
            write_cell(self._edit, EFFECT_TITLES + place * len(title) + index, letter)
