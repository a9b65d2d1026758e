"""Set lists, and the messages that carry them. See docs/more-sysex.md."""

from typing import NamedTuple

from picoreed.dialects.native.own_format import Own
from picoreed.memory.set_list_format import SET_LISTS, SET_NAME_SIZE, Entry
from picoreed.memory.set_lists import is_set_list
from picoreed.memory.voice_format import NO_TRANSPOSE

from . import own
from .framing import checksum


class SetEntry(NamedTuple):
    kind: int  # a Sound
    bank: int  # 0 for I, then A to E; or of the library
    slot: int  # from 0
    transpose: int = 0  # semitones


class SetList(NamedTuple):
    number: int  # from 1
    name: bytes
    entries: tuple[SetEntry, ...]

    def message(self) -> bytes:
        data = self.name.ljust(SET_NAME_SIZE)
        data += b"".join(bytes([*entry[:-1], entry.transpose + NO_TRANSPOSE]) for entry in self.entries)
        return own.message(Own.SET_LIST, self.number, *data, checksum(data))


def set_list_in(message: bytes) -> SetList | None:
    """None for any other message, and for one that a module would refuse."""
    body = own.data(message)
    data = body[1:-1]
    if own.command(message) != Own.SET_LIST or not is_set_list(data) or checksum(body[1:]):
        return None
    rows = (data[start : start + Entry.SIZE] for start in range(SET_NAME_SIZE, len(data), Entry.SIZE))
    entries = tuple(SetEntry(kind, bank, slot, shift - NO_TRANSPOSE) for kind, bank, slot, shift in rows)
    return SetList(body[0], data[:SET_NAME_SIZE], entries) if 1 <= body[0] <= SET_LISTS else None
