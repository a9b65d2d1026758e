"""A short phrase that shows off one voice of a bank."""

from collections.abc import Sequence

from picoreed.dialects.framing import bulk_dump
from picoreed.dialects.wt11_format import DUMPS, PCED, Dump
from picoreed.memory.performance_format import INIT_PERFORMANCE, PCED_SIZE, Performance
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.midi.codes import Status
from picoreed_tools.errors import UserError
from picoreed_tools.render.timeline import Source, Timed
from picoreed_tools.sysex import four_op

SECONDS = 5.0
# Start and length in seconds, velocity, keys. Middle C comes first and alone, for whoever wants to measure it.
_PHRASE = [
    (0.05, 1.0, 100, [60]),
    (1.4, 0.35, 60, [48]),
    (1.85, 0.35, 90, [55]),
    (2.3, 0.35, 127, [72]),
    (3.0, 2.0, 90, [60, 64, 67]),
]


def phrase(sources: Sequence[Source], number: int, start: float) -> list[Timed]:
    """Voice `number`, from 1, alone and dry. Where the inputs hold a single voice and no bank, that is voice 1."""
    if not 1 <= number <= BANK_VOICES:
        raise UserError(f"--voice is {number}, but a bank has voices 1 to {BANK_VOICES}")
    blocks = {four_op.whole_block(message) for source in sources for message in source.sysex()}
    events = []
    if four_op.VMEM in blocks:
        events.append((start, _single(number - 1)))
    elif four_op.VCED not in blocks:
        raise UserError(f"{sources[0].path}: holds no 4-operator voice to play")
    elif number != 1:
        raise UserError(f"{sources[0].path}: holds one voice and no bank, so use --voice 1")
    for at, length, velocity, keys in _PHRASE:
        for key in keys:
            events.append((start + at, bytes([Status.NOTE_ON, key, velocity])))
            events.append((start + at + length, bytes([Status.NOTE_OFF, key, 0])))
    return sorted(events)


def _single(voice: int) -> bytes:
    performance = bytearray(INIT_PERFORMANCE)
    performance[Performance.INST1_VOICE_LOW] = voice
    name: bytes = DUMPS[PCED][Dump.NAME]
    return bytes([Status.PROGRAM, 0]) + b"".join(
        bulk_dump(0, name, performance[:PCED_SIZE])
    )  # the first drops any edits
