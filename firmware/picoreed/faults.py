"""What has gone wrong since power-up: counted, and shown to whoever is listening."""

from collections.abc import Callable

REFUSED = "refused"  # a message for this module that it could not take
INCOMPLETE = "incomplete"  # a SysEx that was cut short or too long
OVERRUN = "overrun"  # bytes came faster than they were read
UNSENT = "unsent"  # the queue for a port was full
STORAGE = "storage"
EXCEPTION = "exception"
SCRIPT_STOPPED = "script stopped: "  # how the text of such an exception begins


class Refused(Exception):
    """Raised by a dialect before it has changed anything. The message gives the cause, its first words the gist."""


class Faults:
    def __init__(self) -> None:
        self.counts = {kind: 0 for kind in (REFUSED, INCOMPLETE, OVERRUN, UNSENT, STORAGE, EXCEPTION)}
        self.last = ""
        self.last_exception = ""  # with its traceback
        self.listeners: list[Callable[[str], None]] = []

    def report(self, kind: str, text: str) -> None:
        self.counts[kind] += 1
        self.last = text
        for listener in self.listeners:
            listener(text)
