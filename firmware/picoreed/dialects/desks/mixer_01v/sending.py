"""Making dumps of scenes and library entries."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.desks.mixer_01v.cells import (
    flat_value,
    read_cell,
)
from picoreed.dialects.desks.mixer_01v.desk_format import (
    EDIT_SIZE,
    EFFECT_TITLES,
    EFFECTS,
    LIBRARIES,
    SCENES,
    Library,
)
from picoreed.dialects.desks.mixer_01v.desk_map import IN_PLACE, SCENE_LEAD, cell_at, edit_address, locate, read_title
from picoreed.dialects.framing import pause_after
from picoreed.kernels import checksum
from picoreed.midi.codes import YAMAHA, Status, Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.dialects.desks.mixer_01v.memories import Memories

_MODEL = b"LM  8B34"
_CHUNK = const(32)  # values


def read_values(memory: bytearray, first: int, library: int, place: int = IN_PLACE) -> bytearray:
    """A byte each, of the entry whose first cell is `first`, or of a `place` in the edit buffer.

    What has never been set is as in the flat mix.
    """
    values = bytearray(LIBRARIES[library][Library.VALUES])
    for position in range(len(values)):
        cell = cell_at(library, position)
        address = edit_address(library, max(0, place), cell)
        value = read_cell(memory, first + cell if place == IN_PLACE else address)
        values[position] = flat_value(address) if value < 0 else value
    return values


def is_whole(memory: bytearray, first: int, library: int) -> bool:
    """Whether a dump says just what has been set: no less and no more."""
    row = LIBRARIES[library]
    start = row[Library.FIRST_VALUE]
    return all((read_cell(memory, first + cell) < 0) == (cell < start) for cell in range(start + row[Library.VALUES]))


def entry_dump(
    device: int, letter: int, number: int, title: bytes | bytearray, values: bytearray
) -> Iterator[bytes | int]:
    name = _MODEL + bytes((letter, number)) + SCENE_LEAD * (len(values) == LIBRARIES[SCENES][Library.VALUES]) + title
    count = len(name) + 2 * len(values)
    yield bytes((Status.SYSEX, YAMAHA, Yamaha.DUMP | device, Yamaha.BULK_FORMAT, count >> 7, count & 0x7F)) + name
    check = checksum(name, len(name))
    for start in range(0, len(values), _CHUNK):
        chunk = bytes(nibble for value in values[start : start + _CHUNK] for nibble in divmod(value, 16))
        check -= sum(chunk)
        yield chunk
    yield bytes((check & 0x7F, Status.END_OF_SYSEX))
    yield pause_after(count)


def stored_dump(memories: "Memories", device: int, key: int, library: int, place: int) -> Iterable[bytes | int]:
    """Of a `place` in the edit buffer if there is one, or else of an entry. An empty one gives nothing."""
    letter, number = key >> 16, key & 0x7F
    edit, size = memories.edit, LIBRARIES[library][Library.TITLE]
    title: bytes | bytearray
    if place >= 0:
        title = read_title(edit, 0, SCENES) if library == SCENES else b""
        if library == EFFECTS:
            cells = range(EFFECT_TITLES + place * size, EFFECT_TITLES + (place + 1) * size)
            title = bytes(max(read_cell(edit, cell), 0) & 0x7F or flat_value(cell) for cell in cells)
        title, values = title or b" " * size, read_values(edit, 0, library, place)
    elif not number:
        title, values = b"Flat mix", read_values(bytearray(EDIT_SIZE), 0, SCENES)
    else:
        name, size, cell = locate(library, number)
        memory = memories.open_page(name, size)
        memories.put_scene_away()
        title, values = read_title(memory, cell, library), read_values(memory, cell, library)
    return entry_dump(device, letter, number, title, values) if title else ()
