"""Find and mend wrong byte counts, checksums and tags."""

from typing import NamedTuple

from .four_op import whole_block, with_tag
from .framing import BODY, CHECKSUM, COUNT, Frame, checksum, read_count, tag, with_checksum, with_count
from .names import frame

_MAX_COUNT = (1 << 14) - 1


class Fault(NamedTuple):
    position: int  # in the message, where F0 is 0
    text: str
    mendable: bool = True


def find_faults(message: bytes) -> list[Fault]:
    return repair(message)[1]


def repair(message: bytes) -> tuple[bytes, list[Fault]]:
    """The mended message, and what was wrong. One that has lost or gained bytes is left as it is."""
    rule = frame(message)
    if not rule:
        return message, []
    end = len(message) + CHECKSUM
    if end < (rule.counted_from or rule.summed_from):
        return message, [Fault(len(message) - 1, "ends before its data begins", mendable=False)]

    faults = []
    mended = message
    if rule.counted_from:
        stated, length = read_count(message), end - rule.counted_from
        if stated != length:
            mended = with_count(message, min(length, _MAX_COUNT))
            faults.append(Fault(COUNT, f"byte count is {stated}, and should be {length}"))
        if (expected := _expected_length(message, mended, rule, length)) != length:
            return message, [Fault(COUNT, f"holds {length} bytes, and should hold {expected}", mendable=False)]
    if (block := whole_block(message)) and block.tag and tag(message) != block.tag:
        mended = with_tag(mended, block.tag)
        faults.append(Fault(BODY, f"tag is '{tag(message).decode()}', and should be '{block.tag.decode()}'"))
    mended = with_checksum(mended, _sum(mended, rule))
    if message[CHECKSUM] not in (_sum(message, rule), mended[CHECKSUM]):
        faults.append(Fault(end, f"checksum is {message[CHECKSUM]:02X}, and should be {mended[CHECKSUM]:02X}"))
    return mended, faults


def _sum(message: bytes, rule: Frame) -> int:
    return checksum(message[rule.summed_from : CHECKSUM])


def _expected_length(message: bytes, recounted: bytes, rule: Frame, length: int) -> int:
    """Judge between the byte count and the real length. A new count and checksum must not hide lost data."""
    stated = read_count(message)
    if rule.size and (not rule.size_varies or rule.size in (length, stated)):
        return rule.size
    sum_holds = message[CHECKSUM] in (_sum(message, rule), _sum(recounted, rule))
    return length if sum_holds and length <= _MAX_COUNT else stated
