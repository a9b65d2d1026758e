"""`picoreed render`: the firmware, run on the computer. See docs/commands.md."""

import argparse
import atexit
import gc
import itertools
import os
import sys
from contextlib import ExitStack
from pathlib import Path

from picoreed.faults import SCRIPT_STOPPED
from picoreed_tools.advice import Advice, about_refusal
from picoreed_tools.commands.options import add_mode_and_state, make_state_folder
from picoreed_tools.engine.api import MODES
from picoreed_tools.errors import UserError, printable
from picoreed_tools.output import FLAC, SYSEX, audio_kind, is_stdout, progress_bar, say, whole_file
from picoreed_tools.playlist import Source, read_playlist, starting_mode
from picoreed_tools.script_file import add_script, read_script

HELP = "play MIDI and SysEx files through the firmware, into a WAV or FLAC file"

_MAX_LISTED = 100  # faults
_TIME_STEP = 0.001  # seconds; a fault's time is rounded to a block


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", metavar="INPUT", type=Path, nargs="*", help="MIDI, SysEx, hex, preset text or Scala; played in turn"
    )
    parser.add_argument("-o", "--output", metavar="OUT.wav", type=Path, help="16-bit stereo, 48 kHz; or OUT.flac")
    parser.add_argument(
        "--stems", metavar="DIR", type=Path, help="write a file for each part here, and one for the effects"
    )
    add_mode_and_state(parser)
    parser.add_argument("--midi-out", metavar="FILE", type=Path, help="write what the MIDI OUT jack sends here")
    parser.add_argument("--no-resets", action="store_true", help="leave out the inputs' GM, GM2, GS and XG resets")
    add_script(parser)
    parser.add_argument("--seconds", metavar="N", type=float, default=0, help="go on at least this long, for a script")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--voice", metavar="N", type=int, help="then play a short phrase on the inputs' Nth voice")
    choice.add_argument("--bank", metavar="N", type=int, help="the one to send, of a file that holds several")


def run(arguments: argparse.Namespace) -> int:
    """The firmware and the song last until the end, so the garbage collector is kept from going through them."""
    atexit.register(gc.freeze)
    gc.disable()
    try:
        return _render(arguments)
    finally:
        gc.unfreeze()
        gc.enable()


def _render(arguments: argparse.Namespace) -> int:
    from picoreed_tools.render import render
    from picoreed_tools.render.audition import Audition
    from picoreed_tools.render.stem_folder import StemFolder
    from picoreed_tools.render.timeline import MAX_HOURS, holding, most_ports, one_after_another, total_seconds

    if not (output := arguments.output or (arguments.stems and arguments.stems / "mix.wav")):
        raise UserError("say where the sound goes, with -o OUT.wav or --stems DIR")
    sources = read_playlist(arguments.inputs, arguments.bank, resets=not arguments.no_resets)
    if not (sources or arguments.seconds) or not 0 <= arguments.seconds <= MAX_HOURS * 3600:
        raise UserError(f"give a file to play; or for a --script alone, --seconds up to {MAX_HOURS * 3600}")
    script = arguments.script and read_script(arguments.script)
    seconds = total_seconds(sources)
    events = one_after_another(sources)
    if arguments.midi_out and os.path.realpath(arguments.midi_out) == os.path.realpath(output):
        raise UserError(f"{output}: is named for both the audio and --midi-out")
    mode = MODES[mode_name := starting_mode(arguments.mode, sources)]
    if arguments.no_resets:
        events = itertools.chain([(0.0, holding(mode_name))], events)
    kind = audio_kind(output)
    file_format = "flac" if kind is FLAC else "wav"
    stems = arguments.stems and StemFolder(arguments.stems, kind, arguments.inputs, output)

    with ExitStack() as stack:
        if stems:
            stack.enter_context(stems)
        audio = stack.enter_context(whole_file(output, arguments.inputs, kind))
        midi_out = arguments.midi_out and stack.enter_context(whole_file(arguments.midi_out, arguments.inputs, SYSEX))
        for source in sources:
            for warning in source.warnings:
                if arguments.voice is None or warning not in source.reasons:  # --voice reaches every bank
                    say(f"{source.path}: {warning}")
        audition = None if arguments.voice is None else Audition(sources, arguments.voice, seconds)
        if audition:
            events, seconds = itertools.chain(events, audition.phrase()), audition.end
        if arguments.seconds > seconds:
            events, seconds = itertools.chain(events, [(arguments.seconds, b"")]), arguments.seconds
        make_state_folder(arguments.state)
        advice = Advice(sources, mode, more_notes=bool(audition or script))
        for line in advice.before(about_dumps=not audition):
            say(line)
        bar = stack.enter_context(progress_bar(seconds, "Rendering"))
        gc.freeze()
        gc.enable()
        outcome = render(
            events,
            audio,
            mode,
            arguments.state,
            ports=most_ports(sources),
            file_format=file_format,
            open_stem=stems.open if stems else None,
            progress=lambda done: bar.update(min(done, seconds) - bar.n),
            script=script,
        )
        remarks = [] if script else [*advice.after(outcome.channel_peaks)]  # a script decides what each channel does
        remarks += audition.remarks(outcome) if audition else ()
        if midi_out:
            midi_out.write(outcome.midi_out)
    _list_faults(outcome.faults, sources)
    for line in remarks:
        say(line)
    print(
        printable(f"Wrote {output}: {outcome.seconds:.1f} s" + (f", and {stems}" if stems else "")),
        file=sys.stderr if is_stdout(output, arguments.midi_out) else sys.stdout,
    )
    return int(any(text.startswith(SCRIPT_STOPPED) for _, text in outcome.faults))


def _list_faults(faults: list[tuple[float, str]], sources: list[Source]) -> None:
    ends = list(itertools.accumulate(source.duration for source in sources))
    for seconds, text in faults[:_MAX_LISTED]:
        index = next((index for index, end in enumerate(ends) if seconds <= end + _TIME_STEP), len(sources) - 1)
        place = "" if text.startswith(SCRIPT_STOPPED) or not sources else f"{sources[index].path}: "
        say(f"{place}at {seconds:.2f} s: {about_refusal(text)}")
    if len(faults) > _MAX_LISTED:
        say(f"and {len(faults) - _MAX_LISTED} more")
