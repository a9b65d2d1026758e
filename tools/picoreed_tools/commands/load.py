"""`picoreed load`: send a file's SysEx to the module, or many files' voices to its library. See docs/commands.md."""

import argparse
from dataclasses import replace
from pathlib import Path

from picoreed.dialects.native.own_format import Own
from picoreed.memory.settings_format import WT11_MODE
from picoreed_tools.advice import Advice, about_refusal
from picoreed_tools.commands.options import add_port_or_state
from picoreed_tools.commands.sources import add_input
from picoreed_tools.errors import UserError, printable
from picoreed_tools.library.banks import name_after, spelt
from picoreed_tools.output import progress_bar, say
from picoreed_tools.playlist import Source, check_bank, read_one, read_sources
from picoreed_tools.presets import banks
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.sysex import own
from picoreed_tools.sysex.four_op import is_block_number
from picoreed_tools.sysex.relatives import unplayable

HELP = (
    "send a bank, a backup or any other SysEx to the module, or fill its library from files, folders and zip archives"
)

MAX_MEBIBYTES = 4  # more than any board's flash can keep
_MAX_LISTED = 50  # refusals


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser, "FILE")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--bank", metavar="N", type=int, help="the one to load, of a file that holds several")
    choice.add_argument("--library", action="store_true", help="put one file's voices in the library, as for several")
    add_port_or_state(parser)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.line import one_change
    from picoreed_tools.client.reaching import reach
    from picoreed_tools.library.gathering import gather
    from picoreed_tools.library.remote import Library
    from picoreed_tools.library.reporting import check_gathered, tell_report
    from picoreed_tools.library.stocking import stock

    if not arguments.library and _is_one(arguments.files):
        return _load_one(read_one(arguments.files), arguments)
    if arguments.bank is not None:
        raise UserError("--bank chooses within one file; of several, every bank goes to the library")
    gathered = gather(arguments.files)
    check_gathered(gathered)
    with reach(arguments, may_make=True) as module, one_change(module):
        report = stock(Library(module), gathered)
    tell_report(report)
    return 0


def _is_one(paths: list[Path]) -> bool:
    """A scale and its keyboard mapping count as one."""
    from picoreed_tools.library.gathering import is_zip

    if len(paths) == 1:
        return not (paths[0].is_dir() or is_zip(paths[0]))
    try:
        return len(paths) == 2 and len(read_sources(paths)) == 1
    except UserError:
        return any(path.suffix.lower() in (".scl", ".kbm") for path in paths)  # whose fault is then worth telling


def _load_one(source: Source, arguments: argparse.Namespace) -> int:
    """Bank I takes only one bank of voices, so if there are several they all go to the library as well."""
    from picoreed_tools.client.base import PROTECTED
    from picoreed_tools.client.history import undoable
    from picoreed_tools.client.reaching import reach
    from picoreed_tools.library.gathering import Gathered, take_source
    from picoreed_tools.library.remote import Library
    from picoreed_tools.library.reporting import tell_report
    from picoreed_tools.library.stocking import stock

    check_bank([source], arguments.bank)
    gathered = Gathered()
    if arguments.bank is None and any(len(banks.banks(source.holdings, kind)) > 1 for kind in ("voice", DX7_VOICE)):
        take_source(gathered, source, str(source.path), source.path.stem)
    block_numbers = {offset for offset, message in source.placed_sysex() if is_block_number(message)}
    source = source.with_one_bank(arguments.bank)
    source = replace(source, left_out=source.left_out | block_numbers)  # or the module would shelve that block itself
    numbers, messages = _messages(source)
    name = _six_op_name(source)
    for warning in source.warnings:
        say(f"{source.path}: {warning}")
    for line in Advice([Source(source.path, list(source.sysex()))], WT11_MODE, more_notes=True).before():
        say(line)
    if source.holds_notes():
        say(f"{source.path}: its notes are not sent; to hear them, use `picoreed render` or a sequencer")
    size = sum(map(len, messages))
    with reach(arguments, may_make=True) as module, undoable(module) as replaced:
        with progress_bar(size, "Loading") as bar:
            outcome = module.load(name + messages, bar.update)
        outcome.leave_out(len(name))
        report = stock(Library(module), gathered) if gathered.banks and not outcome.is_protected else None

    for number, cause in outcome.refusals[:_MAX_LISTED]:
        say(f"{source.path}: message {numbers[number - 1]}: {about_refusal(cause)}")
    if len(outcome.refusals) > _MAX_LISTED:
        say(f"and {len(outcome.refusals) - _MAX_LISTED} more")
    if outcome.is_protected:
        last = numbers[outcome.refusals[-1][0] - 1]
        raise UserError(f"memory protect is on, so loading stopped at message {last}; {PROTECTED}")
    if outcome.save_fault:
        raise UserError(f"{source.path}: was loaded but not all saved ({outcome.save_fault}); check `picoreed status`")
    if not outcome.taken and not outcome.refusals:
        raise UserError(f"{source.path}: its SysEx is all for other instruments; `picoreed inspect` names them")
    others = f", {outcome.ignored} for other instruments" if outcome.ignored else ""
    print(printable(f"Loaded {source.path}: {outcome.taken} of {len(messages)} SysEx messages taken{others}"))
    if name and not outcome.refusals:
        print("Its DX7 bank is in the library, and programs 1 to 32 play it")
    for line in replaced:
        print(printable(line))
    if report:
        tell_report(report)
    return 1 if outcome.refusals else 0


def _six_op_name(source: Source) -> list[bytes]:
    """The message that has the module call a DX7 bank after its file, if there is such a bank."""
    held = banks.banks(source.holdings, DX7_VOICE)
    for number, each in enumerate(held, 1):
        if source.left_out.isdisjoint(each.places):
            name = name_after(source.path.stem, f" {number}" * (len(held) > 1))
            return [own.message(Own.NAME_NEXT, 0, *spelt(name))]
    return []


def _messages(source: Source) -> tuple[list[int], list[bytes]]:
    """Those to send, and their numbers in the file."""
    numbers, messages, size = [], [], 0
    for number, (offset, message) in enumerate(source.placed_sysex(), 1):
        if offset not in source.left_out:
            sent = source.as_sent(offset, message)
            numbers += [number] * len(sent)
            messages += sent
        size += len(message)
        if size > MAX_MEBIBYTES << 20:
            raise UserError(f"{source.path}: is past the limit of {MAX_MEBIBYTES} MiB of SysEx")
    if not messages:
        raise UserError(f"{source.path}: {source.lack('holds no whole SysEx message')}, so there is nothing to load")
    if all(map(unplayable, messages)):
        raise UserError(f"{source.path}: {unplayable(messages[0])}")
    return numbers, messages
