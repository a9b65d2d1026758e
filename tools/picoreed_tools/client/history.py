"""A module's history, reached by its SysEx."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from picoreed.dialects.native.own_format import ENTRY_SIZE, LABEL_SIZE, Own
from picoreed.memory.library_format import LIBRARY_FOLDER
from picoreed.memory.set_list_format import SET_LIST_FOLDER
from picoreed_tools.sysex import own

from .line import Line, one_change

_TITLES = {
    "voices": "bank I",
    "performances": "the performances",
    "programs": "the program table",
    "setup": "the setup",
    "settings": "the settings",
    "tuning": "the tuning",
    "tx81z": "the TX81Z's data",
    "01v": "01V memories",
    "01v_bulk": "01V memories",
    "01v96": "01V96i records",
    "fx770": "FX770 records",
}
_MOST_NAMED = 6  # banks of the library, in one change


class Replaced(NamedTuple):
    file: str  # as in docs/storage.md
    was_there: bool  # or else the memory had its factory values, or the bank was empty
    label: str  # its name, or that of its first slot

    @property
    def bank(self) -> int:
        """Of the library, or 0."""
        folder, _, number = self.file.partition("/")
        return int(number) if folder == LIBRARY_FOLDER and number.isdigit() else 0

    @property
    def is_set_list(self) -> bool:
        return self.file.startswith(SET_LIST_FOLDER + "/")

    def __str__(self) -> str:
        if self.bank:
            return f"library bank {self.bank} ({self.label if self.was_there else 'empty'})"
        if self.is_set_list:
            return f"set list {self.file.partition('/')[2]} ({self.label if self.was_there else 'empty'})"
        title = _TITLES.get(self.file.partition("/")[0], self.file)
        if not self.was_there:
            return f"{title} (factory)" if "/" not in self.file else title
        return f"{title} ({self.label}{'' if self.file == 'tuning' else ', ...'})" if self.label else title


class Change(NamedTuple):
    entry: int
    replaced: list[Replaced]

    def __str__(self) -> str:
        banks = sorted((each for each in self.replaced if each.bank), key=lambda each: each.bank)
        order = [*_TITLES, *(each.file for each in self.replaced)]
        others = sorted((each for each in self.replaced if not each.bank), key=lambda each: order.index(each.file))
        names = [*dict.fromkeys(map(str, others)), *map(str, banks[:_MOST_NAMED])]
        return ", ".join(names) + (f" and {len(banks) - _MOST_NAMED} more" if len(banks) > _MOST_NAMED else "")


def changes(line: Line, most: int = 0) -> list[Change]:
    """Newest first. With 0, all of them."""
    replies = [own.data(each) for each in line.ask(own.message(Own.HISTORY, most)) if own.command(each) == Own.REPLACED]
    by_entry = groupby(replies, lambda data: own.number(data[:ENTRY_SIZE]))
    return [Change(entry, [_replaced(data[ENTRY_SIZE:]) for data in group]) for entry, group in by_entry if entry]


def _replaced(data: bytes) -> Replaced:
    return Replaced(data[1 + LABEL_SIZE :].decode(), bool(data[0]), data[1:][:LABEL_SIZE].decode().strip(" \0"))


def undo(line: Line, change: Change) -> None:
    line.tell([own.message(Own.UNDO, *(change.entry >> 7 * place & 0x7F for place in range(ENTRY_SIZE)))])


@contextmanager
def undoable(line: Line) -> Iterator[list[str]]:
    """As `one_change`. Afterwards the list has a line that says what was replaced, if anything was."""
    before, report = [change.entry for change in changes(line, 1)], list[str]()
    with one_change(line):
        yield report
    for change in changes(line, 1):
        lost = [each for each in change.replaced if each.was_there or not (each.bank or each.is_set_list)]
        if lost and change.entry not in before:
            report.append(f"It replaced {Change(change.entry, lost)}; `picoreed undo` brings that back")
