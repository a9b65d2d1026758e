"""The 01V's memories in RAM and flash. Each byte is marked once it has been set, so that a restore sends no other."""

from picoreed.dialects.mixer_01v_format import (
    EDIT_CELLS,
    EDIT_SIZE,
    MIXER_GROUP,
    MODEL,
    PAGE_ENTRIES,
    SCENE_TITLE,
    Library,
)
from picoreed.midi.codes import YAMAHA, Status, Yamaha
from picoreed.portable import const

_UNKNOWN = const(-1)
EDIT_FILE = "01v/edit"
SYSTEM_FILE = "01v/system"
LIBRARIES = (
    (1, 100, EDIT_CELLS, SCENE_TITLE, 0),  # scenes
    (40, 80, 12, 12, 0b100_1111_1111_1111_1111_1111),  # EQ
    (40, 80, 8, 12, 0b100_1111_0011_1111_1111_1111),  # dynamics
    (42, 99, 41, 12, 0b11),  # effects
)


def read_cell(memory: bytearray, cell: int) -> int:
    """Negative if it is unknown. A byte of marks comes before each eight cells."""
    marks = (cell >> 3) * 9
    return memory[marks + 1 + (cell & 7)] if memory[marks] >> (cell & 7) & 1 else _UNKNOWN


def write_cell(memory: bytearray, cell: int, value: int) -> None:
    marks, bit = (cell >> 3) * 9, 1 << (cell & 7)
    memory[marks] = memory[marks] & ~bit if value < 0 else memory[marks] | bit
    memory[marks + 1 + (cell & 7)] = max(0, value)


def read_title(memory: bytearray, cell: int, library: int) -> bytearray:
    """Of the entry that starts at `cell`. Only an empty entry has none."""
    row = LIBRARIES[library]
    cell += row[Library.VALUES]
    title = bytearray(0 if read_cell(memory, cell) < 0 else row[Library.TITLE])
    for index in range(len(title)):
        title[index] = max(0, read_cell(memory, cell + index)) & 0x7F  # a data byte, whatever the file holds
    return title


def locate(library: int, number: int) -> tuple[str, int, int]:
    """The name and size of an entry's file, and the entry's first cell in it."""
    if not library:
        return f"01v/scene{number}", EDIT_SIZE, 0
    cells, place = LIBRARIES[library][Library.VALUES] + LIBRARIES[library][Library.TITLE], number % PAGE_ENTRIES
    return f"01v/library{library}-{number - place}", cells * 9, cells * place


def change_message(device: int, kind: int, first: int, second: int, data: bytes | bytearray) -> bytes:
    start = bytes((Status.SYSEX, YAMAHA, Yamaha.CHANGE | device, MIXER_GROUP, MODEL, kind, first, second))
    return start + data + bytes((Status.END_OF_SYSEX,))


def nibbles(memory: bytearray, cell: int, count: int) -> bytearray:
    """An unknown cell reads as 0."""
    data = bytearray(2 * count)
    for index in range(count):
        data[2 * index], data[2 * index + 1] = divmod(max(0, read_cell(memory, cell + index)), 16)
    return data
