"""The editor's parts put together, and what the page reads of them."""

from collections import deque
from collections.abc import Callable
from typing import Any

from picoreed_tools.advice import about_refusal
from picoreed_tools.match.space import OPERATORS, place
from picoreed_tools.presets.frequency import Tuning

from .actions import action, actions_of
from .document import NAME_PLACES, name_of, within
from .editing import Editing
from .explorer import Explorer
from .hints import hints
from .keys import Keys
from .librarian import Librarian
from .links import Link, MonitoredPlayer
from .schema import PARTS, is_control
from .shelves import MODULE
from .spectrum import spectrum
from .station import Station


def _frequency(voice: bytes, operator: int) -> str:
    tuning = Tuning(*(voice[place(operator, name)] for name in Tuning._fields))
    return f"{tuning.value:g} Hz" if tuning.fixed else f"\N{MULTIPLICATION SIGN} {tuning.value:.2f}"


class Editor:
    def __init__(self, player: MonitoredPlayer, find_board: Callable[[], Link | None]) -> None:
        self._news: deque[tuple[int, str]] = deque([(0, "")], maxlen=20)
        self.station = station = Station(player, find_board, self.say)
        self.is_heard = True  # whether the computer has a sound output
        self._wire = station.wire
        self._editing, self._keys = Editing(station), Keys(station)
        self.librarian, self.explorer = Librarian(station, self._editing), Explorer(station, self._editing)
        self.actions = actions_of(self, self._editing, self._keys, self.librarian, self.explorer)

    def say(self, line: str) -> None:
        self._news.append((self._news[-1][0] + 1, line))

    def attend(self) -> None:
        """As `Station.attend`."""
        station = self.station
        station.attend()
        with station.lock:
            if station.wire is not self._wire:  # what the other module's banks held must not be put back in this one's
                self._wire = station.wire
                self._editing.history.forget_shelves(MODULE)
            if station.given_up:
                self._editing.history.note(self._editing.set_aside or station.given_up)
                self._editing.original = self._editing.set_aside = station.given_up = None
                self.say("This is the board's sound. Undo brings back the one that you had.")
            for fault in station.player.faults():
                self.say(about_refusal(fault))
            self.explorer.finish_matching()

    def close(self) -> None:
        with self.station.lock:
            self.explorer.stop_matching()
            self._keys.hush()

    def pulse(self, after: int) -> dict[str, Any]:
        """It is asked for many times a second, and waits for nothing."""
        station, matching = self.station, self.explorer.matching
        return {
            "revision": station.revision,
            "shelves": station.shelves.revision,
            "playing": station.wire.link.name if station.is_ready else "",
            "isHeard": self.is_heard or bool(station.player.board),
            "unread": len(station.unread),
            "matching": matching and matching.share,
            "news": [item for item in list(self._news) if item[0] > after],
            "spectrum": spectrum(station.player.heard),
        }

    @action
    def view(self) -> dict[str, Any]:
        station = self.station
        raw = station.records | station.sound._asdict()
        records = {part: within(part, raw[part]) for part in PARTS}
        return {
            "values": {
                part: {
                    field.name: value for field, value in zip(fields, records[part], strict=True) if is_control(field)
                }
                for part, fields in PARTS.items()
            },
            "names": {part: name_of(part, raw[part]) for part in NAME_PLACES},
            "frequencies": {operator: _frequency(records["voice"], operator) for operator in OPERATORS},
            "hints": hints(records["voice"]),
            "operators": station.operators,
            "canUndo": bool(self._editing.history.done),
            "canRedo": bool(self._editing.history.undone),
            "isEdited": self._editing.original not in (None, self._editing.set_aside or station.sound),
            "isComparing": bool(self._editing.set_aside),
            "home": self._editing.home,
            "libraryBank": station.library_bank,
            "parents": {side: name_of("voice", voice) for side, voice in self.explorer.parents.items()},
        }
