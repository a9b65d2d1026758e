"""Named memories in flash. A power cut at any moment leaves each one wholly old or wholly new.

A file is a header, then the data as it was received. docs/storage.md describes it.
"""

import os
import struct
from binascii import crc32
from collections.abc import Callable, Iterable

from picoreed.faults import STORAGE, Faults
from picoreed.kernels import copy_bytes
from picoreed.portable import const

_HEADER = "<3sBII"  # magic, version, length and CRC-32 of the data
HEADER_SIZE = const(12)
_MAGIC = b"PRD"
_VERSION = const(1)
_ENOENT = const(2)
_ENOSPC = const(28)


def make_header(length: int, crc: int) -> bytes:
    return struct.pack(_HEADER, _MAGIC, _VERSION, length, crc)


def _header(data: bytes | bytearray | memoryview) -> bytes:
    return make_header(len(data), crc32(data))


def _replace(path: str, target: str) -> None:
    getattr(os, "replace", os.rename)(path, target)  # on Windows, `rename` refuses a target that exists


def blank(buffer: bytearray) -> None:
    """Fill with zeros, by spreading the first: the heap may have no room for a second buffer of this size."""
    buffer[0] = 0
    copy_bytes(buffer, 0, memoryview(buffer)[1:], len(buffer) - 1)


class Store:
    def __init__(self, folder: str, faults: Faults) -> None:
        self.folder = folder
        self.faults = faults
        self._kept: dict[str, tuple[bytearray, bytes]] = {}  # each buffer, and its header as last loaded or saved
        self.unsaved: set[str] = set()
        # Called with True before flash is written and False after. Writing stops interrupts, and so the audio.
        self.hush: Callable[[bool], None] = lambda _: None

    def keep(self, name: str, buffer: bytearray, set_factory: Callable[[], None]) -> None:
        """Fill a memory that lives in RAM. After a change, add its name to `unsaved`."""
        if self.load(name, buffer, exact=True) is None:
            set_factory()
        self._kept[name] = (buffer, _header(buffer))

    def kept(self, name: str) -> bytearray | None:
        return self._kept[name][0] if name in self._kept else None

    def load(self, name: str, buffer: bytearray | memoryview, exact: bool = False) -> int | None:
        """Returns the data's length, or None if there is none. A damaged file is reported and kept aside."""
        path = self.folder + "/" + name
        try:
            with open(path, "rb") as file:
                header = file.read(HEADER_SIZE)
                length: int = file.readinto(buffer)
                fits = not file.read(1) and not (exact and length < len(buffer))
            if fits and header == _header(memoryview(buffer)[:length]):
                return length
        except OSError as error:
            if error.errno == _ENOENT:
                return None
        self.faults.report(STORAGE, "damaged memory: " + name)
        self.hush(True)
        try:
            _replace(path, path + ".damaged")
        except OSError:
            pass  # it stays where it is, and is refused again next time
        finally:
            self.hush(False)
        return None

    def forget(self, name: str) -> bool:
        """Save a kept memory if it has changed, and let go of its buffer. False if it could not be saved."""
        saved = self._save_if_changed(name)
        self.unsaved.discard(name)
        del self._kept[name]
        return saved

    def flush(self) -> bool:
        """Save each unsaved memory that has really changed. False if any could not be saved."""
        saved = True
        for name in list(self.unsaved):
            saved = self._save_if_changed(name) and saved
            self.unsaved.discard(name)  # only now, so that a save cut short by Ctrl-C is still owed
        return saved

    def _save_if_changed(self, name: str) -> bool:
        buffer, header = self._kept[name]
        if _header(buffer) != header:
            if not self.save(name, buffer):
                return False
            self._kept[name] = (buffer, _header(buffer))
        return True

    def save(self, name: str, data: bytes | bytearray | memoryview) -> bool:
        """Write now. A failure is reported, and leaves what was there. A name may begin with one folder."""
        return self.write(name, (_header(data), data), name + ".new")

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
            for folder in (self.folder, draft.rpartition("/")[0]):
                try:
                    os.mkdir(folder)
                except OSError:
                    pass  # it exists, or `open` will say what is wrong
            with open(draft, "wb" if first else "ab") as file:
                for chunk in chunks:
                    file.write(chunk)
            if last:
                _replace(draft, self.folder + "/" + name)
            return True
        except OSError as error:
            self.faults.report(STORAGE, ("flash full" if error.errno == _ENOSPC else "cannot save") + ": " + name)
            try:
                os.remove(draft)
            except OSError:
                pass
            return False
        finally:
            self.hush(False)
