"""The dumps that carry voices which came in some other form."""

from collections.abc import Iterator, Sequence

from picoreed.memory.voice_format import BANK_VOICES, PATCH_SIZE
from picoreed.memory.voices import unpack_voice
from picoreed_tools.sysex import four_op, six_op
from picoreed_tools.sysex.voice_kinds import SIX_OP, VoiceKind

from .events import Source, Unusable
from .wire import at_wire_speed

MAX_VOICES = 10_000  # in one file

Placed = tuple[int, bytes]  # a voice or a message, after its offset in the file


def check_count(voices: int) -> None:
    if voices > MAX_VOICES:
        raise Unusable(f"has too many voices to convert; the limit is {MAX_VOICES:,}")


def dumps(kind: VoiceKind, voices: Sequence[Placed]) -> Iterator[Placed]:
    """One packed voice goes to the edit buffer. More make banks, the last of them filled with initial voices."""
    if len(voices) > 1:
        for first in range(0, len(voices), BANK_VOICES):
            offsets, bank = zip(*voices[first : first + BANK_VOICES], strict=True)
            yield offsets[0], kind.bank.message(kind.filled(bank))
        return
    ((offset, voice),) = voices
    if kind is SIX_OP:
        yield offset, six_op.VCED.message(six_op.unpack(voice))
    else:
        patch = bytearray(PATCH_SIZE)
        unpack_voice(bytearray(voice), patch)
        yield from ((offset, message) for message in four_op.voice_messages(bytes(patch)))


def source_of(name: str, kind: VoiceKind, voices: Sequence[Placed], notes: Sequence[str], *after: Placed) -> Source:
    check_count(len(voices))
    messages = [*dumps(kind, voices), *after]
    return Source(name, lambda warn: at_wire_speed(messages, warn), notes=tuple(notes))
