"""The folder that `render --stems` fills."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, Self

from picoreed_tools.errors import UserError
from picoreed_tools.output import Kind, say, whole_file


class StemFolder(ExitStack):
    """Its files appear only if the block ends well."""

    def __init__(self, path: Path, kind: Kind, inputs: Sequence[Path], mix: Path) -> None:
        super().__init__()
        self._path, self._kind, self._inputs, self._mix = path, kind, inputs, mix
        self._suffix = kind.suffixes.split()[0]
        self._names: set[str] = set()

    def __str__(self) -> str:
        return f"{len(self._names)} stems in {self._path}"

    def __enter__(self) -> Self:
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(f"{self._path}: cannot be used as the folder for stems: {error.strerror}") from None
        self.callback(self._name_leftovers)
        return self

    def open(self, number: int) -> BinaryIO:
        """Of a part, from 1; or with 0, of the effects."""
        path = self._path / ((f"part-{number:02}" if number else "effects") + self._suffix)
        if path.resolve() == self._mix.resolve():
            raise UserError(f"{path}: is named for both the mix and a stem")
        self._names.add(path.name)
        return self.enter_context(whole_file(path, self._inputs, self._kind))

    def _name_leftovers(self) -> None:
        names = sorted({path.name for path in self._path.glob(f"part-[0-9]*{self._suffix}")} - self._names)
        if names and self._names:
            say(f"{self._path}: these are from an earlier song, and no part of this one: {', '.join(names)}")
