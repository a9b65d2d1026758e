"""A module's learnt controllers."""

import time
from itertools import dropwhile

from picoreed.dialects.native.own_format import Own
from picoreed_tools.errors import UserError, ending_with
from picoreed_tools.sysex import learning, own

from .line import Line

PATIENCE_SECONDS: float = 30
_LOOK_SECONDS = 0.1

Knob = tuple[int, str, tuple[int, int]]  # as `learning.binding` gives it


def read_knobs(line: Line) -> tuple[bytes, ...]:
    """The LEARN message of each."""
    return _look(line)[0]


def knobs(line: Line) -> list[Knob]:
    return sorted(map(learning.binding, read_knobs(line)))


def _look(line: Line) -> tuple[tuple[bytes, ...], bool]:
    """Also returns whether one has just been learnt: then its message has come before the list, and may come twice."""
    replies = line.ask(own.message(Own.BINDINGS))
    listed = list(dropwhile(lambda reply: own.command(reply) != Own.FORGET, replies))
    is_new = Own.LEARN in map(own.command, replies[: len(replies) - len(listed)])
    return tuple(sorted({reply for reply in listed if own.command(reply) == Own.LEARN})), is_new


def learn_by_moving(line: Line, message: bytes) -> None:
    """Returns once a controller has been bound, and that is stored. Until then the parameter keeps its old one."""
    before, deadline = read_knobs(line), time.monotonic() + PATIENCE_SECONDS
    line.tell([message])
    with ending_with(lambda: line.tell([learning.STOP_WAITING])):
        line.ask(message)  # again, for only `tell` reports a refusal, and only `ask` hears what is learnt
        while _look(line) == (before, False):
            if time.monotonic() > deadline:
                raise UserError("no knob moved; check the keyboard's cable, or give the controller's number")
            time.sleep(_LOOK_SECONDS)
