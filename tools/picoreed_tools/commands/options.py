"""Options that several commands share."""

import argparse
import os
from pathlib import Path

import platformdirs

from picoreed_tools.engine.api import MODES
from picoreed_tools.errors import UserError


def add_board(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--board", metavar="NAME", required=True, help="from `picoreed boards`, or a board file's path")


OWN_STATE_HELP = "a folder that stands in for flash; by default, the one that `play` and `edit` share"
_PORT_HELP = "such as /dev/ttyACM0 or COM3; needed only with several boards plugged in"


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", help=_PORT_HELP)


class _OwnState(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, *_: object) -> None:
        namespace.state = own_state_folder(None)


def add_port_or_state(parser: argparse.ArgumentParser, default: object = None) -> None:
    place = parser.add_mutually_exclusive_group()
    place.add_argument("--port", default=default, help=_PORT_HELP)
    place.add_argument("--state", metavar="DIR", type=Path, default=default, help="no board, but a state folder")
    place.add_argument(
        "--computer", action=_OwnState, nargs=0, default=default, help="no board, but the module of `play` and `edit`"
    )


def add_mode_and_state(
    parser: argparse.ArgumentParser, state_help: str = "a folder that stands in for flash, from run to run"
) -> None:
    parser.add_argument(
        "--mode",
        choices=("auto", *MODES),
        default="auto",
        help="the mode to start in; auto is wt11 if the files hold 4-operator SysEx, else xg",
    )
    parser.add_argument("--state", metavar="DIR", type=Path, help=state_help)


def own_state_folder(chosen: Path | None) -> Path:
    """The computer has one module, unless the user chooses another."""
    folder = chosen or platformdirs.user_data_path("picoreed") / "state"
    make_state_folder(folder)
    return folder


def make_state_folder(folder: Path | None) -> None:
    if folder is None:
        return
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{folder}: cannot be used as the state folder: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise UserError(f"{folder}: cannot be used as the state folder: it is read-only")
