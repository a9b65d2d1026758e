"""New voices from old. Both take and give voices that are within their ranges."""

import random

from picoreed.memory.voice_format import VOICE_FIELDS, Patch
from picoreed_tools.match.four_op import HARMONICS, FourOpSpace
from picoreed_tools.match.space import Knob
from picoreed_tools.presets.keys import column_name

_MOST_CHANGES = 24
# These have no values in between: a blend takes them from the nearer voice.
_CHOICES = {"algorithm", "coarse", "fine", "fixed", "fixed_range", "wave", "lfo_wave", "transpose"}
_QUIETEST = 85  # level of a mutant's loudest carrier, unless its parent's is less


def mutated(voice: bytes, amount: float, chance: random.Random) -> bytes:
    """`amount` is from 0 to 1. Small ones only turn knobs; larger ones change ratios, waves and wiring too."""
    modulator = FourOpSpace.ANY_ROLE._replace(knobs={**FourOpSpace.ANY_ROLE.knobs, "level": Knob(0, 99, 4)})
    space = FourOpSpace(modulator._replace(tunings=HARMONICS), modulator, {"feedback": Knob(0, 7, 1)}, voice)
    mutant = voice
    for _ in range(max(1, round(amount * _MOST_CHANGES))):
        mutant = space.vary(chance, mutant, 0.5 * amount)
    heard = bytearray(mutant)
    loudest = max((space.place(each, "level") for each in space.carriers(mutant)), key=mutant.__getitem__)
    parents_level = max(voice[space.place(each, "level")] for each in space.carriers(voice))
    heard[loudest] = max(heard[loudest], min(_QUIETEST, parents_level))
    return bytes(heard)


def blended(first: bytes, second: bytes, share: float) -> bytes:
    """`share` is the second's, from 0 to 1."""
    nearer = second if share >= 0.5 else first
    return bytes(
        nearer[index]
        if column_name(field.name) in _CHOICES or Patch.NAME0 <= index <= Patch.NAME9
        else round(first[index] + share * (second[index] - first[index]))
        for index, field in enumerate(VOICE_FIELDS)
    )
