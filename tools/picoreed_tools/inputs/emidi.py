"""Apogee's Extended MIDI, in which a game's song has tracks for each of several sound cards. We are General MIDI."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from picoreed.midi.codes import CHANNELS, Controller, Status

from .events import Event, Source, Warn, ignore_fault
from .smf_track import track_events
from .wire import is_note_on

_INCLUDE, _EXCLUDE, _PROGRAM, _VOLUME = range(110, 114)  # controllers
_GENERAL_MIDI, _EVERY_CARD = 0, 127
_CARDS = {*range(10), _EVERY_CARD}
_CLUE = re.compile(rb"[\xb0-\xbf\0][\x6e\x6f][\0-\x09\x7f]")  # the first is a status, or a time before running status


@dataclass
class _Track:
    has_notes: bool = False
    heading: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))  # values before the first note
    values: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))  # all; both are by controller

    def is_ours(self) -> bool:
        included, ours = self.heading[_INCLUDE], {_GENERAL_MIDI, _EVERY_CARD}
        return (not included or bool(included & ours)) and _GENERAL_MIDI not in self.heading[_EXCLUDE]


def for_general_midi(source: Source, data: bytes, spans: list[tuple[int, int]]) -> Source:
    """Other songs use the same controllers as knobs or to mark a loop, and are left as they are."""
    if not _CLUE.search(data):
        return source
    tracks = [_surveyed(data, start, end) for start, end in spans]
    names_cards = any(track.heading[_INCLUDE] or track.heading[_EXCLUDE] - {_GENERAL_MIDI} for track in tracks)
    if not names_cards or any((track.values[_INCLUDE] | track.values[_EXCLUDE]) - _CARDS for track in tracks):
        return source
    played = [track if track.is_ours() else None for track in tracks]
    if not any(track and track.has_notes for track in played):
        return source
    starts = [start for start, _ in spans]

    def play(warn: Warn) -> Iterator[Event]:
        for event in source.play(warn):
            if not event.data:
                yield event
            elif (track := played[bisect(starts, event.offset) - 1]) and (message := _translated(event.data, track)):
                yield event._replace(data=message)

    count = played.count(None)
    note = f"left out {count} EMIDI track{'s that are' if count > 1 else ' that is'} for other sound cards"
    return source._replace(play=play, as_stored=source.play, notes=(note,) * bool(count))


def _surveyed(data: bytes, start: int, end: int) -> _Track:
    track = _Track()
    for _, _, message, _ in track_events(data, start, end, ignore_fault):
        track.has_notes |= is_note_on(message)
        if len(message) == 3 and message[0] & 0xF0 == Status.CONTROL:
            track.values[message[1]].add(message[2])
            if not track.has_notes:
                track.heading[message[1]].add(message[2])
    return track


def _translated(message: bytes, track: _Track) -> bytes:
    """A track's own kinds of program change and volume take the place of the usual ones. Empty to leave it out."""
    channel = message[0] % CHANNELS
    kind = message[0] - channel
    if kind == Status.PROGRAM and track.values[_PROGRAM]:
        return b""
    if kind == Status.CONTROL and len(message) == 3:
        if message[1] == _PROGRAM:
            return bytes([Status.PROGRAM + channel, message[2]])
        if message[1] == _VOLUME:
            return bytes([message[0], Controller.VOLUME, message[2]])
        if message[1] == Controller.VOLUME and track.values[_VOLUME]:
            return b""
    return message
