"""Reading a player's script, and the option `--script`."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from picoreed_tools.errors import UserError, printable

if TYPE_CHECKING:
    from picoreed_tools.engine.host import Host

MAX_BYTES = 16 * 1024  # a board has to compile it


class ScriptFile(NamedTuple):
    path: Path
    text: str


def add_script(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--script", metavar="FILE.py", type=Path, help="run this script of yours on the module")


def read_script(path: Path) -> ScriptFile:
    """Refuses one that is not Python, before anything has begun."""
    from picoreed_tools.inputs.text import decode

    with path.open("rb") as file:
        data = file.read(2 * MAX_BYTES + 3)
    if (text := decode(data)) is None:
        raise UserError(f"{path}: is not a Python script")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if len(text.encode()) > MAX_BYTES or len(data) > 2 * MAX_BYTES + 2:
        raise UserError(f"{path}: a script may have at most {MAX_BYTES} bytes")
    try:
        compile(text, str(path), "exec")
    except SyntaxError as error:
        raise UserError(f"{path}, line {error.lineno or 1}: {type(error).__name__}: {error.msg}") from None
    except (ValueError, RecursionError, MemoryError):
        raise UserError(f"{path}: is not a Python script") from None
    return ScriptFile(path, text)


@contextmanager
def running_script(host: "Host", file: ScriptFile | None) -> Iterator[None]:
    """What it prints goes to standard error, because the sound may be going to standard output."""
    from picoreed_tools.engine.scripts import ComputerScript

    script = file and ComputerScript(host, file.path, file.text, lambda line: print(shown(line), file=sys.stderr))
    try:
        yield
    finally:
        if script:
            script.stop()


def shown(printed: str) -> str:
    return "\n".join(map(printable, printed.split("\n")))
