"""From files to wire bytes in time."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import Input, read_input, sysex_messages
from picoreed_tools.presets.reader import is_preset_text, read_messages
from picoreed_tools.sysex import four_op

BYTE_SECONDS = 10 / 31250
MAX_HOURS = 4  # in all; a WAV file cannot hold much more
_PIECE_BYTES = 32  # 10 ms of the wire: short enough that Active Sensing sees no gap

Timed = tuple[float, bytes]  # seconds at which the bytes have arrived


class Source(NamedTuple):
    """One input: a file of MIDI or SysEx, or the messages that a preset text stands for."""

    path: Path
    content: Input | list[bytes]

    @property
    def duration(self) -> float:
        if isinstance(self.content, Input):
            return self.content.duration
        return sum(map(len, self.content)) * BYTE_SECONDS

    @property
    def warnings(self) -> Sequence[str]:
        return self.content.warnings if isinstance(self.content, Input) else ()

    def sysex(self) -> Iterator[bytes]:
        if isinstance(self.content, Input):
            return (message for _, message in sysex_messages(self.content))
        return iter(self.content)

    def holds_four_operator_sysex(self) -> bool:
        return any(map(four_op.is_four_operator, self.sysex()))

    def events(self) -> Iterator[Timed]:
        if not isinstance(self.content, Input):
            yield from at_wire_speed(0, b"".join(self.content))
        elif self.content.has_own_timing:
            yield from ((event.time, event.data) for event in self.content.events())
        else:
            for event in self.content.events():
                yield from at_wire_speed(event.time, event.data)


def read_source(path: Path) -> Source:
    return Source(path, read_messages(path) if is_preset_text(path) else read_input(path))


def at_wire_speed(start: float, data: bytes) -> Iterator[Timed]:
    for first in range(0, len(data), _PIECE_BYTES):
        piece = data[first : first + _PIECE_BYTES]
        yield start + (first + len(piece)) * BYTE_SECONDS, piece


def total_seconds(sources: Sequence[Source]) -> float:
    total = 0.0
    for source in sources:
        total += source.duration
        if total > MAX_HOURS * 3600:
            raise UserError(f"{source.path}: takes the inputs past the limit of {MAX_HOURS} hours in all")
    return total


def one_after_another(sources: Sequence[Source]) -> Iterator[Timed]:
    start = 0.0
    for source in sources:
        yield from ((start + seconds, data) for seconds, data in source.events())
        start += source.duration
        yield start, b""
