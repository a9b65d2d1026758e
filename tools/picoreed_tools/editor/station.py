"""The one State, and the module that has it. A board takes over whenever there is one."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from picoreed.memory.performance_format import Setup
from picoreed.memory.set_list_format import LEARN
from picoreed.memory.settings_format import Setting
from picoreed_tools.client import history as module_history
from picoreed_tools.client.knobs import read_knobs
from picoreed_tools.errors import UserError
from picoreed_tools.library.remote import Entry
from picoreed_tools.sysex import learning
from picoreed_tools.sysex.songs import MODE_SWITCHES

from .history import History, with_parts
from .links import Computer, Link, MonitoredPlayer
from .reading import Found, carried_over, glance, home_of, look, read_bank, read_place
from .state import FILE, MODULE_SHELVES, Sound, State, first_state
from .wire import NoAnswer, Wire
from .writing import changed_banks, check_unprotected, mirroring, selecting, write_state

_GLANCE_SECONDS = 1  # of rest, between glances at a board
_GLANCES_A_BANK = 4
_QUIET_SECONDS = 0.5  # after another sender's message, in case more of its set is to come
_ON_THE_MODULE = "a change made on the module"


def _is_only_edit(old: State, new: State) -> bool:
    """Such as a slider makes, which must not wait for an answer."""
    is_same = old.set_lists == new.set_lists and old.settings[Setting.SET_LIST] == new.settings[Setting.SET_LIST]
    return is_same and old.banks is new.banks and old.sound.source == new.sound.source


class Waiting(NamedTuple):
    """For a knob to be moved."""

    title: str  # of the control that it is to play
    knobs: tuple[bytes, ...]  # as they were
    gesture: object

    @property
    def label(self) -> str:
        return f"learning a knob for {self.title}"


class Station:
    """Hold `lock` to use it. `attend` does so itself. Any thread may read `state` and `shown`."""

    def __init__(self, player: MonitoredPlayer, find_board: Callable[[], Link | None], say: Callable[[str], None]):
        self.lock = threading.RLock()
        self.player, self.say = player, say
        self.state, self.history = first_state(), History()
        self.is_comparing = False
        self.revision = 0  # counts changes to anything that the page shows
        self.unread: list[int] = []  # banks of the library
        self.waiting: Waiting | None = None
        self.place = (0, 0, 0)  # as `read_place` gives it. Like the controllers' positions, it is no change to undo
        self._computer = self.wire = Wire(Computer(player))
        self._find_board = find_board
        self._unfit: Link | None = None  # a board that does not answer
        self._left_on_board: Sound | None = None  # when it was unplugged
        self._entries: dict[int, Entry] = {}  # of the library, as last listed
        self._is_doubted = False  # that the module still has `shown`
        self._writes = self._glances = 0
        self._busy_at = 0.0

    @property
    def is_ready(self) -> bool:
        return bool(self.state.performances)

    @property
    def shown(self) -> State:
        """And heard."""
        state = self.state
        return state._replace(sound=state.original) if self.is_comparing else state

    def change(self, label: str, state: State, gesture: object = None) -> None:
        """The only way to change anything. `label` completes "Undid ...". Raises UserError."""
        before = self.state
        self._show(state.settled())
        self.history.note(label, before, self.state, gesture)

    def compare(self) -> None:
        self._show(self.state, not self.is_comparing)

    def undo(self, is_redo: bool) -> None:
        source, target = self.history.stacks(is_redo)
        if not source:
            return
        step, entry = source[-1], 0
        if step.entry:
            entry = self._swap_entry(step.entry)
        self._show(with_parts(self.state, step.before).settled())
        target.append(source.pop().reversed(entry))
        self.say(f"{'Redid' if is_redo else 'Undid'} {step.label}")

    def _show(self, state: State, is_comparing: bool = False) -> None:
        old, new = self.shown, state._replace(sound=state.original) if is_comparing else state
        written = changed_banks(old, new)
        if any(number in self.unread for number in written):
            raise UserError("That bank is still being read. Try again in a moment.")
        self._writes, self._busy_at = self._writes + 1, time.monotonic()
        try:
            write_state(self.wire, old, new)
            listed = self.wire.library.entries() if any(written) else {}
        except UserError as error:
            self._is_doubted = True  # a part of it may have been taken
            if written and not old.setup[Setup.PROTECT]:
                self.wire.send(selecting(self.wire, old))
            if isinstance(error, NoAnswer):
                raise UserError(f"It may not be stored: {self.wire.link.name} stopped answering.") from None
            raise
        if any(written):  # of the library
            entries = {number: entry for number, entry in self._entries.items() if number not in written}
            self._entries = entries | {number: entry for number, entry in listed.items() if number in written}
        self.state, self.is_comparing = state, is_comparing
        if (old.set_lists or new.set_lists or self.place[2]) and not _is_only_edit(old, new):
            self.read_place()
        self._mirror(old)

    def read_place(self) -> None:
        if self.place != (place := read_place(self.wire)):
            self.place = place
            self.revision += 1

    def wait_for_knob(self, waiting: Waiting | None) -> None:
        """Call once the module has been told."""
        self.waiting = waiting
        self._mirror(self.shown)

    def _mirror(self, old: State | None) -> None:
        """Call after any change. Beside a board, the computer follows, for the spectrum."""
        state = self.state
        if not old or old.knobs != state.knobs:
            self.waiting = None
        pedals = state.settings[Setting.NEXT_CC], state.settings[Setting.PREVIOUS_CC]
        learnt = {learning.binding(each)[0] for each in state.knobs}.union(filter(None, pedals))
        self.player.changing = range(LEARN) if self.waiting or LEARN in pedals else learnt
        if self.wire is not self._computer:
            self._computer.send(mirroring(self._computer, old, self.shown))
        self.revision += 1

    def play(self, messages: list[bytes]) -> None:
        for wire in {self.wire, self._computer}:
            wire.send(messages)

    def through_module(self, label: str, act: Callable[[], object]) -> None:
        """For a change whose result only the module knows. What `act` raises is raised after that has been read."""
        check_unprotected(self.state)
        self._show(self.state)
        self._read_library()
        before, earlier = self.state, self._latest_entry()
        try:
            act()
        finally:
            self.wire.send([MODE_SWITCHES["wt11"]])
            self._take_up(self._look())
            self._read_library()
            latest = self._latest_entry()
            self.history.note(label, before, self.state, entry=latest if latest != earlier else 0)

    def _latest_entry(self) -> int:
        return next((change.entry for change in module_history.changes(self.wire, 1)), 0)

    def _swap_entry(self, entry: int) -> int:
        """Returns the entry that would swap it back, or 0 if the module has let this one go."""
        change = next((change for change in module_history.changes(self.wire) if change.entry == entry), None)
        if not change:
            return 0
        self._show(self.state._replace(setup=self.state.setup[: Setup.PROTECT] + b"\0"))  # a file may have set it
        module_history.undo(self.wire, change)
        self._take_up(self._look())
        self._read_library()
        return self._latest_entry()

    def doubt(self) -> None:
        """Have the module read again soon."""
        self._is_doubted = True

    def attend(self) -> None:
        """Call a few times a second, or at once while there are `unread` banks. It may take seconds."""
        if not self.is_ready:
            self._take(self._computer)
        try:
            if not self.wire.link.is_there():
                self._left_on_board = self.shown.sound
                self._take(self._computer)
                self.say("The board has gone. This computer plays in its place, and has your edits.")
            elif self.wire is self._computer and not (self._unfit and self._unfit.is_there()):
                self._unfit = link = self._find_board()
                if link:
                    self._take(Wire(link))
                    self._unfit = None
            if self.unread:
                self._read_bank()
            elif self.waiting:
                self._follow_learning()
            else:
                self.follow()
        except UserError as error:
            if self._unfit and self._unfit.is_there():
                self.say(f"{error} It may need `picoreed flash`.")

    def follow(self) -> None:
        """Take up what the module's panel, or another sender, has changed."""
        writes, now = self._writes, time.monotonic()
        if (sent_at := self.player.changed_at) is not None:
            if now - sent_at < _QUIET_SECONDS:
                return
            self.player.changed_at, self._is_doubted = None, True
        if not self._is_doubted:
            if self.wire is not self._computer and now - self._busy_at >= _GLANCE_SECONDS:
                self._is_doubted = self._seems_changed() and writes == self._writes
                self._busy_at = time.monotonic()
            return
        if now - self._busy_at < _QUIET_SECONDS:
            return
        found = self._look()
        with self.lock:
            if writes == self._writes:  # or else what was found is out of date
                before, self._is_doubted = self.state, False
                self._take_up(found)
                is_only_sound = self.state.banks == before.banks and self.state.performances == before.performances
                self.history.note(_ON_THE_MODULE, before, self.state, _ON_THE_MODULE if is_only_sound else None)

    def _follow_learning(self) -> None:
        """Only the knobs are read, so that the page answers at once."""
        with self.lock:
            before, waiting, knobs = self.state, self.waiting, read_knobs(self.wire)
            if waiting and knobs != before.knobs:
                old, self.state = self.shown, before._replace(knobs=knobs)
                self._mirror(old)
                self.history.note(waiting.label, before, self.state, waiting.gesture)
                for binding in set(knobs) - set(before.knobs):
                    self.say(f"CC{learning.binding(binding)[0]} now plays {waiting.title}")

    def _seems_changed(self) -> bool:
        self._glances += 1
        shown, with_banks = self.shown, not self._glances % _GLANCES_A_BANK
        try:
            is_same = glance(self.wire, shown, with_banks) == shown and read_place(self.wire) == self.place
            return not is_same or (with_banks and self.wire.library.entries() != self._entries)
        except NoAnswer:  # its device number may be another now
            return True

    def _look(self) -> Found:
        return look(self.wire, self.shown, self._entries, self.say)

    def _note(self, found: Found) -> None:
        """What lies outside the State: the place, what the library holds, and what is still to be read of that."""
        self.place, self._entries = found.place, found.entries
        self.unread = [number for number in found.entries if MODULE_SHELVES[number] not in found.state.banks]

    def _take_up(self, found: Found) -> None:
        old, state, sound = self.shown, found.state, found.state.sound
        self._note(found)
        if sound == old.sound:
            state = state._replace(sound=self.state.sound)
        else:
            unedited = state.stored_voice(sound), state.stored_performance(sound)
            is_edit = sound.source == old.sound.source and sound.buffers != unedited
            state = state._replace(sound=sound) if is_edit else state.starting_from(sound)
            self.is_comparing = False
        self.state = state._replace(muted=found.state.muted).settled()
        self._mirror(old)

    def _take(self, wire: Wire) -> None:
        """A board's own edits must stay, so ours follow only to one that is just as we left it."""
        wire.send([MODE_SWITCHES["wt11"]])
        found = look(wire, first_state(), None, self.say)
        with self.lock:
            ours, left, was_ready = self.state, self._left_on_board, self.is_ready
            is_as_left = left is not None and found.state.sound.buffers == left.buffers
            follows = was_ready and (wire is self._computer or is_as_left)
            if self.waiting and self.wire is self._computer:
                self.wire.send([learning.STOP_WAITING])
            self.wire, self.player.board = wire, None if wire is self._computer else wire.link
            self._is_doubted = self.is_comparing = False
            self.history.leave_module()
            files = {shelf: bank for shelf, bank in ours.banks.items() if shelf.startswith(FILE)}
            before = found.state._replace(
                banks={**found.state.banks, **files},
                file_performances=ours.file_performances,
                folders=ours.folders,
                sound=ours.sound.unmoored(),
                original=ours.original.unmoored(),
                muted=0,
            )
            self._note(found)
            sound = carried_over(found.state, before.sound) if follows else found.state.sound
            taken_up = before.starting_from(sound)._replace(muted=found.state.muted)
            self.state = before._replace(sound=sound).settled() if follows else taken_up
            if follows:
                wire.send(selecting(wire, self.state))
            elif was_ready and sound.buffers != ours.sound.buffers:
                self.history.note("taking up the board's sound", before, self.state)
                self.say("This is the board's sound. Undo brings back the one that you had.")
            self._writes += 1
            self._mirror(None)

    def _read_bank(self) -> None:
        number, wire = self.unread[0], self.wire
        bank = read_bank(wire, number, self._entries[number])
        with self.lock:
            if number in self.unread and wire is self.wire:
                self.unread.remove(number)
                state = self.state.with_bank(MODULE_SHELVES[number], bank)
                if state.sound == state.original and not self.history.done:  # its voice may be in this bank
                    state = state.starting_from(state.sound._replace(home=home_of(state, state.sound)))
                self.state = state
                self.revision += 1

    def _read_library(self) -> None:
        with suppress(IndexError):  # `attend` has just read the last
            while self.unread:
                self._read_bank()
