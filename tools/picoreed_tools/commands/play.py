"""`picoreed play`: the module, live on the computer. See docs/play.md."""

import argparse
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from picoreed_tools.advice import Advice, about_refusal
from picoreed_tools.commands.on_board import add_board_port, play_files_on_board
from picoreed_tools.commands.options import OWN_STATE_HELP, add_mode_and_state, own_state_folder
from picoreed_tools.engine.api import MODES, Engine
from picoreed_tools.errors import UserError, printable
from picoreed_tools.inputs.wire import PortChoice
from picoreed_tools.output import say
from picoreed_tools.playlist import Source, read_playlist, starting_mode
from picoreed_tools.render.timeline import holding, most_ports, one_after_another, total_seconds
from picoreed_tools.script_file import add_script, read_script, running_script

if TYPE_CHECKING:
    from picoreed_tools.live.console import Console
    from picoreed_tools.live.player import Player

HELP = "play the module live, from MIDI ports and files, through the computer's sound output"

_BUFFER_MS = 5
_MAX_BUFFER_MS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", metavar="FILE", type=Path, nargs="*", help="banks or songs to hear, in turn; none is stored"
    )
    parser.add_argument("--list", action="store_true", help="name the sound outputs and MIDI ports, and stop")
    add_device(parser)
    add_board_port(parser)
    add_script(parser)
    parser.add_argument(
        "--buffer",
        metavar="MS",
        type=int,
        default=_BUFFER_MS,
        help=f"the length of a sound buffer, {_BUFFER_MS} by default; raise it if the sound crackles",
    )
    parser.add_argument(
        "--midi-in",
        metavar="NAME",
        action="append",
        help="listen to this port, or `none`, rather than to every keyboard; may be repeated",
    )
    parser.add_argument(
        "--midi-out", metavar="NAME", action="append", default=[], help="send SysEx replies to this port too"
    )
    add_mode_and_state(parser, OWN_STATE_HELP)
    parser.add_argument("--bank", metavar="N", type=int, help="the one to load, of a file that holds several")
    parser.add_argument("--no-resets", action="store_true", help="leave out the files' GM, GM2, GS and XG resets")
    parser.add_argument("--exit", action="store_true", help="stop when the files have been played")


def add_device(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--device", metavar="NAME", help="the sound output, by part of its name in `play --list`")


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.live.audition import auditioning
    from picoreed_tools.live.console import Console
    from picoreed_tools.live.player import Player

    if arguments.list:
        _list_devices()
        return 0
    if arguments.port is not None:
        return play_files_on_board(arguments)
    if not 1 <= arguments.buffer <= _MAX_BUFFER_MS:
        raise UserError(f"--buffer must be from 1 to {_MAX_BUFFER_MS} ms")
    sources = read_playlist(arguments.inputs, arguments.bank, resets=not arguments.no_resets)
    script = arguments.script and read_script(arguments.script)
    total_seconds(sources)  # refuses too many
    mode = starting_mode(arguments.mode, sources)
    for source in sources:
        for warning in source.warnings:
            say(f"{source.path}: {warning}")
    for line in Advice(sources, MODES[mode], more_notes=True).before():
        say(line)

    state = own_state_folder(arguments.state)
    console = Console()
    with console.catching_signals(), ExitStack() as stack:
        player: Player
        if sources:
            player = audition = stack.enter_context(auditioning(mode, state, most_ports(sources)))
            audition.admit_files(sources)
            if arguments.no_resets:
                player.engine.send(holding(mode))
            while sources and not sources[0].holds_notes():
                _load(player.engine, sources.pop(0))
                audition.admit_files(sources)
        else:
            player = Player(stack.enter_context(Engine(mode, state)))
        stack.enter_context(running_script(player.engine._host, script))
        _play(player, sources, console, arguments)
    last_faults = player.faults() + player.engine.faults()  # as when the state could not be saved
    for fault in last_faults:
        console.say(fault)
    return 1 if last_faults else 0


def _load(engine: Engine, source: Source) -> None:
    """At once, rather than at the speed of the wire."""
    for _, data in source.events():
        if not isinstance(data, PortChoice):
            engine.send(data)
    faults = engine.faults()
    for line in dict.fromkeys(map(about_refusal, faults)):
        say(f"{source.path}: {line}")
    if not faults:
        say(f"Loaded {source.path}")


def _play(player: "Player", songs: list[Source], console: "Console", arguments: argparse.Namespace) -> None:
    from picoreed_tools.live.console import favour_the_audio_thread
    from picoreed_tools.live.patchbay import Wiring
    from picoreed_tools.live.session import Session

    player.play(one_after_another(songs))
    wiring = Wiring(arguments.midi_in and [name for name in arguments.midi_in if name != "none"], arguments.midi_out)
    session = Session(player, console.say, wiring, arguments.device, arguments.buffer)
    favour_the_audio_thread()
    with session:
        if session.why_no_midi and not arguments.exit:
            if not songs:
                raise UserError(session.why_no_midi)
            console.say(f"Only the files will be played: {session.why_no_midi}")
        if not (arguments.inputs or arguments.script) and arguments.mode == "auto":
            console.say("This is XG mode, for General MIDI. For 4-operator banks and editors, give --mode wt11")
        if songs:
            console.run(session, total_seconds(songs), lambda: player.song_is_over)
        if not (arguments.exit or session.why_no_midi or console.is_stopped):
            console.say("Listening; Ctrl-C stops")
            console.run(session)
    if session.late:
        console.say(f"Late buffers: {session.late}. If the sound crackled, raise --buffer, or JACK's period")


def _list_devices() -> None:
    from picoreed_tools.live.devices import Direction, MidiSystem, Unavailable
    from picoreed_tools.live.jack_client import JACK, JackClient
    from picoreed_tools.live.patchbay import Wiring, chosen
    from picoreed_tools.live.sound_card import sound_cards
    from picoreed_tools.live.system_midi import SystemMidi

    outputs, no_ports = list(sound_cards()), "none; plug one in"
    systems: list[MidiSystem] = []
    with ExitStack() as stack:
        with suppress(Unavailable):
            systems.append(stack.enter_context(closing(JackClient(_BUFFER_MS))))
            outputs.insert(0, JACK)
        try:
            systems.append(stack.enter_context(closing(SystemMidi())))
        except Unavailable as error:
            no_ports = f"none: {error}"
        unasked = {link.name for link in chosen(systems, Wiring())}
        inputs, replies = ([name for system in systems for name in system.ports(way)] for way in Direction)
    _print_list("Sound outputs (--device)", outputs, "none; plug one in, or start the sound server")
    inputs = [name + "  (used unless you choose)" * (name in unasked) for name in inputs]
    _print_list("MIDI inputs (--midi-in)", inputs, no_ports)
    _print_list("MIDI outputs (--midi-out)", replies, no_ports)


def _print_list(title: str, names: list[str], if_empty: str) -> None:
    print(title)
    for name in names or [if_empty]:
        print(" ", printable(name))
