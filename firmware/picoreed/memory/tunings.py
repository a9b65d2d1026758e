"""The tuning tables in the engine's memory. Pitches here are semitones, with TUNING_BITS of fraction."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import FIRST_TUNING, Core, Lane, Tuning
from picoreed.memory.rows import get_half, put_half

if TYPE_CHECKING:
    from array import array


def find_table(core: "array[int]", number: int) -> int:
    """The offset of the table that has this Tuning.NUMBER, or 0. It is never the stored one."""
    for table in range(Core.TUNINGS, Core.VOICES, Tuning.WORDS):
        if core[table + Tuning.NUMBER] == number:
            return table
    return 0


def open_table(core: "array[int]", number: int) -> int:
    """As `find_table`, but makes one if there is room: a copy of what that program has played until now."""
    table = find_table(core, number)
    if not table and (table := find_table(core, 0)):
        for word in range(Tuning.KEYS, Tuning.WORDS):
            core[table + word] = core[Core.STORED_TUNING + word] if number == FIRST_TUNING else 0
        core[table + Tuning.NUMBER] = number
    return table


def get_offset(core: "array[int]", table: int, key: int) -> int:
    return get_half(core, 2 * (table + Tuning.KEYS) + key)


def set_offset(core: "array[int]", table: int, key: int, offset: int) -> None:
    put_half(core, 2 * (table + Tuning.KEYS) + key, offset)


def set_scale_step(core: "array[int]", channel: int, step: int, offset: int) -> None:
    put_half(core, 2 * Core.LANES + channel * Lane.HALVES + Lane.SCALE + step, offset)
