"""The `picoreed` command."""

import argparse
import importlib
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version

from picoreed_tools.errors import UserError, printable

# Modules of picoreed_tools.commands. All are imported at every start, so each imports what is slow inside its `run`.
COMMANDS = (
    *("boards", "build", "flash", "check", "load", "library", "set", "learn", "mode", "backup", "undo", "status"),
    *("script", "bench", "play", "edit", "match", "demo", "render", "inspect", "convert"),
)
_SIGNALLED = 128  # and the signal's number, is the exit status


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="picoreed", description="An FM tone module for the Raspberry Pi Pico.")
    parser.add_argument("--version", action="version", version=f"picoreed {version('picoreed')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"picoreed_tools.commands.{name}")
        command = commands.add_parser(
            name, help=module.HELP, description=module.HELP[0].upper() + module.HELP[1:] + "."
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """`kill`, or closing the terminal, ends a command as Ctrl-C does: it tidies up first."""

    def leave(number: int, _frame: object) -> None:
        raise SystemExit(_SIGNALLED + number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()  # no other may ask for signals
    numbers = [number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = make_parser().parse_args(argv)
        with _unwinding_on_signals():
            status: int = arguments.run(arguments)
        return status
    finally:
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again as it ends
            raise


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(argv)
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    except BrokenPipeError:  # whoever was reading has seen enough
        return 0
    except UserError as error:
        cause = str(error)
    except OSError as error:  # as when a disk is full
        cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error)
    except MemoryError:
        cause = "there is not enough memory"
    with suppress(OSError):
        print(f"picoreed: {printable(cause)}", file=sys.stderr)
    return 1
