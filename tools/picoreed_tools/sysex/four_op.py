"""The WT11's dumps, parameter changes and requests, and those of its relatives."""

from typing import Any

from picoreed.dialects.four_op import wt11_format as wt11
from picoreed.dialects.four_op.tx81z_format import Key
from picoreed.dialects.four_op.wt11_format import FIRST_SWITCH, Dump, Group
from picoreed.memory import performance_format as performance
from picoreed.memory import voice_format as voice
from picoreed.memory.fields import Field

from .blocks import Block as Block
from .framing import (
    BODY,
    CHECKSUM,
    FORMAT,
    TAG_LENGTH,
    TAGGED,
    Action,
    Frame,
    action,
    checksum,
    tag,
)


def _tagged(name: str, meaning: str, code: str, size: int | None = None) -> Block:
    return Block(name, meaning, TAGGED, f"LM  {code}".encode(), size)


def _wt11(number: int, meaning: str) -> Block:
    row: tuple[Any, ...] = wt11.DUMPS[number]
    return Block(row[Dump.TITLE], meaning, row[Dump.FORMAT], row[Dump.NAME], row[Dump.SIZE])


VCED = _wt11(wt11.VCED, "voice edit buffer")
ACED = _wt11(wt11.ACED, "additional voice data")
ACED2 = _wt11(wt11.ACED2, "aftertouch voice data")
PCED = _wt11(wt11.PCED, "performance edit buffer")
PCED2 = _wt11(wt11.PCED2, "additional performance data")
VMEM = _wt11(wt11.VMEM, "bank of 32 voices")
PMEM = _wt11(wt11.PMEM, "bank of 32 performances")
PMEM2 = _wt11(wt11.PMEM2, "additional data of 32 performances")
SETUP = _wt11(wt11.SETUP, "system setup")
PCT = _wt11(wt11.PCT, "program change table")
PMEM24 = PMEM._replace(name="PMEM24", meaning="the 24 performances of a TX81Z", size=wt11.TX81Z_PMEM_SIZE)
_TOLD_BY_LENGTH = {ACED: PCED, PMEM: PMEM24}  # the second of each pair is met with the tag of the first

# By model.
_BLOCKS = {
    "WT11": (VCED, ACED, ACED2, PCED, PCED2, VMEM, PMEM, PMEM2, SETUP, PCT),
    "V50": (_tagged("ACED3", "voice effect", "8073AE"),),
    "YS": (_tagged("EFEDS", "voice effect", "8036EF"),),
    "DX11": (_tagged("SYS", "system setup", "8023S0"),),
    "TX81Z": (
        _tagged("SYS", "system setup", "8976S0"),
        _tagged("PCT", "program change table", "8976S1"),
        _tagged("EFFECT", "delay, pan and chord effects", "8976S2"),
        _tagged("OCT", "micro tuning of an octave", "MCRTE0"),
        _tagged("FULL", "micro tuning of the keyboard", "MCRTE1"),
    ),
}
_BY_IDENTITY = {(block.format, block.tag): (model, block) for model, blocks in _BLOCKS.items() for block in blocks}
_MODELS = {b"8976": "TX81Z", b"8023": "DX11", b"8073": "V50", b"8036": "YS", b"8053": "WT11"}  # by a tag's number

_SYSTEM_PARAMETER = 0x7B  # of the TX81Z and DX11, in the performance group
_TX81Z_TABLES = {0x7C: "effect change: parameter", 0x7D: "OCT change: note", 0x7E: "FULL change: key"}
_BLOCK_NUMBER = b"\x24\x07"  # a group and a parameter
_SWITCHES = ("PLAY", "UTIL", "EDIT", "BANK", "DEC", "INC", "EFFECT", "EFL-", "EFL+", "STORE", "POWER")
_TX81Z_SWITCHES = {number: name.replace("_", " ") for name, number in vars(Key).items() if name.isupper()}
_PRESSED = 64
_OPERATOR_SWITCHES = Field("operators_on", 15, 15, byte=0)


def voice_messages(patch: bytes, blocks: tuple[Block, ...] = (ACED2, ACED, VCED), device: int = 1) -> list[bytes]:
    starts = {VCED: 0, ACED: voice.ACED_START, ACED2: voice.ACED2_START}
    return [block.message(patch[starts[block] :][: block.size], device) for block in blocks]


def identify(message: bytes) -> tuple[str, Block] | None:
    """The model and the block of a dump or a dump request."""
    if action(message) not in (Action.DUMP, Action.DUMP_REQUEST):
        return None
    found = _BY_IDENTITY.get((message[FORMAT], tag(message) if message[FORMAT] == TAGGED else b""))
    if found and (other := _TOLD_BY_LENGTH.get(found[1])) and len(other.data(message)) == other.size:
        return found[0], other
    return found


