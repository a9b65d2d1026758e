"""`picoreed edit`: the editor and librarian, in a browser. See docs/edit.md."""

import argparse
import time
from pathlib import Path

from picoreed_tools.commands.options import OWN_STATE_HELP, own_state_folder
from picoreed_tools.commands.play import add_device
from picoreed_tools.engine import Engine

HELP = "edit voices and keep a library in the browser, on a board or on this computer"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, nargs="?", help="voices to open; it is never written to")
    parser.add_argument("--state", metavar="DIR", type=Path, help=OWN_STATE_HELP)
    add_device(parser)
    parser.add_argument("--http-port", metavar="N", type=int, default=0, help="any that is free by default")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")


def run(arguments: argparse.Namespace) -> int:
    import webbrowser

    from picoreed_tools.editor.running import running_editor
    from picoreed_tools.live.console import Console, favour_the_audio_thread

    state = own_state_folder(arguments.state)
    console = Console()
    favour_the_audio_thread(is_alone=False)
    with (
        console.catching_signals(),
        Engine("wt11", state) as engine,
        running_editor(engine, arguments.file, arguments.device, arguments.http_port) as server,
    ):
        print(f"The editor is at {server.url}\nCtrl-C stops it.", flush=True)
        if not arguments.no_browser:
            webbrowser.open(server.url)
        while not console.is_stopped:
            time.sleep(0.1)
    faults = engine.faults()  # as when the state could not be saved
    for fault in faults:
        console.say(fault)
    return 1 if faults else 0
