"""The DX7's dumps, parameter changes and requests, and the DX7II's additions to a voice."""

from collections.abc import Iterable
from typing import NamedTuple

from picoreed.memory.six_op_format import (
    FIRST_FUNCTION,
    SIX_FUNCTION_FIELDS,
    SIX_FUNCTION_GROUP,
    SIX_VOICE_FIELDS,
    SIX_VOICE_SIZE,
    SixDump,
)
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE

from .blocks import Block
from .framing import BODY, CHECKSUM, END, FORMAT, YAMAHA, Action, Frame, action, checksum

ADDITIONS_SIZE = 35  # of one voice, in an AMEM

VCED = Block("voice", "one voice of 6 operators", SixDump.VOICE, b"", SIX_VOICE_SIZE)
VMEM = Block("bank", "32 voices of 6 operators", SixDump.BANK, b"", BANK_VOICES * PACKED_VOICE_SIZE)
ACED = Block("ACED", "additional voice data", 0x05, b"", 49)
AMEM = Block("AMEM", "additional data of 32 voices", SixDump.ADDITIONS, b"", BANK_VOICES * ADDITIONS_SIZE)
BLOCKS = {block.format: block for block in (VCED, VMEM, ACED, AMEM)}

# The instrument's own settings, which no voice holds.
FUNCTIONS = tuple(field.name for field in SIX_FUNCTION_FIELDS)

_VOICE_GROUPS = (0x00, 0x01)
_GROUP_PARAMETERS = 128
_CHANGE_LENGTH = 7
_PRESSED = 64


class Change(NamedTuple):
    is_function: bool
    parameter: int  # a byte of the voice or OPERATORS_ON; or a button, or from FIRST_FUNCTION on one of FUNCTIONS
    value: int

    @property
    def name(self) -> str:
        if self.is_function:
            names, place = list(FUNCTIONS), self.parameter - FIRST_FUNCTION
        else:
            names, place = [*(field.name for field in SIX_VOICE_FIELDS), "operators_on"], self.parameter
        return names[place] if 0 <= place < len(names) else f"parameter {self.parameter}"

    def message(self, device: int = 1) -> bytes:
        page, number = divmod(self.parameter, _GROUP_PARAMETERS)
        group = SIX_FUNCTION_GROUP if self.is_function else _VOICE_GROUPS[page]
        return YAMAHA + bytes([Action.CHANGE << 4 | device - 1, group, number, self.value, END])


class BankDump(NamedTuple):
    voices: bytes  # a VMEM's data
    additions: bytes = b""  # an AMEM's, if one came with it

    def messages(self, device: int = 1) -> list[bytes]:
        """In the order in which a DX7II sends them."""
        return [block.message(data, device) for block, data in ((AMEM, self.additions), (VMEM, self.voices)) if data]


def voice_change(parameter: int, value: int, device: int = 1) -> bytes:
    return Change(False, parameter, value).message(device)


def function_change(name: str, value: int, device: int = 1) -> bytes:
    return Change(True, FIRST_FUNCTION + FUNCTIONS.index(name), value).message(device)


def request(block: Block, device: int = 1) -> bytes:
    return YAMAHA + bytes([Action.DUMP_REQUEST << 4 | device - 1, block.format, END])


def change_in(message: bytes) -> Change | None:
    if action(message) != Action.CHANGE or len(message) != _CHANGE_LENGTH:
        return None
    group, number, value = message[FORMAT:-1]
    if group in _VOICE_GROUPS:
        return Change(False, group * _GROUP_PARAMETERS + number, value)
    return Change(True, number, value) if group == SIX_FUNCTION_GROUP else None


def identify(message: bytes) -> Block | None:
    """The block of a dump or a dump request. A voice's format is 0, as any junk's may be, so it must not be long."""
    if action(message) not in (Action.DUMP, Action.DUMP_REQUEST):
        return None
    block = BLOCKS.get(message[FORMAT])
    return None if block is VCED and len(VCED.data(message)) > SIX_VOICE_SIZE else block


def whole_block(message: bytes) -> Block | None:
    """The block of a dump that has exactly the data it should, whatever its count and checksum say."""
    block = identify(message) if action(message) == Action.DUMP else None
    return block if block and len(block.data(message)) == block.size else None


def taken_block(message: bytes) -> Block | None:
    """The block of a dump whose length and checksum are right. A DX7 does not mind the byte count."""
    block = whole_block(message)
    return block if block and message[CHECKSUM] == checksum(message[BODY:CHECKSUM]) else None


def banks_in(messages: Iterable[bytes]) -> list[BankDump]:
    """The whole banks. An AMEM belongs to the bank just before it, unless that has one; otherwise to the next."""
    found: list[BankDump] = []
    waiting, previous = b"", None
    for message in messages:
        block = whole_block(message)
        if block is VMEM:
            found.append(BankDump(VMEM.data(message), waiting))
            waiting = b""
        elif block is AMEM and previous is VMEM and not found[-1].additions:
            found[-1] = found[-1]._replace(additions=AMEM.data(message))
        elif block is AMEM:
            waiting = AMEM.data(message)
        previous = block
    return found


def voices_in(messages: Iterable[bytes]) -> list[bytes]:
    """The whole single voices, unpacked."""
    return [VCED.data(message) for message in messages if whole_block(message) is VCED]


def pack(voice: bytes) -> bytes:
    """A value out of range is kept, as far as its bits can hold it."""
    packed = bytearray(PACKED_VOICE_SIZE)
    for field, value in zip(SIX_VOICE_FIELDS, voice, strict=True):
        packed[field.byte] |= min(value, field.mask) << field.shift
    return bytes(packed)


def unpack(packed: bytes) -> bytes:
    return bytes(packed[field.byte] >> field.shift & field.mask for field in SIX_VOICE_FIELDS)


def is_six_operator(message: bytes) -> bool:
    return describe(message) is not None


def frame(message: bytes) -> Frame | None:
    block = identify(message) if action(message) == Action.DUMP else None
    return Frame(BODY, BODY, block.size) if block else None


def describe(message: bytes) -> tuple[str, str] | None:
    if block := identify(message):
        verb = "dump" if action(message) == Action.DUMP else "dump request"
        return "DX7" if block in (VCED, VMEM) else "DX7II/TX802", f"{block.name} {verb}: {block.meaning}"
    if not (change := change_in(message)):
        return None
    if change.is_function and change.parameter < FIRST_FUNCTION:
        return "DX7", f"button {change.parameter + 1} {'pressed' if change.value >= _PRESSED else 'released'}"
    return "DX7", f"{'function' if change.is_function else 'voice'} change: {change.name} = {change.value}"
