"""Reading the built-in sounds from flash."""

import os
from typing import BinaryIO

from picoreed.portable import const

_STAT_SIZE = const(6)


class Presets:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._name = ""
        self._file: BinaryIO | None = None  # the last one used stays open: opening costs more than reading

    def size(self, name: str) -> int:
        return int(os.stat(self._folder + "/" + name)[_STAT_SIZE])

    def read(self, name: str, offset: int, buffer: bytearray | memoryview) -> None:
        if name != self._name or not self._file:
            self.close()
            self._file = open(self._folder + "/" + name, "rb")  # noqa: SIM115
            self._name = name
        self._file.seek(offset)
        self._file.readinto(buffer)  # type: ignore[attr-defined]

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None
