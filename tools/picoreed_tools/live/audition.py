"""Playing files on the computer's module without storing them.

The module that is heard runs on a copy of the state folder. A silent one has the folder itself, and is given only the
SysEx that comes from the MIDI ports.
"""

import tempfile
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from picoreed.dialects.native.own_format import Own
from picoreed.dsp.layout import FRAMES
from picoreed.memory.library import Library
from picoreed.memory.library_format import LAST_BANK
from picoreed.memory.performance_format import BANK_PERFORMANCES, DEVICE_ALL, Setup
from picoreed.memory.performances import halves_of
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed.memory.wt11 import Wt11Memory
from picoreed_tools.engine import Engine
from picoreed_tools.engine.folder import copy_state
from picoreed_tools.engine.host import Host
from picoreed_tools.inputs.wire import SYSEX_START, whole_messages
from picoreed_tools.live.player import Player, SongPort
from picoreed_tools.playlist import Source
from picoreed_tools.sysex import four_op, framing, own, six_op

_OF_STORING = ("flash full", "cannot save", "memory protected", "library full")  # how such faults begin
_KEEPERS_REPLIES = (Own.SAVED, Own.REPLACED)
_LONGEST_CHANGE = 256  # bytes; every bank is longer


class _Banks(NamedTuple):
    """Bank I."""

    voices: bytearray
    performances: bytearray

    @classmethod
    def copied(cls, memory: Wt11Memory) -> "_Banks":
        return cls(memory.voices[:], memory.performances[:])

    def slots(self) -> Iterator[tuple[str, tuple[memoryview, ...]]]:
        """The memory that each lies in, and its pieces."""
        for start in range(0, BANK_VOICES * PACKED_VOICE_SIZE, PACKED_VOICE_SIZE):
            yield "voices", (memoryview(self.voices)[start : start + PACKED_VOICE_SIZE],)
        for number in range(BANK_PERFORMANCES):
            yield "performances", halves_of(self.performances, number)


class _Arrival(NamedTuple):
    """A SysEx from a port, and what was being heard when it came."""

    message: bytes
    edit_buffers: bytes
    banks: _Banks | None


class Auditioning(Player):
    """Only one thread calls `replies` and `faults`, and it does the storing."""

    def __init__(self, engine: Engine, keeper: Host) -> None:
        super().__init__(engine)
        self._keeper = keeper
        self._kept_blocks = 0  # of the sound's time, that the keeper has been through
        self._arrivals: deque[_Arrival] = deque()
        self._before_set: _Banks | None = None  # what was stored before a PMEM2 whose PMEM is still to come

    def admit_files(self, sources: Sequence[Source]) -> None:
        """Neither a guard nor a full library need keep a file from being heard. Call before the sound starts."""
        host = self.engine._host
        setup = host.module.wt11.setup
        setup[Setup.PROTECT], setup[Setup.DEVICE] = 0, DEVICE_ALL
        coming = sum(len(six_op.banks_in(source.sysex())) for source in sources)
        with host.running():
            library = Library(host.module.store)
            present = [number for number, is_there in enumerate(library.banks()) if is_there]
            for number in present[max(LAST_BANK - coming, 0) :]:
                library.remove(number)

    def _act_on(self, message: bytes, sender: Hashable) -> None:
        if message[0] == SYSEX_START and not isinstance(sender, SongPort):
            module = self.engine._host.module
            banks = _Banks.copied(module.wt11) if len(message) > _LONGEST_CHANGE else None
            self._arrivals.append(_Arrival(message, bytes(module.store.kept("current") or b""), banks))
        super()._act_on(message, sender)

    def replies(self) -> list[bytes]:
        """It is for the module that stores to say that all is stored, and what was replaced."""
        replies = [reply for reply in super().replies() if own.command(reply) not in _KEEPERS_REPLIES]
        keeper = self._keeper
        while self._arrivals:
            self._keep(self._arrivals.popleft())
            keeper.drain()
        sent, keeper.midi_out = bytes(keeper.midi_out), bytearray()
        replies += [reply for reply in whole_messages([sent]) if own.command(reply) in _KEEPERS_REPLIES]
        blocks = self._frame // FRAMES - self._kept_blocks
        keeper.keep_time(blocks)
        self._kept_blocks += blocks
        return replies

    def faults(self) -> list[str]:
        reports, self._keeper.reports = self._keeper.reports, []
        return list(dict.fromkeys(super().faults() + [text for _, text in reports if text.startswith(_OF_STORING)]))

    def _keep(self, arrival: _Arrival) -> None:
        message, module = arrival.message, self._keeper.module
        is_change = four_op.is_four_operator(message) and framing.action(message) == framing.Action.CHANGE
        is_of_heard = is_change or six_op.change_in(message) or own.command(message) == Own.STORE
        if is_of_heard and (current := module.store.kept("current")):
            program_bank = module.wt11.program_bank()  # the one that is heard may be a file's
            current[:] = arrival.edit_buffers
            module.wt11.set_program_bank(program_bank)
        stored = self._before_set or _Banks.copied(module.wt11)
        self._keeper.feed(message)
        self._before_set = stored if four_op.whole_block(message) is four_op.PMEM2 else None
        if arrival.banks and not self._before_set:
            self._take_back(stored, arrival.banks)

    def _take_back(self, stored: _Banks, heard: _Banks) -> None:
        """An editor stores one sound by sending back the whole bank that it fetched, the files' sounds with it."""
        memory, changed = self._keeper.module.wt11, set()
        now = _Banks(memory.voices, memory.performances)
        for (name, slot), (_, old), (_, auditioned) in zip(now.slots(), stored.slots(), heard.slots(), strict=True):
            if slot == auditioned != old:
                for piece, old_piece in zip(slot, old, strict=True):
                    piece[:] = old_piece
                changed.add(name)
        with self._keeper.running():
            for name in changed:
                memory.changed(name)


@contextmanager
def auditioning(mode: str, state: Path, ports: int = 1) -> Iterator[Auditioning]:
    """Afterwards, its `faults` tell if the state could not be saved."""
    with (
        closing(Host(WT11_MODE, state, stays=True)) as keeper,
        tempfile.TemporaryDirectory(prefix="picoreed-") as copy,
    ):
        copy_state(state, Path(copy))
        with Engine(mode, copy, ports=ports) as engine:
            player = Auditioning(engine, keeper)
            try:
                yield player
            finally:
                player.replies()
