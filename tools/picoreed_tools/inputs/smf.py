"""Standard MIDI Files, bare or in a RIFF wrapper: their chunks and their timing.

mido is not used here because it holds a whole song as objects, stops at unknown chunks and short files, turns F7
escapes and split SysEx into whole messages, and keeps no byte offsets. The tests use it as a reference.
"""

import bisect
import heapq
import re
import struct
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from . import emidi
from .events import Event, Source, Unusable, Warn, ignore_fault, remembered
from .ports import Port, Routing
from .smf_track import END_OF_TRACK, may_name_ports, port_events, track_events

MAX_TRACKS = 1024
MAX_PORTS = 256

_CHUNK = struct.Struct(">4sI")  # name, length
_RIFF_CHUNK = struct.Struct("<4sI")
_RIFF_HEADER_SIZE = 12
_HEADER = struct.Struct(">4sIHHH")  # name, length, format, tracks, division
_SMALL = 2**19  # bytes of a file whose events may be kept in memory; they take some 50 times as much
_MAX_PREFIX = 256  # bytes allowed before the header; MacBinary adds 128
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_SECOND_PORTS_PART = re.compile(rb"\x43[\x10-\x1f]\x4c\x08[\x10-\x3f]\x04[\0-\x0f]\xf7")  # told to double a channel
_LONGEST_SILENCE = 60  # seconds, after the last note
_LEFT_OF_SILENCE = 5
_DEFAULT_TEMPO = 500_000  # microseconds a beat
_SEQUENTIAL = 2  # the format whose tracks play one after another
_SMPTE = 0x8000  # set in a division that counts frames rather than beats
_FRAME_RATES = {24: 24, 25: 25, 29: 30_000 / 1001, 30: 30}


class _Song(NamedTuple):
    data: bytes
    start: int  # of the header chunk
    format: int
    track_count: int  # as the header claims
    division: int


def recognise(data: bytes) -> Source | None:
    wrapper = ""
    if data.startswith(b"RIFF") and data.startswith(b"RMID", _RIFF_CHUNK.size):
        wrapper = "RIFF "
        start, data = _unwrap(data)
    elif data.startswith(b"MThd"):
        start = 0
    elif (start := data.find(b"MThd\0\0\0\6", 0, _MAX_PREFIX)) < 0:
        return None
    if len(data) < start + _HEADER.size:
        raise Unusable("MIDI file ends inside its header")
    _, _, file_format, track_count, division = _HEADER.unpack_from(data, start)
    if file_format > _SEQUENTIAL:
        raise Unusable(f"MIDI file has the unknown format {file_format}")
    song = _Song(data, start, file_format, track_count, division)
    source = Source(f"{wrapper}MIDI file, format {file_format}", partial(_play_to_end, song), has_own_timing=True)
    source = emidi.for_general_midi(_remembered_if_small(source, song), data, _track_spans(song, ignore_fault))
    return _on_its_ports(song, source) if may_name_ports(data) or _SECOND_PORTS_PART.search(data) else source


def _on_its_ports(song: _Song, source: Source) -> Source:
    offsets, ports = zip(*_port_changes(song), strict=True)
    if len({port or 0 for port in ports}) == 1 and not _SECOND_PORTS_PART.search(song.data):
        return source

    def with_ports(warn: Warn) -> Iterator[tuple[Port, Event]]:
        return ((ports[bisect.bisect(offsets, event.offset) - 1], event) for event in source.play(warn))

    routing = Routing(pair for pair in with_ports(ignore_fault) if pair[1].data)
    routed = source._replace(
        play=lambda warn: routing.route(with_ports(warn)),
        as_stored=source.as_stored or source.play,
        ports=routing.ports,
    )
    return _remembered_if_small(routed, song)


def _remembered_if_small(source: Source, song: _Song) -> Source:
    return source._replace(play=remembered(source.play)) if len(song.data) <= _SMALL else source


def _port_changes(song: _Song) -> Iterator[tuple[int, Port]]:
    """The port that holds from each offset on. Names count, in order of use, only where numbers do not differ."""
    tracks = {start: list(port_events(song.data, start, end)) for start, end in _track_spans(song, ignore_fault)}
    labels = dict.fromkeys(label for track in tracks.values() for _, label in track)
    names = [label for label in labels if isinstance(label, bytes)]
    ports: dict[int | bytes, int] = {label: label for label in labels if isinstance(label, int)}
    if len(ports) < 2 <= len(names):
        ports = {name: number for number, name in enumerate(names)}
    if len(ports) > MAX_PORTS:
        raise Unusable(f"MIDI file has more than {MAX_PORTS} ports")
    yield 0, None
    for start, track in tracks.items():
        changes = [(offset, ports[label]) for offset, label in track if label in ports]
        yield start, changes[0][1] if changes else None
        yield from changes


