"""Where a unit's records are kept. docs/desks.md describes the files.

A record is what one request asks for. Its key is its letter << 16 | its number. Saving a file takes longer than a short
message lasts on the wire, so short records share a page, which gathers them in RAM. Any other has a file of its own.
"""

from typing import TYPE_CHECKING

from picoreed.dialects.desks.archive.folder import Folder
from picoreed.faults import Refused
from picoreed.memory.store import blank
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.module import Module

PAGE_SIZE = const(1064)  # seven FX770 programs


class Shelf:
    """A dialect sets these."""

    unit: str  # as people write it
    folder: str
    slots: dict[int, int]  # by letter, for the records that go in pages: the bytes that a page has for each

    def __init__(self, module: "Module") -> None:
        self.module = module
        self._page = bytearray()  # it has a size only while it is in use
        self._page_name = ""
        self._is_kept = False  # whether the store is watching the page
        self._room = -1  # blocks that new records may take, once that has been worked out

    def listing(self) -> "Folder":
        self.put_page_away()
        return Folder(self.module.store.folder + "/" + self.folder)

    def file_of(self, key: int) -> str:
        """The name of a record's own file."""
        return f"{self.folder}/{key:06x}" + (".long" if key >> 16 in self.slots else "")

    def slot(self, key: int, to_change: bool) -> memoryview:
        """It starts with F0 and the rest of a message, with 0 if it is empty, or with 1 if the record has a file."""
        size = self.slots[key >> 16]
        place = (key & 0xFFFF) % (PAGE_SIZE // size)
        name, store = f"{self.folder}/{key - place:06x}", self.module.store
        if name != self._page_name or (to_change and not self._is_kept):
            self.put_page_away()
            self._page = self._page or bytearray(PAGE_SIZE)
            if to_change:
                store.keep(name, self._page, lambda: self._blank_page(1))
            elif store.load(name, self._page, True) is None:
                self._blank_page(0)
            self._page_name, self._is_kept = name, to_change
        return memoryview(self._page)[place * size :][:size]

    def fill_slot(self, key: int, data: bytes | memoryview) -> None:
        slot, store = self.slot(key, True), self.module.store
        if slot[0]:
            store.replacing(self._page_name, is_continued=True)
        slot[: len(data)] = data
        store.unsaved.add(self._page_name)

    def _blank_page(self, blocks: int) -> None:
        self.claim(blocks)
        blank(self._page)

    def put_page_away(self) -> None:
        if self._is_kept:
            self.module.store.forget(self._page_name)
        self._page_name, self._is_kept = "", False

    def claim(self, blocks: int) -> None:
        """Raises Refused if this unit may not take that much more flash."""
        if blocks > 0:
            if self._room < 0:
                self._room = self.listing().room(self.module.store.free_blocks())
            if blocks > self._room:
                raise Refused(f"flash full: no room for more {self.unit} records")
            self._room -= blocks
