"""Folders and archives with too many banks to list. They are searched, and a bank is shown when it is played."""

import os
from collections.abc import Sequence
from pathlib import Path

from picoreed_tools.library.collection import Collection, Match
from picoreed_tools.library.gathering import Gathered


class Folder:
    def __init__(self, path: Path, gathered: Gathered) -> None:
        self._root, self.collection = f"{path}{os.sep}", Collection([path], gathered=gathered)

    def search(self, words: Sequence[str], limit: int) -> tuple[list[Match], int]:
        """As `Collection.search`, with origins that are within the folder."""
        found, count = self.collection.search(words, limit)
        return [match._replace(origin=match.origin[len(self._root) :]) for match in found], count
