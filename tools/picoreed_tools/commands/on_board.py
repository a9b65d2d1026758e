"""The option `--port` of `play` and `demo`."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from picoreed_tools.engine.api import MODES
from picoreed_tools.errors import UserError
from picoreed_tools.output import progress_bar, say
from picoreed_tools.playlist import Timed, read_playlist, starting_mode
from picoreed_tools.render.timeline import most_ports, one_after_another, total_seconds

_TAIL_SECONDS = 2


def add_board_port(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--port", nargs="?", const="", help="play on the board instead; name its port only if several are plugged in"
    )


def play_files_on_board(arguments: argparse.Namespace) -> int:
    from picoreed_tools.device.playing import is_for_songs

    port, paths = arguments.port, arguments.inputs
    if Path(port).is_file():  # as in `play --port song.mid`
        port, paths = "", [Path(port), *paths]
    for option in ("state", "device", "midi_in", "midi_out", "script"):
        if getattr(arguments, option, None):
            raise UserError(f"--{option.replace('_', '-')} is for the computer's module, so it cannot go with --port")
    sources = read_playlist(paths, arguments.bank, resets=not arguments.no_resets)
    if not any(source.holds_notes() for source in sources):
        raise UserError("--port needs a song to play; to put sounds on the board, use `picoreed load`")
    for source in sources:
        for warning in source.warnings:
            say(f"{source.path}: {warning}")
        if not all(map(is_for_songs, source.sysex())):
            say(f"{source.path}: only its GM, GS and XG SysEx is sent; `picoreed load` would store the rest")
    if most_ports(sources) > 1:
        say("A board has 16 parts, so it plays only the first port of a song")
    play_on_board(port, one_after_another(sources), total_seconds(sources), starting_mode(arguments.mode, sources))
    return 0


def play_on_board(port: str, events: Iterable[Timed], seconds: float, mode: str) -> None:
    from picoreed_tools.client.board import connect_to_module
    from picoreed_tools.device.playing import begin_song, play_song

    with connect_to_module(port) as board:
        if not begin_song(board, MODES[mode]):
            say("This board has no XG mode, so its WT11 sound plays the song")
        say(f"Playing on {board.port}; Ctrl-C stops")
        with progress_bar(seconds, "Playing") as bar:
            play_song(board, events, _TAIL_SECONDS, lambda done: bar.update(min(done, seconds) - bar.n))
