"""Write SysEx messages as preset text that reads back as the same bytes."""

import re
from collections.abc import Iterable, Iterator

from picoreed_tools.errors import printable
from picoreed_tools.sysex import describe, find_faults
from picoreed_tools.sysex.framing import CHECKSUM, read_count, tag
from picoreed_tools.sysex.names import frame
from picoreed_tools.sysex.set_lists import set_list_in

from .draft import fingerprint
from .forms import Form
from .keys import column_name
from .memories import Dump, dump_name, group
from .reader import AUTOMATIC_CHECKSUM
from .set_lists import write_set_list
from .syntax import BLANK, TABLE_ROWS, quote

_WIDTH = 120  # of a table
_BYTES_PER_LINE = 24
_ALWAYS_SHOWN = re.compile(r"name|algorithm|op\d_(freq|level)|inst1_(voice|notes)|tune|device|protect|program\d+")
_COLUMNS = (  # these come first, in this order
    *("freq", "fixed", "coarse", "fine", "fixed_range", "voice", "notes", "channel", "detune", "wave", "level"),
    *("velocity", "attack", "decay1", "decay1_level", "decay2", "release"),
    *(f"{part}{stage}" for part in ("rate", "level") for stage in "1234"),
)
_SPARE_RUN = re.compile(rb"[^\0](?:.{0,%d}[^\0])?" % (_BYTES_PER_LINE - 2), re.DOTALL)


def write_sections(messages: Iterable[bytes]) -> Iterator[str]:
    """Each section ends in a newline, and is printable ASCII."""
    for item in group(messages):
        if isinstance(item, bytes):
            set_list = set_list_in(item)
            yield _join(write_set_list(set_list) if set_list else _message(item))
            continue
        yield _join(_dump(item))
        for number, record in enumerate(item.records()):
            yield _join(_record(item.memory.form, f"{item.memory.kind} {item.memory.slot(number)}".strip(), record))


def _join(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _message(message: bytes) -> Iterator[str]:
    yield f"[message]  # {printable(str(describe(message)))}"
    words = message.hex(" ").upper().split()
    faults = find_faults(message)
    yield from (f"# Fault: {printable(fault.text)}" for fault in faults)
    if frame(message) and not faults:
        words[CHECKSUM] = AUTOMATIC_CHECKSUM
    for start in range(0, len(words), _BYTES_PER_LINE):
        yield f"hex = {' '.join(words[start : start + _BYTES_PER_LINE])}"


def _dump(dump: Dump) -> Iterator[str]:
    yield f"[dump {' '.join(dump_name(block) for block in dump.messages)}]"
    yield f"device = {dump.device}"
    faults = []
    for block, message in dump.messages.items():
        sound, prefix = block.message(block.data(message), dump.device), block.name.lower()
        if read_count(message) != read_count(sound):
            faults.append(f"{prefix}_count = {read_count(message)}  # should be {read_count(sound)}")
        if block.tag and tag(message) != block.tag:
            faults.append(f"{prefix}_tag = {quote(tag(message))}  # should be {quote(block.tag)}")
        if message[CHECKSUM] != sound[CHECKSUM]:
            faults.append(f"{prefix}_checksum = 0x{message[CHECKSUM]:02X}  # should be 0x{sound[CHECKSUM]:02X}")
    if faults:
        yield from faults
        data = (block.data(message) for block, message in dump.messages.items())
        yield f"fingerprint = {fingerprint(data)}  # the faults above are kept until a value below is edited"


def _record(form: Form, title: str, record: bytes) -> Iterator[str]:
    spelt, shown = _spell(form, form.unpack(record))
    yield f"[{title} {spelt.pop('name')}]" if "name" in spelt else f"[{title}]"
    yield from (f"{key} = {text}" for key, text in spelt.items() if key in shown and key == column_name(key))
    for run in _SPARE_RUN.finditer(form.spare_bits(record)):
        yield f"spare_bits = {run.start()}: {run[0].hex(' ').upper()}"
    for table in TABLE_ROWS:
        yield from _tables(table, spelt, shown)


def _spell(form: Form, values: bytes) -> tuple[dict[str, str], set[str]]:
    """Keys and values that set each field once; and those of the keys that are worth showing."""
    spelt, shown = {}, set()
    done: set[int] = set()
    for name, key in form.keys.items():
        text = key.write(values)
        if text is None:
            continue
        settings = dict(form.settings(name, text))
        if done.isdisjoint(settings):
            done.update(settings)
            spelt[name] = text
            is_default = all(form.defaults[index] == value for index, value in settings.items())
            if not is_default or _ALWAYS_SHOWN.fullmatch(name):
                shown.add(name)
    return spelt, shown


def _tables(table: str, spelt: dict[str, str], shown: set[str]) -> Iterator[str]:
    """As many as it takes to stay within the width."""
    rows = sorted({key[len(table)] for key in shown if key.startswith(table)})
    used = [column_name(key) for key in spelt if key in shown and key.startswith(table)]
    lines: list[str] = []
    for name in dict.fromkeys([*(name for name in _COLUMNS if name in used), *used]):
        column = _aligned([name, *(spelt.get(f"{table}{row}_{name}", BLANK) for row in rows)])
        if lines and len(lines[0]) + len(column[0]) > _WIDTH:
            yield from ("", *map(str.rstrip, lines))
            lines = []
        lines = [line + cell for line, cell in zip(lines or _aligned([table, *rows]), column, strict=True)]
    if lines:
        yield from ("", *map(str.rstrip, lines))


def _aligned(cells: list[str]) -> list[str]:
    width = max(map(len, cells)) + 2
    return [cell.ljust(width) for cell in cells]
