"""`picoreed library`: list, search, rename, remove and export the module's library. See docs/library.md."""

import argparse
import re
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from picoreed.memory.library_format import FIRST_BANK, LAST_BANK
from picoreed.memory.preset_format import SIX_OP_FILE, SIX_OP_RECORD_SIZE, VOICES_FILE
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed_tools import paths
from picoreed_tools.commands.options import add_port_or_state
from picoreed_tools.errors import UserError, printable
from picoreed_tools.library.banks import Bank, renamed, search
from picoreed_tools.output import SYSEX, progress_bar, whole_file
from picoreed_tools.sysex.voice_kinds import SIX_OP, voices_of

if TYPE_CHECKING:
    from picoreed_tools.library.remote import Library

HELP = "list, search, rename, remove or export the voices in the module's library"

_PLACE = "a bank, as 5, or one of its voices, as 5:12"


def _place(text: str) -> tuple[int, int | None]:
    """A bank, and a voice's index in it."""
    if found := re.fullmatch(r"([0-9]{1,3})(?::([0-9]{1,2}))?", text):
        bank, voice = int(found[1]), int(found[2] or 1)
        if FIRST_BANK <= bank <= LAST_BANK and 1 <= voice <= BANK_VOICES:
            return bank, voice - 1 if found[2] else None
    raise argparse.ArgumentTypeError(f"give {_PLACE}; there are banks 1-{LAST_BANK}, and voices 1-{BANK_VOICES}")


def _bank(text: str) -> int:
    return _place(text)[0]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_or_state(parser)
    parser.set_defaults(act=_list, bank=None, folder=None)
    actions = parser.add_subparsers(metavar="ACTION")

    def add(name: str, act: object, meaning: str) -> argparse.ArgumentParser:
        action = actions.add_parser(name, help=meaning, description=meaning.capitalize() + ".")
        add_port_or_state(action, argparse.SUPPRESS)
        action.set_defaults(act=act)
        return action

    add("list", _list, "list the banks, or the voices of one").add_argument(
        "bank", metavar="BANK", nargs="?", type=_bank
    )
    finder = add("search", _search, "find voices by their names and their banks'")
    finder.add_argument("words", metavar="WORD", nargs="+")
    finder.add_argument(
        "--in", dest="folder", metavar="PATH", type=Path, help="search this folder, zip archive or file instead"
    )
    rename = add("rename", _rename, "rename a bank or a voice")
    rename.add_argument("place", metavar="PLACE", type=_place, help=_PLACE)
    rename.add_argument("name", metavar="NAME")
    remove = add("remove", _remove, "remove banks or voices")
    remove.add_argument("places", metavar="PLACE", nargs="+", type=_place, help=_PLACE)
    export = add("export", _export, "save a bank or a voice as SysEx that Yamaha's instruments take")
    export.add_argument("place", metavar="PLACE", type=_place, help=_PLACE)
    export.add_argument("output", metavar="OUT.syx", type=Path)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.history import undoable
    from picoreed_tools.client.reaching import reach
    from picoreed_tools.library.remote import Library

    if arguments.folder:
        print("\n".join(map(printable, _search_files(arguments))))
        return 0
    with reach(arguments) as module, ExitStack() as stack:
        replaced = stack.enter_context(undoable(module)) if arguments.act in (_rename, _remove) else []
        lines: list[str] = arguments.act(Library(module), arguments)
    for line in lines + replaced:
        print(printable(line))
    return 0


def _list(library: "Library", arguments: argparse.Namespace) -> list[str]:
    if arguments.bank:
        bank = library.need(arguments.bank)
        return [f"{arguments.bank:3}:{index + 1:<2}  {bank.voice_name(index)}" for index in range(len(bank.voices))]
    lines = [
        f"{number:3}  {entry.name:16}  {entry.kind}" if entry.kind is SIX_OP else f"{number:3}  {entry.name}"
        for number, entry in library.entries().items()
    ]
    return lines or ["The library is empty. `picoreed load FOLDER` fills it."]


def _search(library: "Library", arguments: argparse.Namespace) -> list[str]:
    with progress_bar(1, "Reading the library") as bar:
        banks = library.banks(lambda _, total: bar.update(1 / total))
    lines = [
        f"{number:3}:{index + 1:<2}  {banks[number].voice_name(index):10}  {banks[number].name}"
        for number, index in search(banks, arguments.words)
    ]
    own = _own_banks(library)
    lines += [
        f"{f'{letter}{index + 1:02}':>5}   {own[letter].voice_name(index):10}  {own[letter].name}"
        for letter, index in search(own, arguments.words)
    ]
    return lines or [f"No voice in the library matches {' '.join(arguments.words)}"]


def _own_banks(library: "Library") -> dict[str, Bank]:
    """Bank I as it is stored, and the built-in banks, by their letters."""
    from picoreed_tools.presets import compile_presets

    files = compile_presets(paths.PRESETS)
    voices, records = voices_of(files[VOICES_FILE]), voices_of(files[SIX_OP_FILE], SIX_OP_RECORD_SIZE)
    return {
        "I": library.need(0),
        **{letter: Bank("Built-in", voices[n * BANK_VOICES :][:BANK_VOICES]) for n, letter in enumerate("ABCD", 1)},
        "E": Bank("Built-in DX", tuple(record[:PACKED_VOICE_SIZE] for record in records), SIX_OP),
    }


def _search_files(arguments: argparse.Namespace) -> list[str]:
    from picoreed_tools.library.collection import Collection

    matches, _ = Collection([arguments.folder]).search(arguments.words)
    lines = [f"{match.name:10}  {match.bank.kind}  {match.slot + 1:2}  {match.origin}" for match in matches]
    return lines or [f"No voice in {arguments.folder} matches {' '.join(arguments.words)}"]


def _rename(library: "Library", arguments: argparse.Namespace) -> list[str]:
    number, index = arguments.place
    if index is None:
        library.rename(number, arguments.name)
        return [f"Bank {number} is now {arguments.name}"]
    bank = library.need(number)
    library.write(number, bank.with_voice(index, renamed(bank.voices[index], arguments.name, bank.kind)))
    return [f"Voice {number}:{index + 1} is now {arguments.name}"]


def _remove(library: "Library", arguments: argparse.Namespace) -> list[str]:
    """A voice gives way to the initial one, so that the others keep their program numbers."""
    entries, lines = library.entries(), []
    for number, _ in arguments.places:
        if number not in entries:
            raise UserError(f"library bank {number} is empty, so nothing was removed")
    for number, index in dict.fromkeys(arguments.places):
        if index is None:
            library.remove(number)
            lines.append(f"Removed bank {number}, {entries[number].name}")
        elif (number, None) not in arguments.places:
            bank = library.need(number)
            library.write(number, bank.with_voice(index, bank.kind.initial))
            lines.append(f"Removed voice {number}:{index + 1}, {bank.voice_name(index)}")
    return lines


def _export(library: "Library", arguments: argparse.Namespace) -> list[str]:
    number, index = arguments.place
    with whole_file(arguments.output, kind=SYSEX) as file:
        bank = library.need(number)
        file.write(b"".join(bank.messages() if index is None else bank.voice_messages(index)))
    return [f"Wrote {arguments.output}: {bank.name if index is None else bank.voice_name(index)}"]
