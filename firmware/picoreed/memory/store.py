"""Named memories in flash. A power cut at any moment leaves each one wholly old or wholly new.

The two rules are kept here, and nothing else writes to the state folder. Confirmed means stored: say so only after
`confirm`. Replaced means recoverable: call `replacing` before changing what a player has stored.

A file is a header, then the data as it was received. docs/storage.md describes it.
"""

import os
import struct
from binascii import crc32
from collections.abc import Callable, Iterable

from picoreed.faults import STORAGE, Faults
from picoreed.memory.folders import SPARE_BLOCKS, make_folder, move_file, path_exists, unused_blocks
from picoreed.memory.history import History
from picoreed.portable import const

_HEADER = "<3sBII"  # magic, version, length and CRC-32 of the data
HEADER_SIZE = const(12)
CURRENT_FILE = "current"  # the selection and the edit buffers, which have no history
_MAGIC = b"PRD"
_VERSION = const(1)
_ENOENT = const(2)
_ENOSPC = const(28)


def make_header(length: int, crc: int) -> bytes:
    return struct.pack(_HEADER, _MAGIC, _VERSION, length, crc)


def _header(data: bytes | bytearray | memoryview) -> bytes:
    return make_header(len(data), crc32(data))


def blank(buffer: bytearray) -> None:
    buffer[:] = bytes(len(buffer))


def no_hush(_is_on: bool) -> None:
    pass


