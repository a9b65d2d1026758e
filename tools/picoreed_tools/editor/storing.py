"""Storing what is heard, so that it sounds the same when it is recalled. And bringing back what was replaced."""

from typing import Any

from picoreed.memory.performance_format import BANK_PERFORMANCES
from picoreed_tools.client import history as module_history
from picoreed_tools.errors import UserError
from picoreed_tools.presets.slots import slot_name

from .actions import action
from .instruments import renumbered
from .records import PERFORMANCE, Stored, checked, name_of, within
from .state import BANK_I, MODULE_SHELVES, Place, State
from .station import Station


def _free_place(state: State, shelves: list[str]) -> Place | None:
    """For the voice that is being edited."""
    kind = state.sound.kind
    banks = ((shelf, state.bank(shelf, kind).voices) for shelf in shelves)
    return next((Place(shelf, voices.index(kind.initial)) for shelf, voices in banks if kind.initial in voices), None)


def _lacks_voice(state: State) -> bool:
    """Whether the performance, if it were stored alone, would come back with another voice."""
    return state.sound.voice != state.stored_voice(state.sound)


def offer(state: State, unread: list[int]) -> dict[str, Any]:
    """The slots that Store proposes: a sound's own, or an empty one, or none. A real WT11 has only bank I."""
    sound = state.sound
    home = sound.home if sound.home and sound.home.shelf in MODULE_SHELVES else None
    library = [shelf for number, shelf in enumerate(MODULE_SHELVES) if number and number not in unread]
    with_performance = home or _free_place(state, [BANK_I, *library])
    return {
        "voice": home or (_free_place(state, library) if state.is_alone(sound) else with_performance),
        "voiceWithPerformance": with_performance,
        "performance": sound.selected if sound.selected in range(BANK_PERFORMANCES) else None,
        "lacksVoice": _lacks_voice(state),
        "isAlone": state.is_alone(sound),
        "lead": sound.place_of(sound.lead),
    }


def _with_voice_at(state: State, place: Place, keeps_performance: bool) -> State:
    """The performance plays it from there. An unedited voice keeps the very bytes that it came with."""
    sound, is_alone = state.sound, state.is_alone(state.sound) and not keeps_performance
    stored = Stored.of(sound.voice)
    if sound.home and (came := state.at(sound.home)).kind is stored.kind:
        stored = came if came.voice == sound.voice else stored._replace(additions=came.additions)
    state = state.with_voice(place, stored)
    if is_alone and (sound.selected is None or place != sound.place_of(sound.lead)):
        return state._replace(sound=state.alone(place))
    sound = sound.spelt_out()
    sound = state.with_lead_loaded(sound._replace(performance=renumbered(sound.performance, {sound.lead: place.key})))
    return state._replace(sound=sound, drafts=tuple(draft for draft in state.drafts if draft.lead != sound.lead))


def _with_performance_at(state: State, slot: int) -> State:
    sound = state.sound.spelt_out()
    packed = PERFORMANCE.pack(within("performance", sound.performance))
    return state._replace(
        performances=(*state.performances[:slot], packed, *state.performances[slot + 1 :]),
        sound=sound._replace(performance=PERFORMANCE.unpack(packed), selected=slot),
    )


class Storing:
    def __init__(self, station: Station) -> None:
        self._station = station

    def _store(self, place: Place | None, slot: int | None) -> None:
        state, stored = self._station.state, []
        if place:
            state = _with_voice_at(state, place, slot is not None)
            stored.append((name_of("voice", state.sound.voice), state.title(place)))
        if slot is not None:
            state = _with_performance_at(state, checked(slot, range(BANK_PERFORMANCES), "The slot"))
            stored.append((name_of("performance", state.sound.performance), f"performance {slot_name(slot)}"))
        label = "storing " + " and ".join(f"{name} as {title}" for name, title in stored)
        self._station.change(label, state._replace(original=state.sound))
        self._station.say("Stored. " + ", and ".join(f"{name} is now {title}" for name, title in stored))

    def _lasting(self, shelf: str, slot: int) -> Place:
        if shelf not in MODULE_SHELVES:
            raise UserError("Store it in one of the module's banks, which last.")
        return self._station.state.place(shelf, slot)

    @action
    def store_voice(self, shelf: str, slot: int, performance_slot: int | None = None) -> None:
        """The performance plays it from there, so that can be stored with it."""
        self._store(self._lasting(shelf, slot), performance_slot)

    @action
    def store_performance(self, slot: int, voice_slot: int | None = None, voice_shelf: str = BANK_I) -> None:
        """A voice that has been edited, or that is from a file, is stored with it."""
        station, place = self._station, None
        if _lacks_voice(station.state):
            offered = offer(station.state, station.unread)["voiceWithPerformance"]
            place = offered if voice_slot is None else self._lasting(voice_shelf, voice_slot)
            if not place:
                raise UserError("Its voice has to be stored too. Choose a slot for that.")
        self._store(place, checked(slot, range(BANK_PERFORMANCES), "The slot"))

    @action
    def replaced(self) -> dict[str, Any]:
        """What `picoreed undo --list` would show."""
        return {"changes": [(change.entry, str(change)) for change in module_history.changes(self._station.wire)]}

    @action
    def bring_back(self, entry: int) -> None:
        station = self._station
        change = next((change for change in module_history.changes(station.wire) if change.entry == entry), None)
        if not change:
            raise UserError("The module no longer has that.")
        station.through_module(f"bringing back {change}", lambda: module_history.undo(station.wire, change))
        station.say(f"Restored {change}")
