"""Putting a control on a knob, by moving that. The module does the learning, and keeps what it has learnt."""

from functools import cache

from picoreed.memory.binding_format import BINDINGS
from picoreed.scripting.names_format import SIX_OP_PREFIX
from picoreed_tools.errors import UserError
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.sysex import learning

from .actions import action
from .records import BUFFERS
from .schema import schema, title_of
from .state import State
from .station import Station, Waiting


@cache
def _controls() -> dict[str, tuple[str, str]]:
    """The part and field of each that can be learnt, by its name in a binding."""
    prefixes = {**dict.fromkeys(BUFFERS, ""), DX7_VOICE: SIX_OP_PREFIX}
    found = {prefix + name: (part, name) for part, prefix in prefixes.items() for name in schema()["parts"][part]}
    return {name: control for name, control in found.items() if name in learning.parameters()}


def _title(name: str) -> str:
    if name.startswith(learning.XG_PREFIX):
        return "XG " + name.removeprefix(learning.XG_PREFIX).replace("_", " ")
    part, field = _controls().get(name, ("", ""))
    return f"{title_of(field)}{' (6-op)' * (part == DX7_VOICE)}" if part else f"Parameter {name.upper()}"


def knobs_view(state: State) -> list[tuple[int, str, str, str]]:
    """Each one's controller, name, title, and its control's `data-field` on the page."""
    bindings, controls = map(learning.binding, state.knobs), _controls()
    return [(number, name, _title(name), ".".join(controls.get(name, ()))) for number, name, _ in bindings]


def _without(state: State, name: str) -> State:
    return state._replace(knobs=tuple(each for each in state.knobs if learning.binding(each)[1] != name))


class Knobs:
    def __init__(self, station: Station) -> None:
        self._station = station

    @action
    def learn(self, part: str, field: str) -> None:
        """Any knob that it had is forgotten first, or that knob's being learnt again would not show."""
        station, name = self._station, SIX_OP_PREFIX * (part == DX7_VOICE) + field
        if _controls().get(name) != (part, field):
            raise UserError("Only a control of a voice or a performance can be put on a knob.")
        self.stop_learning()
        waiting, state = Waiting(_title(name), station.state.knobs, object()), _without(station.state, name)
        if len(state.knobs) >= BINDINGS:
            raise UserError(f"{BINDINGS} controls have knobs already. Forget one, under Stage.")
        station.change(waiting.label, state, waiting.gesture)
        station.wire.send([learning.learn(name)])
        station.wait_for_knob(waiting)

    @action
    def stop_learning(self) -> None:
        station = self._station
        if waiting := station.waiting:
            station.wire.send([learning.STOP_WAITING])
            station.wait_for_knob(None)
            station.change(waiting.label, station.state._replace(knobs=waiting.knobs), waiting.gesture)

    @action
    def forget_knob(self, name: str) -> None:
        self.stop_learning()
        self._station.change(f"forgetting the knob for {_title(name)}", _without(self._station.state, name))
