"""A set list as a section of preset text."""

import re
from collections.abc import Iterator

from picoreed.dialects.native.own_format import Own
from picoreed.memory.performance_format import ALL_PERFORMANCES
from picoreed.memory.preset_format import SELECTABLE_VOICES
from picoreed.memory.set_list_format import MOST_ENTRIES, SET_LISTS, SET_NAME_SIZE, Sound
from picoreed.memory.voice_format import BANK_VOICES, NO_TRANSPOSE
from picoreed_tools.sysex import own
from picoreed_tools.sysex.set_lists import SetEntry, SetList

from .slots import library_place, slot_name, slot_number
from .syntax import Mistake, Section, brief, quote, unquote

SET_LIST = "set_list"  # the kind of section
_ENTRY = re.compile(r"(?:(voice|performance)\s+)?([^\s,+-]+)(?:[\s,]*([+-][0-9]{1,3})|[\s,]+([0-9]{1,3}))?")


def read_set_list(section: Section) -> bytes:
    """Its message. A section with neither a name nor entries removes the list."""
    if not re.fullmatch(r"[0-9]{1,2}", section.place) or not 1 <= int(section.place) <= SET_LISTS:
        raise Mistake(f'write [{SET_LIST} N "Name"], with N from 1 to {SET_LISTS}')
    number = int(section.place)
    if not section.entries:
        return own.message(Own.REMOVE_SET_LIST, number)
    name, entries = f"Set list {number}".encode(), list[SetEntry]()
    for key, text, line in section.entries:
        try:
            if key == "name":
                name = unquote(text).rstrip(b" ")
            elif key == "entry":
                entries.append(_entry(text))
            else:
                raise Mistake("a set list has only lines such as entry = A03")
            if len(name) > SET_NAME_SIZE:
                raise Mistake(f"this has {len(name)} characters; shorten it to {SET_NAME_SIZE}")
            if len(entries) > MOST_ENTRIES:
                raise Mistake(f"a set list has room for {MOST_ENTRIES} entries; begin another")
        except Mistake as mistake:
            raise section.error(f"{key} = {brief(text)}: {mistake}", line) from None
    return SetList(number, name, tuple(entries)).message()


def _entry(text: str) -> SetEntry:
    if not (found := _ENTRY.fullmatch(text.lower())):
        raise Mistake("write a performance (A03), a library voice (2:18) or voice A03, and then any transposition (-2)")
    word, place, transpose = found[1], found[2], int(found[3] or found[4] or 0)
    if abs(transpose) > NO_TRANSPOSE:
        raise Mistake(f"transpose by -{NO_TRANSPOSE} to +{NO_TRANSPOSE}")
    if ":" in place:
        return SetEntry(Sound.LIBRARY_VOICE, *library_place(place), transpose)
    is_voice = word == "voice" or (not word and place[0] in "de")  # those banks have no performances
    number = slot_number(place, range(SELECTABLE_VOICES if is_voice else ALL_PERFORMANCES))
    return SetEntry(Sound.VOICE if is_voice else Sound.PERFORMANCE, *divmod(number, BANK_VOICES), transpose)


def write_set_list(set_list: SetList) -> Iterator[str]:
    yield f"[{SET_LIST} {set_list.number} {quote(set_list.name)}]"
    for kind, bank, slot, transpose in set_list.entries:
        place = f"{bank}:{slot + 1}" if kind == Sound.LIBRARY_VOICE else slot_name(bank * BANK_VOICES + slot)
        yield f"entry = {'voice ' * (kind == Sound.VOICE)}{place}" + (f" {transpose:+}" if transpose else "")
