"""The way back. A step is the difference between two states, so no action has to know how it is undone."""

from typing import Any, NamedTuple

from .state import MODULE, State

_MOST_STEPS = 500
# How the names of the parts that a module stores begin.
_OF_THE_MODULE = ("performances", "effects", "setup", "settings", "functions", "set_lists", "knobs", MODULE)

Parts = dict[str, Any]  # of a State: its fields by name, and its banks by shelf


def _differing(state: State, other: State) -> Parts:
    """The parts of `state`. None is a bank that it lacks."""
    parts = {name: mine for name, mine, theirs in zip(State._fields, state, other, strict=True) if mine != theirs}
    if parts.pop("banks", None) is not None:
        shelves = {**state.banks, **other.banks}
        parts |= {key: state.banks.get(key) for key in shelves if state.banks.get(key) != other.banks.get(key)}
    return parts


def with_parts(state: State, parts: Parts) -> State:
    banks = {**state.banks, **{name: part for name, part in parts.items() if name not in State._fields}}
    fields = {name: part for name, part in parts.items() if name in State._fields}
    return state._replace(banks={key: bank for key, bank in banks.items() if bank}, **fields)


class Step(NamedTuple):
    label: str  # completes "Undid ..."
    before: Parts
    after: Parts
    entry: int = 0  # of the module's own history, which also has what a State lacks, such as tunings

    def reversed(self, entry: int) -> "Step":
        return Step(self.label, self.after, self.before, entry)


class History:
    """All the changes of one gesture, such as a drag, make one step."""

    def __init__(self) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []  # each reversed, so that its `before` is what Redo brings
        self._gesture: object = None

    def note(self, label: str, old: State, new: State, gesture: object = None, entry: int = 0) -> None:
        before, after = _differing(old, new), _differing(new, old)
        if not (before or entry):
            return
        if gesture is not None and gesture == self._gesture:
            begun = self.done.pop()
            before, after = before | begun.before, begun.after | after
        self.undone.clear()
        self._gesture = gesture if before != after else None
        if before != after or entry:
            self.done = [*self.done[1 - _MOST_STEPS :], Step(label, before, after, entry)]

    def stacks(self, is_redo: bool) -> tuple[list[Step], list[Step]]:
        """The one to take a step from, and the one for its reverse."""
        self._gesture = None
        return (self.undone, self.done) if is_redo else (self.done, self.undone)

    def leave_module(self) -> None:
        """What one module had stored must not be put back in another."""

        def portable(parts: Parts) -> Parts:
            kept = {name: part for name, part in parts.items() if not name.startswith(_OF_THE_MODULE)}
            sounds = {name: kept[name].unmoored() for name in ("sound", "original") if name in kept}
            drafts = {"drafts": tuple(draft.unmoored() for draft in kept["drafts"])} if "drafts" in kept else {}
            return kept | sounds | drafts

        for stack in self.stacks(False):
            steps = (Step(step.label, portable(step.before), portable(step.after)) for step in stack)
            stack[:] = [step for step in steps if {**step.before, "original": 0} != {**step.after, "original": 0}]
