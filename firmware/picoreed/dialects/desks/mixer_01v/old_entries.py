"""Scenes and library entries that stored format 1 kept in the archive."""

from typing import TYPE_CHECKING

from picoreed.dialects.desks.mixer_01v.cells import write_cell
from picoreed.dialects.desks.mixer_01v.desk_format import LETTERS, LIBRARIES, SCENES, Library
from picoreed.dialects.desks.mixer_01v.desk_map import NAME_SIZE, SCENE_LEAD, cell_at, write_title

if TYPE_CHECKING:
    from picoreed.dialects.desks.mixer_01v.bulk import Bulk


def bring_forward(archive: "Bulk", library: int, number: int, memory: bytearray, cell: int) -> bool:
    """Fill an empty entry. False if the archive does not have it either.

    The record is read twice, so that a scene's 2 KB are never held whole.
    """
    key, row, lead = LETTERS[library] << 16 | number, LIBRARIES[library], SCENE_LEAD * (library == SCENES)
    title_start = NAME_SIZE + len(lead)
    head, nibbles, highest = b"", 0, 0
    for byte in archive.recorded(key):
        if len(head) < title_start + row[Library.TITLE]:
            head += bytes((byte,))
        else:
            nibbles, highest = nibbles + 1, max(highest, byte)
    if nibbles != 2 * row[Library.VALUES] or highest > 0x0F or head[NAME_SIZE:title_start] != lead:
        return False
    high = 0
    for place, low in enumerate(archive.recorded(key), -len(head)):
        if place > 0 and place & 1:
            write_cell(memory, cell + cell_at(library, place >> 1), high << 4 | low)
        high = low
    write_title(memory, cell, library, memoryview(head)[title_start:])
    return True
