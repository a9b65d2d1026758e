"""Dumps that must be rewritten before the module can take them: damaged ones, and the FB-01's."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, overload

from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed_tools.conversion import Converted, convert, fb01, losses_of
from picoreed_tools.sysex import four_op, repair, six_op
from picoreed_tools.sysex.framing import BODY, CHECKSUM, FORMAT, Action, action, device, read_count
from picoreed_tools.sysex.voice_kinds import FOUR_OP, SIX_OP, voices_of

from .events import Event, Source, Warn
from .likeness import share_wrong
from .voice_dumps import Placed, check_count, dumps
from .wire import CUT_SHORT, PADDING, REAL_TIME, SYSEX_END, at_wire_speed

SEVEN_BITS = bytes(range(128)) * 2

Fault = tuple[int, str]  # its offset, and what was done about it

_END = bytes([SYSEX_END])
_MOST_WRONG_IN_STEP = 0.05  # share of a voice's bytes. One that is a byte out of step has about 0.1 wrong
# A DX7 dump of just the right length, whatever lies in it but the start of another.
_SIX_OP_DUMP = re.compile(
    rb"\xf0\x43[\0-\x0f](?:%b)\xf7"
    % b"|".join(rb"\x%02x..(.{%d})" % (block.format, (block.size or 0) + 1) for block in six_op.BLOCKS.values()),
    re.DOTALL,
)


def high_bytes(data: bytes) -> str:
    count = sum(byte > 127 for byte in data)
    return f"{count} byte{'s are' if count > 1 else ' is'} above 127, which MIDI cannot carry; cleared the top bit"


def within_seven_bits(data: bytes) -> tuple[bytes, list[Fault]]:
    """On the wire a byte above 127 ends a dump. In a file the voices after it are whole."""
    faults = []

    def cleared(match: re.Match[bytes]) -> bytes:
        body = match[match.lastindex or 0]
        if body.isascii() or match[0].count(match[0][:2]) > 1:
            return match[0]
        first = next(place for place, byte in enumerate(body) if byte > 127)
        faults.append((match.start() + BODY + first, high_bytes(body)))
        return match[0][:BODY] + body.translate(SEVEN_BITS) + _END

    return _SIX_OP_DUMP.sub(cleared, data), faults


@overload
def with_faults(source: Source, faults: Sequence[Fault]) -> Source: ...
@overload
def with_faults(source: None, faults: Sequence[Fault]) -> None: ...
def with_faults(source: Source | None, faults: Sequence[Fault]) -> Source | None:
    if not source or not faults:
        return source

    def play(warn: Warn) -> Iterator[Event]:
        for fault in faults:
            warn(*fault)
        return source.play(warn)

    return source._replace(play=play)


class _Rewrite(NamedTuple):
    messages: list[Placed]
    faults: list[Fault]


class Rewrites:
    """Collects what is to take the place of each such message of a file."""

    def __init__(self) -> None:
        self._rewrites: dict[Placed, _Rewrite] = {}
        self._converted: dict[int, Converted] = {}  # by their numbers for --voice
        self._slots = 0  # that the converted voices fill

    def __bool__(self) -> bool:
        return bool(self._rewrites)

    def consider(self, offset: int, event: bytes) -> None:
        """`event` starts a Yamaha message, which may be cut short."""
        message = event.translate(None, REAL_TIME)
        if found := fb01.read(message):
            self._rewrites[offset, event] = self._converted_from(offset, found)
        elif mended := _mended(message):
            faults = [(offset + position, text) for position, text in mended[1]]
            self._rewrites[offset, event] = _Rewrite([(offset, mended[0])], faults)

    def _converted_from(self, offset: int, found: fb01.Dump) -> _Rewrite:
        check_count(len(self._converted) + len(found.voices))
        converted = [convert(voice) for _, voice in found.voices]
        self._converted.update(enumerate(converted, self._slots + 1))
        voices = [(offset + position, each.packed) for (position, _), each in zip(found.voices, converted, strict=True)]
        messages = list(dumps(FOUR_OP, voices))
        self._slots += len(messages) * BANK_VOICES if len(voices) > 1 else 1
        return _Rewrite(messages, [(offset + position, text) for position, text in found.faults])

    def applied(self, source: Source) -> Source:
        offsets = {offset for offset, _ in self._rewrites}

        def rewritten(play: Callable[[Warn], Iterator[Event]], warn: Warn) -> Iterator[Event]:
            def warn_unless_mended(offset: int, text: str) -> None:
                if text != CUT_SHORT or offset not in offsets:
                    warn(offset, text)

            for event in play(warn_unless_mended):
                if rewrite := self._rewrites.get((event.offset, event.data)):
                    for fault in rewrite.faults:
                        warn(*fault)
                    yield from (Event(event.time, message, offset) for offset, message in rewrite.messages)
                else:
                    yield event

        def play(warn: Warn) -> Iterator[Event]:
            events = rewritten(source.play, warn)
            if source.has_own_timing:
                return events
            return at_wire_speed(((offset, data) for _, data, offset in events if data), lambda *_: None)

        stored = source.as_stored
        return source._replace(
            kind=f"{source.kind} for the FB-01" if self._converted else source.kind,
            play=play,
            as_stored=(lambda warn: rewritten(stored, warn)) if stored else None,
            notes=(*source.notes, *losses_of(self._converted)),
        )


def _mended(message: bytes) -> tuple[bytes, list[Fault]] | None:
    """None if there is nothing to mend, or no way. The module judges a 4-operator dump's count and checksum itself."""
    faults = []
    if not message.endswith(_END):
        if not (ended := _with_end(message)):
            return _whole_voices(message, message[BODY:])
        faults.append((len(ended) - 2, "the dump is whole but for its F7; added it"))
        message = ended
    if block := six_op.whole_block(message):
        message, found = repair(message)
        faults += [(position, f"DX7 {block.name}: {text}; mended it") for position, text, _ in found]
    elif not faults:
        return _whole_voices(message, message[BODY : CHECKSUM + 1])
    return (message, faults) if faults else None


def _with_end(message: bytes) -> bytes | None:
    """If it lacks only that. Padding may stand in its place, and then only the byte count says where the dump ends."""
    counted = BODY + read_count(message) + 1 if len(message) > BODY else 0
    for length in (len(message), *[counted] * (not message[counted:].strip(PADDING))):
        ended = message[:length] + _END
        if four_op.taken_block(ended) or six_op.whole_block(ended):
            return ended
    return None


def _whole_voices(message: bytes, data: bytes) -> tuple[bytes, list[Fault]] | None:
    """Of a DX7 bank that has lost bytes. Those after the loss are out of step, which their values show."""
    is_bank = action(message) == Action.DUMP and message[FORMAT] == six_op.VMEM.format
    if not is_bank or len(data) > BANK_VOICES * PACKED_VOICE_SIZE or not data.isascii():
        return None
    voices = list(voices_of(data[: len(data) - len(data) % PACKED_VOICE_SIZE]))
    while voices and share_wrong(voices[-1], SIX_OP) > _MOST_WRONG_IN_STEP:
        voices.pop()
    if not voices:
        return None
    fault = f"DX7 bank is cut short; kept the {len(voices)} of its 32 voices that are whole"
    if len(voices) == BANK_VOICES:
        fault = "DX7 bank has no checksum; added one"
    return six_op.VMEM.message(SIX_OP.filled(voices), device(message)), [(len(message) - 1, fault)]
