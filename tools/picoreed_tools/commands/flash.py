"""`picoreed flash`: install or update the firmware over USB. See docs/commands.md."""

import argparse

from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.commands.options import add_board, add_port
from picoreed_tools.errors import printable
from picoreed_tools.output import progress_bar

HELP = "install or update picoreed on a board that runs MicroPython, keeping its stored sounds"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_board(parser)
    add_port(parser)


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.device.dividing import Division
    from picoreed_tools.device.install import BoardFiles, Update, check_micropython
    from picoreed_tools.device.link import connect
    from picoreed_tools.device.ports import find_port
    from picoreed_tools.flash_layout import LAYOUTS

    board = load_board(arguments.board)
    port = arguments.port or find_port()
    files = firmware_files(board)
    with connect(port) as link:
        check_micropython(link, board["target"])
        link.restarts = True
        on_board = BoardFiles(link)
        division = Division(on_board, LAYOUTS[board["target"]])
        if division.is_needed:
            with progress_bar(division.prepare(files), "Moving the sounds") as bar:
                if division.copy:
                    print(printable(f"A copy of what the board holds is in {division.copy}"), flush=True)
                division.apply(bar.update)
        update = Update(on_board, files)
        for name, new_name in update.kept_aside.items():
            print(printable(f"The board's {name} is not as picoreed installed it, and is kept as {new_name}"))
        with progress_bar(update.bytes_to_copy, "Copying") as bar:
            update.apply(bar.update)
    counts = f"{len(update.changed)} copied, {len(files) - len(update.changed)} unchanged, {len(update.stale)} removed"
    print(printable(f"Flashed {port} as {board['name']}. Files: {counts}. Stored sounds are kept."))
    return 0
