"""`picoreed undo`: bring back what a change replaced or removed. See docs/commands.md."""

import argparse

from picoreed_tools.commands.options import add_port_or_state
from picoreed_tools.errors import UserError, printable

HELP = "bring back what the latest load, store, dump or removal replaced"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("number", metavar="N", nargs="?", type=int, help="an earlier change, by its number in the list")
    choice.add_argument("--list", action="store_true", help="show what can be brought back, latest first")
    add_port_or_state(parser)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.history import changes, undo
    from picoreed_tools.client.reaching import reach

    with reach(arguments) as module:
        found = changes(module, 0 if arguments.list or arguments.number is not None else 1)
        if arguments.list:
            lines = [f"{number:2}  {change}" for number, change in enumerate(found, 1)] or ["There is nothing to undo."]
        else:
            number = 1 if arguments.number is None else arguments.number
            if not found:
                raise UserError(f"{module.port}: there is nothing to undo")
            if not 1 <= number <= len(found):
                raise UserError(f"there is no change {number}; `picoreed undo --list` shows 1 to {len(found)}")
            undo(module, found[number - 1])
            lines = [f"Restored {found[number - 1]}", "To take this back, run `picoreed undo` again"]
    for line in lines:
        print(printable(line))
    return 0
