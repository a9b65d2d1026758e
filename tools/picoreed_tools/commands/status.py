"""`picoreed status`: how the module is getting on. See docs/commands.md."""

import argparse
from collections.abc import Iterator
from typing import Any

from picoreed.service.protocol import Ask
from picoreed_tools.commands.options import add_port
from picoreed_tools.errors import printable

HELP = "show the module's load, voices, free heap and faults, over USB"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.board import connect_to_module

    with connect_to_module(arguments.port) as module:
        status = module.value(Ask.STATUS)
    print_status(status)
    return 0


def print_status(status: dict[str, Any]) -> None:
    for label, text in _rows(status):
        print(printable(f"{label:17}{text}"))


def _rows(status: dict[str, Any]) -> Iterator[tuple[str, object]]:
    yield "Mode", status["mode"].upper()
    yield "Cores", status["cores"]
    yield "Load", f"{status['load_percent']} % at {status['clock_hz'] // 1_000_000} MHz"
    yield "Voices", f"{status['voices']} of {status['voice_limit']}"
    yield "Voices shed", status["voices_shed"]
    yield "Missed blocks", status["missed_blocks"]
    yield "Free heap", f"{status['free_heap_bytes']} bytes"
    yield "DIN line errors", status["din_line_errors"]
    yield "Ignored SysEx", status["ignored_sysex"]
    yield "Faults", ", ".join(f"{kind} {count}" for kind, count in sorted(status["faults"].items()))
    yield "Last fault", status["last_fault"] or "none"
    for number, line in enumerate(status["last_exception"].splitlines() or ["none"]):
        yield "" if number else "Last exception", line
