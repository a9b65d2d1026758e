"""What arrives ahead of a bank's dump: its name, and a DX7II's additions."""

from picoreed.clock import since
from picoreed.portable import const

SET_MS = const(5000)  # messages further apart than this do not belong together


class Announcement:
    """Bank 0 stands for a DX7's own dump, which has no number."""

    def __init__(self) -> None:
        self._bank = self._made_at = 0
        self._name = self._additions = b""

    def add(self, bank: int, now: int, name: bytes, additions: bytes) -> None:
        old_name, old_additions = self.take(bank, now)
        self._name, self._additions = name or old_name, additions or old_additions
        self._bank, self._made_at = bank, now

    def take(self, bank: int, now: int) -> tuple[bytes, bytes]:
        """The name and the additions, either of which may be empty."""
        found, self._name, self._additions = (self._name, self._additions), b"", b""
        return found if bank == self._bank and since(self._made_at, now) < SET_MS else (b"", b"")
