"""`picoreed match`: the voice that is nearest to some recorded notes. See docs/match.md."""

import argparse
import re
import sys
from pathlib import Path

from picoreed.memory.tx81z_format import NOTE_NAMES
from picoreed.memory.voice_format import NAME_LENGTH
from picoreed_tools.errors import UserError, printable
from picoreed_tools.match import QUICK, USUAL_VELOCITY
from picoreed_tools.output import PRESET_TEXT, SYSEX, is_stdout, kind_by_name, progress_bar, whole_file

HELP = "find the voice that sounds most like some recorded notes"

MAX_FILES = 8


def _numbers(text: str) -> list[int]:
    if not re.fullmatch(r"[0-9]{1,3}(,[0-9]{1,3})*", text) or max(numbers := [*map(int, text.split(","))]) > 127:
        raise argparse.ArgumentTypeError("give a number up to 127, or one for each file with commas between them")
    return numbers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", metavar="SOUND.wav", type=Path, nargs="+", help="WAV or FLAC, one note in each")
    parser.add_argument("-o", "--output", metavar="VOICE.txt", type=Path, required=True, help="preset text, or .syx")
    parser.add_argument(
        "--key", metavar="N,...", type=_numbers, help="the notes' MIDI keys, if they have no clear pitch"
    )
    parser.add_argument("--velocity", metavar="N,...", type=_numbers, help=f"theirs; {USUAL_VELOCITY} by default")
    parser.add_argument(
        "--operators", type=int, choices=(4, 6), default=4, help="4 for a TX81Z's voice, the default; 6 for a DX7's"
    )
    parser.add_argument("--quick", action="store_true", help="take a fifth of the time, for a rougher match")


def _for_each(numbers: list[int], files: list[Path], option: str) -> list[int]:
    if len(numbers) not in (1, len(files)):
        raise UserError(f"{option} has {len(numbers)} numbers; give one, or one for each of the {len(files)} files")
    return numbers * (len(files) // len(numbers))


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.library.banks import name_after
    from picoreed_tools.match.fitting import SPACES, fit
    from picoreed_tools.match.recording import read_recording
    from picoreed_tools.presets.writer import write_sections
    from picoreed_tools.sysex import six_op
    from picoreed_tools.sysex.four_op import ACED, VCED, voice_messages

    files, output = arguments.inputs, arguments.output
    if len(files) > MAX_FILES:
        raise UserError(f"give up to {MAX_FILES} notes")
    velocities = _for_each(arguments.velocity or [USUAL_VELOCITY], files, "--velocity")
    keys = _for_each(arguments.key, files, "--key") if arguments.key else [None] * len(files)
    recordings = [
        read_recording(path, max(1, velocity), key) for path, velocity, key in zip(files, velocities, keys, strict=True)
    ]
    report = sys.stderr if is_stdout(output) else sys.stdout
    is_sysex = kind_by_name(output) is SYSEX
    with whole_file(output, files, SYSEX if is_sysex else PRESET_TEXT) as file:
        for path, (note, _) in zip(files, recordings, strict=True):
            name = f"{NOTE_NAMES[note.key % 12]}{note.key // 12 - 1}"
            line = f"{path}: key {note.key} ({name}) {note.cents:+.0f} cents, held for {note.held:.2f} s"
            print(printable(line), file=report, flush=True)
        with progress_bar(1, "Matching") as bar:
            effort, operators = QUICK if arguments.quick else 1, arguments.operators
            found = fit(recordings, effort, lambda share: bar.update(share - bar.n), operators)
        title, start = name_after(files[0].stem)[:NAME_LENGTH].ljust(NAME_LENGTH), SPACES[operators].FIELDS.NAME0
        voice = found.voice[:start] + title.encode() + found.voice[start + NAME_LENGTH :]
        messages = voice_messages(voice, (ACED, VCED)) if operators == 4 else [six_op.VCED.message(voice)]
        comment = f"# Found by `picoreed match`, {found.distance:.1f} dB from the recording.\n"
        file.write(b"".join(messages) if is_sysex else "\n".join([comment, *write_sections(messages)]).encode())
    print(printable(f"Wrote {output}: {found.distance:.1f} dB from the recording"), file=report)
    return 0
