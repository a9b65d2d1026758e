"""`picoreed backup`: everything that the module has stored, as a SysEx file. See docs/commands.md."""

import argparse
import sys
from pathlib import Path

from picoreed.midi.codes import Status
from picoreed_tools.commands.options import add_port_or_state
from picoreed_tools.errors import printable
from picoreed_tools.output import SYSEX, is_stdout, say, whole_file

HELP = "save everything that the module has stored, over USB, as a SysEx file"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", metavar="OUT.syx", type=Path, help="`picoreed load` restores from it")
    add_port_or_state(parser)


def run(arguments: argparse.Namespace) -> int:
    from tqdm import tqdm

    from picoreed_tools.client.reaching import reach

    with (
        whole_file(arguments.output, kind=SYSEX) as file,
        reach(arguments) as module,
        tqdm(desc="Backing up", unit="B", unit_scale=True, disable=None, leave=False, delay=0.3) as counter,
    ):
        sysex, faults = module.backup(counter.update)
        file.write(sysex)
    for fault in faults:
        say(f"{arguments.output}: is incomplete: {fault}")
    print(
        printable(f"Wrote {arguments.output}: {sysex.count(Status.SYSEX)} SysEx messages, {len(sysex)} bytes"),
        file=sys.stderr if is_stdout(arguments.output) else sys.stdout,
    )
    return 1 if faults else 0
