"""The voices and performances that a dump holds."""

from collections.abc import Iterator
from dataclasses import dataclass

from picoreed.memory.fields import Field
from picoreed.memory.performance_format import INSTRUMENTS
from picoreed.memory.six_op_format import SIX_VOICE_FIELDS, SixVoice
from picoreed.memory.voice_format import NAME_LENGTH, UNUSED_TAIL
from picoreed_tools.presets.forms import Form
from picoreed_tools.presets.memories import Dump, Memory
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.sysex.four_op import VMEM, Block


@dataclass
class Voice:
    slot: str | None  # None in the edit buffer
    name: str
    algorithm: int  # from 1
    mono: bool
    breath: bool  # whether breath controls the level of any operator
    operators: int = 4


@dataclass
class Instrument:
    number: int  # from 1
    voice: str
    notes: int
    channel: str


@dataclass
class Performance:
    slot: str | None
    name: str
    instruments: list[Instrument]  # those that have notes


def voices(dump: Dump, block: Block) -> list[Voice]:
    """Those whose names this block of the dump carries."""
    found = []
    for slot, name, values in _named(dump, block, "voice"):
        value = dict(zip(dump.memory.form.index, values, strict=True))
        breath = value["breath_eg_bias"] > 0 and any(value[f"op{op}_eg_bias"] for op in "1234")
        found.append(Voice(slot, name, value["algorithm"] + 1, bool(value["mono"]), breath))
    for slot, name, values in _named(dump, block, DX7_VOICE):  # mono and breath are the instrument's settings
        algorithm = min(values[SixVoice.ALGORITHM], SIX_VOICE_FIELDS[SixVoice.ALGORITHM].high)
        found.append(Voice(slot, name, algorithm + 1, False, False, 6))
    return found


def performances(dump: Dump, block: Block) -> list[Performance]:
    """Those whose names this block of the dump carries."""
    form = dump.memory.form
    return [
        Performance(slot, name, list(_instruments(form, values)))
        for slot, name, values in _named(dump, block, "performance")
    ]


def oddities(dump: Dump, block: Block) -> Iterator[tuple[int, str]]:
    """Values that real files hold and the module makes safe, each record's at the first one's place in the message."""
    memory, form = dump.memory, dump.memory.form
    span = memory.span(block)
    for number, record in enumerate(dump.records()):
        start = block.data_start + number * len(span) - span.start
        owner = f"{memory.kind.removeprefix('dx7_')} {_slot(memory, number) or ''}".strip()
        wrong = [
            (form.position(index), _out_of_range(field, value))
            for index, (field, value) in enumerate(zip(form.fields, form.unpack(record), strict=True))
            if not field.low <= value <= field.high and form.position(index) in span and "reserved" not in field.name
        ]
        if wrong:
            yield _oddity(start, owner, wrong)
        if block is VMEM and (junk := record[UNUSED_TAIL:].lstrip(b"\0")):
            yield start + len(record) - len(junk), f"{owner}: junk in bytes that no model uses"


def _out_of_range(field: Field, value: int) -> str:
    return f"{field.name} is {value} ({field.low} to {field.high})"


def _oddity(start: int, owner: str, wrong: list[tuple[int, str]]) -> tuple[int, str]:
    return start + min(wrong)[0], f"{owner}: out of range: {', '.join(text for _, text in sorted(wrong))}"


def _slot(memory: Memory, number: int) -> str | None:
    return memory.slot(number).zfill(2) if memory.records > 1 else None


def _named(dump: Dump, block: Block, kind: str) -> Iterator[tuple[str | None, str, bytes]]:
    memory = dump.memory
    if memory.kind == kind and block is memory.blocks[0]:
        start = memory.form.index["name0"]
        for number, record in enumerate(dump.records()):
            values = memory.form.unpack(record)
            yield _slot(memory, number), values[start : start + NAME_LENGTH].decode().rstrip(" "), values


def _instruments(form: Form, values: bytes) -> Iterator[Instrument]:
    for number in range(1, INSTRUMENTS + 1):
        if notes := values[form.index[f"inst{number}_notes"]]:
            voice, channel = (form.keys[f"inst{number}_{key}"].write(values) or "none" for key in ("voice", "channel"))
            yield Instrument(number, voice, notes, channel)
