"""Reading the built-in sounds, which on a board lie in flash."""

from picoreed.kernels import copy_bytes


class Presets:
    def __init__(self, sounds: bytes) -> None:
        self._sounds = sounds

    def read(self, offset: int, buffer: bytearray | memoryview) -> None:
        """Allocates nothing."""
        copy_bytes(self._sounds, offset, buffer, len(buffer))

    def size(self) -> int:
        return len(self._sounds)