class Store:
    def __init__(self, folder: str, faults: Faults) -> None:
        self.folder = folder
        self.faults = faults
        self.history = History(folder)
        self._kept: dict[str, tuple[bytearray, Callable[[], None]]] = {}  # each buffer, and what gives factory values
        self._saved: dict[str, bytes] = {}  # the header of each, as last loaded or saved
        self.unsaved: set[str] = set()
        self.failures = 0  # in writing or removing files that have no copy in RAM
        self._failed: set[str] = set()  # to be saved. They are tried again with the next flush
        self._entries: dict[str, int] = {}  # of the history, that are to get these files when they are next written
        # Called with True before flash is written and False after. Writing stops interrupts, and so the audio.
        self.hush: Callable[[bool], None] = no_hush
        self.meanwhile: Callable[[], None] = lambda: None  # is called between the steps that prepare a save

    def keep(self, name: str, buffer: bytearray, set_factory: Callable[[], None], old_size: int = -1) -> None:
        """Fill a memory that lives in RAM. After a change, add its name to `unsaved`.

        A file of the `old_size`, from an earlier release, leaves the rest of the buffer as it is.
        """
        if self.load(name, buffer, True, old_size) is None:
            set_factory()
        self._kept[name], self._saved[name] = (buffer, set_factory), _header(buffer)

    def kept(self, name: str) -> bytearray | None:
        return self._kept[name][0] if name in self._kept else None

    def has(self, name: str) -> bool:
        """In flash: a file or a folder."""
        return path_exists(self.folder + "/" + name)

    def free_blocks(self) -> int:
        """That new files may take, for the history gives way to them. It is slow."""
        return unused_blocks(self.folder) + self.history.blocks() - SPARE_BLOCKS

    def load(self, name: str, buffer: bytearray | memoryview, exact: bool = False, old_size: int = -1) -> int | None:
        """Returns the data's length, or None if there is none. A damaged file is reported and kept aside."""
        path = self.folder + "/" + name
        try:
            with open(path, "rb") as file:
                header = file.read(HEADER_SIZE)
                length: int = file.readinto(buffer)
                fits = not file.read(1) and not (exact and old_size != length < len(buffer))
            if fits and header == _header(memoryview(buffer)[:length]):
                return length
        except OSError as error:
            if error.errno == _ENOENT:
                return None
        self.faults.report(STORAGE, "damaged memory: " + name)
        self.hush(True)
        try:
            move_file(path, path + ".damaged")
        except OSError:
            pass  # it stays where it is, and is refused again next time
        finally:
            self.hush(False)
        return None

    def replacing(self, name: str, is_continued: bool = False) -> None:
        """What the memory or file holds now will be recoverable.

        A change that `is_continued`, such as the second half of a dump, joins the one that has just been made to it.
        """
        entry = self.history.entry_for(name, is_continued)
        if self._entries.get(name) != entry:
            if name in self.unsaved or name in self._failed:
                self._save_if_changed(name)
            self._entries[name] = entry

    def forget(self, name: str) -> bool:
        """Save a kept memory if it has changed, and let go of its buffer. False if it could not be saved."""
        if name not in self._kept:
            return True
        saved = self._save_if_changed(name)
        self.unsaved.discard(name)
        self._failed.discard(name)
        del self._kept[name], self._saved[name]
        return saved

    def flush(self) -> bool:
        """Save each unsaved memory that has really changed. False if any could not be saved."""
        for name in self.unsaved | self._failed:
            self.meanwhile()
            is_failed = not self._save_if_changed(name)
            if is_failed or name != CURRENT_FILE or _header(self._kept[name][0]) == self._saved[name]:
                self.unsaved.discard(name)  # only now, so that a save cut short by Ctrl-C is still owed
        return not self._failed

    def confirm(self) -> bool:
        """End a change. True once everything is in flash."""
        self.history.end_change()
        return self.flush()

    def _save_if_changed(self, name: str) -> bool:
        buffer: bytes | bytearray = self._kept[name][0]
        if name == CURRENT_FILE:
            buffer = bytes(buffer)  # the player may go on changing it
        if (header := _header(buffer)) != self._saved[name]:
            self.meanwhile()
            if not self.save(name, buffer, header):
                self._failed.add(name)
                return False
            self._saved[name] = header
        self._failed.discard(name)
        self.unchanged(name)
        return True

    def unchanged(self, name: str) -> None:
        """After `replacing`, if there turns out to be nothing to write."""
        self._entries.pop(name, 0)

    def save(self, name: str, data: bytes | bytearray | memoryview, header: bytes = b"") -> bool:
        """Write now. A failure is reported, and leaves what was there. A name may begin with one folder."""
        return self.write(name, (header or _header(data), data), name + ".new")

    def write(
        self,
        name: str,
        chunks: "Iterable[bytes | bytearray | memoryview]",
        draft: str,
        first: bool = True,
        last: bool = True,
    ) -> bool:
        """Save a file in instalments, headers and all. They gather in `draft`, which takes the name with the last."""
        draft = self.folder + "/" + draft
        self.hush(True)
        try:
            make_folder(self.folder)
            self.meanwhile()
            make_folder(draft.rpartition("/")[0])
            self.history.make_room()
            with open(draft, "wb" if first else "ab") as file:
                for chunk in chunks:
                    file.write(chunk)
            if last:
                self._install(name, draft)
            return True
        except OSError as error:
            self._report(error, name)
            try:
                os.remove(draft)
            except OSError:
                pass
            return False
        finally:
            self.hush(False)

    def _install(self, name: str, draft: str) -> None:
        if name in self._entries:
            self.history.replace(name, draft, self._entries[name])
            del self._entries[name]
        else:
            move_file(draft, self.folder + "/" + name)
            self.history.on_moved(name)

    def _report(self, error: OSError, name: str) -> None:
        self.history.recount()
        self.failures += name not in self._kept
        self.faults.report(STORAGE, ("flash full" if error.errno == _ENOSPC else "cannot save") + ": " + name)

    def remove(self, name: str) -> None:
        """It goes to the history."""
        self.hush(True)
        try:
            self.history.make_room()
            self.history.replace(name, None, self.history.entry_for(name, False))
        except OSError as error:
            self._report(error, name)
        finally:
            self.hush(False)

    def undo(self, entry: int) -> bool:
        """Bring back an entry of the history, into RAM too. Flush first. False after a fault, which is reported.

        The pages of the desks are let go, so their owners must start afresh.
        """
        for name in [name for name in self._kept if "/" in name]:
            self.forget(name)
        self.hush(True)
        try:
            self.history.bring_back(entry)
            return True
        except OSError as error:
            self._report(error, "undo")
            return False
        finally:
            self.hush(False)
            for name, (buffer, set_factory) in list(self._kept.items()):
                if name != CURRENT_FILE:
                    self.keep(name, buffer, set_factory)
