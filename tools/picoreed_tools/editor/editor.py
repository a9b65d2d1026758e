"""The editor's parts put together, and what the page reads of them."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from picoreed_tools.advice import about_refusal
from picoreed_tools.errors import UserError

from .actions import action, actions_of
from .arranging import Arranging
from .choosing import Choosing
from .editing import Editing
from .explorer import Explorer
from .files import Files
from .keys import Keys
from .knobs import Knobs, knobs_view
from .links import Link, MonitoredPlayer
from .set_lists import SetLists, set_lists_view
from .spectrum import spectrum
from .station import Station
from .storing import Storing, offer
from .views import catalogue_view, listed_banks, sound_view

_CHANGED_BANKS = "changed-banks"  # in the state folder
_OF_FINDING = "other device: TX81Z data"  # begins the faults that come of finding the module's device number


class Editor:
    def __init__(self, player: MonitoredPlayer, find_board: Callable[[], Link | None]) -> None:
        self._news: deque[tuple[int, str]] = deque([(0, "")], maxlen=20)
        self._told = 0  # the latest of them that any page has had
        self._listed: tuple[int, tuple[object, ...]] = (0, ())  # a count of the catalogue's changes, and its sources
        self.station = station = Station(player, find_board, self.say)
        self.is_heard = True  # whether the computer has a sound output
        self.files, self.explorer = Files(station), Explorer(station)
        self._keys, self._arranging, self._knobs = Keys(station), Arranging(station), Knobs(station)
        owners = (Editing(station), Choosing(station), Storing(station), self._arranging, self._keys)
        self.actions = actions_of(self, self.files, self.explorer, self._knobs, SetLists(station), *owners)

    def say(self, line: str) -> None:
        self._news.append((self._news[-1][0] + 1, line))

    def attend(self) -> None:
        """As `Station.attend`."""
        station = self.station
        station.attend()
        with station.lock:
            for fault in station.player.faults():
                if not (station.player.board or fault.startswith(_OF_FINDING)):
                    self.say(about_refusal(fault))
            self.explorer.finish_matching()
            self._keep_files()

    def close(self) -> None:
        with self.station.lock:
            self.explorer.stop_matching()
            with suppress(UserError):  # or a board would learn whatever moved next
                self._knobs.stop_learning()
            self._keys.hush()
            self._keep_files()

    def _keep_files(self) -> None:
        if folder := self.station.player.folder:
            self.files.keep_changed(folder.path / _CHANGED_BANKS)

    def pulse(self, after: int | None = None) -> dict[str, Any]:
        """It is asked for many times a second, and waits for nothing. A new page gets only news that none has had."""
        station, matching, news = self.station, self.explorer.matching, list(self._news)
        after, self._told = self._told if after is None else after, news[-1][0]
        return {
            "revision": station.revision,
            "playing": station.wire.link.name,
            "isHeard": self.is_heard or bool(station.player.board),
            "unread": len(station.unread),
            "matching": matching and matching.share,
            "news": [line for number, line in news if number > after],
            "after": news[-1][0],
            "controllers": self._keys.positions(),
            "spectrum": spectrum(station.player.heard),
        }

    def _catalogue_revision(self) -> int:
        state, files = self.station.state, self.files
        sources: tuple[object, ...] = (listed_banks(state), state.performances, state.file_performances)
        sources += (state.folders, state.set_lists, state.knobs, files.notes, files.sendable)
        if sources != self._listed[1]:
            self._listed = (self._listed[0] + 1, sources)
        return self._listed[0]

    @action
    def view(self) -> dict[str, Any]:
        station, clipboard = self.station, self._arranging.clipboard
        state, history = station.state, station.history
        return {
            **sound_view(station.shown),
            **self.explorer.view(),
            "revision": station.revision,
            "catalogue": self._catalogue_revision(),
            "offer": offer(state, station.unread),
            "undo": history.done[-1].label if history.done else "",
            "redo": history.undone[-1].label if history.undone else "",
            "isEdited": state.sound.buffers != state.original.buffers,
            "isComparing": station.is_comparing,
            "learning": station.waiting and station.waiting.title,
            "place": station.place,
            "clipboard": clipboard and clipboard.name,
        }

    @action
    def catalogue(self) -> dict[str, Any]:
        name, messages = self.files.sendable
        return catalogue_view(self.station.state) | {
            "revision": self._catalogue_revision(),
            "setLists": set_lists_view(self.station.state),
            "knobs": knobs_view(self.station.state),
            "notes": self.files.notes,
            "sendable": name if messages else None,
        }

    @action
    def look(self) -> None:
        """The player has come back to the page, perhaps from the board's panel."""
        if self.station.player.board:
            self.station.doubt()
