"""Cut preset text into sections of keys and values. A table is shorthand: row 1, column `level` is `op1_level`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from picoreed.dsp.layout import SIX_OPERATORS
from picoreed_tools.errors import UserError, printable
from picoreed_tools.inputs.text import as_typed, decode

MAX_MEBIBYTES = 4
TABLE_ROWS = {"op": 4, "inst": 8}  # by the first word of the header row
DX7_VOICE = "dx7_voice"  # the kind of section whose table has six rows
BLANK = "-"  # a cell that sets nothing

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_HEADER = re.compile(rf'\[([^]["]*+)({_QUOTED})?\s*+\]')
_BEFORE_COMMENT = re.compile(rf'(?:[^"#]|{_QUOTED})*+(?:".*)?')
_ESCAPE = re.compile(r"\\(x[0-7][0-9a-fA-F]|.)")

Entry = tuple[str, str, int]  # key, value and line number


class Mistake(Exception):
    """What is wrong with a value, and how to put it right. Whoever catches it knows the line."""


@dataclass
class Section:
    source: str  # the file's name
    line: int
    kind: str
    place: str  # the header's other words, such as a slot
    entries: list[Entry] = field(default_factory=list)

    def error(self, problem: object, line: int | None = None) -> UserError:
        return UserError(printable(f"{self.source}: line {line or self.line}: {problem}"))

    def take(self, key: str) -> list[Entry]:
        """Remove and return the entries for a key that is no field."""
        taken = [entry for entry in self.entries if entry[0] == key]
        if taken:
            self.entries = [entry for entry in self.entries if entry[0] != key]
        return taken


def read_text(path: Path) -> str:
    """The text of a file in any encoding that Notepad offers."""
    try:
        if path.stat().st_size > MAX_MEBIBYTES * 2**20:
            raise UserError(printable(f"{path}: is too large; the limit for preset text is {MAX_MEBIBYTES} MiB"))
        data = path.read_bytes()
    except OSError as error:
        raise UserError(printable(f"{path}: cannot be read: {error.strerror}")) from None
    characters = decode(data)
    if characters is None:
        raise UserError(printable(f"{path}: is not text; save it as plain text"))
    return characters


def read_sections(text: str, source: str, headless: str = "") -> list[Section]:
    """With `headless`, lines before the first header make a section of that kind."""
    section = Section(source, 1, headless, "")
    sections = [section] if headless else []
    columns: list[str] = []
    for number, line in enumerate(as_typed(text).split("\n"), 1):
        if "#" in line and (code := _BEFORE_COMMENT.match(line)):
            line = code[0]
        line = line.strip()
        if not line:
            continue
        try:
            if line[0] == "[":
                section, columns = _open_section(line, source, number), []
                sections.append(section)
            elif not sections:
                raise Mistake('this comes before any section; start with a header such as [voice I01 "Name"]')
            elif "=" in line:
                key, _, value = line.partition("=")
                section.entries.append((key.strip().lower(), value.strip(), number))
            elif (cells := line.lower().split())[0] in TABLE_ROWS:
                columns = cells
            else:
                section.entries += _row(section.kind, columns, cells, number)
        except Mistake as mistake:
            raise section.error(mistake, number) from None
    return sections


def _open_section(line: str, source: str, number: int) -> Section:
    header = _HEADER.fullmatch(line)
    if not header or not header[1].split():
        raise Mistake(
            'write the header as [voice I01 "Name"], in straight double quotes, '
            'with \\" for a quote and \\\\ for a backslash'
        )
    kind, *place = header[1].split()
    if not header[2] and re.search(r"['`]|[^ -~\t]", header[1]):
        raise Mistake('put the name in straight double quotes, as in [voice I01 "Name"]')
    return Section(source, number, kind.lower(), " ".join(place), [("name", header[2], number)] if header[2] else [])


def _row(kind: str, columns: list[str], cells: list[str], number: int) -> list[Entry]:
    if not columns or not cells[0].isdigit():
        raise Mistake("write `key = value`, or a table row under a header row that starts with `op` or `inst`")
    table = columns[0]
    rows = SIX_OPERATORS if kind == DX7_VOICE else TABLE_ROWS[table]
    if len(cells[0]) > 1 or not "1" <= cells[0] <= str(rows):
        raise Mistake(f"there is no {table} {brief(cells[0])}; use 1 to {rows}")
    if len(cells) != len(columns):
        raise Mistake(
            f"this row has {len(cells)} cells and its header has {len(columns)}; "
            f"write {BLANK} for a default, and no space inside a value such as 440Hz"
        )
    prefix = f"{table}{cells[0]}_"
    return [(prefix + key, cell, number) for key, cell in zip(columns[1:], cells[1:], strict=True) if cell != BLANK]


def quote(name: bytes) -> str:
    """A stored name as printable ASCII, without its padding."""
    escaped = name.decode("latin-1").rstrip(" ").replace("\\", "\\\\").replace('"', '\\"')
    return '"' + re.sub(r"[^ -~]", lambda match: f"\\x{ord(match[0]):02X}", escaped) + '"'


def unquote(text: str) -> bytes:
    def unescape(match: re.Match[str]) -> str:
        if len(match[1]) > 1:
            return chr(int(match[1][1:], 16))
        if match[1] not in '"\\':
            raise Mistake("write \\\\ for a backslash, and \\x00 to \\x7F for other characters")
        return match[1]

    if not re.fullmatch(_QUOTED, text):
        raise Mistake('put the name in straight quotes, with \\" for a quote inside it')
    if not text.isascii():
        raise Mistake("a name can hold only ASCII; leave out accents and symbols")
    return _ESCAPE.sub(unescape, text[1:-1]).encode()


def suggestion(word: str, choices: Iterable[str], otherwise: str) -> str:
    close = get_close_matches(brief(word), list(choices), n=1)
    return f"did you mean {close[0]}?" if close else otherwise


def brief(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."
