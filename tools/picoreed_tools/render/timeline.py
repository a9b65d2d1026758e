"""Inputs played in turn, as wire bytes in time."""

from collections.abc import Iterator, Sequence

from picoreed_tools.errors import UserError
from picoreed_tools.playlist import Source, Timed
from picoreed_tools.sysex.songs import MODE_SWITCHES

MAX_HOURS = 4  # in all; a WAV file cannot hold much more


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


def holding(mode: str) -> bytes:
    """What keeps a song with no reset from changing the mode that it starts in."""
    return MODE_SWITCHES[mode] if mode == "wt11" else b""


def most_ports(sources: Sequence[Source]) -> int:
    return max((source.ports for source in sources), default=1)
