"""Reading the built-in sounds from flash."""

from picoreed.memory.preset_format import JOINED_FILE
from picoreed.portable import const

_FROM_END = const(2)


class Presets:
    def __init__(self, folder: str) -> None:
        self._file = open(folder + "/" + JOINED_FILE, "rb")  # noqa: SIM115 (opening costs far more than reading)

    def read(self, offset: int, buffer: bytearray | memoryview) -> None:
        """Allocates nothing."""
        self._file.seek(offset)
        self._file.readinto(buffer)

    def size(self) -> int:
        return self._file.seek(0, _FROM_END)
