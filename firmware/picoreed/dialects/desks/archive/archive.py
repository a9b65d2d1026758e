"""A unit's bulk dumps, kept in flash as they came and sent back on request."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.desks.archive.reader import answers, record, records
from picoreed.dialects.desks.archive.records import dump_length
from picoreed.dialects.desks.archive.shelf import Shelf
from picoreed.dialects.desks.archive.writer import write_message
from picoreed.dialects.framing import DUMP_BODY, MODEL_LENGTH, REQUEST_NAME, checked_body, listens
from picoreed.faults import UNSENT, Refused
from picoreed.memory.performance_format import DEVICE_ALL
from picoreed.midi.codes import Yamaha
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_FX770_BANK_CHANGE = b"\x7c\x00\x0dLM  8A20U"  # from the format number, which its manual also gives as 7C
_MOST_REQUESTS = const(256)


class Archive(Shelf):
    """A dialect inherits from this, and sets these too."""

    setting: int  # the number of its channel setting
    order: bytes  # of the letters, in a restore

    def __init__(self, module: "Module") -> None:
        super().__init__(module)
        self._port: Port | None = None
        self._requests: list[int] = []  # from that port, each a key << 4 | device number

    if TYPE_CHECKING:

        def key(self, name: memoryview) -> int:
            """`name` is what a request has between the model and F7. Raises Refused if the unit has no such record."""

        def take(self, message: memoryview, rest: memoryview) -> None:
            """Keep a sound dump. `rest` runs from its letter to its last data byte."""

    def receive(self, message: memoryview, port: "Port") -> bool:
        if not listens(self.module.wt11, self.module.settings[self.setting], message):
            return False
        if message[3] != Yamaha.BULK_FORMAT and bytes(message[3 : DUMP_BODY + MODEL_LENGTH + 1]) != _FX770_BANK_CHANGE:
            return False
        action = message[2] & 0xF0
        if action == Yamaha.DUMP:
            body = checked_body(message, self.unit + " dump")
            if len(message) != dump_length(message):  # the checksum is blind to a lost zero
                raise Refused(f"wrong length: {self.unit} dump does not match its byte count")
            self.take(message, body[MODEL_LENGTH:])
        elif action == Yamaha.DUMP_REQUEST:
            request = self.key(message[REQUEST_NAME + MODEL_LENGTH : -1]) << 4 | message[2] & 0x0F
            if not (self._requests and port is self._port and port.outbox.busy):
                self._port, self._requests = port, []  # one job for many, as an outbox holds fewer jobs than this
                self.module.send(port, answers(self.answer, self._requests))
            if len(self._requests) < _MOST_REQUESTS:
                self._requests.append(request)
            else:
                self.module.faults.report(UNSENT, "queue full: a dump request was dropped")
        else:
            return False
        return True

    def restore(self, port: "Port") -> bool:
        """Queue every record. False if there is none."""
        keys, setting = self.listing().ranked_keys(self.order), self.module.settings[self.setting]
        if keys:
            self.module.send(port, self._records(keys, setting - 1 if 0 < setting < DEVICE_ALL else None))
        return bool(keys)

    def backup(self) -> Iterator[bytes | int]:
        return self._records(self.listing().ranked_keys(self.order), None)

    def answer(self, key: int, device: int) -> Iterator[bytes | int]:
        return record(self, key, device)

    def _records(self, keys: list[int], device: int | None) -> Iterator[bytes | int]:
        return records(self, keys, device)

    def keep(self, key: int, message: memoryview) -> None:
        """Store a record of one message."""
        if len(message) <= self.slots.get(key >> 16, 0):
            self.fill_slot(key, message)
        else:
            self.write(key, message, 0, False, True)

    def write(self, key: int, message: memoryview, start: int, is_drafted: bool, is_last: bool) -> bool | None:
        """Put a message at `start` in a record's own file. Nothing is written while they are the same as before.

        Returns whether there is now a draft to carry on with, or None after a failure, which has been reported.
        """
        return write_message(self, key, message, start, is_drafted, is_last)
