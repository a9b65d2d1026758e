"""What the library and the history need of a module: SysEx there and back. A `Client` is one, as a MIDI port can be."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Protocol

from picoreed.dialects.native.own_format import Own
from picoreed_tools.errors import UserError
from picoreed_tools.sysex import own


class Line(Protocol):
    is_slow: bool  # so that banks are worth keeping on the computer

    def ask(self, request: bytes) -> list[bytes]:
        """The replies."""

    def tell(self, messages: Sequence[bytes]) -> None:
        """Returns once they are stored. Raises UserError if one is refused."""


@contextmanager
def one_change(line: Line) -> Iterator[None]:
    """All that is sent meanwhile is undone as one, and a tuning in it is stored."""
    line.tell([own.message(Own.GROUP, 1)])
    try:
        yield
    except UserError:
        with suppress(UserError):  # the first failure is the one to report
            line.tell([own.message(Own.GROUP, 0)])
        raise
    with suppress(UserError):  # each change has been confirmed or refused already, and a group lapses by itself
        line.tell([own.message(Own.GROUP, 0)])
