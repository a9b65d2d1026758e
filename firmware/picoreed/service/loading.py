"""The board's half of `picoreed load`: jobs, as board/tool_session.py describes them.

With the App stopped, the tools call `load`, `save`, `answer` and `back_up`, and read `crc` and `faults`.
All but `answer` are in every release.
"""

import sys
from binascii import a2b_base64, b2a_base64
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from picoreed.faults import STORAGE
from picoreed.memory.performance_format import DEVICE_ALL, Setup
from picoreed.memory.settings_format import Setting
from picoreed.midi.codes import YAMAHA, Status
from picoreed.midi.parser_layout import Parser
from picoreed.midi.port import Port
from picoreed.portable import const
from picoreed.service.backup import Backup
from picoreed.service.protocol import Ask

if TYPE_CHECKING:
    from picoreed.module import Module

_CHANNELS = (Setting.CHANNEL_01V, Setting.CHANNEL_01V96, Setting.CHANNEL_FX770)
_PROTECTED = "memory protected"
_CUT_SHORT = "SysEx cut short: the computer fell behind while another port was waiting"
_RING_SIZE = const(512)
_LIFTED = const(0xFF)  # as a device number it means "all", and no SysEx can write it


class Service:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._port = Port("the computer", bytearray(_RING_SIZE))
        self._received = self._taken = self._ignored = 0  # messages
        self._is_feeding = False
        self._causes: list[str] = []  # for which the message in hand is refused
        self._storage_faults = module.faults.counts[STORAGE]
        self.faults: list[str] = []  # in reading and saving the memories
        self.crc = 0  # of the backup
        self._listener = self._hear_fault
        module.faults.listeners.append(self._listener)

    def close(self) -> None:
        module = self._module
        self._port.drop_message()
        if self._port in module.ports:
            module.ports.remove(self._port)
        module.faults.listeners.remove(self._listener)

    def job(self, ask: int, data: bytes) -> "Iterator[Any] | None":
        if ask == Ask.LOAD:
            return self._loading(data)
        return self._saving() if ask == Ask.SAVE else None

    def _hear_fault(self, text: str) -> None:
        """What the other ports bring about is no concern of the tool's, unless it befalls the memories."""
        storage_faults = self._module.faults.counts[STORAGE]
        if self._is_feeding:
            self._causes.append(text)
        elif storage_faults != self._storage_faults:
            self.faults.append(text)
        self._storage_faults = storage_faults

    def load(self, base64: bytes) -> Any:
        for port in self._module.ports:
            if port is not self._port:
                port.drop_message()  # of a visit that Ctrl-C cut short
        for item in self._loading(a2b_base64(base64)):
            if callable(item):
                item()
        return item

    def _loading(self, data: bytes) -> Iterator[Any]:
        """Take the next REQUEST_BYTES, or fewer, of a run of whole SysEx messages.

        Answers with the number and cause of each refusal, and whether memory protect was the last one's cause. Nothing
        after that is taken, or a backup's own setup would go on to switch the protection off.
        """
        if self._port not in self._module.ports:  # there, it takes its turn with the SysEx buffer as any port does
            self._module.add_port(self._port)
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

    def save(self) -> tuple[int, int, str]:
        self._module.store.flush()
        return self._tally()

    def _saving(self) -> Iterator[Any]:
        yield self._module.store.flush
        yield self._tally()

    def _tally(self) -> tuple[int, int, str]:
        """How many messages were taken, how many were for other instruments, and any fault in saving."""
        return self._taken - self._ignored, self._ignored, self.faults[0] if self.faults else ""

    def _feeding(self, data: bytes) -> Iterator[None]:
        """Bytes that end no message. They wait while another port has the SysEx buffer."""
        self._put(data)
        while True:
            self._is_feeding = True
            while self._module.receive(self._port, len(data)):
                pass
            self._is_feeding = False
            if self._port.state[Parser.POSITION] == len(data):
                return
            yield None

    def _put(self, data: bytes) -> None:
        self._port.rewind()
        self._port.ring[: len(data)] = data

    def _end_message(self) -> None:
        module, ignored = self._module, self._module.ignored
        if not self._port.is_in_sysex():
            self._causes = self._causes or [_CUT_SHORT]  # or else it was too long
            return
        filters = self._lift_filters()
        self._put(bytes((Status.END_OF_SYSEX,)))
        self._is_feeding = True
        try:
            module.receive(self._port, 1)
        finally:
            self._is_feeding = False
            if filters:
                self._restore_filters(*filters)
        self._ignored += module.ignored - ignored
        self._port.outbox.clear()  # nobody is listening for replies

    def _lift_filters(self) -> tuple[int, list[int]] | None:
        """A Yamaha message is taken whatever the device number and the units' channels are. Returns what they were."""
        message, setup, settings = self._port.last_sysex(), self._module.wt11.setup, self._module.settings
        if len(message) < 2 or message[1] != YAMAHA:
            return None
        filters = setup[Setup.DEVICE], [settings[setting] for setting in _CHANNELS]
        setup[Setup.DEVICE] = _LIFTED
        for setting in _CHANNELS:
            settings[setting] = DEVICE_ALL
        return filters

    def _restore_filters(self, device: int, channels: list[int]) -> None:
        module = self._module
        if module.wt11.setup[Setup.DEVICE] == _LIFTED:  # or else the message has set it
            module.wt11.setup[Setup.DEVICE] = device
        for setting, channel in zip(_CHANNELS, channels):
            module.settings[setting] = channel
        module.store.unsaved.update(("setup", "settings"))  # in case the message caused a save

    def back_up(self) -> None:
        self.answer(b"")

    def answer(self, request: bytes) -> None:
        """Print the replies, or the backup, as lines of base 64."""
        backup = Backup(self._module)
        try:
            for chunk in backup.chunks(request):
                if chunk:
                    sys.stdout.write(b2a_base64(chunk).decode())
            self.crc = backup.crc
        finally:
            backup.close()
