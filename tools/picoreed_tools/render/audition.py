"""A short phrase that shows off one voice of a bank."""

from collections.abc import Iterator, Sequence

from picoreed.memory.performance_format import INIT_PERFORMANCE
from picoreed.midi.codes import Controller, Status
from picoreed_tools.advice import about_refusal
from picoreed_tools.engine.host import BLOCK_SECONDS
from picoreed_tools.errors import UserError
from picoreed_tools.playlist import Source, Timed
from picoreed_tools.presets.banks import choose_voice, numbering
from picoreed_tools.presets.memories import fullest
from picoreed_tools.render.job import Outcome
from picoreed_tools.sysex import six_op

SECONDS = 5.0
# Start and length in seconds, velocity, keys. Middle C comes first and alone, for whoever wants to measure it.
_PHRASE = [
    (0.05, 1.0, 100, [60]),
    (1.4, 0.35, 60, [48]),
    (1.85, 0.35, 90, [55]),
    (2.3, 0.35, 127, [72]),
    (3.0, 2.0, 90, [60, 64, 67]),
]


class Audition:
    def __init__(self, sources: Sequence[Source], number: int, start: float) -> None:
        """Voices count from 1, through all the inputs. Raises UserError if there is no such voice."""
        self._holdings = [held for source in sources for held in source.holdings]
        self._choice = choose_voice(sources[0].path, self._holdings, number)
        self._start, self.end = start, start + SECONDS

    def phrase(self) -> list[Timed]:
        """The voice alone and dry. It is sent afresh, so nothing that came before can put another in its place."""
        held, slot, patch = self._choice
        device = held.dump.device if held.dump else 1
        performance = _dumps("performance", INIT_PERFORMANCE, device)  # which also enters WT11 mode
        drop_edits = bytes([Status.PROGRAM, 0, Status.CONTROL, Controller.ALL_SOUND_OFF, 0])
        edits = b"" if held.is_bank else b"".join(held.edits)
        voice = _dumps(held.kind, patch, device)
        if held.dump and held.additions:  # which no voice dump carries
            bank = six_op.BankDump(b"".join(held.dump.records()), held.additions)
            voice = b"".join(bank.messages(device)) + bytes([Status.PROGRAM, slot])
        events = [(0.0, performance + drop_edits + performance + voice + edits)]
        for at, length, velocity, keys in _PHRASE:
            for key in keys:
                events.append((at, bytes([Status.NOTE_ON, key, velocity])))
                events.append((at + length, bytes([Status.NOTE_OFF, key, 0])))
        return [(self._start + seconds, data) for seconds, data in sorted(events)]

    def remarks(self, outcome: Outcome) -> Iterator[str]:
        """Raises UserError if the module refused the phrase's dumps, and so played another voice."""
        choice, held = self._choice, self._choice.held
        for seconds, text in outcome.faults:
            if seconds > self._start - BLOCK_SECONDS and text.startswith("other device: PCED2"):
                raise UserError(f"{held.path}: {about_refusal(text)}")
        if len(spans := list(numbering(self._holdings))) > 1:
            place = next(place for place, (each, _) in enumerate(spans, 1) if each is held)
            where = f"voice {choice.slot + 1} of bank {place}" if held.is_bank else "a single voice"
            yield f"{held.path}: played {choice.name}, {where}; --voice counts on from 1 to {spans[-1][1][-1]}"
        if not held.is_sound:
            yield f"{held.path}: played {choice.name} as it stands, though its dump has a fault that --repair mends"
        if not any(outcome.channel_peaks):
            yield f"{held.path}: {choice.name} is silent in itself; try another --voice"


def _dumps(kind: str, record: bytes, device: int) -> bytes:
    memory = fullest(kind, is_bank=False)
    return b"".join(block.message(memory.data(block, [record]), device) for block in reversed(memory.blocks))
