"""A player, kept wired to a sound output and to MIDI ports while they come and go."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

from picoreed.dsp.layout import SAMPLE_RATE
from picoreed_tools.live.devices import MidiSystem, Output, Unavailable
from picoreed_tools.live.feed import FADE_SECONDS, Feed
from picoreed_tools.live.jack_client import JACK, JackClient
from picoreed_tools.live.patchbay import Patchbay, Wiring
from picoreed_tools.live.player import Player
from picoreed_tools.live.sound_card import SoundCard
from picoreed_tools.live.system_midi import SystemMidi

POLL_SECONDS = 0.05

_SCAN_SECONDS = 0.5
_BUFFERS_QUEUED = 4  # at most, by a sound card


def open_output(device: str | None, buffer_ms: int) -> Output:
    """Unless a device is named: JACK if it is running, else the system's default."""
    if device is None or device.upper() == JACK:
        try:
            return JackClient(buffer_ms)
        except Unavailable:
            if device:
                raise
    return SoundCard(device, buffer_ms)


class Session:
    """Sound runs from entering to leaving. Meanwhile the owner calls `poll` every POLL_SECONDS or so.

    Entering raises Unavailable if there is no output, unless it may start unheard. One that goes later is waited for.
    """

    def __init__(
        self,
        player: Player,
        say: Callable[[str], None],
        wiring: Wiring | None,
        device: str | None,
        buffer_ms: int,
        may_start_unheard: bool = False,
    ) -> None:
        """`say` is given each line of news. With no `wiring`, no MIDI is taken."""
        self._may_start_unheard = may_start_unheard
        self.player = player
        self.why_no_midi: str | None = None
        self._say = say
        self._patchbay = Patchbay(wiring, say, player.hang_up) if wiring else None
        self._device = device
        self._buffer_ms = buffer_ms
        self._system_midi: list[MidiSystem] = []
        self._midi: list[MidiSystem] = []
        self._output: Output | None = None
        self._feed = Feed(player, (), SAMPLE_RATE)
        self._late_before = 0  # buffers, in earlier feeds
        self._polled_at = self._scanned_at = time.monotonic()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._patchbay:
                try:
                    midi = SystemMidi()
                    stack.callback(midi.close)
                    self._system_midi = [midi]
                except Unavailable as error:
                    self.why_no_midi = str(error)
            stack.callback(self._stop)
            try:
                self._start()
            except Unavailable:
                if not self._may_start_unheard:
                    raise
                self._stop()
            if self._patchbay and self._midi:
                self.why_no_midi = None
                self._patchbay.explain(self._midi)
            self._closing = stack.pop_all()
        return self

    def __exit__(self, *details: object) -> None:
        with self._closing:
            self._feed.fade_out()
            time.sleep(FADE_SECONDS + _BUFFERS_QUEUED * self._buffer_ms / 1000)

    @property
    def late(self) -> int:
        return self._late_before + self._feed.late

    @property
    def is_heard(self) -> bool:
        return self._output is not None

    def load(self) -> float:
        return self._feed.load()

    def poll(self) -> None:
        if self._feed.failure:
            raise self._feed.failure
        now = time.monotonic()
        elapsed, self._polled_at = now - self._polled_at, now
        if not self._output:
            self._feed(round(min(elapsed, 1) * SAMPLE_RATE))  # unheard, so that dumps are served and notes end
        elif not self._output.is_alive:
            self._say(f"{self._output.description} has gone; waiting for it to come back")
            self._stop()
        elif isinstance(self._output, JackClient):
            self._output.sources.follow(self.player.hang_up)
        for message in self.player.replies():
            for system in self._midi:
                system.send(message)
        if now - self._scanned_at >= _SCAN_SECONDS:
            self._scanned_at = now
            if self._patchbay:
                self._patchbay.scan(self._midi)
            if not self._output:
                try:
                    self._start()
                except Unavailable:
                    self._stop()

    def _start(self) -> None:
        self._output = output = open_output(self._device, self._buffer_ms)
        self._midi = self._system_midi
        if isinstance(output, JackClient):
            self._device = JACK  # falling back later would take the sound card that JACK needs to start again
            if self._patchbay:
                self._midi = [output, *self._system_midi]
        if self._patchbay:
            self._patchbay.scan(self._midi)  # now, since opening a port holds up the audio thread
        self._new_feed(output.rate)
        output.start(self._feed)
        self._say(f"Sound goes to {output.description}")

    def _stop(self) -> None:
        if self._output:
            self._output.close()
        for sender in self._output.sources.senders() if isinstance(self._output, JackClient) else ():
            self.player.hang_up(sender)
        self._output, self._midi = None, self._system_midi
        self._new_feed(SAMPLE_RATE)

    def _new_feed(self, rate: int) -> None:
        self._late_before += self._feed.late
        self._feed = Feed(self.player, self._midi, rate)