def _unwrap(data: bytes) -> tuple[int, bytes]:
    """Where the song starts in an RMID file, and the file up to the song's end."""
    position = _RIFF_HEADER_SIZE
    while position + _RIFF_CHUNK.size <= len(data):
        name, length = _RIFF_CHUNK.unpack_from(data, position)
        position += _RIFF_CHUNK.size
        if name == b"data" and data.startswith(b"MThd", position):
            return position, data[: position + length]
        position += length + length % 2
    raise Unusable("RIFF MIDI file holds no song")


def _play_to_end(song: _Song, warn: Warn) -> Iterator[Event]:
    """Some songs have their End of Track, or a last controller, hours after the music."""
    late: list[Event] = []  # since a long silence that no note has ended yet
    last, has_notes = 0.0, False
    for event in _play(song, warn):
        is_note = b"\x80" <= event.data < b"\xa0"
        if has_notes and not is_note and (late or event.time - last > _LONGEST_SILENCE):
            late.append(event)
            continue
        if late:
            yield from late
            late.clear()
        last, has_notes = event.time, has_notes or is_note
        yield event
    if late:
        warn(late[0].offset, f"the song ends {late[-1].time - last:.0f} s after its music; left that silence out")
        yield from (event._replace(time=last + _LEFT_OF_SILENCE) for event in late)


def _play(song: _Song, warn: Warn) -> Iterator[Event]:
    tracks = [track_events(song.data, start, end, warn) for start, end in _track_spans(song, warn)]
    if not tracks:
        raise Unusable("MIDI file has no tracks")
    if len(tracks) != song.track_count:
        warn(song.start, f"the header promises {song.track_count} tracks, but there are {len(tracks)}")
    time = 0.0
    # Ties are broken by offset, so simultaneous events keep their order in the file.
    for sequence in tracks if song.format == _SEQUENTIAL else [heapq.merge(*tracks)]:
        tempo_time, tempo_tick, tick_length = time, 0, _tick_length(song.division, _DEFAULT_TEMPO)
        for tick, offset, data, tempo in sequence:
            time = tempo_time + (tick - tempo_tick) * tick_length
            if tempo:
                tempo_time, tempo_tick, tick_length = time, tick, _tick_length(song.division, tempo)
            elif data:
                yield Event(time, data, offset)
    yield Event(time, b"", len(song.data))


def _tick_length(division: int, tempo: int) -> float:
    """In seconds. Frame-based timing takes no notice of tempo."""
    if division & _SMPTE:
        minus_frames, ticks_per_frame = struct.unpack("bB", division.to_bytes(2))
        if -minus_frames in _FRAME_RATES and ticks_per_frame:
            return float(1 / (_FRAME_RATES[-minus_frames] * ticks_per_frame))
    elif division:
        return tempo / 1e6 / division
    raise Unusable(f"MIDI file has the impossible time division {division:04X}")


def _track_spans(song: _Song, warn: Warn) -> list[tuple[int, int]]:
    """The start and end of each track's events. Where a chunk's length is wrong, the next MTrk is trusted instead."""
    data = song.data
    spans: list[tuple[int, int]] = []
    _, header_length = _CHUNK.unpack_from(data, song.start)
    position = song.start + _CHUNK.size + header_length
    if not _is_chunk(data, position):
        position = song.start + _HEADER.size
    while position < len(data):
        if not _is_chunk(data, position):
            warn(position, "skipped bytes that belong to no chunk")
            position = _next_track(data, position + 1)
            continue
        name, length = _CHUNK.unpack_from(data, position)
        start = position + _CHUNK.size
        end = start + length
        if name == b"MThd":
            warn(position, "skipped a second song")
            break
        if name == b"MTrk":
            ends_properly = end <= len(data) and data.endswith(END_OF_TRACK, start, end)
            if not (ends_properly or end == len(data) or _is_chunk(data, end)):
                end = _next_track(data, start)
                warn(position, f"track claims {length} bytes, but has {end - start}")
            spans.append((start, end))
            if len(spans) > MAX_TRACKS:
                raise Unusable(f"MIDI file has more than {MAX_TRACKS} tracks")
        position = end
    return spans


def _is_chunk(data: bytes, position: int) -> bool:
    if position + _CHUNK.size > len(data):
        return False
    name, length = _CHUNK.unpack_from(data, position)
    return name == b"MTrk" or (bool(_CHUNK_NAME.fullmatch(name)) and position + _CHUNK.size + length <= len(data))


def _next_track(data: bytes, position: int) -> int:
    found = data.find(b"MTrk", position)
    return found if found >= 0 else len(data)
