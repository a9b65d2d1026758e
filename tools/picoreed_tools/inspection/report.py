"""Gather everything that is known about a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from picoreed_tools.advice import Advice
from picoreed_tools.engine.api import MODES
from picoreed_tools.inputs import Input
from picoreed_tools.playlist import Source, read_one, starting_mode
from picoreed_tools.presets import banks
from picoreed_tools.presets.memories import Dump, group
from picoreed_tools.sysex import describe, find_faults, framing, tuning
from picoreed_tools.sysex.four_op import Block

from . import sounds
from .channels import Channel, summarise

MAX_MESSAGES = 10_000  # the rest are counted

_WARNING = re.compile(r"byte (\d+): (.*)", re.DOTALL)


@dataclass
class Message:
    offset: int
    length: int
    dialect: str
    name: str
    device: int | None  # from 1, for Yamaha's messages
    voices: list[sounds.Voice] = field(default_factory=list)
    performances: list[sounds.Performance] = field(default_factory=list)
    hertz: list[float | None] = field(default_factory=list)  # of each key, for a tuning dump


@dataclass
class Finding:
    offset: int | None
    text: str
    repairable: bool = False  # by `convert --repair`


@dataclass
class Report:
    file: str
    kind: str
    seconds: float | None = None
    messages: list[Message] = field(default_factory=list)
    unlisted_messages: int = 0
    channels: list[Channel] = field(default_factory=list)
    faults: list[Finding] = field(default_factory=list)
    oddities: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # on how the file will play


def inspect_file(*paths: Path) -> Report:
    """One file, or a scale and its mapping. Raises UserError if it cannot be read at all."""
    source = read_one(paths)
    path, song = source.path, source.content
    if isinstance(song, Input):
        report = Report(str(path), song.kind, round(song.duration, 3), channels=summarise(song.events()))
        report.faults = [_finding(warning) for warning in song.warnings if warning not in song.notes]
        report.notes, content = list(song.notes), path.read_bytes()
    else:
        report, content = Report(str(path), "preset text"), b"".join(song)
    report.notes += _advice(source)
    found = source.placed_sysex()
    listed = list(islice(found, MAX_MESSAGES))
    report.unlisted_messages = sum(1 for _ in found)
    for (offset, message), part in zip(listed, _parts([message for _, message in listed]), strict=True):
        _add(report, offset, message, part, is_verbatim=content.startswith(message, offset))
    report.faults.sort(key=lambda fault: (fault.offset is None, fault.offset))
    return report


def _advice(source: Source) -> Iterator[str]:
    for kind in banks.KINDS:
        if len(several := banks.banks(source.holdings, kind)) > 1:
            through = ", and --voice counts through them all" * (kind != "performance")
            yield f"{banks.summary(several)}; the module keeps one, which --bank chooses{through}"
    for line in Advice([source], MODES[starting_mode("auto", [source])], more_notes=True).before():
        yield line.removeprefix(f"{source.path}: ")


def _finding(warning: str) -> Finding:
    match = _WARNING.fullmatch(warning)
    return Finding(int(match[1]), match[2]) if match else Finding(None, warning)


def _parts(messages: list[bytes]) -> Iterator[tuple[Dump, Block] | None]:
    """For each message, its place in a WT11's or DX7's dump if it has one."""
    for item in group(messages):
        yield from [(item, block) for block in item.messages] if isinstance(item, Dump) else [None]


def _add(report: Report, offset: int, data: bytes, part: tuple[Dump, Block] | None, is_verbatim: bool) -> None:
    """Where the file does not hold the message byte for byte, a finding points at its start."""

    def finding(position: int, text: str, repairable: bool = False) -> Finding:
        if is_verbatim:
            return Finding(offset + position, text, repairable)
        return Finding(offset, f"{text}, at byte {position} of the message", repairable)

    description = describe(data)
    device = framing.device(data) if framing.action(data) in tuple(framing.Action) else None
    message = Message(offset, len(data), description.dialect, description.name, device, hertz=tuning.hertz(data))
    report.messages.append(message)
    report.faults += [finding(fault.position, fault.text, fault.mendable) for fault in find_faults(data)]
    if part:
        message.voices, message.performances = sounds.voices(*part), sounds.performances(*part)
        report.oddities += [finding(position, text) for position, text in sounds.oddities(*part)]
