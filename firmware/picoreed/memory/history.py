"""Replaced means recoverable: the files that changes have pushed aside. See docs/storage.md.

They are renamed, never copied, to `history/ENTRY.NAME`. An empty one says that there was no such file. An entry is one
change as the player sees it, and may have many files.
"""

import os
from collections.abc import Callable

from picoreed.clock import since
from picoreed.memory.folders import files_in, flash_blocks, make_folder, move_file, path_exists, unused_blocks
from picoreed.portable import const

HISTORY_FOLDER = "history"
_ARRIVING = "next"  # before the entry: a whole file that is about to take its name
_MOST_ENTRIES = const(32)
_RUN_MS = const(2500)  # between the dumps of one change; the longest lasts 1300 on a cable
_GROUP_MS = const(10_000)  # of silence, after which whoever began a group is taken for gone
_LEAST_FREE = const(8)  # blocks that the history leaves for the next write
_WRITE_BLOCKS = const(4)  # that one write can take, with a folder that has to grow
_INLINE_BYTES = const(512)  # littlefs keeps a file up to this size in its folder's own blocks


class History:
    def __init__(self, state_folder: str) -> None:
        """Finishes a replacement that a power cut fell in the middle of."""
        self._state, self._folder = state_folder, state_folder + "/" + HISTORY_FOLDER
        self.on_moved: Callable[[str], None] = lambda _name: None  # is told of each name whose file may have changed
        self._free = 0  # blocks that are surely unused
        self._now = self._changed_at = self._grouped_at = 0
        self._sender = self._changer = self._grouper = ""  # names of ports
        self._names: set[str] = set()  # that the latest change has touched, while more may join it
        if path_exists(self._folder):
            make_folder(self._folder)  # after a power cut in a rename, littlefs misreads the folder until it writes
        self._entries = sorted({entry for entry, _, _ in self.contents()})  # that have files
        self._latest = self._entries[-1] if self._entries else 0
        for entry, name, _ in self._files():
            if entry.startswith(_ARRIVING):
                try:
                    self._arrive(name, self.path_of(entry, name), int(entry[len(_ARRIVING) :]))
                except (OSError, ValueError):
                    pass  # a folder that is read-only, or a stranger's file

    def hear(self, sender: str, now: int) -> None:
        """What follows is the work of this port's message; or with no name, of the panel."""
        if since(self._grouped_at, now) >= _GROUP_MS:
            self._grouper = ""
        self._sender, self._now = sender, now
        if self.is_grouping():
            self._grouped_at = now
        elif self._names and not self._grouper and since(self._changed_at, now) >= _RUN_MS:
            self._names.clear()

    def group(self, is_begun: bool) -> None:
        """All that the sender changes from the beginning to the end is one entry."""
        self._grouper, self._grouped_at = self._sender if is_begun else "", self._now
        self._names.clear()

    def is_grouping(self) -> bool:
        return bool(self._grouper) and self._grouper == self._sender

    def has_touched(self, name: str) -> bool:
        """In the change that is going on."""
        return name in self._names

    def end_change(self) -> None:
        if not self._grouper:
            self._names.clear()

    def entry_for(self, name: str, is_continued: bool) -> int:
        """A run of changes from one sender is one entry, until it replaces something for the second time."""
        is_again = name in self._names and not (is_continued or self.is_grouping())
        if is_again or not self._names or self._sender != self._changer:
            self._latest += 1
            self._names.clear()
        self._names.add(name)
        self._changer, self._changed_at = self._sender, self._now
        return self._latest

    def new_entry(self) -> int:
        self._names.clear()
        self._latest += 1
        return self._latest

    def path_of(self, entry: int | str, name: str) -> str:
        return f"{self._folder}/{entry}." + name.replace("/", "+")

    def _files(self) -> list[tuple[str, str, int]]:
        files = []
        for file, size in files_in(self._folder):
            entry, _, name = file.partition(".")
            files.append((entry, name.replace("+", "/"), size))
        return files

    def contents(self) -> list[tuple[int, str, int]]:
        """The entry, the name and the size of each file, newest first."""
        return sorted(
            ((int(entry), name, size) for entry, name, size in self._files() if entry.isdigit()), reverse=True
        )

    def replace(self, name: str, source: str | None, entry: int) -> None:
        """Give the file at `source` this name, or with None remove it. The entry gets what was there."""
        make_folder(self._folder)
        if source and path_exists(self._state + "/" + name):
            # For a moment the name will have no file, so the next start must be able to finish this.
            arriving = self.path_of(_ARRIVING + str(entry), name)
            move_file(source, arriving)
            try:
                self._arrive(name, arriving, entry)
            except OSError:
                if path_exists(self._state + "/" + name):
                    move_file(arriving, source)
                raise
        else:
            self._arrive(name, source, entry)

    def _arrive(self, name: str, source: str | None, entry: int) -> None:
        path, aside = self._state + "/" + name, self.path_of(entry, name)
        if entry not in self._entries:
            self._entries = sorted(self._entries + [entry])
            self._latest = max(self._latest, entry)
        try:
            if not path_exists(aside):
                if path_exists(path):
                    move_file(path, aside)
                else:
                    open(aside, "wb").close()
            elif not source and path_exists(path):  # the entry has what was there before the change began
                os.remove(path)
            if source:
                move_file(source, path)
        finally:
            self.on_moved(name)

    def bring_back(self, entry: int) -> None:
        """Swap the entry's files for the present ones, which become the latest entry."""
        files, swapped = [file for file in self.contents() if file[0] == entry], self.new_entry()
        for _, name, size in files:
            self.replace(name, self.path_of(entry, name) if size else None, swapped)
            if not size:
                os.remove(self.path_of(entry, name))
        if files:
            self._entries.remove(entry)

    def blocks(self) -> int:
        """That it would give up."""
        return sum(flash_blocks(size) for _, size in files_in(self._folder) if size > _INLINE_BYTES)

    def make_room(self) -> None:
        """For one write. The oldest entries give way."""
        while len(self._entries) > _MOST_ENTRIES:
            self._drop_oldest()
        while self._free < _LEAST_FREE:
            self._free = unused_blocks(self._state)
            if self._free >= _LEAST_FREE or not self._entries:
                break
            self._drop_oldest()
        self._free -= _WRITE_BLOCKS

    def recount(self) -> None:
        """After a write has failed."""
        self._free = 0

    def _drop_oldest(self) -> None:
        oldest = str(self._entries.pop(0))
        for entry, name, _ in self._files():
            if entry == oldest:
                os.remove(self.path_of(entry, name))
