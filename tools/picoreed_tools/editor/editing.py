"""Turning the controls, with undo and compare."""

from picoreed.memory.performance_format import DEVICE_OFF, Setup
from picoreed_tools.errors import UserError

from .actions import action
from .instruments import made_audible
from .records import NAME_PLACES, checked, named, with_values
from .schema import PARTS, title_of
from .state import ALL_OPERATORS, State
from .station import Station


def _with_performance(state: State, performance: bytes) -> State:
    """If it has another lead voice, the edits to this one wait until it is the lead again."""
    was = state.sound
    sound = was._replace(performance=performance)
    if sound.lead == was.lead:
        return state._replace(sound=sound)
    drafts = {draft.lead: draft for draft in state.drafts}
    if was.voice != state.stored_voice(was):
        drafts[was.lead] = was
    draft = drafts.pop(sound.lead, sound._replace(voice=state.stored_voice(sound), home=sound.place_of(sound.lead)))
    sound = sound._replace(voice=draft.voice, home=draft.home)
    return state._replace(sound=sound, drafts=tuple(drafts.values()), operators=ALL_OPERATORS)


class Editing:
    def __init__(self, station: Station) -> None:
        self._station = station

    @action
    def set(self, part: str, values: dict[str, int], gesture: object = None) -> None:
        """An edit made while comparing goes on from the edited sound."""
        if part not in PARTS or not values:
            raise UserError("There is no such control.")
        state = self._station.state
        old = getattr(state.sound if part in NAME_PLACES else state, part)
        record = with_values(part, old, values)
        if part == "voice":
            state = state._replace(sound=state.sound._replace(voice=record))
        elif part == "performance":
            state = _with_performance(state, made_audible(old, record))
        elif part == "setup" and record[Setup.DEVICE] == DEVICE_OFF:
            raise UserError("With its device number off, the module would no longer hear the editor.")
        else:
            state = state._replace(**{part: record})  # type: ignore[arg-type]
        self._station.change(title_of(next(iter(values))), state, gesture)

    @action
    def rename(self, part: str, name: str, gesture: object = None) -> None:
        state = self._station.state
        sound = state.sound._replace(**{part: named(part, getattr(state.sound, part), name)})  # type: ignore[arg-type]
        self._station.change(f"naming the {part}", state._replace(sound=sound), gesture)

    @action
    def switch_operators(self, operators: int) -> None:
        operators = checked(operators, range(ALL_OPERATORS + 1), "The operators' switches")
        self._station.change("a mute or solo", self._station.state._replace(operators=operators))

    @action
    def undo(self, is_redo: bool = False) -> None:
        self._station.undo(is_redo)

    @action
    def compare(self) -> None:
        self._station.compare()
