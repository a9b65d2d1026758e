"""The TX81Z's preset micro tunings, worked out from their definitions."""

import struct
from math import log2

from picoreed.dsp.layout import TUNING_BITS

__baked__ = True

OCTAVE_TABLE, KEYBOARD_TABLE, EQUAL = range(3)  # the first two are the user's
FIRST_WITH_KEY, FIRST_WITHOUT_KEY, QUARTER_SHIFT, QUARTER_TONE, EIGHTH_TONE = 3, 7, 10, 11, 12
TABLE_NAMES = (
    *("user octave", "user keys", "equal", "pure major", "pure minor", "mean tone", "Pythagorean"),
    *("Werckmeister", "Kirnberger", "Vallotti", "1/4 sharp", "1/4 tone", "1/8 tone"),
)

_FIFTH = 1200 * log2(3 / 2)
_PYTHAGOREAN_COMMA = 12 * _FIFTH - 8400
_SYNTONIC_COMMA = 1200 * log2(81 / 80)
_SCHISMA = _PYTHAGOREAN_COMMA - _SYNTONIC_COMMA


def _pure(second: float) -> list[float]:
    ratios = (1, 25 / 24, second, 6 / 5, 5 / 4, 4 / 3, 25 / 18, 3 / 2, 25 / 16, 5 / 3, 9 / 5, 15 / 8)
    return [1200 * log2(ratio) for ratio in ratios]


def _by_fifths(narrowing: list[float], lowest: int = 0) -> list[float]:
    """Each fifth in turn, upwards from the note that is `lowest` fifths from C, is narrower than pure by so much."""
    cents = [0.0] * 12
    for place, amount in enumerate(narrowing, lowest):
        cents[7 * (place + 1) % 12] = cents[7 * place % 12] + _FIFTH - amount
    return [(note - cents[0]) % 1200 for note in cents]


_QUARTER, _SIXTH = _PYTHAGOREAN_COMMA / 4, _PYTHAGOREAN_COMMA / 6
_TEMPERAMENTS = [
    _pure(9 / 8),
    _pure(10 / 9),
    _by_fifths([_SYNTONIC_COMMA / 4] * 11, -3),  # mean tone
    _by_fifths([0] * 11, -3),  # Pythagorean
    _by_fifths([_QUARTER] * 3 + [0, 0, _QUARTER] + [0] * 5),  # Werckmeister
    _by_fifths([_SYNTONIC_COMMA / 4] * 4 + [0, 0, _SCHISMA] + [0] * 4),  # Kirnberger
    _by_fifths([_SIXTH] * 5 + [0] * 6),  # Vallotti and Young
]
# From FIRST_WITH_KEY, each note's distance from equal temperament: semitones, with TUNING_BITS of fraction.
DEVIATIONS = b"".join(
    struct.pack("<h", round((cents / 100 - step) * (1 << TUNING_BITS)))
    for scale in _TEMPERAMENTS
    for step, cents in enumerate(scale)
)
