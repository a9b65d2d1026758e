"""Storing what is heard, so that it sounds the same when it is recalled. And bringing back what was replaced."""

from typing import Any

from picoreed.memory.performance_format import BANK_PERFORMANCES
from picoreed.memory.voice_format import BANK_VOICES
from picoreed_tools.client import history as module_history
from picoreed_tools.errors import UserError
from picoreed_tools.presets.slots import slot_name
from picoreed_tools.sysex.voice_kinds import SIX_OP

from .actions import action
from .instruments import renumbered, voices_used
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
    sound = state.sound
    return sound.voice != state.stored_voice(sound) or bool(sound.library_bank and sound.lead < BANK_VOICES)


def offer(state: State, unread: list[int]) -> dict[str, Any]:
    """The slots that Store proposes: a sound's own, or an empty one, or none. Only bank I serves a performance."""
    sound = state.sound
    home = sound.home if sound.home and sound.home.shelf in MODULE_SHELVES else None
    in_bank_i = home if home and home.shelf == BANK_I else _free_place(state, [BANK_I])
    library = [shelf for number, shelf in enumerate(MODULE_SHELVES) if number and number not in unread]
    return {
        "voice": home or (_free_place(state, library) if state.is_alone(sound) or sound.kind is SIX_OP else in_bank_i),
        "voiceInBankI": in_bank_i and in_bank_i.slot,
        "performance": sound.selected if sound.selected in range(BANK_PERFORMANCES) else None,
        "lacksVoice": _lacks_voice(state),
        "isAlone": state.is_alone(sound),
        "lead": sound.lead,
    }


def _with_voice_at(state: State, place: Place, keeps_performance: bool) -> State:
    """An unedited voice keeps the very bytes that it came with."""
    sound, is_alone = state.sound, state.is_alone(state.sound) and not keeps_performance
    stored = Stored.of(sound.voice)
    if sound.home and (came := state.at(sound.home)).kind is stored.kind:
        stored = came if came.voice == sound.voice else stored._replace(additions=came.additions)
    state = state.with_voice(place, stored)
    if is_alone and (sound.selected is None or place != sound.place_of(sound.lead)):
        return state._replace(sound=state.alone(place))
    sound = sound._replace(voice=stored.voice, home=place)
    others = voices_used(sound.performance) - {sound.lead}
    if place.shelf == BANK_I and not (sound.library_bank and min(others, default=BANK_VOICES) < BANK_VOICES):
        sound = sound._replace(performance=renumbered(sound.performance, {sound.lead: place.slot}), library_bank=0)
    return state._replace(sound=sound, drafts=tuple(draft for draft in state.drafts if draft.lead != sound.lead))


def _with_performance_at(state: State, slot: int) -> State:
    sound = state.sound
    if sound.library_bank and min(voices_used(sound.performance), default=BANK_VOICES) < BANK_VOICES:
        raise UserError("A performance cannot use the library. Copy its voices to bank I, and choose them there.")
    packed = PERFORMANCE.pack(within("performance", sound.performance))
    return state._replace(
        performances=(*state.performances[:slot], packed, *state.performances[slot + 1 :]),
        sound=sound._replace(performance=PERFORMANCE.unpack(packed), selected=slot, library_bank=0),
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

    @action
    def store_voice(self, shelf: str, slot: int, performance_slot: int | None = None) -> None:
        """In bank I, the performance plays it from there; so that can be stored with it."""
        state = self._station.state
        if shelf not in MODULE_SHELVES:
            raise UserError("Store it in one of the module's banks, which last.")
        self._store(state.place(shelf, slot), performance_slot if shelf == BANK_I else None)

    @action
    def store_performance(self, slot: int, voice_slot: int | None = None) -> None:
        """A voice that has been edited, or that is from the library or a file, goes to bank I with it."""
        state, place = self._station.state, None
        if state.sound.kind is SIX_OP:
            raise UserError("A stored performance plays only 4-operator voices. Store this one from the Voice page.")
        if _lacks_voice(state):
            voice_slot = offer(state, [])["voiceInBankI"] if voice_slot is None else voice_slot
            if voice_slot is None:
                raise UserError("Its voice has to be stored too. Choose a slot of bank I for that.")
            place = state.place(BANK_I, voice_slot)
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
