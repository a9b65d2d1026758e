"""The 01V96i mixing desk's bulk dumps, whose records may come in several blocks.

Data is kept as it travels: eight bytes for every seven, the first holding their top bits from bit 6 down.
"""

from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.dialects.desks.archive.archive import Archive
from picoreed.faults import REFUSED, Refused
from picoreed.memory.settings_format import Setting
from picoreed.memory.store import HEADER_SIZE
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port

_KEYS = const(0x56)  # V
_LAYER = const(0x55)  # U
_CONTROL_TABLE = const(0x43)  # C
_EQ = const(0x51)  # Q
_COMPRESSOR = const(0x59)  # Y
_GATE = const(0x47)  # G
_EFFECT = const(0x45)  # E
_CHANNEL = const(0x48)  # H
_NUMBERS = {_KEYS: (0, 7), _LAYER: (0, 3), _CONTROL_TABLE: (256, 256)}  # other kinds are kept under any number

# From the letter and its two bytes of number.
_LAST_BLOCK = const(3)
_THIS_BLOCK = const(4)
_DATA = const(5)

_LARGEST_FILE = const(32768)
_BLOCK_MS = const(10_000)  # blocks further apart than this do not belong together


class Mixer01v96Dialect(Archive):
    unit = "01V96i"
    folder = "01v96"
    setting = Setting.CHANNEL_01V96
    order = b"mQYGEHROLVUPCNS"
    slots = {_KEYS: 88, _LAYER: 88, _EQ: 88, _COMPRESSOR: 88, _GATE: 88, _EFFECT: 266, _CHANNEL: 532}

    # Of a record that has begun: the name and numbers of its next block, then `start` and `is_drafted` for `write`.
    _awaited: tuple[bytes, int, bool] | None = None
    _block_at = 0

    def receive(self, message: memoryview, port: "Port") -> bool:
        try:
            return super().receive(message, port)
        except Refused:
            self._awaited = None  # that may have been the start of a newer dump, which the next block belongs to
            raise

    def _is_waiting(self) -> bool:
        return self._awaited is not None and since(self._block_at, self.module.now) < _BLOCK_MS

    def key(self, name: memoryview) -> int:
        if len(name) != _LAST_BLOCK:
            raise Refused("wrong length: 01V96i request")
        letter, number = name[0], name[1] << 7 | name[2]
        lowest, highest = _NUMBERS.get(letter, (number, number))
        if not lowest <= number <= highest:
            raise Refused(f"out of range: 01V96i dump {chr(letter)} number {number}")
        return letter << 16 | number

    def take(self, message: memoryview, rest: memoryview) -> None:
        if len(rest) <= _DATA:
            raise Refused("wrong length: 01V96i dump has no data")
        key, last, this = self.key(rest[:_LAST_BLOCK]), rest[_LAST_BLOCK], rest[_THIS_BLOCK]
        start, is_drafted = 0, False
        if this:
            if not (self._awaited and self._is_waiting() and self._awaited[0] == bytes(rest[:_DATA])):
                raise Refused(f"missing block: 01V96i block {this + 1} of {last + 1} came out of turn")
            _, start, is_drafted = self._awaited
        elif self._awaited:
            self.module.faults.report(REFUSED, "missing block: an 01V96i record was left unfinished")
        self._awaited = None
        end = start + HEADER_SIZE + len(message)
        if end > _LARGEST_FILE:
            raise Refused("too long: 01V96i record of more than 32 KiB")
        if not last:
            self.keep(key, message)
            return
        has_draft = self.write(key, message, start, is_drafted, this == last)
        if this < last and has_draft is not None:
            self._awaited = (bytes(rest[:_THIS_BLOCK]) + bytes((this + 1,)), end, has_draft)
            self._block_at = self.module.now
