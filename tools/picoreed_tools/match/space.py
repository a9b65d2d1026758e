"""The voices that a search may try, and the ways from one to another. Each kind of voice has a Space of its own."""

import random
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self

from picoreed_tools.presets.frequency import AnyTuning

_USUAL_VELOCITY_SENSITIVITY = (3, 2)  # of a carrier, and of a modulator
_NARROW_RANGE = 4  # semitones, within which notes show nothing of key scaling


class Knob(NamedTuple):
    """A field that is a matter of degree."""

    low: int
    high: int
    stride: float  # a change that makes a difference, but does not make another sound


class Role(NamedTuple):
    """What a carrier, or a modulator, may be. The number beside a tuning says how often to try it."""

    knobs: Mapping[str, Knob]
    tunings: Mapping[AnyTuning, float]


@dataclass(frozen=True)
class Space(ABC):
    """A voice here is a byte for each field."""

    FIELDS: ClassVar[Any]  # the place of each, by name
    OPERATORS: ClassVar[range]
    OPERATOR_FIELDS: ClassVar[Sequence[str]]
    CARRIERS: ClassVar[Sequence[list[int]]]  # by algorithm, as is the next
    ALGORITHM_ODDS: ClassVar[Sequence[float]]
    WAVE_ODDS: ClassVar[Sequence[float]] = ()
    ANY_ROLE: ClassVar[Role]
    KEY_SCALING: ClassVar[Sequence[Mapping[str, Knob]]]  # of a carrier, and of a modulator
    MOVEMENT: ClassVar[Mapping[str, Knob]]
    PLAIN_ENVELOPE: ClassVar[Mapping[str, int]]
    SLOW_RELEASE: ClassVar[Mapping[str, int]]

    carrier: Role
    modulator: Role
    knobs: Mapping[str, Knob]  # of the whole voice
    base: bytes  # gives every field that is not searched

    @classmethod
    @abstractmethod
    def blank(cls, lowest_key: int) -> bytearray:
        """A silent voice, with usual values for all that is never searched."""

    @staticmethod
    @abstractmethod
    def modulator_envelope(chance: random.Random) -> dict[str, int]:
        """One that is worth a first try."""

    @classmethod
    def for_notes(cls, keys: set[int], velocities: set[int]) -> Self:
        """What the notes cannot show gets a usual value."""
        roles = []
        for usual, scaling in zip(_USUAL_VELOCITY_SENSITIVITY, cls.KEY_SCALING, strict=True):
            knobs = {**cls.ANY_ROLE.knobs, "velocity": Knob(0, 7, 1) if len(velocities) > 1 else Knob(usual, usual, 1)}
            if max(keys) - min(keys) > _NARROW_RANGE:
                knobs |= scaling
            roles.append(cls.ANY_ROLE._replace(knobs=knobs))
        return cls(roles[0], roles[1], {"feedback": Knob(0, 7, 1)}, bytes(cls.blank(min(keys))))

    def with_movement(self) -> Self:
        return replace(self, knobs={**self.knobs, **self.MOVEMENT})

    def of_envelopes(self) -> Self:
        """Only the carriers' knobs and the modulators' levels."""
        modulator = self.modulator._replace(knobs={"level": self.modulator.knobs["level"]})
        return replace(self, modulator=modulator, knobs={})

    @classmethod
    @cache
    def place(cls, operator: int, name: str) -> int:
        """Of an operator's field in a voice."""
        index: int = getattr(cls.FIELDS, f"OP{operator}_{name.upper()}")
        return index

    @classmethod
    def carriers(cls, patch: bytes | bytearray) -> list[int]:
        algorithm: int = patch[cls.FIELDS.ALGORITHM]
        return cls.CARRIERS[algorithm]

    def role(self, patch: bytes | bytearray, operator: int) -> Role:
        return self.carrier if operator in self.carriers(patch) else self.modulator

    def knobs_of(self, patch: bytes | bytearray) -> dict[int, Knob]:
        """By place in the voice."""
        knobs = {getattr(self.FIELDS, name.upper()): knob for name, knob in self.knobs.items()}
        for operator in self.OPERATORS:
            knobs |= {self.place(operator, name): knob for name, knob in self.role(patch, operator).knobs.items()}
        return knobs

    def within(self, patch: bytes | bytearray) -> bytes:
        kept = bytearray(patch)
        for index, knob in self.knobs_of(patch).items():
            kept[index] = min(max(kept[index], knob.low), knob.high)
        return bytes(kept)

    def plain(self) -> bytes:
        """OP2 into OP1."""
        patch = bytearray(self.base)
        for operator in self.OPERATORS:
            self._set(patch, operator, self.SLOW_RELEASE)
        self._set(patch, 1, {**self.PLAIN_ENVELOPE, "level": 99})
        self._set(patch, 2, {"level": 70})
        return self.within(patch)

    def guess(self, chance: random.Random, outline: bytes) -> bytes:
        """A voice whose carriers have the envelope of the outline's OP1."""
        patch = bytearray(self.base)
        patch[self.FIELDS.ALGORITHM] = chance.choices(range(len(self.CARRIERS)), self.ALGORITHM_ODDS)[0]
        patch[self.FIELDS.FEEDBACK] = chance.choice((0, 3, 5, 6, 7, 7))
        for operator in self.OPERATORS:
            self._reshape(chance, patch, operator)
            values = {name: outline[self.place(1, name)] for name in self.role(patch, operator).knobs}
            del values["detune"]
            if operator in self.carriers(patch):
                values["level"] = 99 if operator == 1 else chance.randint(78, 99)
            else:
                values |= {"level": chance.randint(55, 85), **self.modulator_envelope(chance)}
            self._set(patch, operator, values)
        return self.within(patch)

    def vary(self, chance: random.Random, voice: bytes, boldness: float) -> bytes:
        """`boldness` is the share of changes that go to how the voice is built, and not to its knobs."""
        patch, operator = bytearray(voice), chance.choice(self.OPERATORS)
        knobs = self.knobs_of(patch)
        if chance.random() >= boldness:
            levels = (self.place(each, "level") for each in self.OPERATORS)
            turned = chance.sample([*knobs, *levels], chance.choice((1, 2, 2, 3)))
        else:
            turned = [self.place(operator, "level")] * chance.randint(0, 2)
            self._rebuild(chance, patch, operator)
        for index in turned:
            step = chance.gauss(0, knobs[index].stride * chance.choice((0.6, 1, 2.5)))
            value = patch[index] + (round(step) or (1 if step > 0 else -1))
            patch[index] = min(max(value, knobs[index].low), knobs[index].high)
        return bytes(patch)

    def at_full_level(self, patch: bytes) -> bytes:
        raised, levels = bytearray(patch), [self.place(operator, "level") for operator in self.carriers(patch)]
        for index in levels:
            raised[index] += 99 - max(patch[each] for each in levels)
        return bytes(raised)

    def _set(self, patch: bytearray, operator: int, values: Mapping[str, int]) -> None:
        for name, value in values.items():
            patch[self.place(operator, name)] = value

    def _reshape(self, chance: random.Random, patch: bytearray, operator: int, keeps_wave: bool = False) -> None:
        tunings = self.role(patch, operator).tunings
        self._set(patch, operator, chance.choices(list(tunings), list(tunings.values()))[0]._asdict())
        if self.WAVE_ODDS and not keeps_wave:
            self._choose_wave(chance, patch, operator)

    def _choose_wave(self, chance: random.Random, patch: bytearray, operator: int) -> None:
        patch[self.place(operator, "wave")] = chance.choices(range(len(self.WAVE_ODDS)), self.WAVE_ODDS)[0]

    def _rebuild(self, chance: random.Random, patch: bytearray, operator: int) -> None:
        move = chance.random()
        if move < 0.4:
            self._reshape(chance, patch, operator, keeps_wave=move < 0.3)
        elif move < 0.65:
            self._retune(chance, patch, operator)
        elif move < 0.85 and self.WAVE_ODDS:
            self._choose_wave(chance, patch, operator)
        else:
            self._rewire(chance, patch, operator)

    def _retune(self, chance: random.Random, patch: bytearray, operator: int) -> None:
        """To a frequency near by."""
        tunings = self.role(patch, operator).tunings
        kind = type(next(iter(tunings)))
        now = kind(*(patch[self.place(operator, name)] for name in kind._fields))
        near = sorted(tunings, key=lambda other: (other.fixed != now.fixed, abs(other.value - now.value)))[:7]
        odds = [tunings[each] * (each != now) + 1e-6 for each in near]
        self._set(patch, operator, chance.choices(near, odds)[0]._asdict())

    def _rewire(self, chance: random.Random, patch: bytearray, operator: int) -> None:
        """Take an algorithm that has the same carriers, and maybe have two operators of one role change places."""
        before = self.carriers(patch)
        alike = [number for number, odds in enumerate(self.ALGORITHM_ODDS) if odds and self.CARRIERS[number] == before]
        patch[self.FIELDS.ALGORITHM] = chance.choice(alike)
        other = chance.choice([each for each in self.OPERATORS if (each in before) == (operator in before)])
        for name in self.OPERATOR_FIELDS:
            first, second = self.place(operator, name), self.place(other, name)
            patch[first], patch[second] = patch[second], patch[first]
