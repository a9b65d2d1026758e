"""A module's library, reached by its SysEx."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from picoreed.dialects.native.own_format import CRC_SIZE, Own
from picoreed.memory.library_format import BANK_NAME_SIZE, LAST_BANK
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed_tools.caching import cached
from picoreed_tools.client.line import Line
from picoreed_tools.errors import UserError
from picoreed_tools.sysex import own
from picoreed_tools.sysex.voice_kinds import FOUR_OP, SIX_OP, VoiceKind

from .banks import Bank, shown, spelt, voices_of

_CACHED_BANKS = 4 * LAST_BANK
_VOICES_SIZE = BANK_VOICES * PACKED_VOICE_SIZE


class Entry(NamedTuple):
    name: str
    crc: int  # of its name and its voices
    kind: VoiceKind = FOUR_OP


def _entry(data: bytes) -> Entry:
    name, crc, tail = data[:BANK_NAME_SIZE], data[BANK_NAME_SIZE:][:CRC_SIZE], data[BANK_NAME_SIZE + CRC_SIZE :]
    return Entry(shown(name), own.number(crc), SIX_OP if tail else FOUR_OP)


class _Damaged(Exception):
    pass


class Library:
    def __init__(self, line: Line) -> None:
        self._line = line

    def entries(self) -> dict[int, Entry]:
        replies = (
            own.data(reply) for reply in self._line.ask(own.message(Own.LIST)) if own.command(reply) == Own.ENTRY
        )
        return {data[0]: _entry(data[1:]) for data in replies if data[0]}

    def read(self, number: int) -> Bank | None:
        """None if it is empty or damaged. Bank 0 is bank I."""
        replies = self._line.ask(own.message(Own.BANK_REQUEST, number))
        return next(map(Bank.of, own.banks_in(replies)), None)

    def banks(self, progress: Callable[[int, int], object] = lambda done, total: None) -> dict[int, Bank]:
        entries, found = self.entries(), {}
        for number, entry in entries.items():
            found[number] = self.bank_of(number, entry)
            progress(len(found), len(entries))
        return found

    def bank_of(self, number: int, entry: Entry) -> Bank:
        """A damaged one has no voices."""
        fetch = partial(self._data, number)
        try:
            data = cached("bank", f"{entry.crc:08x}", fetch, _CACHED_BANKS) if self._line.is_slow else fetch()
        except _Damaged:
            data = b""
        return Bank(entry.name, voices_of(data[:_VOICES_SIZE]), entry.kind, data[_VOICES_SIZE:])

    def _data(self, number: int) -> bytes:
        if bank := self.read(number):
            return bank.data + bank.additions
        raise _Damaged

    def need(self, number: int) -> Bank:
        if bank := self.read(number):
            return bank
        raise UserError(f"library bank {number} is empty or damaged; `picoreed library` lists the banks")

    def write(self, number: int, bank: Bank) -> None:
        dump = own.BankDump(number, spelt(bank.name), bank.data, bank.kind is SIX_OP, bank.additions)
        self._line.tell(dump.messages())

    def rename(self, number: int, name: str) -> None:
        self._line.tell([own.message(Own.RENAME, number, *spelt(name))])

    def remove(self, number: int) -> None:
        self._line.tell([own.message(Own.REMOVE, number)])
