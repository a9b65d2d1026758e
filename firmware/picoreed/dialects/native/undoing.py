"""picoreed's own SysEx for the history. See docs/storage.md."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.framing import check_unprotected
from picoreed.dialects.native.own_format import ENTRY_SIZE, LABEL_SIZE, PREFIX, Own
from picoreed.faults import Refused
from picoreed.memory.library_format import LIBRARY_FOLDER
from picoreed.memory.set_list_format import SET_LIST_FOLDER
from picoreed.memory.store import HEADER_SIZE
from picoreed.memory.tuning_format import TUNING_FILE
from picoreed.memory.voice_format import NAME_LENGTH
from picoreed.midi.codes import Status

if TYPE_CHECKING:
    from picoreed.memory.store import Store
    from picoreed.module import Module

# By file or folder: where a name is that tells it from others, and its length. A bank I has that of its first slot.
_LABEL_PLACES = (
    ("voices", 57, NAME_LENGTH),
    ("performances", 66, NAME_LENGTH),
    (TUNING_FILE, 0, LABEL_SIZE),
    (LIBRARY_FOLDER, 0, LABEL_SIZE),
    (SET_LIST_FOLDER, 0, LABEL_SIZE),
)


def _label_in(path: str, name: str) -> bytes:
    for kind, start, length in _LABEL_PLACES:
        if name.startswith(kind):
            try:
                with open(path, "rb") as file:
                    file.seek(HEADER_SIZE + start)
                    return file.read(length)
            except OSError:
                pass  # it has given way since the list began
    return b""


def _replaced(entry: int, was_there: bool, label: bytes, name: str) -> bytes:
    number = bytes(entry >> 7 * place & 0x7F for place in range(ENTRY_SIZE))
    text = bytes(letter & 0x7F for letter in label + b" " * (LABEL_SIZE - len(label)) + name.encode())
    return PREFIX + bytes((Own.REPLACED,)) + number + bytes((was_there,)) + text + bytes((Status.END_OF_SYSEX,))


def history_messages(store: "Store", most: int) -> Iterator[bytes | int]:
    """Newest first. Entry 0 ends the list."""
    entries = set()
    for entry, name, size in store.history.contents():
        entries.add(entry)
        if len(entries) > most > 0:
            break
        yield _replaced(entry, size > 0, _label_in(store.history.path_of(entry, name), name), name)
        yield 1  # notes get their turn between one look at the flash and the next
    yield _replaced(0, False, b"", "")


def undo_entry(module: "Module", number: memoryview) -> bool:
    """False after a fault in storing."""
    check_unprotected(module.wt11, "undo")
    if not module.store.flush():
        return False
    entries = [entry for entry, _, _ in module.store.history.contents()]
    entry = sum(number[place] << 7 * place for place in range(ENTRY_SIZE)) or (entries[0] if entries else 0)
    if entry not in entries:
        raise Refused("nothing to undo: the history has no such change")
    return module.undo(entry)
