"""Yamaha's bulk dumps."""

from typing import NamedTuple

from .framing import BODY, CHECKSUM, END, YAMAHA, checksum, with_count


class Block(NamedTuple):
    """One kind of bulk dump."""

    name: str
    meaning: str
    format: int
    tag: bytes
    size: int | None  # without the tag

    def message(self, data: bytes, device: int = 1) -> bytes:
        body = self.tag + data
        head = YAMAHA + bytes([device - 1, self.format, 0, 0])
        return with_count(head + body + bytes([checksum(body), END]), len(body))

    def data(self, message: bytes) -> bytes:
        return message[self.data_start : CHECKSUM]

    @property
    def data_start(self) -> int:
        return BODY + len(self.tag)
