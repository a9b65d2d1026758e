"""The exceptions that the command line shows without a traceback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


class UserError(Exception):
    """Something the user can put right. The message is one line, and names the file or key at fault."""


class FolderInUse(UserError):
    """Another program, or another engine, owns the state folder."""


@contextmanager
def ending_with(last_step: Callable[[], object]) -> Iterator[None]:
    """Takes that step however the block ends. If both fail, the block's failure is the one that is reported."""
    try:
        yield
    except BaseException:
        with suppress(UserError):
            last_step()
        raise
    last_step()


def printable(line: str) -> str:
    """Escape whatever could end the line or steer a terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in line)
