"""`picoreed convert`: SysEx to preset text and back. See docs/presets.md."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from picoreed_tools.commands.sources import add_input
from picoreed_tools.errors import UserError, printable
from picoreed_tools.inputs import Input
from picoreed_tools.output import PRESET_TEXT, SYSEX, is_stdout, kind_by_name, say, whole_file
from picoreed_tools.playlist import Source, read_one
from picoreed_tools.presets.syntax import MAX_MEBIBYTES
from picoreed_tools.presets.writer import write_sections
from picoreed_tools.sysex import describe, repair

HELP: str = "turn SysEx into text that you can edit, or such text or a Scala tuning into SysEx"

_MAX_REPORTED = 50  # faults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser, "IN")
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        required=True,
        help="the file to write: SysEx if it ends in .syx, text if in .txt, otherwise whichever IN is not",
    )
    parser.add_argument("--repair", action="store_true", help="mend wrong byte counts, checksums and tags")


def run(arguments: argparse.Namespace) -> int:
    source, target = read_one(arguments.files), arguments.output
    messages = list(source.sysex())
    if not messages:
        raise _error(source.path, f"{source.lack('holds no whole SysEx message')}, so there is nothing to convert")
    notes = list(_warnings(source, messages))
    messages, fault_notes = _check(messages, arguments.repair)
    kind = kind_by_name(target)
    if kind is not SYSEX and kind is not PRESET_TEXT:
        is_sysex = isinstance(source.content, Input) and not source.content.kind.startswith("Scala")
        kind = PRESET_TEXT if is_sysex else SYSEX
    with whole_file(target, arguments.files, kind) as file:
        file.write(_as_text(source.path, messages) if kind is PRESET_TEXT else b"".join(messages))
    for note in notes + fault_notes:
        say(f"{source.path}: {note}")
    count = f"{len(messages)} message{'s' * (len(messages) > 1)}"
    print(
        printable(f"Wrote {target}: {count} as {'text' if kind is PRESET_TEXT else 'SysEx'}"),
        file=sys.stderr if is_stdout(target) else sys.stdout,
    )
    return 0


def _warnings(source: Source, messages: list[bytes]) -> Iterator[str]:
    song = source.content
    if not isinstance(song, Input):
        yield from source.warnings
        return
    yield from (warning for warning in song.warnings if not (song.has_own_timing and warning in song.notes))
    if left_out := sum(len(event.data) for event in song.events(as_stored=True)) - sum(map(len, messages)):
        yield f"left out {left_out} MIDI byte{'s' * (left_out > 1)} that no whole SysEx message holds"


def _check(messages: list[bytes], mends: bool) -> tuple[list[bytes], list[str]]:
    result, notes = [], []
    for number, message in enumerate(messages, 1):
        mended, faults = repair(message)
        result.append(mended if mends else message)
        for fault in faults:
            outcome = "cannot be mended" if not fault.mendable else "mended" if mends else "kept; --repair mends it"
            notes.append(f"message {number} ({describe(message)}): {fault.text}: {outcome}")
    if len(notes) > _MAX_REPORTED:
        notes[_MAX_REPORTED:] = [f"and {len(notes) - _MAX_REPORTED} more faults"]
    return result, notes or (["nothing needed mending"] if mends else [])


def _as_text(source: Path, messages: list[bytes]) -> bytes:
    text = bytearray()
    least = sum(map(len, messages))  # lets a huge file be refused at once
    for section in write_sections(messages):
        text += b"\n" * bool(text) + section.encode("ascii")
        if max(len(text), least) > MAX_MEBIBYTES * 2**20:
            raise _error(source, f"is too large; its text would pass the limit of {MAX_MEBIBYTES} MiB")
    return bytes(text)


def _error(path: Path, cause: str) -> UserError:
    return UserError(printable(f"{path}: {cause}"))