def whole_block(message: bytes) -> Block | None:
    """The block of a dump that has exactly the data it should, whatever its count and checksum say."""
    if action(message) == Action.DUMP and (found := identify(message)):
        block = found[1]
        return block if len(block.data(message)) == block.size else None
    return None


def taken_block(message: bytes) -> Block | None:
    """The block of a dump that the module takes. It minds the length and the checksum, but not the byte count."""
    return whole_block(message) if message[CHECKSUM] == checksum(message[BODY:CHECKSUM]) else None


def is_four_operator(message: bytes) -> bool:
    """Whether a message is for the WT11 or one of its 4-operator relatives."""
    return describe(message) is not None


def is_block_number(message: bytes) -> bool:
    """A V50 or a YS sends one before each quarter of its 100 voices."""
    return action(message) == Action.CHANGE and message[FORMAT:-2] == _BLOCK_NUMBER


def with_tag(message: bytes, name: bytes) -> bytes:
    return message[:BODY] + name + message[BODY + len(name) :]


def frame(message: bytes) -> Frame | None:
    if action(message) == Action.DUMP and (found := identify(message)):
        block = found[1]
        return Frame(BODY, BODY, block.size and len(block.tag) + block.size)
    return None


def describe(message: bytes) -> tuple[str, str] | None:
    kind = action(message)
    verb = "dump" if kind == Action.DUMP else "dump request"
    if found := identify(message):
        return found[0], f"{found[1].name} {verb}: {found[1].meaning}"
    if is_block_number(message):
        return "V50", f"the next VMEM is block {message[-2]} of a 100-voice bank"
    name = tag(message)
    if len(name) == TAG_LENGTH and (model := _MODELS.get(name[4:8])):
        return model, f"{verb} '{name.decode()}'"
    return _describe_change(message[FORMAT], list(message[FORMAT + 1 : -1])) if kind == Action.CHANGE else None


def _describe_change(group: int, data: list[int]) -> tuple[str, str] | None:
    if group == Group.VOICE:
        return _change("VCED", [*voice.VCED_FIELDS, _OPERATOR_SWITCHES], data)
    if group == Group.EXTRA_VOICE and len(data) == 2 and data[0] in _TX81Z_SWITCHES:
        return "TX81Z", f"remote switch: {_TX81Z_SWITCHES[data[0]]} {'pressed' if data[1] >= _PRESSED else 'released'}"
    if group == Group.EXTRA_VOICE:
        block = ACED2 if data and data[0] >= voice.ACED_SIZE else ACED
        return _change(block.name, voice.ACED_FIELDS + voice.ACED2_FIELDS, data)
    if group != Group.PERFORMANCE or not data:
        return None
    table, *rest = data
    if table == wt11.PCED2_PARAMETER:
        return _change("PCED2", performance.PCED2_FIELDS, rest)
    has_switches = table in (wt11.SETUP_PARAMETER, wt11.MISPRINTED_SWITCH_PARAMETER)
    if has_switches and len(rest) == 2 and 0 <= rest[0] - FIRST_SWITCH < len(_SWITCHES):
        state = "pressed" if rest[1] >= _PRESSED else "released"
        return "WT11", f"remote switch: {_SWITCHES[rest[0] - FIRST_SWITCH]} {state}"
    if table == wt11.SETUP_PARAMETER:
        return _change("SETUP", performance.SETUP_FIELDS, rest)
    if table == wt11.PCT_PARAMETER and len(rest) == 3:
        return "WT11", f"PCT change: program {rest[0] + 1} = performance number {rest[1] << 7 | rest[2]}"
    if table == _SYSTEM_PARAMETER and len(rest) == 2:
        return "TX81Z/DX11", f"system change: parameter {rest[0]} = {rest[1]}"
    if table in _TX81Z_TABLES and rest:
        return "TX81Z", f"{_TX81Z_TABLES[table]} {rest[0]} = {' '.join(map(str, rest[1:]))}"
    return _change("PCED", performance.PCED_FIELDS, data)


def _change(table: str, fields: list[Field], data: list[int]) -> tuple[str, str]:
    if len(data) != 2:
        return "4-operator", f"parameter change that the WT11 lacks: {bytes(data[:8]).hex(' ').upper()}"
    number, value = data
    return "WT11", f"{table} change: {fields[number].name if number < len(fields) else f'parameter {number}'} = {value}"
