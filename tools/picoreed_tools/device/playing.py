"""Playing a song on a board, over its serial port. The board's half is picoreed/board/playback.py."""

import time
from collections.abc import Callable, Iterable, Iterator

from picoreed.midi.codes import ROLAND, UNIVERSAL, UNIVERSAL_REAL_TIME, YAMAHA, Status, Yamaha
from picoreed.service.protocol import LONGEST_EVENT, REQUEST_BYTES, Ask
from picoreed_tools.device.visit import Visit
from picoreed_tools.inputs.wire import Framer, by_port
from picoreed_tools.playlist import Timed

_CHUNKS_AHEAD = 6
_LEAD_MS = 400  # for the first chunks to arrive
_LONGEST_WAIT_MS = 255
_POLL_SECONDS = 0.1


def is_for_songs(message: bytes) -> bool:
    """Whether it is one of those that a board never stores."""
    if message[0] != Status.SYSEX:
        return True
    is_xg = message[1] == YAMAHA and message[3:4] == bytes([Yamaha.XG_MODEL])
    return is_xg or message[1] in (ROLAND, UNIVERSAL, UNIVERSAL_REAL_TIME)


def begin_song(board: Visit, mode: int) -> bool:
    """False if the board lacks that mode. When the visit ends, the module goes back to what it was playing."""
    return bool(board.value(Ask.BEGIN_SONG, bytes([mode])) == (mode,))


def play_song(
    board: Visit, events: Iterable[Timed], tail: float, progress: Callable[[float], object] = lambda seconds: None
) -> None:
    """Returns `tail` seconds after the last event."""
    chunks = _chunks(_encoded(events, tail))
    coming, held = next(chunks, b""), 0
    while coming or held:
        if coming and held < _CHUNKS_AHEAD:
            chunk, coming = coming, next(chunks, b"")
        else:
            chunk = b""
            time.sleep(_POLL_SECONDS)
        held, milliseconds = board.value(Ask.SONG, chunk)
        progress(max(milliseconds - _LEAD_MS, 0) / 1000)


def _encoded(events: Iterable[Timed], tail: float) -> Iterator[bytes]:
    framer, last, seconds = Framer(), -_LEAD_MS, 0.0

    def at(milliseconds: int, piece: bytes) -> Iterator[bytes]:
        nonlocal last
        waits, wait = divmod(max(milliseconds - last, 0), _LONGEST_WAIT_MS)
        last = max(last, milliseconds)
        yield from [bytes([_LONGEST_WAIT_MS, 0])] * waits
        yield bytes([wait, len(piece)]) + piece

    for seconds, port, data in by_port(events):
        for message in filter(is_for_songs, () if port else framer.feed(data)):
            for start in range(0, len(message), LONGEST_EVENT):
                yield from at(round(seconds * 1000), message[start : start + LONGEST_EVENT])
    yield from at(round((seconds + tail) * 1000), b"")


def _chunks(events: Iterable[bytes]) -> Iterator[bytes]:
    chunk = b""
    for event in events:
        if len(chunk) + len(event) > REQUEST_BYTES:
            yield chunk
            chunk = b""
        chunk += event
    yield chunk
