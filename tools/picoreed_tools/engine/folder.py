"""A state folder, which stands in for flash. It has one owner at a time, and what is written there reaches the disk."""

import json
import os
import shutil
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from picoreed_tools.errors import FolderInUse, UserError
from picoreed_tools.output import sync

LOCK_FILE, OWNER_FILE = ".lock", ".owner"  # two, because Windows lets nobody else read a file that is locked
_TURN_SECONDS = 60  # that are waited for an owner which will finish by itself
_GLANCE_SECONDS = 0.5  # and for one that stays, in case it is just leaving


def _this_program() -> str:
    program = Path(sys.argv[0])
    is_ours = program.stem == "picoreed" or program.parent.name == "picoreed_tools"
    return " ".join(["picoreed", *sys.argv[1:2]]) if is_ours else program.name or "python"


def copy_state(path: Path, copy: Path) -> None:
    """For a module that is to start from it, and store nothing there."""
    try:
        shutil.copytree(path, copy, ignore=shutil.ignore_patterns(".*"), dirs_exist_ok=True)
    except shutil.Error:
        raise UserError(f"{path}: cannot be copied to the temporary folder; the disk may be full") from None


class StateFolder:
    """The system lets go of the lock when the process ends, however it ends."""

    def __init__(self, path: Path, stays: bool) -> None:
        """An owner that `stays` has no end in sight, so others do not wait for it. Raises UserError."""
        self.path = path
        self._syncer: ThreadPoolExecutor | None = None
        self._syncing: Future[None] | None = None
        self._closing = ExitStack()
        try:
            path.mkdir(parents=True, exist_ok=True)
            if os.access(path, os.W_OK):  # or else we can spoil nothing
                self._take(stays)
        except OSError as error:
            raise UserError(f"{path}: cannot be used as the state folder: {error.strerror}") from None
        self._synced = self._files()

    def _take(self, stays: bool) -> None:
        from filelock import FileLock, Timeout  # slow to import

        lock, start = FileLock(self.path / LOCK_FILE, thread_local=False), time.monotonic()
        while True:
            with suppress(Timeout):
                self._closing.enter_context(lock.acquire(_GLANCE_SECONDS))
                break
            name, they_stay = self._owner()
            if they_stay or time.monotonic() - start > _TURN_SECONDS:
                raise FolderInUse(f"{self.path}: is in use by {name}; stop that, or choose another state folder")
        with suppress(OSError):  # on a full disk, the folder can still be read
            self._closing.callback((self.path / OWNER_FILE).unlink, missing_ok=True)
            (self.path / OWNER_FILE).write_text(json.dumps([_this_program(), os.getpid(), stays]))

    def _owner(self) -> tuple[str, bool]:
        try:
            program, pid, stays = json.loads((self.path / OWNER_FILE).read_text())
        except (OSError, ValueError):  # it has only just come
            return "another program", False
        return f"`{program}` (process {pid})", stays

    def _files(self) -> set[tuple[str, int, int]]:
        """And folders, each with what changes when it is written or replaced."""
        found = set()
        for parent, _, names in os.walk(self.path):
            for path in (parent, *(os.path.join(parent, name) for name in names if not name.startswith("."))):
                with suppress(OSError):  # it has just been renamed
                    facts = os.stat(path)
                    found.add((path, facts.st_ino, facts.st_ctime_ns))
        return found

    def _sync(self) -> None:
        files = self._files()
        changed = {Path(path) for path, *_ in files - self._synced}
        for path in sorted(changed | {self.path}, reverse=True):  # each file before its folder
            sync(path)
        self._synced = files

    def note_writing(self, is_starting: bool) -> None:
        """For the store's `hush`."""
        if is_starting:
            return
        if self._syncer:
            self._syncing = self._syncer.submit(self._sync)
        else:
            self._sync()

    def sync_in_background(self) -> None:
        """For an owner that makes sound, and so cannot wait for the disk. It confirms nothing until `is_synced`."""
        self._syncer = self._syncer or self._closing.enter_context(ThreadPoolExecutor(1))

    @property
    def is_synced(self) -> bool:
        return not self._syncing or self._syncing.done()

    def close(self) -> None:
        self._closing.close()
