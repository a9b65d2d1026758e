"""A port whose messages are made inside the module: by its knobs, a script or a song from the computer."""

from typing import TYPE_CHECKING

from picoreed.midi.codes import Status
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.midi.port import Port
from picoreed.portable import const

if TYPE_CHECKING:
    from collections.abc import Callable

_SMALL_RING = const(32)


class InnerPort(Port):
    def __init__(self, name: str, receive: "Callable[[Port, int], bool]", ring_size: int = _SMALL_RING) -> None:
        """It takes SysEx only once the reception has added it."""
        super().__init__(name, bytearray(ring_size))
        self.connect(0, self.sysex)
        self._receive = receive
        self._mask = ring_size - 1
        self._end = 0

    def play(self, status: int, first: int, second: int) -> None:
        """A channel message. Allocates nothing."""
        ring, end = self.ring, self._end
        ring[end & self._mask] = status
        ring[end + 1 & self._mask] = first
        ring[end + 2 & self._mask] = second
        self._end = end + (2 if status & 0xE0 == Status.PROGRAM else 3) & POSITION_MASK
        self._receive(self, self._end)

    def put(self, data: bytes, start: int, end: int) -> None:
        """No more than half the ring, and only once `drain` has returned True."""
        while start < end:
            self.ring[self._end & self._mask] = data[start]
            self._end = self._end + 1 & POSITION_MASK
            start += 1

    def forget(self) -> None:
        """Whatever has not been acted on."""
        self._end = self.state[Parser.POSITION]
        self.drop_message()

    def drain(self) -> bool:
        """Have what was put acted on. False if it has to wait for another port's SysEx."""
        while self.state[Parser.POSITION] != self._end and self._receive(self, self._end):
            pass
        return self.state[Parser.POSITION] == self._end
