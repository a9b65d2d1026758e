"""New voices from old ones, and from recordings."""

import random
from pathlib import Path
from typing import Any

from picoreed.memory.voice_format import NAME_LENGTH
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import name_after
from picoreed_tools.match import QUICK

from . import breeding
from .actions import action
from .matching import Matching
from .records import checked, kind_of, name_of, named, within
from .station import Station

_SIDES = ("first", "second")
_PERCENT = range(101)


class Explorer:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._parents: dict[str, bytes] = {}
        self._blends: list[bytes] = []  # by the second's share
        self._share = 0  # as last asked for
        self.matching: Matching | None = None
        self._found: tuple[bytes, float] | None = None  # a voice, and its distance from the recording

    def view(self) -> dict[str, Any]:
        voice = within("voice", self._station.shown.sound.voice)
        shares = (self._share, 0, _PERCENT[-1], *_PERCENT) if self._blends else ()
        return {
            "parents": {side: name_of("voice", parent) for side, parent in self._parents.items()},
            "share": next((share for share in shares if self._blends[share] == voice), None),
            "found": self._found and (name_of("voice", self._found[0]), round(self._found[1], 1)),
        }

    def _edit(self, label: str, voice: bytes, gesture: object = None) -> None:
        """It cannot be an edit of a voice of the other kind."""
        state = self._station.state
        edited = state._replace(sound=state.sound._replace(voice=voice))
        is_alike = kind_of(voice) is state.sound.kind
        self._station.change(label, edited if is_alike else state.starting_from(state.unstored(voice)), gesture)

    @action
    def mutate(self, amount: int) -> None:
        voice, amount = within("voice", self._station.state.sound.voice), checked(amount, _PERCENT, "The amount")
        self._edit("a mutation", breeding.mutated(voice, amount / 100, random.Random()))

    @action
    def take_parent(self, side: str) -> None:
        if side not in _SIDES:
            raise UserError("A blend has a first voice and a second.")
        voice = within("voice", self._station.state.sound.voice)
        self._parents[side], self._share, self._blends = voice, 100 * _SIDES.index(side), []
        if len(set(map(kind_of, self._parents.values()))) > 1:
            self._parents = {side: voice}
            self._station.say(f"A blend is of one kind, so take another {kind_of(voice)} voice.")
        if len(self._parents) == len(_SIDES):
            first, second = (self._parents[each] for each in _SIDES)
            self._blends = [breeding.blended(first, second, share / 100) for share in _PERCENT]
        self._station.revision += 1

    @action
    def blend(self, share: int, gesture: object = None) -> None:
        if not self._blends:
            raise UserError("First choose the two voices to blend.")
        self._share = checked(share, _PERCENT, "The share")
        self._edit("a blend", self._blends[share], gesture)

    def match(self, name: str, data: bytes, key: str | None, is_quick: bool, is_six_op: bool) -> None:
        number = None if key is None else checked(int(key) if key.isdecimal() else -1, range(128), "The MIDI key")
        self.stop_matching()
        self.matching = Matching(data, name, number, QUICK if is_quick else 1, 6 if is_six_op else 4)

    @action
    def stop_matching(self) -> None:
        if self.matching:
            self.matching.stop()
            self.matching = None

    def finish_matching(self) -> None:
        """The result waits to be taken, for the player may be busy with another sound."""
        try:
            if not (self.matching and (found := self.matching.result())):
                return
            name = name_after(Path(self.matching.name).stem)[:NAME_LENGTH]
            self._found = named("voice", found[0], name), found[1]
            self._station.say(f"The match for {name} is ready under Explore")
            self._station.revision += 1
        except UserError as error:
            self._station.say(str(error))
        self.stop_matching()

    @action
    def take_match(self) -> None:
        if not self._found:
            raise UserError("First match a recording.")
        state = self._station.state
        self._station.change("taking the match", state.starting_from(state.unstored(self._found[0])))
