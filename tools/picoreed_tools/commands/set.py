"""`picoreed set`: list or change the module's settings. See docs/commands.md."""

import argparse
import re

from picoreed_tools.commands.options import add_port_or_state
from picoreed_tools.errors import UserError

HELP = "list the module's settings, or change them by name"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("changes", metavar="NAME=VALUE", nargs="*", help="such as transpose=-2; with none, list all")
    add_port_or_state(parser)


def _changes(words: list[str]) -> dict[str, str]:
    """Spaces may stand round an equals sign."""
    changes = {}
    for word in re.sub(r"\s*=\s*", "=", " ".join(words)).split():
        name, is_whole, value = word.replace("\N{MINUS SIGN}", "-").partition("=")
        if not is_whole:
            raise UserError(f"'{word[:40]}' has no value; write NAME=VALUE, as in transpose=-2")
        changes[name.lower().replace("-", "_")] = value
    return changes


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.reaching import reach
    from picoreed_tools.client.settings import SETTINGS, read_settings, setting_message

    changes = _changes(arguments.changes)
    messages = [setting_message(name, value) for name, value in changes.items()]
    with reach(arguments, may_make=bool(changes)) as module:
        if messages:
            module.tell(messages)
        values = read_settings(module)
    lines = {name: f"{name}={values[name]}" for name in changes or values}
    width = max(map(len, lines.values()))
    for name, line in lines.items():
        print(line if changes else f"{line:{width}}  ({SETTINGS[name].choices()})")
    return 0
