"""The 01V's memories that are in RAM: the edit buffer, and one page of the rest."""

from typing import TYPE_CHECKING

from picoreed.dialects.desks.mixer_01v.cells import EDIT_FILE, SYSTEM_FILE
from picoreed.dialects.desks.mixer_01v.desk_format import DEVICE_BYTE, EDIT_SIZE
from picoreed.memory.store import blank

if TYPE_CHECKING:
    from picoreed.memory.store import Store


class Memories:
    def __init__(self, store: "Store") -> None:
        self._store = store
        self.edit = self._keep(EDIT_FILE, EDIT_SIZE)
        self._page_name = ""  # the system's, a scene's or that of part of a library
        self._page = bytearray()

    def _keep(self, name: str, size: int) -> bytearray:
        memory = bytearray(size)
        self._store.keep(name, memory, lambda: blank(memory))
        return memory

    def open_page(self, name: str, size: int) -> bytearray:
        if name != self._page_name:
            self.put_page_away()
            self._page, self._page_name = self._keep(name, size), name
        if name != SYSTEM_FILE and self._store.has(name):  # in case a scene or an entry is about to be stored over
            self._store.replacing(name, is_continued=size != EDIT_SIZE)
        return self._page

    def changed(self, device: int) -> None:
        self.edit[DEVICE_BYTE] = device
        self._store.unsaved.update((EDIT_FILE, self._page_name or EDIT_FILE))

    def put_page_away(self) -> bool:
        """False if it could not be saved."""
        name, self._page_name, self._page = self._page_name, "", bytearray()
        return not name or self._store.forget(name)

    def put_scene_away(self) -> None:
        """It is too large to stay."""
        if len(self._page) == EDIT_SIZE:
            self.put_page_away()
