"""`picoreed bench`: what the firmware costs on a real board. See docs/commands.md."""

import argparse
import json

from picoreed_tools.commands.options import add_port
from picoreed_tools.errors import printable
from picoreed_tools.output import say

HELP = "play the benchmark's load on the module, silently, and show what it costs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.bench.on_board import measure
    from picoreed_tools.client.board import connect_to_module

    with connect_to_module(arguments.port) as module:
        say("Playing every voice for a few seconds. The output is muted, but turn it down to be safe, and send no MIDI")
        figures = measure(module)
    if arguments.json:
        print(json.dumps(figures, indent=2))
    else:
        for key, value in figures.items():
            print(printable(f"{key:28}{'not measured' if value is None else value}"))
    return 0
