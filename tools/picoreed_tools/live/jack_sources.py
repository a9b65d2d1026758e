"""Telling apart the programs and keyboards on our JACK port, which merges all that is connected to it.

Each is also connected to a port of its own. Nothing is played from those: they only show who sent what.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any


class Sources:
    def __init__(self, client: Any, port: Any, error: type[Exception]) -> None:
        self._client, self._port, self._error = client, port, error
        self._taps: dict[str, tuple[Any, Hashable]] = {}  # by source: its port of ours, and its name as a sender
        self._spare: list[Any] = []  # ports; the audio thread may still be reading one, so none is removed
        self._newcomer: Hashable = object()  # the sender of all that no tap shows. The next new source becomes it
        self._has_newcomer_played = self._is_newcomer_known = False

    def events(self) -> Iterator[tuple[int, bytes, Hashable]]:
        """For the audio thread: each one's frame, bytes and sender."""
        events = [(frame, bytes(data)) for frame, data in self._port.incoming_midi_events()]
        shown: dict[tuple[int, bytes], list[Hashable]] = {}
        for tap, sender in self._taps.copy().values() if events else ():
            for frame, data in tap.incoming_midi_events():
                shown.setdefault((frame, bytes(data)), []).append(sender)
        for event in events:
            senders = shown.get(event)
            self._has_newcomer_played |= not senders
            yield (*event, senders.pop() if senders else self._newcomer)

    def follow(self, hang_up: Callable[[Hashable], None]) -> None:
        """Call every so often, from another thread."""
        if self._is_newcomer_known:  # its tap has had time to start
            self._await_newcomer()
        has_played = self._has_newcomer_played
        with suppress(self._error):  # one went meanwhile, as the next call will find
            names = [port.name for port in self._port.connections]
            for name in [name for name in self._taps if name not in names]:
                tap, sender = self._taps.pop(name)
                hang_up(sender)
                self._spare.append(tap)
                tap.disconnect()
            for name in [name for name in names if name not in self._taps]:
                self._tap(name, object() if self._is_newcomer_known else self._newcomer)
                self._is_newcomer_known = True
            if has_played and not self._is_newcomer_known:  # it came and went between two calls
                hang_up(self._newcomer)
                self._await_newcomer()

    def senders(self) -> list[Hashable]:
        return [self._newcomer, *(sender for _, sender in self._taps.values())]

    def _await_newcomer(self) -> None:
        self._newcomer = object()
        self._has_newcomer_played = self._is_newcomer_known = False

    def _tap(self, name: str, sender: Hashable) -> None:
        tap = self._spare.pop() if self._spare else self._client.midi_inports.register(f"source_{len(self._taps) + 1}")
        self._taps[name] = tap, sender
        tap.connect(name)
