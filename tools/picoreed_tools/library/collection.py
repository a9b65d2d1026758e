"""The voices of a folder or a zip archive of any size, searched on the computer. The module plays no part."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from picoreed_tools.sysex.voice_kinds import VOICE_KINDS

from .banks import Bank, name_after
from .duplicates import BLANKS, identities
from .gathering import Gathered, gather


class Match(NamedTuple):
    origin: str  # the file, and which of its banks if it has several
    bank: Bank  # a single voice has one to itself
    slot: int  # from 0
    number: int  # of the bank, in the collection's `banks`

    @property
    def name(self) -> str:
        return self.bank.voice_name(self.slot)

    @property
    def voice(self) -> bytes:
        """Packed, and of the bank's kind."""
        return self.bank.voices[self.slot]


class Collection:
    def __init__(self, paths: Iterable[Path], gathered: Gathered | None = None) -> None:
        """Reads every file, once, unless `gathered` has them already. Raises UserError as `gather` does."""
        paths = list(paths)
        gathered = gathered or gather(paths)
        self.left_out = gathered.left_out
        self.banks = gathered.banks + [
            (origin, Bank(name_after(Path(origin).stem), (voice,), kind))
            for kind in VOICE_KINDS
            for origin, voice in gathered.singles_of(kind)
        ]
        self._copies: list[tuple[str, int, int, int]] = []  # a voice's name, bank, slot and number among the distinct
        self._places: list[str] = []  # of each bank
        roots = sorted((f"{path}{os.sep}" for path in paths), key=len, reverse=True)
        numbers: dict[bytes, int] = {}
        names: list[str] = []
        for index, (origin, bank) in enumerate(self.banks):
            inside = next((origin.removeprefix(root) for root in roots if origin.startswith(root)), Path(origin).name)
            self._places.append(f"{inside}\n{bank.name}".casefold())
            for slot, identity in enumerate(identities(bank)):
                if identity not in BLANKS:
                    if (number := numbers.setdefault(identity, len(numbers))) == len(names):
                        names.append(bank.voice_name(slot).casefold())
                    self._copies.append((names[number], index, slot, number))
        self.distinct_voices = len(numbers)  # that differ in sound or in name

    def search(self, words: Sequence[str], limit: int | None = None) -> tuple[list[Match], int]:
        """The first matches, and how many there are. A voice that is in several files is listed once.

        Each word must be in its name or in its file's path within the collection. Matches by name lead.
        """
        wanted = [word.casefold() for word in words]
        copies = self._copies
        for word in wanted:
            in_place = [word in place for place in self._places]
            copies = [copy for copy in copies if in_place[copy[1]] or word in copy[0]]
        firsts = {copy[3]: copy for copy in reversed(copies)}
        found = [copy for copy in copies if firsts[copy[3]] is copy]
        for word in wanted:
            found = [copy for copy in found if word in copy[0]] + [copy for copy in found if word not in copy[0]]
        return [Match(*self.banks[index], slot, index) for _, index, slot, _ in found[:limit]], len(found)
