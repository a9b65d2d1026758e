"""Writes docs/xg-parameters.md from the firmware's address table: `python -m picoreed_tools.xg_table`."""

import itertools
import re
from pathlib import Path

from picoreed.memory import xg_format
from picoreed.memory.xg_format import PART_LEVELS_SHIFT, STORED_ONLY, Multi, Parameter

PAGE = Path(__file__).parents[2] / "docs" / "xg-parameters.md"

_INTRODUCTION = """\
<!-- Made by `python -m picoreed_tools.xg_table` from firmware/picoreed/memory/xg_format.py. -->
# XG parameters

These are the addresses of [XG's SysEx](xg.md#sysex), in hex. Each byte runs from 00 to 7F unless a range is given.
A parameter with a footnote is approximated or only stored; all others are heard as XG defines them.

Each part starts on its own channel, and part 10 with bank 7F and mode 02. A drum's level, group, pan, reverb,
chorus and note-off switch start as the kit has them."""

_AREAS = [
    ("System: `00 00`", xg_format.SYSTEM_PARAMETERS),
    ("Reverb, chorus and variation: `02 01`", xg_format.EFFECT1_PARAMETERS),
    ("Insertion `n`: `03 0n`", xg_format.EFFECT2_PARAMETERS),
    ("Part `nn`: `08 nn`", xg_format.PART_PARAMETERS + xg_format.PIANO_PARAMETERS),
    ("Key `rr` of drum setup `n`: `3n rr`", xg_format.DRUM_PARAMETERS),
]
_SOURCES = "wheel|bend|pressure|key pressure|ac1|ac2"
_FAMILIES = [  # neighbours of one family share a row
    r"(?P<family>.*(parameter|tuning))(?P<member>\d+)",
    r"(?P<family>receive) (?P<member>.*)",
    rf"(?P<family>{_SOURCES}) (?P<member>pitch|cutoff|amplitude|vibrato|wah|tremolo)",
    rf"(?P<member>{_SOURCES}) (?P<family>\w+ depth|level)",
    r"(?P<family>.*)(?P<member>)",
]


def _family_and_member(parameter: Parameter) -> tuple[str, str]:
    name = parameter.name.replace("_", " ")
    found = next(match for pattern in _FAMILIES if (match := re.fullmatch(pattern, name)))
    return found["family"], found["member"]


def _address(first: Parameter, last: Parameter) -> str:
    if first in xg_format.PIANO_PARAMETERS:
        return "`F0 43 73`"
    if first.name == "high_pass":
        return "NRPN 24 rr"
    shift = PART_LEVELS_SHIFT if first.address >= Multi.WHEEL_LEVEL else 0
    span = f"{first.address - shift:02X}" + (f"-{last.address - shift:02X}" if last is not first else "")
    return f"`0A nn` {span}" if shift else span


def _remarks(parameter: Parameter, footnotes: dict[str, int]) -> str:
    """Its footnote, which is added to `footnotes` if it is new, and its range."""
    reason = "stored only: " * (parameter.use == STORED_ONLY) + parameter.reason
    mark = f"[^{footnotes.setdefault(reason, len(footnotes) + 1)}]" if reason else ""
    limits = parameter.low, parameter.high
    return mark if limits == (0, 0x7F) else f"{mark} ({bytes(limits).hex('-').upper()})"


def _row(family: str, run: list[Parameter], footnotes: dict[str, int]) -> str:
    members = [_family_and_member(parameter)[1] for parameter in run]
    remarks = [_remarks(parameter, footnotes) for parameter in run]
    if len(run) == 1:
        name = family + remarks[0]
    elif members[0].isdigit():
        name = f"{family} {members[0]}-{members[-1]}{remarks[0]}"
    elif len(set(remarks)) == 1:
        name = f"{family}{remarks[0]}: {', '.join(members)}"
    else:
        name = f"{family}: {', '.join(member + remark for member, remark in zip(members, remarks, strict=True))}"
    defaults = [bytes(parameter.default).hex(" ").upper() for parameter in run]
    default = "by type" if "parameter" in family else ", ".join(defaults) if len(set(defaults)) > 1 else defaults[0]
    return f"| {_address(run[0], run[-1])} | {name} | {default} |"


def page() -> str:
    lines = [_INTRODUCTION]
    footnotes: dict[str, int] = {}
    for title, parameters in _AREAS:
        lines += ["", f"## {title}", "", "| Address | Parameter | Default |", "|---|---|---|"]
        runs = itertools.groupby(parameters, lambda parameter: _family_and_member(parameter)[0])
        lines += [_row(family, list(run), footnotes) for family, run in runs]
    lines += ["", *(f"[^{number}]: {text[0].upper()}{text[1:]}." for text, number in footnotes.items())]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
