"""New voices from old, of either kind. Both take and give voices that are within their ranges."""

import random
from typing import ClassVar

from picoreed_tools.match.four_op import FourOpSpace
from picoreed_tools.match.six_op import SixOpSpace
from picoreed_tools.match.space import Knob
from picoreed_tools.presets.frequency import read_tuning
from picoreed_tools.presets.keys import column_name

from .records import kind_of

_MOST_CHANGES = 6  # for each operator
# These have no values in between: a blend takes them from the nearer voice, as it does the name.
_CHOICES = {"algorithm", "coarse", "fine", "fixed", "fixed_range", "wave", "lfo_wave", "transpose"}
_CHOICES |= {"left_curve", "right_curve", "noise"}
_QUIETEST = 85  # level of a mutant's loudest carrier, unless its parent's is less


class _AnySixOp(SixOpSpace):
    ALGORITHM_ODDS: ClassVar = [1] * len(SixOpSpace.CARRIERS)  # a match leaves some out


def mutated(voice: bytes, amount: float, chance: random.Random) -> bytes:
    """`amount` is from 0 to 1. Small ones only turn knobs; larger ones change ratios, waves and wiring too."""
    operators = kind_of(voice).operators
    kind = FourOpSpace if operators == len(FourOpSpace.OPERATORS) else _AnySixOp
    modulator = kind.ANY_ROLE._replace(knobs={**kind.ANY_ROLE.knobs, "level": Knob(0, 99, 4)})
    harmonics = {read_tuning(str(multiple), operators): multiple**-1.2 for multiple in range(1, 16)}
    space = kind(modulator._replace(tunings=harmonics), modulator, {"feedback": Knob(0, 7, 1)}, voice)
    mutant = voice
    for _ in range(max(1, round(amount * _MOST_CHANGES * operators))):
        mutant = space.vary(chance, mutant, 0.5 * amount)
    heard = bytearray(mutant)
    loudest = max((space.place(each, "level") for each in space.carriers(mutant)), key=mutant.__getitem__)
    parents_level = max(voice[space.place(each, "level")] for each in space.carriers(voice))
    heard[loudest] = max(heard[loudest], min(_QUIETEST, parents_level))
    return bytes(heard)


def blended(first: bytes, second: bytes, share: float) -> bytes:
    """Of one kind. `share` is the second's, from 0 to 1."""
    nearer = second if share >= 0.5 else first
    return bytes(
        nearer[index]
        if column_name(field.name) in _CHOICES or field.name.startswith("name")
        else round(first[index] + share * (second[index] - first[index]))
        for index, field in enumerate(kind_of(first).fields)
    )
