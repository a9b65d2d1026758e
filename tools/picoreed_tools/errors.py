"""The exceptions that the command line shows without a traceback."""


class UserError(Exception):
    """Something the user can put right. The message is one line, and names the file or key at fault."""


class FolderInUse(UserError):
    """Another program, or another engine, owns the state folder."""


def printable(line: str) -> str:
    """Escape whatever could end the line or steer a terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in line)
