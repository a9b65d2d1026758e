"""Putting what has been gathered into a library."""

from dataclasses import dataclass, field

from picoreed.memory.library_format import FIRST_BANK, LAST_BANK
from picoreed_tools.errors import UserError
from picoreed_tools.output import progress_bar

from .banks import Bank
from .duplicates import new_banks
from .gathering import Gathered
from .remote import Library


@dataclass
class Report:
    added: dict[int, Bank] = field(default_factory=dict)
    duplicates: list[str] = field(default_factory=list)  # a line each
    lacking: list[str] = field(default_factory=list)  # where the banks were found that did not arrive
    cause: str = ""  # of that


def stock(library: Library, gathered: Gathered) -> Report:
    """Into the empty banks, in order. Nothing that is there is replaced."""
    report = Report()
    with progress_bar(1, "Reading the library") as bar:
        present = library.banks(lambda _, total: bar.update(1 / total))
    waiting = new_banks(gathered, present, report.duplicates)
    empty = [number for number in range(FIRST_BANK, LAST_BANK + 1) if number not in present]
    with progress_bar(len(waiting), "Loading") as bar:
        try:
            for number, (_, bank) in zip(empty, waiting, strict=False):
                library.write(number, bank)
                report.added[number] = bank
                bar.update()
        except UserError as error:
            report.cause = str(error)
    report.lacking = [origin for origin, _ in waiting[len(report.added) :]]
    if report.lacking:
        report.cause = report.cause or f"the library is full: it has {LAST_BANK} banks"
    return report
