"""`picoreed inspect`: say what a file holds, and what is wrong with it. See docs/inspect.md."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from picoreed_tools.inspection import as_lines, inspect_file

HELP: str = "name the messages, voices and faults in a SysEx or MIDI file"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="SysEx, hex text, a MIDI file, or preset text")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")


def run(arguments: argparse.Namespace) -> int:
    report = inspect_file(arguments.file)
    print(json.dumps(asdict(report), indent=2) if arguments.json else "\n".join(as_lines(report)))
    return 0
