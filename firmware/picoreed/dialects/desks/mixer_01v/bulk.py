"""The 01V's bulk dumps. Scenes and library entries go to the memories that function calls use, and come from there.

The archive has the rest: the setup, the tables, any dump of an unknown shape, and entries of stored format 1. A request
finds those first, and a new entry of the same number takes their place.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.desks.archive.archive import Archive
from picoreed.dialects.desks.archive.records import dump_length
from picoreed.dialects.desks.mixer_01v.cells import (
    write_cell,
)
from picoreed.dialects.desks.mixer_01v.desk_format import (
    DYNAMICS,
    EFFECT_TITLES,
    EFFECTS,
    LETTERS,
    LIBRARIES,
    SCENES,
    Library,
)
from picoreed.dialects.desks.mixer_01v.desk_map import LIVE_NUMBERS, locate, write_title
from picoreed.dialects.desks.mixer_01v.entries import split, write_values
from picoreed.dialects.desks.mixer_01v.sending import stored_dump
from picoreed.dialects.framing import DUMP_BODY, MODEL_LENGTH
from picoreed.faults import Refused
from picoreed.memory.settings_format import Setting
from picoreed.memory.store import blank
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.dialects.desks.mixer_01v.memories import Memories
    from picoreed.module import Module

_EQ = const(0x51)  # Q
_DYNAMICS = const(0x59)  # Y
_EFFECT = const(0x45)  # E
_AFTER_DATA = const(2)  # the checksum and F7
_NO_PLACE = const(-1)


def _meaning(key: int) -> tuple[int, int, bool]:
    """The library, or -1; the place in the edit buffer that the number stands for; and whether it is a user's entry."""
    library, number = LETTERS.find(bytes((key >> 16,))), key & 0x7F
    is_stored = 0 <= library < len(LIBRARIES)
    library = library if library < len(LIBRARIES) else DYNAMICS
    first, count = LIVE_NUMBERS[library]
    place = number - first if library >= 0 and 0 <= number - first < count else _NO_PLACE
    return (
        library,
        place,
        is_stored and LIBRARIES[library][Library.FIRST_USER] <= number < LIBRARIES[library][Library.COUNT],
    )


class Bulk(Archive):
    unit = "01V"
    folder = "01v_bulk"
    setting = Setting.CHANNEL_01V
    order = b"MSPCQYE"
    slots = {_EQ: 66, _DYNAMICS: 66, _EFFECT: 133}

    def __init__(self, module: "Module", memories: "Memories") -> None:
        super().__init__(module)
        self._memories = memories

    def key(self, name: memoryview) -> int:
        if len(name) != 2:
            raise Refused("wrong length: 01V dump or request has no letter and number")
        is_only_one = chr(name[0]) in "SPC"  # the setup and the two tables
        return name[0] << 16 | (0 if is_only_one else name[1])

    def take(self, message: memoryview, rest: memoryview) -> None:
        key, memories = self.key(rest[:2]), self._memories
        library, place, is_entry = _meaning(key)
        parts = split(library, rest) if is_entry or place >= 0 else None
        if not parts:
            self.keep(key, message)
            return
        if is_entry:
            self._take_entry(library, key & 0x7F, *parts)
        else:
            self._take_live(library, place, *parts)
        memories.changed(message[2] & 0x0F)
        self.replace(key)

    def _take_entry(self, library: int, number: int, title: memoryview, data: memoryview) -> None:
        name, size, cell = locate(library, number)
        memory = self._memories.open_page(name, size)
        if not any(memory):
            self.claim(1)
        if library == SCENES:
            blank(memory)
        write_values(memory, cell, library, data)
        write_title(memory, cell, library, title)

    def _take_live(self, library: int, place: int, title: memoryview, data: memoryview) -> None:
        edit = self._memories.edit
        if library == SCENES:
            blank(edit)
            write_title(edit, 0, SCENES, title)
        for index, letter in enumerate(title if library == EFFECTS else b""):
            write_cell(edit, EFFECT_TITLES + place * len(title) + index, letter)
        write_values(edit, 0, library, data, place)

    def replace(self, key: int) -> None:
        """The memories have a new entry. Once that is safely in flash, drop the archive's record of it, if any."""
        store = self.module.store
        if key >> 16 in self.slots:
            if self.slot(key, False)[0] and self._memories.put_page_away():
                self.fill_slot(key, bytes(self.slots[key >> 16]))
                self.put_page_away()
        elif store.has(self.file_of(key)) and self._memories.put_page_away():
            store.remove(self.file_of(key))

    def recorded(self, key: int) -> Iterator[int]:
        """The archive's record, if any, from its letter to its last data byte. Read it to its end."""
        start, end = DUMP_BODY + MODEL_LENGTH, None  # from the start of the next chunk
        for chunk in super().answer(key, 0):
            if isinstance(chunk, bytes):
                end = dump_length(chunk) - _AFTER_DATA if end is None else end
                yield from chunk[start:end]
                start, end = max(start - len(chunk), 0), max(end - len(chunk), 0)

    def answer(self, key: int, device: int) -> Iterator[bytes | int]:
        library, place, is_entry = _meaning(key)
        is_answered = False
        if place < 0 or not any(self._memories.edit):
            for item in super().answer(key, device):
                is_answered |= not isinstance(item, int)
                yield item
        if not is_answered and (is_entry or place >= 0 or key == LETTERS[SCENES] << 16):
            yield from stored_dump(self._memories, device, key, library, place)
