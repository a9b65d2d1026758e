"""What a song's SysEx does to the module as a whole: resets, and messages to one part."""

import re
from typing import NamedTuple

from picoreed.midi.codes import CHANNELS

from . import gs
from .framing import BODY, CHECKSUM, COUNT, END, Action, action, checksum, with_checksum

XG_ON = "XG System On"
_RESETS = {
    "GM System On": re.compile(rb"\xf0\x7e.\x09\x01\xf7", re.DOTALL),
    "GM2 System On": re.compile(rb"\xf0\x7e.\x09\x03\xf7", re.DOTALL),
    "GS Reset": re.compile(rb"\xf0\x41.\x42\x12(?:\x40\x00\x7f\x00|\x00\x00\x7f[\x00\x01]).\xf7", re.DOTALL),
    XG_ON: re.compile(rb"\xf0\x43[\x10-\x1f]\x4c\x00\x00\x7e.\xf7", re.DOTALL),
}
GM_OFF = re.compile(rb"\xf0\x7e.\x09\x02\xf7", re.DOTALL)
MODE_SWITCHES = {"wt11": bytes.fromhex("F0 7E 7F 09 02 F7"), "xg": bytes.fromhex("F0 43 10 4C 00 00 7E 00 F7")}
XG_PARAMETER_RESET = re.compile(rb"\xf0\x43[\x10-\x1f]\x4c\x00\x00\x7f.\xf7", re.DOTALL)

_XG_PART = re.compile(rb"\xf0\x43[\x10-\x1f]\x4c\x08(.)(.)(.+)\xf7", re.DOTALL)
_GS_PART = re.compile(rb"\xf0\x41.\x42\x12([\x40\x50])([\x10-\x2f\x40-\x4f])(.)(.+).\xf7", re.DOTALL)
_XG_DATA = re.compile(rb"\xf0\x43(?:[\x10-\x1f]\x4c([\0-\x7f]{4,})|[\0-\x0f]\x4c..([\0-\x7f]{4,}).)\xf7", re.DOTALL)
_GS_DATA = re.compile(rb"\xf0\x41.\x42\x12([\0-\x7f]{4,}).\xf7", re.DOTALL)
_XG_NAMES = {0x01: "bank", 0x03: "program", 0x04: "channel", 0x0B: "volume"}
_GS_NAMES = {0x00: "bank", 0x02: "channel", 0x19: "volume"}


class PartChange(NamedTuple):
    part: int  # from 0
    port: int  # 0 for the parts of the port that it came by, 1 for those of the next, and so on
    parameter: str  # "bank", "program", "channel", "volume", or empty for any other
    value: int


def reset_name(message: bytes) -> str | None:
    """Of a reset that enters XG mode."""
    return next((name for name, pattern in _RESETS.items() if pattern.fullmatch(message)), None)


def part_change(message: bytes) -> PartChange | None:
    if found := _XG_PART.fullmatch(message):
        port, part = divmod(found[1][0], CHANNELS)
        return PartChange(part, port, _XG_NAMES.get(found[2][0], ""), found[3][0])
    if found := _GS_PART.fullmatch(message):
        area, block = divmod(found[2][0], CHANNELS)
        parameter = _GS_NAMES.get(found[3][0], "") if area == 1 else ""
        return PartChange(gs.PARTS[block] - 1, int(found[1][0] == gs.OTHER_PARTS), parameter, found[4][0])
    return None


def xg_data(message: bytes) -> tuple[int, int, int, bytes] | None:
    """The three bytes of the address of an XG parameter change or dump, and its data."""
    found = _XG_DATA.fullmatch(message)
    if not found:
        return None
    body = found[found.lastindex or 0]
    return body[0], body[1], body[2], body[3:]


def with_xg_data(message: bytes, high: int, middle: int, low: int, data: bytes) -> bytes:
    """Such a message with another address, and other data of the same length. A wrong checksum stays wrong."""
    body = bytes([high, middle, low]) + data
    if action(message) == Action.CHANGE:
        return message[:COUNT] + body + message[-1:]
    return with_checksum(message[:BODY] + body + message[CHECKSUM:], checksum(body) + sum(message[BODY:-1]) & 0x7F)


def gs_data(message: bytes) -> tuple[int, int, int, bytes] | None:
    """As `xg_data`."""
    found = _GS_DATA.fullmatch(message)
    return (found[1][0], found[1][1], found[1][2], found[1][3:]) if found else None


def with_gs_data(message: bytes, high: int, middle: int, low: int, data: bytes) -> bytes:
    body = bytes([high, middle, low]) + data
    return message[: gs.ADDRESS] + body + bytes([checksum(body), END])
