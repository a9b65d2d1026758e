"""One of several streams of MIDI that share the module's input."""

from picoreed.midi.codes import Controller, Status
from picoreed.midi.parser_layout import SYSEX_CAPACITY
from picoreed_tools.inputs.wire import Framer

_PEDALS = (Controller.SUSTAIN, Controller.SOSTENUTO)


class Sender:
    """Remembers which keys and pedals a stream holds down, in case it is unplugged."""

    def __init__(self) -> None:
        self._framer = Framer(SYSEX_CAPACITY)
        self._releases: set[bytes] = set()

    def feed(self, data: bytes) -> list[bytes]:
        """Returns the messages that `data` completes."""
        messages = list(self._framer.feed(data))
        for message in messages:
            kind, channel = message[0] & 0xF0, message[0] & 0x0F
            if kind in (Status.NOTE_ON, Status.NOTE_OFF):
                self._hold(bytes([Status.NOTE_OFF | channel, message[1], 0]), kind == Status.NOTE_ON and message[2] > 0)
            elif kind == Status.CONTROL and message[1] in _PEDALS:
                self._hold(message[:2] + b"\0", message[2] >= Controller.SWITCH_ON)
        return messages

    def _hold(self, release: bytes, is_down: bool) -> None:
        (self._releases.add if is_down else self._releases.discard)(release)

    def releases(self) -> list[bytes]:
        return sorted(self._releases)
