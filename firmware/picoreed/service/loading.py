"""The board's half of the tools' commands: jobs, as board/tool_session.py describes them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from picoreed.faults import STORAGE
from picoreed.midi.codes import Status
from picoreed.midi.parser_layout import Parser
from picoreed.midi.port import Port
from picoreed.portable import const
from picoreed.service.backup import Backup
from picoreed.service.protocol import Ask

if TYPE_CHECKING:
    from picoreed.module import Module

_PROTECTED = "memory protected"
_CUT_SHORT = "SysEx cut short: the computer fell behind while another port was waiting"
_RING_SIZE = const(512)


class Service:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._port = Port("the computer", bytearray(_RING_SIZE))
        self._received = self._taken = self._ignored = 0  # messages
        self._is_feeding = False
        self._causes: list[str] = []  # for which the message in hand is refused
        self._storage_faults = module.faults.counts[STORAGE]
        self.faults: list[str] = []  # in reading and saving the memories
        self._backup: Backup | None = None
        self._listener = self._hear_fault
        module.faults.listeners.append(self._listener)

    def close(self) -> None:
        module = self._module
        self._port.drop_message()
        if self._port in module.ports:
            module.ports.remove(self._port)
        module.faults.listeners.remove(self._listener)
        if self._backup:
            self._backup.close()

    def job(self, ask: int, data: bytes) -> "Iterator[Any] | None":
        if ask == Ask.LOAD:
            return self._loading(data)
        if ask == Ask.SAVE:
            return self._saving()
        self._backup = self._backup or Backup(self._module)
        return self._backup.job(ask, data)

    def _hear_fault(self, text: str) -> None:
        """What the other ports bring about is no concern of the tool's, unless it befalls the memories."""
        storage_faults = self._module.faults.counts[STORAGE]
        if self._is_feeding:
            self._causes.append(text)
        elif storage_faults != self._storage_faults:
            self.faults.append(text)
        self._storage_faults = storage_faults

    def _loading(self, data: bytes) -> Iterator[Any]:
        """Take the next REQUEST_BYTES, or fewer, of a run of whole SysEx messages.

        Answers with the number and cause of each refusal, and whether memory protect was the last one's cause. Nothing
        after that is taken, or a backup's own setup would go on to switch the protection off.
        """
        if self._port not in self._module.ports:  # there, it takes its turn with the SysEx buffer as any port does
            self._module.reception.add_port(self._port)
        refusals: list[tuple[int, str]] = []
        pieces = data.split(bytes((Status.END_OF_SYSEX,)))
        for piece in pieces[:-1]:
            yield from self._feeding(piece)
            yield self._end_message
            self._received += 1
            self._taken += not self._causes
            while self._causes:
                refusals.append((self._received, self._causes.pop(0)))
            if refusals and refusals[-1][1].startswith(_PROTECTED):
                yield refusals, True
                return
            yield None
        yield from self._feeding(pieces[-1])
        yield refusals, False

    def _saving(self) -> Iterator[Any]:
        yield self._module.store.confirm
        yield self._tally()
        self._received = self._taken = self._ignored = 0
        self.faults = []

    def _tally(self) -> tuple[int, int, str]:
        """Since the last time: how many messages were taken, how many were for others, and any fault in saving."""
        return self._taken - self._ignored, self._ignored, self.faults[0] if self.faults else ""

    def _feeding(self, data: bytes) -> Iterator[None]:
        """Bytes that end no message. They wait while another port has the SysEx buffer."""
        self._put(data)
        while True:
            self._is_feeding = True
            while self._module.reception.receive(self._port, len(data)):
                pass
            self._is_feeding = False
            if self._port.state[Parser.POSITION] == len(data):
                return
            yield None

    def _put(self, data: bytes) -> None:
        self._port.rewind()
        self._port.ring[: len(data)] = data

    def _end_message(self) -> None:
        module, ignored = self._module, self._module.reception.ignored
        if not self._port.is_in_sysex():
            self._causes = self._causes or [_CUT_SHORT]  # or else it was too long
            return
        self._put(bytes((Status.END_OF_SYSEX,)))
        self._is_feeding = module.wt11.takes_any_device = True
        try:
            module.reception.receive(self._port, 1)
        finally:
            self._is_feeding = module.wt11.takes_any_device = False
        self._ignored += module.reception.ignored - ignored
        self._port.outbox.clear()  # nobody is listening for replies
