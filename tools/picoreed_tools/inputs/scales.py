"""A scale, and the mapping that lays it on the keys."""

import math
from typing import NamedTuple

from picoreed_tools.sysex import tuning

_MIDDLE_C = 261.6256  # Hz
_NEAR_C = 150  # cents; baroque pitch is about 100 flat


class Scale(NamedTuple):
    description: str
    cents: tuple[float, ...]  # of degrees 1 and up; the last is the period
    notes: tuple[str, ...] = ()  # for the user
    reference: tuple[int, float] | None = None  # a degree and its hertz, where the file names one

    def pitch(self, degree: int) -> float:
        """In cents above degree 0."""
        periods, step = divmod(degree, len(self.cents))
        return periods * self.cents[-1] + (self.cents[step - 1] if step else 0)


class KeyMap(NamedTuple):
    degrees: tuple[int | None, ...] = ()  # of one pattern of keys; empty where each key is the next degree
    keys: range = range(tuning.KEYS)  # that are retuned
    middle_key: int = 60  # where the pattern starts
    reference_key: int = 60
    hertz: float = _MIDDLE_C  # of the reference key
    octave_degree: int = 0  # from one pattern to the next; 0 is the scale's period
    notes: tuple[str, ...] = ()

    def pitch(self, scale: Scale, key: int) -> float | None:
        """In cents above degree 0; None for a key that is not mapped."""
        if not self.degrees:
            return scale.pitch(key - self.middle_key)
        patterns, place = divmod(key - self.middle_key, len(self.degrees))
        if (degree := self.degrees[place]) is None:
            return None
        return scale.pitch(degree + patterns * (self.octave_degree or len(scale.cents)))


def own_key_map(scale: Scale) -> KeyMap:
    """With no mapping beside it, key 60 is a degree 0 that is nearly middle C, or else the nearest degree."""
    if not scale.reference or scale.cents[-1] <= 0:
        return KeyMap()
    degree, hertz = scale.reference
    middle_c = scale.pitch(degree) + 1200 * math.log2(_MIDDLE_C / hertz)  # in cents above degree 0
    size = len(scale.cents)
    middle = round(middle_c / scale.cents[-1]) * size
    if abs(scale.pitch(middle) - middle_c) > _NEAR_C:
        middle = min(range(middle - size, middle + size), key=lambda each: abs(scale.pitch(each) - middle_c))
    return KeyMap(middle_key=60 - middle, reference_key=60 - middle + degree, hertz=hertz)
