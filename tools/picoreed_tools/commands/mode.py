"""`picoreed mode`: switch a board between WT11 and XG mode. See docs/commands.md."""

import argparse

from picoreed.service.protocol import Ask
from picoreed_tools.commands.options import add_port
from picoreed_tools.engine.api import MODES

HELP = "show the board's mode, or switch it now"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mode", nargs="?", type=str.lower, choices=MODES, help="wt11 for live playing, xg for songs")
    add_port(parser)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.board import connect_to_module
    from picoreed_tools.sysex.songs import MODE_SWITCHES

    with connect_to_module(arguments.port) as module:
        if arguments.mode not in (None, module.value(Ask.STATUS)["mode"]):  # or XG's parts would be reset
            module.tell([MODE_SWITCHES[arguments.mode]])
        print(module.value(Ask.STATUS)["mode"].upper(), "mode")
    return 0
