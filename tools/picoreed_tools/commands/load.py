"""`picoreed load`: send a file's SysEx to the module over USB. See docs/commands.md."""

import argparse
import sys
from pathlib import Path

from picoreed_tools.commands.options import add_port
from picoreed_tools.errors import UserError, printable
from picoreed_tools.output import progress_bar
from picoreed_tools.render.timeline import Source, read_source

HELP = "send a bank, a backup or any other SysEx to the module over USB, and store it"

MAX_MEBIBYTES = 4  # more than any board's flash can keep
_MAX_LISTED = 50  # refusals


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="SysEx, hex text, a MIDI file, or preset text")
    add_port(parser)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.device import memories

    source = read_source(arguments.file)
    messages = _messages(source)
    for warning in source.warnings:
        _say(f"{source.path}: {warning}")
    with memories.connect_to_module(arguments.port) as link, progress_bar(sum(map(len, messages)), "Loading") as bar:
        outcome = memories.load(link, messages, bar.update)

    for number, cause in outcome.refusals[:_MAX_LISTED]:
        _say(f"{source.path}: message {number}: {cause}")
    if len(outcome.refusals) > _MAX_LISTED:
        _say(f"and {len(outcome.refusals) - _MAX_LISTED} more")
    if outcome.is_protected:
        raise UserError(
            f"memory protect is on, so loading stopped at message {outcome.refusals[-1][0]}; switch it off on the "
            "panel, or load a text file that holds F0 43 10 10 77 03 00 F7, then try again"
        )
    if outcome.save_fault:
        raise UserError(f"{source.path}: was loaded but not all saved ({outcome.save_fault}); check `picoreed status`")
    if not outcome.taken and not outcome.refusals:
        raise UserError(f"{source.path}: its SysEx is all for other instruments; `picoreed inspect` names them")
    others = f", {outcome.ignored} for other instruments" if outcome.ignored else ""
    print(printable(f"Loaded {source.path}: {outcome.taken} of {len(messages)} SysEx messages taken{others}"))
    return 1 if outcome.refusals else 0


def _messages(source: Source) -> list[bytes]:
    messages, size = [], 0
    for message in source.sysex():
        messages.append(message)
        size += len(message)
        if size > MAX_MEBIBYTES << 20:
            raise UserError(f"{source.path}: is past the limit of {MAX_MEBIBYTES} MiB of SysEx")
    if not messages:
        raise UserError(f"{source.path}: holds no whole SysEx message, so there is nothing to load")
    return messages


def _say(line: str) -> None:
    print(printable(line), file=sys.stderr)
