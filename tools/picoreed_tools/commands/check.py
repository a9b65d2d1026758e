"""`picoreed check`: a walk through a new build. See docs/hardware.md."""

import argparse
import platform
from importlib.metadata import version
from typing import TYPE_CHECKING

from picoreed.service.protocol import Ask
from picoreed_tools.commands.options import add_port
from picoreed_tools.commands.status import print_status
from picoreed_tools.errors import UserError, printable

if TYPE_CHECKING:
    from picoreed_tools.device.checks import Result

HELP = "try a new build's sound, MIDI jacks, display, buttons and knobs, and name any wire that seems wrong"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)


class _Terminal:
    def tell(self, text: str) -> None:
        print(printable(text), flush=True)

    def choose(self, question: str, *answers: str) -> str:
        """By its first letters. Enter alone is yes."""
        while True:
            try:
                typed = input(f"{question} [{'/'.join(answers)}] ").strip().lower() or "yes"
            except EOFError:
                raise UserError("check asks questions, so run it in a terminal") from None
            if chosen := [answer for answer in answers if answer.startswith(typed)]:
                return chosen[0]


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.board import connect_to_module
    from picoreed_tools.device.checks import Checks

    results = []
    with connect_to_module(arguments.port) as module:
        checks = Checks(module, _Terminal())
        print(printable(f"Checking {checks.board['name']} on {module.port}. Its LED should be lit."), end="\n\n")
        for result in checks.results():
            print(_line(result), end="\n\n")
            results.append(result)
        module.begin_job()
        status = module.value(Ask.STATUS)
    print("To report how it went, paste this into an issue:\n\n```")
    print(f"picoreed {version('picoreed')} on {platform.system()} with Python {platform.python_version()}")
    print(printable(f"{checks.board['name']} ({checks.board['target']})"))
    print(*map(_line, results), sep="\n")
    print_status(status)
    print("```")
    return int(any(result.is_good is False for result in results))


def _line(result: "Result") -> str:
    verdict = {True: "good", False: "FAILED", None: "skipped"}[result.is_good]
    return f"{result.part}: {verdict}" + (f"; {result.detail}" if result.detail else "")
