"""One MIDI connection, with its own parser state and its own queue for replies."""

from array import array
from collections.abc import Callable, Iterator

from picoreed.address import address
from picoreed.clock import since
from picoreed.kernels import next_message
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed.midi.outbox import Outbox
from picoreed.midi.parser_layout import SYSEX_CAPACITY, SYSEX_OWNER, Parser
from picoreed.portable import const

_SENSING_MS = const(300)
_OVERRUN_MARGIN = const(16)  # bytes that may arrive while one message is read


class Port:
    def __init__(self, name: str, ring: bytearray | memoryview) -> None:
        """A driver writes received bytes round `ring`, whose size is a power of two."""
        self.name = name
        self.ring = ring
        self.sysex = bytearray()
        self.state = array("i", bytes(4 * Parser.WORDS))
        self.state[Parser.RING_MASK] = len(ring) - 1
        self.state[Parser.SAFE_BACKLOG] = len(ring) - _OVERRUN_MARGIN
        self.outbox = Outbox()
        self.forward: Callable[[int], None] | None = None  # is given each message, to pass on
        self.sensing = False  # from the first Active Sensing message until it times out
        self._seen_position = 0
        self._heard_at = 0

    def connect(self, number: int, sysex: bytearray) -> None:
        """`sysex` is the buffer that the ports share, with room for SYSEX_OWNER."""
        self.state[Parser.NUMBER] = number
        self.state[Parser.ROOM] = SYSEX_CAPACITY
        self.sysex = sysex
        self.set_played(False)

    def set_played(self, is_played: bool) -> None:
        """Whether core 1 plays this port's channel messages before they are read here."""
        self.reader = (next_message, address(self.state), address(self.ring), address(self.sysex), is_played)

    def rewind(self) -> None:
        """The driver starts again at the beginning of the ring."""
        self.state[Parser.POSITION] = self._seen_position = 0
        self.sensing = False

    def last_sysex(self) -> memoryview:
        """From F0 to F7. It lasts until any port is next read."""
        return memoryview(self.sysex)[: self.state[Parser.LENGTH]]

    def is_in_sysex(self) -> bool:
        return self.state[Parser.STATUS] == Status.SYSEX

    def is_receiving_sysex(self, now: int) -> bool:
        """Not for ever, if the cable was pulled in the middle of one."""
        return self.is_in_sysex() and since(self._heard_at, now) < _SENSING_MS

    def has_timed_out(self, now: int) -> bool:
        """Call often. True once, when a sender of Active Sensing has gone quiet."""
        if self.state[Parser.POSITION] != self._seen_position:
            self._seen_position, self._heard_at = self.state[Parser.POSITION], now
        elif self.sensing and since(self._heard_at, now) >= _SENSING_MS:
            self.sensing = False
            return True
        return False

    def drop_message(self) -> None:
        if self.is_in_sysex():
            self.sysex[SYSEX_OWNER] = 0
        self.state[Parser.STATUS] = 0

    def assume_all_down(self) -> None:
        """Have `hang_up` let go of every channel's keys and pedals."""
        self.state[Parser.DOUBLED] = self.state[Parser.PEDALS_DOWN] = -1

    def hang_up(self) -> Iterator[int]:
        """Forget any half-received message, and give the messages that let go of this port's keys and pedals."""
        state = self.state
        self.drop_message()
        for channel in range(CHANNELS):
            if state[Parser.DOUBLED] >> channel & 1:  # one Note Off a key might not be enough
                yield (Status.CONTROL + channel) << 16 | Controller.ALL_NOTES_OFF << 8
        state[Parser.CHANNELS_USED] = state[Parser.DOUBLED] = 0
        for word in range(Parser.PEDALS_DOWN, Parser.WORDS):
            bits, state[word] = state[word], 0
            for bit in range(32 if bits else 0):
                if not bits >> bit & 1:
                    continue
                if word == Parser.PEDALS_DOWN:
                    pedal = Controller.SUSTAIN if bit < CHANNELS else Controller.SOSTENUTO
                    yield (Status.CONTROL + bit % CHANNELS) << 16 | pedal << 8
                else:
                    channel, key = divmod((word - Parser.KEYS_DOWN) * 32 + bit, 128)
                    yield (Status.NOTE_OFF + channel) << 16 | key << 8
