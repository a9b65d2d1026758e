"""A scale, and the mapping that lays it on the keys."""

from typing import NamedTuple

from picoreed_tools.sysex import tuning


class Scale(NamedTuple):
    description: str
    cents: tuple[float, ...]  # of degrees 1 and up; the last is the period
    notes: tuple[str, ...] = ()  # for the user

    def pitch(self, degree: int) -> float:
        """In cents above degree 0."""
        periods, step = divmod(degree, len(self.cents))
        return periods * self.cents[-1] + (self.cents[step - 1] if step else 0)


class KeyMap(NamedTuple):
    degrees: tuple[int | None, ...] = ()  # of one pattern of keys; empty where each key is the next degree
    keys: range = range(tuning.KEYS)  # that are retuned
    middle_key: int = 60  # where the pattern starts
    reference_key: int = 60
    hertz: float = 261.6256  # of the reference key
    octave_degree: int = 0  # from one pattern to the next; 0 is the scale's period
    notes: tuple[str, ...] = ()

    def pitch(self, scale: Scale, key: int) -> float | None:
        """In cents above degree 0; None for a key that is not mapped."""
        if not self.degrees:
            return scale.pitch(key - self.middle_key)
        patterns, place = divmod(key - self.middle_key, len(self.degrees))
        if (degree := self.degrees[place]) is None:
            return None
        return scale.pitch(degree) + patterns * scale.pitch(self.octave_degree or len(scale.cents))
