"""`picoreed script`: a player's own Python, on the board. See docs/scripts.md."""

import argparse
import re
import time
from pathlib import Path

from picoreed.service.protocol import SCRIPT_FOLDER, Ask
from picoreed_tools.commands.options import add_port
from picoreed_tools.errors import UserError
from picoreed_tools.output import say
from picoreed_tools.script_file import ScriptFile, read_script, shown

HELP = "install a Python script of yours on the board and show what it prints, or remove it"

_POLL_SECONDS = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument("file", metavar="FILE.py", type=Path, nargs="?", help="without it, watch the one that is there")
    what.add_argument("--remove", action="store_true", help="take the script off the board")
    parser.add_argument("--exit", action="store_true", help="say whether it runs, and do not stay to watch it")
    add_port(parser)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.device.ports import find_port

    file = arguments.file and read_script(arguments.file)
    port = arguments.port or find_port()
    if file or arguments.remove:
        _replace(port, file)
    if not arguments.remove:
        _watch(port, arguments.exit)
    return 0


def _replace(port: str, file: ScriptFile | None) -> None:
    """Through the REPL, which works whatever the old one does. The playing module has no way to take code."""
    from picoreed_tools.device import link
    from picoreed_tools.device.install import BoardFiles

    folder = SCRIPT_FOLDER.lstrip("/")
    with link.connect(port) as repl:
        repl.run("import sys")
        if not repl.value("'picoreed.script' in sys.modules"):
            raise UserError(f"{port}: does not have this release of picoreed; run `picoreed flash` first")
        board = BoardFiles(repl)
        repl.run(f"_try(os.mkdir, {folder!r})")
        old, path = board.within(folder), ""
        if file:
            path = f"{folder}/{re.sub(r'[^A-Za-z0-9_-]', '_', file.path.stem)[:40]}.py"
            board.write(path, file.text.encode(), lambda _: None)
        repl.run(f"for _path in {[each for each in old if each != path]!r}: _try(os.remove, _path)")
        repl.run(f"_try(os.rmdir, {folder!r})")  # if it is empty
    if file:
        say(f"Installed {file.path}")
    else:
        say(f"Removed {Path(old[0]).name}" if old else "The board has no script")


def _watch(port: str, is_brief: bool) -> None:
    from picoreed_tools.client.board import connect_to_module

    with connect_to_module(port) as module:
        is_first = True
        while news := module.value(Ask.SCRIPT):
            name, is_running, error, unseen, lines = news
            if is_running and is_first:
                say(f"{name} is running" + ("" if is_brief else ". Ctrl-C stops watching, and leaves it running"))
            if unseen:
                say(f"({unseen} lines were not kept)")
            for line in lines:
                print(shown(line), flush=True)
            if error:
                raise UserError(f"script stopped: {error}")
            if not is_running:
                say(f"{name} has ended")
            if is_brief or not is_running:
                return
            is_first = False
            time.sleep(_POLL_SECONDS)
            module.begin_job()
        say("The board has no script")
