"""The FX770 effects processor's bulk dumps."""

from picoreed.dialects.desks.archive.archive import Archive
from picoreed.faults import Refused
from picoreed.memory.settings_format import Setting
from picoreed.portable import const

_PROGRAM = const(0x4D)  # M
_TABLE = const(0x54)  # T
_SYSTEM = const(0x53)  # S
_BANK_CHANGE = const(0x55)  # U
_SPACE = const(0x20)  # stands where the number would
_BANKS = const(7)  # A-G, from 1


class Fx770Dialect(Archive):
    unit = "FX770"
    folder = "fx770"
    setting = Setting.CHANNEL_FX770
    order = b"MTSU"
    slots = {_PROGRAM: 152, _TABLE: 146, _SYSTEM: 42, _BANK_CHANGE: 21}  # each message has exactly this length

    def key(self, name: memoryview) -> int:
        if len(name) != 2 or name[0] not in self.slots:
            raise Refused("unknown data: the FX770 has no such dump")
        letter, number = name
        if not (
            number < 100 if letter == _PROGRAM else 1 <= number <= _BANKS if letter == _TABLE else number == _SPACE
        ):
            raise Refused(f"out of range: FX770 dump {chr(letter)} number {number}")
        return letter << 16 | number

    def take(self, message: memoryview, rest: memoryview) -> None:
        key = self.key(rest[:2])
        if len(message) != self.slots[rest[0]]:
            raise Refused(f"wrong length: FX770 dump has {len(message)} bytes, should have {self.slots[rest[0]]}")
        if rest[0] == _BANK_CHANGE and not 1 <= rest[-1] <= _BANKS:
            raise Refused(f"out of range: FX770 bank {rest[-1]}")
        self.keep(key, message)
