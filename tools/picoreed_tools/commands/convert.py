"""`picoreed convert`: SysEx to preset text and back. See docs/presets.md."""

import argparse
import sys
from pathlib import Path

from picoreed_tools.errors import UserError, printable
from picoreed_tools.inputs import read_input, sysex_messages
from picoreed_tools.output import whole_file
from picoreed_tools.presets.reader import is_preset_text, read_messages
from picoreed_tools.presets.syntax import MAX_MEBIBYTES
from picoreed_tools.presets.writer import write_sections
from picoreed_tools.sysex import describe, repair

HELP: str = "turn SysEx into text that you can edit, or such text into SysEx"

_WRITES_TEXT = {".txt": True, ".syx": False}  # by the output's suffix
_MAX_REPORTED = 50  # faults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="SysEx, hex text, a MIDI file, or preset text")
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
    source: Path = arguments.input
    target: Path = arguments.output
    is_text = is_preset_text(source)
    messages, notes = (read_messages(source), []) if is_text else _read_sysex(source)
    if not messages:
        raise _error(source, "holds no whole SysEx message, so there is nothing to convert")
    messages, fault_notes = _check(messages, arguments.repair)
    writes_text = _WRITES_TEXT.get(target.suffix.lower(), not is_text)
    with whole_file(target, [source]) as file:
        file.write(_as_text(source, messages) if writes_text else b"".join(messages))
    for note in notes + fault_notes:
        print(printable(f"{source}: {note}"), file=sys.stderr)
    count = f"{len(messages)} message{'s' * (len(messages) > 1)}"
    print(printable(f"Wrote {target}: {count} as {'text' if writes_text else 'SysEx'}"))
    return 0


def _read_sysex(path: Path) -> tuple[list[bytes], list[str]]:
    """The whole messages, and notes on what else the file holds."""
    song = read_input(path)
    messages = [message for _, message in sysex_messages(song)]
    notes = list(song.warnings)
    if left_out := sum(len(event.data) for event in song.events()) - sum(map(len, messages)):
        notes.append(f"left out {left_out} MIDI byte{'s' * (left_out > 1)} that no whole SysEx message holds")
    return messages, notes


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
