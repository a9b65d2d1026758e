"""Telling what has gone into the library, and what has not."""

from picoreed_tools.errors import UserError, printable
from picoreed_tools.output import say

from .gathering import Gathered
from .stocking import Report

_MAX_LISTED = 50  # of each kind


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _list(label: str, lines: list[str]) -> None:
    for line in lines[:_MAX_LISTED]:
        say(f"{label} {line}")
    if len(lines) > _MAX_LISTED:
        say(f"and {len(lines) - _MAX_LISTED} more")


def check_gathered(gathered: Gathered) -> None:
    """Say what was left out. Raises UserError if nothing else is left."""
    _list("Note:", gathered.mended)
    _list("Left out", gathered.left_out)
    if not (gathered.banks or gathered.singles or gathered.six_op_singles):
        raise UserError("found no voices, so the library is unchanged")


def tell_report(report: Report) -> None:
    """Raises UserError if some did not arrive."""
    _list("Skipped", report.duplicates)
    _list("Not loaded:", report.lacking)
    for number, bank in report.added.items():
        print(printable(f"{number:3}  {bank.name}"))
    voices = sum(len(bank.voices) for bank in report.added.values())
    skipped = f"; skipped {count(len(report.duplicates), 'duplicate')}" if report.duplicates else ""
    print(f"Added {count(voices, 'voice')} to the library, in {count(len(report.added), 'bank')}{skipped}")
    if report.lacking:
        cure = "; `picoreed library remove` makes room" if " full" in report.cause else ""
        raise UserError(
            f"{count(len(report.lacking), 'bank')} did not arrive, and nothing was lost ({report.cause}){cure}"
        )
