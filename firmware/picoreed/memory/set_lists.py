"""The stored set lists. One is kept in RAM, so that a step reads no file."""

from typing import TYPE_CHECKING

from picoreed.faults import Refused
from picoreed.memory.folders import files_in
from picoreed.memory.set_list_format import (
    HIGHEST_SHIFT,
    LAST_BANKS,
    SET_LIST_FOLDER,
    SET_LIST_SIZE,
    SET_LISTS,
    SET_NAME_SIZE,
    Entry,
    Sound,
)
from picoreed.memory.voice_format import BANK_VOICES

if TYPE_CHECKING:
    from picoreed.memory.store import Store


def _file(number: int) -> str:
    return SET_LIST_FOLDER + "/" + str(number)


def is_set_list(data: bytes | bytearray | memoryview) -> bool:
    if not SET_NAME_SIZE <= len(data) <= SET_LIST_SIZE or (len(data) - SET_NAME_SIZE) % Entry.SIZE:
        return False
    for start in range(SET_NAME_SIZE, len(data), Entry.SIZE):
        kind, bank, slot, shift = data[start : start + Entry.SIZE]
        if kind >= len(LAST_BANKS) or not (kind == Sound.LIBRARY_VOICE) <= bank <= LAST_BANKS[kind]:
            return False
        if slot >= BANK_VOICES or shift > HIGHEST_SHIFT:
            return False
    return True


class SetLists:
    def __init__(self, store: "Store") -> None:
        self._store = store
        self.number = 0  # of the one in RAM, or 0
        self.data = bytearray(SET_LIST_SIZE)  # made once, or it would split the heap
        self.length = 0  # in entries

    def numbers(self) -> list[int]:
        names = [name for name, _ in files_in(self._store.folder + "/" + SET_LIST_FOLDER)]
        return [number for number in range(1, SET_LISTS + 1) if str(number) in names]

    def read(self, number: int) -> bytes:
        """Nothing if there is none."""
        data = bytearray(SET_LIST_SIZE)
        found = bytes(data[: self._store.load(_file(number), data) or 0])
        return found if is_set_list(found) else b""

    def load(self, number: int) -> None:
        """With 0, the first that there is."""
        self.number = number or min(self.numbers(), default=0)
        found = self.read(self.number) if self.number else b""
        self.data[: len(found)] = found
        self.length = max(0, len(found) - SET_NAME_SIZE) // Entry.SIZE

    def write(self, number: int, data: memoryview) -> None:
        if not (1 <= number <= SET_LISTS and is_set_list(data)):
            raise Refused("out of range: no such set list, or an entry names no sound")
        if self.read(number) != bytes(data):
            self._store.replacing(_file(number))
            self._store.save(_file(number), data)

    def remove(self, number: int) -> None:
        if not self._store.has(_file(number)):
            raise Refused(f"empty memory: set list {number}")
        self._store.remove(_file(number))
