"""Reading the built-in sounds from flash."""

from picoreed.memory.preset_format import JOINED_FILE


class Presets:
    def __init__(self, folder: str) -> None:
        self._file = open(folder + "/" + JOINED_FILE, "rb")  # noqa: SIM115 (opening costs far more than reading)

    def read(self, offset: int, buffer: bytearray | memoryview) -> None:
        """Allocates nothing."""
        self._file.seek(offset)
        self._file.readinto(buffer)
