"""Turning the controls, with undo and compare."""

from picoreed.memory.performance_format import DEVICE_OFF, INSTRUMENTS, Setup
from picoreed.memory.voice_format import INIT_VOICE
from picoreed_tools.errors import UserError
from picoreed_tools.presets.syntax import DX7_VOICE

from .actions import action
from .instruments import made_audible, with_voice, without_sources
from .records import BUFFERS, checked, named, table_of, with_values
from .schema import PARTS, title_of
from .state import BUILT_IN, MODULE, Sound, State
from .station import Station


def _with_performance(state: State, performance: bytes) -> State:
    """If it has another lead voice, the edits to this one wait until it is the lead again."""
    was = state.sound
    sound = was._replace(performance=performance)
    if sound.names_source:
        sound = sound.spelt_out()
    if sound.lead == was.lead:
        return state._replace(sound=sound)
    drafts = {draft.lead: draft for draft in state.drafts}
    if was.voice != state.stored_voice(was):
        drafts[was.lead] = was
    draft = drafts.pop(sound.lead, state.with_lead_loaded(sound._replace(voice=INIT_VOICE)))
    sound = sound._replace(voice=draft.voice, home=draft.home, has_own_settings=draft.has_own_settings)
    return state._replace(sound=sound, drafts=tuple(drafts.values()), muted=0)


def _with_settings(state: State, settings: bytes) -> State:
    """A voice that plays alone takes up the solo effect."""
    changed = state._replace(settings=settings)

    def follow(sound: Sound) -> Sound:
        is_alone = sound.selected is None and state.is_alone(sound)
        return sound._replace(performance=changed.with_solo_effect(sound.performance)) if is_alone else sound

    return changed._replace(sound=follow(state.sound), original=follow(state.original))


class Editing:
    def __init__(self, station: Station) -> None:
        self._station = station

    @action
    def set(self, part: str, values: dict[str, int], gesture: object = None) -> None:
        """An edit made while comparing goes on from the edited sound."""
        if part not in PARTS or not values:
            raise UserError("There is no such control.")
        state = self._station.state
        held = "voice" if part == DX7_VOICE else part
        old = getattr(state.sound if held in BUFFERS else state, held)
        if table_of(held, old) != part:
            raise UserError("The voice that you are editing is of the other kind.")
        record = with_values(part, old, values)
        if held == "voice":
            state = state._replace(sound=state.sound._replace(voice=record))
        elif part == "functions":  # which is to be heard
            state = state._replace(functions=record, sound=state.sound._replace(has_own_settings=False))
        elif part == "performance":
            record = with_values(part, without_sources(old, record), values)
            state = _with_performance(state, made_audible(old, record))
        elif part == "settings":
            state = _with_settings(state, record)
        elif part == "setup" and record[Setup.DEVICE] == DEVICE_OFF:
            raise UserError("With its device number off, the module would no longer hear the editor.")
        else:
            state = state._replace(**{part: record})  # type: ignore[arg-type]
        self._station.change(title_of(next(iter(values))), state, gesture)

    @action
    def give_voice(self, instrument: int, shelf: str, slot: int) -> None:
        """Instruments count from 1."""
        state = self._station.state
        if shelf not in state.banks or not shelf.startswith((MODULE, BUILT_IN)):
            raise UserError("A performance plays only what the module has.")
        index, key = checked(instrument, range(1, INSTRUMENTS + 1), "The instrument") - 1, state.place(shelf, slot).key
        state = state._replace(sound=state.sound.spelt_out())
        old = state.sound.performance
        changed = _with_performance(state, made_audible(old, with_voice(old, index, key)))
        self._station.change(f"Instrument {instrument} Voice", changed)

    @action
    def rename(self, part: str, name: str, gesture: object = None) -> None:
        state = self._station.state
        sound = state.sound._replace(**{part: named(part, getattr(state.sound, part), name)})  # type: ignore[arg-type]
        self._station.change(f"naming the {part}", state._replace(sound=sound), gesture)

    @action
    def switch_operators(self, operators: int) -> None:
        state = self._station.state
        every = range(1 << state.sound.kind.operators)
        muted = every[-1] ^ checked(operators, every, "The operators' switches")
        self._station.change("a mute or solo", state._replace(muted=muted))

    @action
    def undo(self, is_redo: bool = False) -> None:
        self._station.undo(is_redo)

    @action
    def compare(self) -> None:
        self._station.compare()
