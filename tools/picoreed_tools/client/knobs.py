"""A module's learnt controllers."""

import time

from picoreed.dialects.native.own_format import Own
from picoreed_tools.errors import UserError, ending_with
from picoreed_tools.sysex import learning, own

from .line import Line

PATIENCE_SECONDS: float = 30
_LOOK_SECONDS = 0.1

Knob = tuple[int, str, tuple[int, int]]  # as `learning.binding` gives it


def knobs(line: Line) -> list[Knob]:
    replies = line.ask(own.message(Own.BINDINGS))
    return sorted(learning.binding(reply) for reply in replies if own.command(reply) == Own.LEARN)


def learn_by_moving(line: Line, message: bytes) -> None:
    """Returns once a controller has been bound, and that is stored. Until then the parameter keeps its old one."""
    before, deadline = knobs(line), time.monotonic() + PATIENCE_SECONDS
    line.tell([message])
    with ending_with(lambda: line.tell([learning.STOP_WAITING])):
        while knobs(line) == before:
            if time.monotonic() > deadline:
                raise UserError("no new knob moved; check the keyboard's cable, or give the controller's number")
            time.sleep(_LOOK_SECONDS)
