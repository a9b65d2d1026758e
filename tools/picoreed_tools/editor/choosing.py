"""Finding and choosing sounds. A run of choices is one step to undo."""

from typing import Any

from picoreed.memory.six_op_format import INIT_SIX_VOICE
from picoreed.memory.voice_format import INIT_VOICE
from picoreed_tools.library.banks import search

from .actions import action
from .records import checked, name_of
from .state import FOLDER, Sound
from .station import Station

_MOST_FOUND = 200
BROWSING = "browsing"


class Choosing:
    def __init__(self, station: Station) -> None:
        self._station = station

    @action
    def search(self, text: str) -> dict[str, Any]:
        """For each voice its shelf, slot, name, operators and, if it is a folder's, its file."""
        state, words = self._station.state, text.split()
        listed = search(state.banks, words)
        found, count = [(shelf, slot, state.banks[shelf], "") for shelf, slot in listed[:_MOST_FOUND]], len(listed)
        for number, folder in enumerate(state.folders):
            matches, more = folder.search(words, _MOST_FOUND - len(found))
            found += [(f"{FOLDER}{number}.{each.number}", each.slot, each.bank, each.origin) for each in matches]
            count += more
        rows = [(shelf, slot, bank.voice_name(slot), bank.kind.operators, file) for shelf, slot, bank, file in found]
        return {"found": rows, "count": count}

    def _start_from(self, sound: Sound, part: str) -> None:
        label = f"choosing {name_of(part, getattr(sound, part))}"
        self._station.change(label, self._station.state.starting_from(sound), BROWSING)

    @action
    def choose_voice(self, shelf: str, slot: int) -> None:
        """It plays alone."""
        state = self._station.state
        self._start_from(state.alone(state.place(shelf, slot)), "voice")

    @action
    def choose_performance(self, number: int) -> None:
        state = self._station.state
        checked(number, range(len(state.all_performances())), "The performance")
        self._start_from(state.performance(number), "performance")

    @action
    def start_afresh(self, is_six_op: bool = False) -> None:
        state = self._station.state
        sine = state.unstored(INIT_SIX_VOICE if is_six_op else INIT_VOICE)
        self._station.change("starting from a sine", state.starting_from(sine))
