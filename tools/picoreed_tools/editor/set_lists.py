"""Writing set lists, and playing from them."""

from typing import Any

from picoreed.dialects.native.own_format import Own
from picoreed.memory.set_list_format import MOST_ENTRIES, SET_LISTS, SET_NAME_SIZE
from picoreed.memory.set_list_format import Sound as Kind
from picoreed.memory.voice_format import BANK_VOICES, NO_TRANSPOSE
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import shown, spelt
from picoreed_tools.presets.slots import slot_name
from picoreed_tools.sysex import own
from picoreed_tools.sysex.set_lists import SetEntry, SetList

from .actions import action
from .choosing import BROWSING
from .records import checked, name_of, with_values
from .state import BANK_I, BUILT_IN, MODULE, Place, Sound, State
from .station import Station


def _place_of(entry: SetEntry) -> Place:
    """Of a voice's."""
    return Place(f"{BUILT_IN if entry.kind == Kind.VOICE and entry.bank else MODULE}{entry.bank}", entry.slot)


def _entry_for(place: Place) -> SetEntry:
    if not place.shelf.startswith((MODULE, BUILT_IN)):
        raise UserError("A set list plays only what the module has. First store this sound.")
    is_of_library = place.shelf.startswith(MODULE) and place.shelf != BANK_I
    return SetEntry(Kind.LIBRARY_VOICE if is_of_library else Kind.VOICE, place.number, place.slot)


def _sound_of(state: State, entry: SetEntry) -> Sound | None:
    """None if its bank is empty."""
    if entry.kind == Kind.PERFORMANCE:
        return state.performance(entry.bank * BANK_VOICES + entry.slot)
    return state.alone(_place_of(entry)) if _place_of(entry).shelf in state.banks else None


def _described(state: State, entry: SetEntry) -> tuple[str, str]:
    """Its name, and where it is."""
    sound = _sound_of(state, entry)
    if sound and sound.selected is not None:
        return name_of("performance", sound.performance), f"performance {slot_name(sound.selected)}"
    title = state.title(_place_of(entry))
    return name_of("voice", sound.voice) if sound else "(empty)", f"voice {title.removeprefix('voice ')}"


def set_lists_view(state: State) -> dict[int, dict[str, Any]]:
    return {
        each.number: {
            "name": shown(each.name),
            "entries": [(*_described(state, entry), entry.transpose) for entry in each.entries],
        }
        for each in state.set_lists
    }


def following(state: State, shelf: str, moves: dict[int, int]) -> State:
    """With each entry going after its voice, to another slot of that shelf."""

    def follow(entry: SetEntry) -> SetEntry:
        is_there = entry.kind != Kind.PERFORMANCE and _place_of(entry).shelf == shelf
        return entry._replace(slot=moves.get(entry.slot, entry.slot)) if is_there else entry

    lists = (each._replace(entries=tuple(map(follow, each.entries))) for each in state.set_lists)
    return state._replace(set_lists=tuple(lists))


class SetLists:
    """Lists and the positions in them count from 1."""

    def __init__(self, station: Station) -> None:
        self._station = station

    def _list(self, number: int) -> SetList:
        checked(number, range(1, SET_LISTS + 1), "The set list")
        blank = SetList(number, spelt(f"Set list {number}", SET_NAME_SIZE), ())
        return next((each for each in self._station.state.set_lists if each.number == number), blank)

    def _entries(self, number: int, position: int) -> list[SetEntry]:
        entries = list(self._list(number).entries)
        if position not in range(1, len(entries) + 1):
            raise UserError("The set list has no such entry.")
        return entries

    def _put(self, label: str, number: int, changed: SetList | None, gesture: object = None) -> None:
        state = self._station.state
        lists = [each for each in state.set_lists if each.number != number] + ([changed] if changed else [])
        self._station.change(label, state._replace(set_lists=tuple(sorted(lists))), gesture)

    def _put_entries(self, label: str, number: int, entries: list[SetEntry]) -> None:
        self._put(label, number, self._list(number)._replace(entries=tuple(entries)))

    @action
    def add_entry(self, number: int) -> None:
        """The sound that is chosen, at the end. A list holds slots, so it will play without any unstored edits."""
        state, entries = self._station.state, self._list(number).entries
        sound = state.sound
        if len(entries) == MOST_ENTRIES:
            raise UserError(f"A set list holds up to {MOST_ENTRIES} sounds.")
        if sound.selected is not None:
            entry = SetEntry(Kind.PERFORMANCE, *divmod(sound.selected, BANK_VOICES))
        elif sound.home and state.is_alone(sound):
            entry = _entry_for(sound.home)
        else:
            raise UserError("A set list plays only what the module has. First store this sound.")
        self._put_entries(f"adding {_described(state, entry)[0]} to the set list", number, [*entries, entry])
        if not (stored := _sound_of(state, entry)) or stored.buffers != sound.buffers:
            self._station.say("The set list will play it without your edits, unless you store them.")

    @action
    def remove_entry(self, number: int, position: int) -> None:
        entries = self._entries(number, position)
        name, _ = _described(self._station.state, entries.pop(position - 1))
        self._put_entries(f"taking {name} off the set list", number, entries)

    @action
    def move_entry(self, number: int, position: int, to: int) -> None:
        entries = self._entries(number, position)
        entries.insert(checked(to, range(1, len(entries) + 1), "The position") - 1, entries.pop(position - 1))
        self._put_entries("a move in the set list", number, entries)

    @action
    def transpose_entry(self, number: int, position: int, semitones: int) -> None:
        entries = self._entries(number, position)
        checked(semitones, range(-NO_TRANSPOSE, NO_TRANSPOSE + 1), "The transposition")
        entries[position - 1] = entries[position - 1]._replace(transpose=semitones)
        self._put_entries("a transposition in the set list", number, entries)

    @action
    def rename_set_list(self, number: int, name: str) -> None:
        self._put("naming the set list", number, self._list(number)._replace(name=spelt(name, SET_NAME_SIZE)))

    @action
    def remove_set_list(self, number: int) -> None:
        self._put(f"removing {shown(self._list(number).name)}", number, None)

    @action
    def play_entry(self, number: int, position: int) -> None:
        """That list becomes the chosen one, and the pedals go on from there."""
        station, entry = self._station, self._entries(number, position)[position - 1]
        if not (sound := _sound_of(station.state, entry)):
            raise UserError(f"Library bank {entry.bank} is empty, or is still being read.")
        state = station.state._replace(settings=with_values("settings", station.state.settings, {"set_list": number}))
        station.change(f"choosing {_described(state, entry)[0]}", state.starting_from(sound), BROWSING)
        station.wire.send([own.message(Own.GO_TO, number, position)])
        station.read_place()
