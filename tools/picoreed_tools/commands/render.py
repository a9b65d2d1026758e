"""`picoreed render`: the firmware, run on the computer. See docs/commands.md."""

import argparse
import itertools
import os
import sys
from contextlib import ExitStack
from pathlib import Path

from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.memory.voice_format import BANK_VOICES
from picoreed_tools.errors import UserError, printable
from picoreed_tools.output import progress_bar, whole_file
from picoreed_tools.render import Outcome, audition, render
from picoreed_tools.render.interpreter import has_micropython
from picoreed_tools.render.timeline import Source, one_after_another, read_source, total_seconds

HELP = "play MIDI and SysEx files through the firmware, into a WAV file"

_MODES = {"wt11": WT11_MODE, "xg": XG_MODE}
_MAX_LISTED = 100  # faults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", metavar="INPUT", type=Path, nargs="+", help="MIDI, SysEx, hex or preset text; played in turn"
    )
    parser.add_argument("-o", "--output", metavar="OUT.wav", type=Path, required=True, help="16-bit stereo, 48 kHz")
    parser.add_argument(
        "--mode",
        choices=("auto", *_MODES),
        default="auto",
        help="the mode to start in; auto is wt11 if the inputs hold 4-operator SysEx, else xg",
    )
    parser.add_argument("--midi-out", metavar="FILE", type=Path, help="write what the MIDI OUT jack sends here")
    parser.add_argument("--state", metavar="DIR", type=Path, help="a folder that stands in for flash, from run to run")
    parser.add_argument(
        "--voice", metavar="N", type=int, help=f"then play a short phrase on voice N (1-{BANK_VOICES}) of the bank"
    )


def run(arguments: argparse.Namespace) -> int:
    sources = [read_source(path) for path in arguments.inputs]
    seconds = total_seconds(sources)
    events = one_after_another(sources)
    if arguments.voice is not None:
        events = itertools.chain(events, audition.phrase(sources, arguments.voice, seconds))
        seconds += audition.SECONDS
    if arguments.midi_out and os.path.realpath(arguments.midi_out) == os.path.realpath(arguments.output):
        raise UserError(f"{arguments.output}: is named for both the WAV and --midi-out")
    is_wt11 = arguments.voice is not None or any(source.holds_four_operator_sysex() for source in sources)
    mode = _MODES.get(arguments.mode, WT11_MODE if is_wt11 else XG_MODE)

    with ExitStack() as stack:
        wav = stack.enter_context(whole_file(arguments.output, arguments.inputs))
        midi_out = stack.enter_context(whole_file(arguments.midi_out, arguments.inputs)) if arguments.midi_out else None
        _check_state(arguments.state)
        for source in sources:
            for warning in source.warnings:
                _say(f"{source.path}: {warning}")
        if not has_micropython():
            _say("no native MicroPython for this computer, so rendering on CPython: the same sound, but very slowly")
        bar = stack.enter_context(progress_bar(seconds, "Rendering"))
        outcome = render(
            events, wav, mode, arguments.state, progress=lambda done: bar.update(min(done, seconds) - bar.n)
        )
        if midi_out:
            midi_out.write(outcome.midi_out)
    _list_faults(outcome, sources)
    print(
        printable(f"Wrote {arguments.output}: {outcome.seconds:.1f} s"),
        file=sys.stderr if _is_stdout(arguments) else sys.stdout,
    )
    return 0


def _is_stdout(arguments: argparse.Namespace) -> bool:
    return Path("/dev/stdout") in (arguments.output, arguments.midi_out)


def _check_state(folder: Path | None) -> None:
    if folder is None:
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{folder}: cannot be used as the state folder: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise UserError(f"{folder}: cannot be used as the state folder: it is read-only")


def _list_faults(outcome: Outcome, sources: list[Source]) -> None:
    ends = list(itertools.accumulate(source.duration for source in sources))
    for seconds, text in outcome.faults[:_MAX_LISTED]:
        index = next((index for index, end in enumerate(ends) if seconds <= end + 0.001), len(sources) - 1)
        _say(f"{sources[index].path}: at {seconds:.2f} s: {text}")
    if len(outcome.faults) > _MAX_LISTED:
        _say(f"and {len(outcome.faults) - _MAX_LISTED} more")


def _say(line: str) -> None:
    print(printable(line), file=sys.stderr)
