"""The 32 built-in 6-operator voices, played through the engine."""

import re
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from picoreed.memory.preset_format import SIX_OP_FILE, SIX_OP_RECORD_SIZE
from picoreed.memory.six_op_format import SixVoice
from picoreed.memory.voice_format import NO_TRANSPOSE
from picoreed.memory.xg_format import Bank
from picoreed_tools import paths
from picoreed_tools.presets import compile_presets
from picoreed_tools.presets.forms import BUILT_IN_SIX_OP
from support import measure
from support.rig import RATE, Live, note
from support.six_op import hear
from support.timbre import centroid, fingerprint, loudness, outside, part, power_spectrum, tuning

GUIDE = Path(__file__).parents[2] / "docs/six-operator-sounds.md"
LOW, MIDDLE, HIGH = 36, 60, 88
HOLD, TAIL = 0.8, 0.3  # seconds
BANK = compile_presets(paths.PRESETS)[SIX_OP_FILE]
RECORDS = [BANK[start:][:SIX_OP_RECORD_SIZE] for start in range(0, len(BANK), SIX_OP_RECORD_SIZE)]
VOICES = dict(enumerate(map(BUILT_IN_SIX_OP.unpack, RECORDS), 1))
ORGAN, CHOIR, BELLS, WINDS = 7, 27, range(15, 21), range(28, 33)
STRUCK = [*range(1, 7), *range(8, 13), *BELLS]


def name(number):
    return VOICES[number][SixVoice.NAME0 : SixVoice.NAME9 + 1].decode().strip()


def pitch(number, key):
    return measure.hertz(key + VOICES[number][SixVoice.TRANSPOSE] - NO_TRANSPOSE)


def heard(numbers, seconds, events):
    live, takes = Live(), {}
    for number in numbers:
        hear(live, 0.05, [0xB0, 0, Bank.SIX_OP, 0xC0, number - 1])
        take = hear(live, seconds + 0.1, *events, (seconds, "B0 78 00"))
        assert take.faults == []
        takes[number] = part(take.stereo, 0, seconds)
    return takes


@cache
def notes(key, velocity=110):
    return heard(VOICES, HOLD + TAIL, note(0, HOLD, key, velocity))


def share(stereo, low, high=RATE):
    frequencies, power = power_spectrum(stereo)
    return 10 * np.log10(power[(frequencies >= low) & (frequencies < high)].sum() / power.sum())


def test_the_guide_lists_32_voices_with_names_of_their_own():
    listed = re.findall(r"^\| E(\d\d) \| (.+?) \|", GUIDE.read_text(), re.MULTILINE)
    assert listed == [(f"{number:02}", name(number)) for number in range(1, 33)]
    assert len({*map(name, VOICES)}) == 32


def test_levels_match_within_3_db():
    assert not outside({number: loudness(stereo) for number, stereo in notes(MIDDLE).items()}, -18, -15)


@pytest.mark.parametrize("key", [LOW, HIGH])
def test_no_voice_fades_or_leaps_out_at_the_end_of_its_range(key):
    assert not outside(
        {number: loudness(notes(key)[number]) - loudness(notes(MIDDLE)[number]) for number in VOICES}, -6, 3
    )


@pytest.mark.parametrize("key", [48, MIDDLE, HIGH])
def test_in_tune(key):
    """The organ's lowest bar is an octave down. Of a bell, only the partial at the note counts."""
    errors, shares = {}, {}
    for number, stereo in notes(key).items():
        held, hertz = part(stereo, 0.1, 0.7), pitch(number, key) / (2 if number == ORGAN else 1)
        if number in BELLS:
            errors[number] = measure.cents(measure.frequency(held[:, 0], hertz), hertz)
        else:
            errors[number], shares[number] = tuning(held, hertz)
    assert not outside(errors, -5, 5)
    assert not outside(shares, 0.9)


def test_a_harder_touch_is_louder_and_brighter():
    soft, hard = notes(MIDDLE, 50), notes(MIDDLE)
    touched = [number for number in VOICES if number not in (ORGAN, *WINDS)]
    assert not outside({number: loudness(hard[number]) - loudness(soft[number]) for number in touched}, 4, 15)
    starts = {number: [centroid(part(take[number], 0, 0.15)) for take in (soft, hard)] for number in touched}
    assert not outside({number: after / before for number, (before, after) in starts.items()}, 1.02)


def test_winds_grow_louder_and_brighter_with_breath():
    breaths = (0, 40, 80, 127)
    steps = [(0.25 * step, [0xB0, 2, breath]) for step, breath in enumerate(breaths)]
    for number, stereo in heard(WINDS, 1, steps + note(0, 1, MIDDLE)).items():
        none, *blown = (part(step, 0.1, 0.14) for step in np.split(stereo, len(breaths)))
        levels, centroids = [*map(loudness, blown)], [*map(centroid, blown)]
        assert loudness(none) < levels[-1] - 40 and min(np.diff(levels)) > 2, number
        assert min(np.diff(centroids)) > 0 and centroids[-1] > 1.15 * centroids[0], number


def test_breath_leaves_the_keyboard_voices_alone():
    """A voice with tremolo has operators that breath would turn down."""
    keyboard = [number for number in VOICES if number not in WINDS]
    unblown = heard(keyboard, HOLD, ["B0 02 00", *note(0, HOLD, MIDDLE, 110)])
    assert not outside({number: loudness(unblown[number]) - loudness(notes(MIDDLE)[number]) for number in keyboard}, -2)


def test_struck_voices_die_away_the_others_hold_and_all_end():
    takes = heard(VOICES, 11, note(0, 4, MIDDLE, 110))
    falls = {number: loudness(stereo) - loudness(part(stereo, 3, 1)) for number, stereo in takes.items()}
    assert not outside({number: fall for number, fall in falls.items() if number in STRUCK}, 10)
    assert not outside({number: fall for number, fall in falls.items() if number not in STRUCK}, high=9)
    assert not outside({number: loudness(part(stereo, 10.8, 0.2)) for number, stereo in takes.items()}, high=-80)


def test_the_choir_s_first_formant_stays_where_it_is():
    for key in (48, MIDDLE, 72):
        held = part(notes(key)[CHOIR], 0.2, 0.6)
        assert share(held, 500, 1150) > -4 and share(held, 1500, 2200) < -15, key


def test_nothing_folds_back_and_nothing_rumbles():
    assert not outside({number: share(stereo, 18_000) for number, stereo in notes(HIGH).items()}, high=-40)
    assert not outside({number: share(stereo, 0, 10) for number, stereo in notes(MIDDLE).items()}, high=-25)


def test_every_pair_differs():
    prints = {number: fingerprint(stereo) for number, stereo in notes(MIDDLE).items()}
    pairs = combinations(prints.items(), 2)
    assert not outside({(a, b): measure.rms((one - other)[one + other > 0]) for (a, one), (b, other) in pairs}, 4)
