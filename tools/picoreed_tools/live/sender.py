"""The streams of MIDI that share the module's input. Each one's notes are its own, and end when it goes."""

from collections import defaultdict, deque
from collections.abc import Hashable
from typing import NamedTuple

from picoreed.midi.codes import Controller, Status
from picoreed.midi.parser_layout import SYSEX_CAPACITY
from picoreed_tools.inputs.wire import SYSEX_START, Framer, is_note_on

_PEDALS = (Controller.SUSTAIN, Controller.SOSTENUTO)
_ENDING_NOTES = (Controller.ALL_SOUND_OFF, *range(Controller.ALL_NOTES_OFF, 128))
_SENSING_SECONDS = 0.33  # of silence after Active Sensing, and the sender has gone
_ECHO_SECONDS = 0.1  # the longest that a DAW takes to pass a message on
_MOST_STROKES = 16  # of one key that are remembered

Holders = set["Sender"]  # of one note


class Sender:
    def __init__(self) -> None:
        self.framer = Framer(SYSEX_CAPACITY)
        self.keys: defaultdict[bytes, deque[Holders]] = defaultdict(lambda: deque(maxlen=_MOST_STROKES))  # by Note Off
        self.pedals: set[bytes] = set()  # the messages that would lift them
        self.heard_at = 0.0


class _Played(NamedTuple):
    seconds: float
    senders: Holders  # that have sent it


class Senders:
    """A keyboard may reach us both directly and through a DAW. What the second way brings is not played again."""

    def __init__(self) -> None:
        self._senders: defaultdict[Hashable, Sender] = defaultdict(Sender)
        self._sensing: set[Hashable] = set()
        self._recent: dict[bytes, deque[_Played]] = {}  # by message, the one played longest ago first

    def feed(self, name: Hashable, data: bytes, now: float, is_live: bool = True) -> list[bytes]:
        """Returns the messages to play. Active Sensing is not among them, or one sender's loss would silence all."""
        sender, messages = self._senders[name], []
        sender.heard_at = now
        for message in sender.framer.feed(data):
            if message[0] == Status.ACTIVE_SENSING:
                self._sensing.add(name)
            elif message[0] >= SYSEX_START or self._follow(sender, message, now, is_live):
                messages.append(message)
        return messages

    def _follow(self, sender: Sender, message: bytes, now: float, is_live: bool) -> bool:
        """Whether to play it."""
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        if kind in (Status.NOTE_ON, Status.NOTE_OFF):
            strokes = sender.keys[bytes([Status.NOTE_OFF | channel, message[1], 0])]
            if not is_note_on(message):
                holders = strokes.popleft() if strokes else set()
                holders.discard(sender)
                return not holders
        holders = self._senders_of(message, sender, now) if is_live else {sender}
        if kind == Status.NOTE_ON:
            strokes.append(holders)
        elif kind == Status.CONTROL and message[1] in _PEDALS:
            (sender.pedals.add if message[2] >= Controller.SWITCH_ON else sender.pedals.discard)(message[:2] + b"\0")
        elif kind == Status.CONTROL and message[1] in _ENDING_NOTES:
            for each in self._senders.values():
                for release in [release for release in each.keys if release[0] & 0x0F == channel]:
                    del each.keys[release]
        return len(holders) == 1

    def _senders_of(self, message: bytes, sender: Sender, now: float) -> Holders:
        """This one, and any others that it only repeats."""
        recent = self._recent
        while recent and recent[oldest := next(iter(recent))][-1].seconds < now - _ECHO_SECONDS:
            del recent[oldest]
        for played in recent.get(message, ()):
            if played.seconds >= now - _ECHO_SECONDS and played.senders and sender not in played.senders:
                played.senders.add(sender)
                return played.senders
        recent[message] = times = recent.pop(message, None) or deque(maxlen=_MOST_STROKES)
        times.append(_Played(now, {sender}))
        return times[-1].senders

    def hang_up(self, name: Hashable) -> list[bytes]:
        """Returns the messages that let go of what it alone holds down."""
        self._sensing.discard(name)
        sender, releases = self._senders.pop(name, Sender()), []
        for release, strokes in sorted(sender.keys.items()):
            for holders in strokes:
                holders.discard(sender)
                releases += [release] * (not holders)
        return releases + sorted(sender.pedals.difference(*(other.pedals for other in self._senders.values())))

    def fallen_silent(self, now: float) -> list[Hashable]:
        """Those that sent Active Sensing, and have stopped."""
        return [name for name in self._sensing if now - self._senders[name].heard_at > _SENSING_SECONDS]
