"""`picoreed demo`: the demonstration piece, played or written. See docs/play.md."""

import argparse
from pathlib import Path

from picoreed.memory.settings_format import WT11_MODE
from picoreed_tools.commands.on_board import add_board_port, play_on_board
from picoreed_tools.commands.play import add_device
from picoreed_tools.demo import piece
from picoreed_tools.errors import printable
from picoreed_tools.output import FLAC, audio_kind, is_stdout, progress_bar, say, whole_file

HELP = "play a short piece that shows both modes, or write it to a file"

_ABOUT = "a WT11 wind solo and then a General MIDI band"
_BUFFER_MS = 50  # nobody is waiting for a note
_FALLBACK = Path("picoreed-demo.wav")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", metavar="OUT", type=Path, help="write this WAV or FLAC file instead")
    add_device(where)
    add_board_port(where)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.live.devices import Unavailable

    if arguments.output:
        _write(arguments.output)
        return 0
    if arguments.port is not None:
        events = piece()
        play_on_board(arguments.port, events, events[-1][0], "wt11")
        return 0
    try:
        _play(arguments.device)
    except Unavailable:
        if arguments.device:
            raise
        say("No sound output was found, so the piece goes to a file")
        _write(_FALLBACK)
    return 0


def _play(device: str | None) -> None:
    from picoreed_tools.engine import Engine
    from picoreed_tools.live.console import Console, favour_the_audio_thread
    from picoreed_tools.live.player import Player
    from picoreed_tools.live.session import Session

    console, events = Console(), piece()
    with console.catching_signals(), Engine("wt11") as engine:
        player = Player(engine)
        player.play(events)
        favour_the_audio_thread()
        with Session(player, console.say, None, device, _BUFFER_MS) as session:
            console.say(f"Playing {_ABOUT}")
            console.run(session, events[-1][0], lambda: player.song_is_over)


def _write(output: Path) -> None:
    from picoreed_tools.render import render

    events, kind = piece(), audio_kind(output)
    seconds = events[-1][0]
    with whole_file(output, kind=kind) as file, progress_bar(seconds, "Rendering") as bar:
        outcome = render(
            events,
            file,
            WT11_MODE,
            progress=lambda done: bar.update(min(done, seconds) - bar.n),
            file_format="flac" if kind is FLAC else "wav",
        )
    line = f"Wrote {output}: {outcome.seconds:.1f} s, {_ABOUT}"
    if is_stdout(output):
        say(line)
    else:
        print(printable(line))
