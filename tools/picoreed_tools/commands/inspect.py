"""`picoreed inspect`: say what a file holds, and what is wrong with it. See docs/inspect.md."""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from picoreed.memory.voice_format import BANK_VOICES
from picoreed_tools.errors import UserError, printable
from picoreed_tools.inspection import as_lines, inspect_file

HELP: str = "name the messages, voices and faults in a SysEx or MIDI file"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="SysEx, hex text, a MIDI file, or preset text")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")
    parser.add_argument("--plot", metavar="OUT.png", type=Path, help="draw a voice's algorithm, envelopes and spectrum")
    parser.add_argument(
        "--voice", metavar="N", type=int, help=f"the one to draw, 1-{BANK_VOICES}; the first by default"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.voice is not None and not arguments.plot:
        raise UserError("--voice chooses the voice to draw, so it needs --plot OUT.png")
    report = inspect_file(arguments.file)
    if arguments.plot:
        from picoreed_tools.plot import plot_voice

        name = plot_voice(arguments.file, 1 if arguments.voice is None else arguments.voice, arguments.plot)
        print(printable(f"Wrote {arguments.plot}: {name}"), file=sys.stderr)
    print(json.dumps(asdict(report), indent=2) if arguments.json else "\n".join(as_lines(report)))
    return 0
