"""Finding and choosing sounds. A run of choices is one step to undo."""

from typing import Any

from picoreed.memory.performance_format import ALL_PERFORMANCES
from picoreed.memory.voice_format import INIT_VOICE
from picoreed_tools.library.banks import search

from .actions import action
from .records import checked, name_of
from .state import Sound
from .station import Station

_MOST_FOUND = 200
_BROWSING = "browsing"


class Choosing:
    def __init__(self, station: Station) -> None:
        self._station = station

    @action
    def search(self, text: str) -> dict[str, Any]:
        found = search(self._station.state.banks, text.split())
        return {"found": found[:_MOST_FOUND], "count": len(found)}

    def _start_from(self, sound: Sound, part: str) -> None:
        label = f"choosing {name_of(part, getattr(sound, part))}"
        self._station.change(label, self._station.state.starting_from(sound), _BROWSING)

    @action
    def choose_voice(self, shelf: str, slot: int) -> None:
        """It plays alone."""
        state = self._station.state
        self._start_from(state.alone(state.place(shelf, slot)), "voice")

    @action
    def choose_performance(self, number: int) -> None:
        state = self._station.state
        records = state.all_performances()
        record = records[checked(number, range(len(records)), "The performance")]
        sound = Sound(performance=record, selected=number if number < ALL_PERFORMANCES else None)
        self._start_from(
            sound._replace(voice=state.stored_voice(sound), home=sound.place_of(sound.lead)), "performance"
        )

    @action
    def start_afresh(self) -> None:
        state = self._station.state
        self._station.change("starting from a sine", state.starting_from(state.unstored(INIT_VOICE)))
