"""Named memories in flash. A power cut at any moment leaves each one wholly old or wholly new.

A file is a header, then the data as it was received. docs/storage.md describes it.
"""

import os
import struct
from binascii import crc32
from collections.abc import Callable

from picoreed.faults import STORAGE, Faults
from picoreed.portable import const

_HEADER = "<3sBII"  # magic, version, length and CRC-32 of the data
_HEADER_SIZE = const(12)
_MAGIC = b"PRD"
_VERSION = const(1)
_ENOENT = const(2)
_ENOSPC = const(28)


def _header(data: bytes | bytearray | memoryview) -> bytes:
    return struct.pack(_HEADER, _MAGIC, _VERSION, len(data), crc32(data))


class Store:
    def __init__(self, folder: str, faults: Faults) -> None:
        self.folder = folder
        self._faults = faults
        self._kept: dict[str, tuple[bytearray, bytes]] = {}  # each buffer, and its header as last loaded or saved
        self.unsaved: set[str] = set()
        # Called with True before flash is written and False after. Writing stops interrupts, and so the audio.
        self.hush: Callable[[bool], None] = lambda _: None

    def keep(self, name: str, buffer: bytearray, set_factory: Callable[[], None]) -> None:
        """Fill a memory that lives in RAM. After a change, add its name to `unsaved`."""
        if self.load(name, buffer, exact=True) is None:
            set_factory()
        self._kept[name] = (buffer, _header(buffer))

    def load(self, name: str, buffer: bytearray | memoryview, exact: bool = False) -> int | None:
        """Returns the data's length, or None if there is none. A damaged file is reported and kept aside."""
        path = self.folder + "/" + name
        try:
            with open(path, "rb") as file:
                header = file.read(_HEADER_SIZE)
                length = file.readinto(buffer)
                fits = not file.read(1) and not (exact and length < len(buffer))
            if fits and header == _header(memoryview(buffer)[:length]):
                return length
        except OSError as error:
            if error.errno == _ENOENT:
                return None
        self._faults.report(STORAGE, "damaged memory: " + name)
        self.hush(True)
        try:
            os.rename(path, path + ".damaged")
        except OSError:
            pass  # it stays where it is, and is refused again next time
        finally:
            self.hush(False)
        return None

    def flush(self) -> bool:
        """Save each unsaved memory that has really changed. False if any could not be saved."""
        saved = True
        while self.unsaved:
            name = self.unsaved.pop()
            buffer, header = self._kept[name]
            if _header(buffer) == header:
                continue
            if self.save(name, buffer):
                self._kept[name] = (buffer, _header(buffer))
            else:
                saved = False
        return saved

    def save(self, name: str, data: bytes | bytearray | memoryview) -> bool:
        """Write now. A failure is reported, and leaves what was there."""
        path = self.folder + "/" + name
        self.hush(True)
        try:
            try:
                os.mkdir(self.folder)
            except OSError:
                pass  # it exists, or `open` will say what is wrong
            with open(path + ".new", "wb") as file:
                file.write(_header(data))
                file.write(data)
            os.rename(path + ".new", path)
            return True
        except OSError as error:
            self._faults.report(STORAGE, ("flash full" if error.errno == _ENOSPC else "cannot save") + ": " + name)
            try:
                os.remove(path + ".new")
            except OSError:
                pass
            return False
        finally:
            self.hush(False)
