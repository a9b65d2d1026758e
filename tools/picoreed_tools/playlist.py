"""The input files of a command, of whatever kind, as the bytes that they send."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import Event, Input, read_input, sysex_messages
from picoreed_tools.inputs.wire import SYSEX_END, is_note_on, whole_messages
from picoreed_tools.presets import banks
from picoreed_tools.presets.reader import is_preset_text, read_with_patches
from picoreed_tools.sysex import four_op, six_op
from picoreed_tools.sysex.relatives import unplayable
from picoreed_tools.sysex.songs import reset_name

BYTE_SECONDS = 10 / 31250
_PIECE_BYTES = 32  # 10 ms of the wire: short enough that Active Sensing sees no gap

Timed = tuple[float, bytes]  # seconds at which the bytes have arrived


@dataclass(frozen=True)
class Source:
    """One input: a file of MIDI, SysEx or tuning, or the messages that a preset text stands for."""

    path: Path
    content: Input | list[bytes]
    left_out: frozenset[int] = frozenset()  # the offsets of SysEx messages that are not to be sent
    reasons: tuple[str, ...] = ()  # for that
    patches: Mapping[int, list[bytes]] = field(default_factory=dict)  # by offset: what is sent in place of a dump
    keeps_mode: bool = False  # it is not to change the module's

    @property
    def duration(self) -> float:
        if isinstance(self.content, Input):
            return self.content.duration
        return sum(len(event.data) for event in self._text_events()) * BYTE_SECONDS

    @property
    def warnings(self) -> Sequence[str]:
        if isinstance(self.content, Input):
            return (*self.content.warnings, *self.reasons)
        return (*dict.fromkeys(filter(None, map(unplayable, self.content))), *self.reasons)

    @property
    def ports(self) -> int:
        return self.content.ports if isinstance(self.content, Input) else 1

    def lack(self, what: str) -> str:
        """Why it has none of what a command needs: its first fault, as when it is cut short, or else just that."""
        faults = [text for text in self.warnings if text.startswith("byte ")]
        return f"{what} ({faults[0]})" if faults else what

    def placed_sysex(self) -> Iterator[tuple[int, bytes]]:
        """Every whole message with its offset, left out or not."""
        if isinstance(self.content, Input):
            return sysex_messages(self.content)
        return zip(accumulate(map(len, self.content), initial=0), self.content, strict=False)

    def sysex(self) -> Iterator[bytes]:
        return (message for offset, message in self.placed_sysex() if offset not in self.left_out)

    @cached_property
    def holdings(self) -> list[banks.Held]:
        return banks.holdings(self.path, self.placed_sysex())

    def holds_voices(self) -> bool:
        return bool(banks.voice_holders(self.holdings))

    def is_for_wt11_mode(self) -> bool:
        return any(four_op.is_four_operator(each) or six_op.is_six_operator(each) for each in self.sysex())

    def holds_notes(self) -> bool:
        return any(map(is_note_on, whole_messages(data for _, data in self.events())))

    def with_one_bank(self, number: int | None = None) -> "Source":
        """Of several, each would replace the one before. `number` is from 1."""
        places, reasons = banks.choose_bank(self.holdings, number)
        return replace(self, left_out=self.left_out | places, reasons=(*self.reasons, *reasons)) if places else self

    def without_resets(self) -> "Source":
        resets = {offset for offset, message in self.placed_sysex() if reset_name(message)}
        return replace(self, left_out=self.left_out | resets, keeps_mode=True)

    def as_sent(self, offset: int, message: bytes) -> list[bytes]:
        """A text that names only part of a memory changes only that part."""
        return self.patches.get(offset, [message])

    def _text_events(self) -> Iterator[Event]:
        count = 0
        for offset, message in self.placed_sysex():
            for data in self.as_sent(offset, message):
                yield Event(count * BYTE_SECONDS, data, offset)
                count += len(data)

    def events(self) -> Iterator[Timed]:
        if isinstance(self.content, Input):
            events, has_own_timing = self.content.events(), self.content.has_own_timing
        else:
            events, has_own_timing = self._text_events(), False
        for time, data, offset in events:
            if offset in self.left_out and data[-1] == SYSEX_END:
                continue
            if has_own_timing:
                yield time, data
            else:
                yield from at_wire_speed(time, data)


def read_source(path: Path) -> Source:
    if not is_preset_text(path):
        return Source(path, read_input(path))
    messages, patches = read_with_patches(path)
    return Source(path, messages, patches=patches)


def read_sources(paths: Iterable[Path]) -> list[Source]:
    """A Scala scale and the keyboard mapping beside it become one."""
    sources: list[Source] = []
    for source in map(read_source, paths):
        before, content = sources[-1].content if sources else None, source.content
        if isinstance(before, Input) and isinstance(content, Input) and (joined := before.joined(content)):
            sources[-1] = Source(joined.path, joined)
        else:
            sources.append(source)
    return sources


def read_one(paths: Sequence[Path]) -> Source:
    """For a command that takes one file, or a scale and its mapping."""
    first, *others = read_sources(paths)
    if others:
        raise UserError(f"{others[0].path}: give one file at a time; only a Scala .scl and .kbm go together")
    return first


def read_playlist(paths: Iterable[Path], bank: int | None = None, resets: bool = True) -> list[Source]:
    """As `read_sources`, where a file of several banks sends only one. A song may change banks as it goes."""
    sources = read_sources(paths)
    check_bank(sources, bank)
    sources = [
        source.with_one_bank(bank) if len(source.holdings) > 1 and not source.holds_notes() else source
        for source in sources
    ]
    return sources if resets else [source.without_resets() for source in sources]


def check_bank(sources: Sequence[Source], number: int | None) -> None:
    if number is not None:
        most = max(len(banks.banks(source.holdings, kind)) for source in sources for kind in banks.KINDS)
        if not 1 <= number <= most:
            raise UserError(f"--bank is {number}, but {f'there are banks 1 to {most}' if most else 'there is no bank'}")


def starting_mode(asked: str, sources: Iterable[Source]) -> str:
    if asked != "auto":
        return asked
    return "wt11" if any(source.is_for_wt11_mode() for source in sources) else "xg"


def at_wire_speed(start: float, data: bytes) -> Iterator[Timed]:
    for first in range(0, len(data), _PIECE_BYTES):
        piece = data[first : first + _PIECE_BYTES]
        yield start + (first + len(piece)) * BYTE_SECONDS, piece
