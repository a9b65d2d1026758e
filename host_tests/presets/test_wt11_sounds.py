"""Every WT11 voice and performance, played through the engine and measured.

Loudness is that of key 60 at velocity 127 and full breath, where one full-level carrier is -12 dB. Level a voice with
its carriers' `level`, toward -15.4 dB, and a performance with its instruments' `volume`, toward -16.7 dB. That is lower
because the effect's balance takes a share of the dry sound. Some sounds reach 99 first, and stay up to 2 dB short.
"""

import re
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from picoreed.memory.performance_format import INSTRUMENT_SIZE, INSTRUMENTS, Inst
from picoreed_tools.presets.slots import slot_name, slot_number
from picoreed_tools.presets.syntax import read_sections
from support import measure
from support.rig import note, play
from support.timbre import centroid, fingerprint, loudness, outside, part, power_spectrum, tuning

ROOT = Path(__file__).parents[2]
GUIDE = ROOT / "docs/wt11-sounds.md"
LOW, MIDDLE, HIGH = 48, 60, 88  # the playing range, as keys
HOLD, TAIL = 0.8, 0.3  # seconds of the middle note
BRIEF = 0.3  # seconds of the other notes
SETTLE = 0.05  # seconds for the last sound and its effect to be cut off
BREATHS, BREATH_STEP = (0, 40, 80, 127), 0.2
INHARMONIC = {"Toy Piano", "Tube Bells", "Timpani", "Gong", "Syn Tom", "Sea Wind"}


@dataclass(eq=False)
class Sound:
    kind: str
    slot: str
    keys: dict

    def __repr__(self):
        return f"{self.kind} {self.slot} {self.name}"

    @property
    def name(self):
        return self.keys["name"].strip('"')

    def column(self, name):
        """Of a performance: a cell for each instrument that sets it."""
        return [self.keys[key] for row in range(INSTRUMENTS) if (key := f"inst{row + 1}_{name}") in self.keys]

    @property
    def voices(self):
        return [self] if self.kind == "voice" else [VOICES[number(slot)] for slot in self.column("voice")]

    @property
    def is_wind(self):
        return all("breath_eg_bias" in voice.keys for voice in self.voices)

    @property
    def octaves(self):
        """The shift of its lowest voice, in whole octaves. A fifth is a harmonic of the octave below."""
        lowest = min(int(voice.keys.get("transpose", 0)) for voice in self.voices) // 12
        return lowest - ("+7" in self.column("note_shift"))


def number(slot):
    return slot_number(slot, range(160))


def read(kind):
    paths = (ROOT / "firmware/presets/wt11").glob("*.txt")
    sections = [section for path in paths for section in read_sections(path.read_text(), path.name)]
    sounds = [Sound(kind, s.place, {key: text for key, text, _ in s.entries}) for s in sections if s.kind == kind]
    return sorted(sounds, key=lambda sound: number(sound.slot))


VOICES, PERFORMANCES = read("voice"), read("performance")
SOUNDS = VOICES + PERFORMANCES
WINDS = [sound for sound in SOUNDS if sound.is_wind]
both_kinds = pytest.mark.parametrize("sounds", [VOICES, PERFORMANCES], ids=["voices", "performances"])


def set_instrument(index, field, value):
    return [0xF0, 0x43, 0x10, 0x10, index * INSTRUMENT_SIZE + field, value, 0xF7]


def set_voice(index, voice):
    high, low = divmod(number(voice.slot), 128)
    return set_instrument(index, Inst.VOICE_HIGH, high) + set_instrument(index, Inst.VOICE_LOW, low)


def select(sound, start, breath=127):
    """By way of GM On and Off, which leave no tail, and program 2, which is dry."""
    choice = set_voice(0, sound) if sound.kind == "voice" else [0xC0, number(sound.slot)]
    return [
        (start, "F0 7E 7F 09 01 F7 F0 7E 7F 09 02 F7 C0 01"),
        (start + SETTLE / 2, [*choice, 0xB0, *((2, breath) if sound.is_wind else (121, 0))]),
    ]


def takes(sounds, seconds, phrase, breath=127):
    """Each sound with so many seconds of stereo, in which it plays `phrase(start)`."""
    period = SETTLE + seconds
    for first in range(0, len(sounds), 48):  # a batch is some tens of megabytes
        batch = sounds[first : first + 48]
        events = [select(sound, i * period, breath) + phrase(i * period + SETTLE) for i, sound in enumerate(batch)]
        take = play(*events, (len(batch) * period, [0xB0, 120, 0]))
        assert not take.faults
        for i, sound in enumerate(batch):
            yield sound, part(take.stereo, i * period + SETTLE, seconds).astype(np.float32)


@cache
def notes(key):
    """Performances play only the middle note: their voices are heard over the whole range."""
    if key == MIDDLE:
        return dict(takes(SOUNDS, HOLD + TAIL, lambda start: note(start, HOLD, key)))
    return dict(takes(VOICES, BRIEF, lambda start: note(start, BRIEF, key)))


def distances(sounds):
    """For each pair, the RMS difference of their fingerprints over the cells in which either is heard."""
    prints = {sound: fingerprint(notes(MIDDLE)[sound]) for sound in sounds}
    return {
        (one, other): measure.rms((prints[one] - prints[other])[prints[one] + prints[other] > 0])
        for one, other in combinations(sounds, 2)
    }


def test_every_slot_has_a_sound_with_a_name_of_its_own():
    assert [voice.slot for voice in VOICES] == [slot_name(slot) for slot in range(160)]
    assert [performance.slot for performance in PERFORMANCES] == [slot_name(slot) for slot in range(32, 128)]
    assert len({voice.name for voice in VOICES}) == 160
    assert len({performance.name for performance in PERFORMANCES}) == 96


def test_bank_i_is_polyphonic_without_noise_and_starts_with_an_untransposed_wind():
    assert not [voice for voice in VOICES[:32] if {"mono", "noise"} & voice.keys.keys()]
    assert VOICES[0].is_wind and "transpose" not in VOICES[0].keys


def test_performances_listen_on_omni_and_outlive_a_new_bank_i():
    for performance in PERFORMANCES:
        assert performance.column("channel") == ["omni"] * len(performance.voices), performance
        assert not set(performance.voices) & set(VOICES[:32]), performance


def test_banks_a_and_b_are_for_breath_and_bank_c_needs_none():
    assert all(performance.is_wind for performance in PERFORMANCES[:64])
    assert not any(voice.is_wind for performance in PERFORMANCES[64:] for voice in performance.voices)


def test_every_voice_bends_a_whole_tone():
    assert {voice.keys["bend_range"] for voice in VOICES} == {"2"}


@pytest.mark.parametrize("key", [LOW, MIDDLE, HIGH])
def test_in_tune(key):
    errors, shares = {}, {}
    for sound, stereo in notes(key).items():
        if sound.name not in INHARMONIC:
            errors[sound], shares[sound] = tuning(part(stereo, 0.04, 0.6), measure.hertz(key + 12 * sound.octaves))
    assert not outside(errors, -5, 5)
    assert not outside(shares, 0.7)


@pytest.mark.parametrize(("sounds", "low"), [(VOICES, -17.5), (PERFORMANCES, -18.5)], ids=["voices", "performances"])
def test_levels_match_within_3_db(sounds, low):
    assert not outside({sound: loudness(notes(MIDDLE)[sound]) for sound in sounds}, low, low + 3)


@pytest.mark.parametrize("key", [LOW, HIGH])
def test_no_voice_fades_or_leaps_out_at_the_end_of_its_range(key):
    middle = {voice: loudness(part(notes(MIDDLE)[voice], 0, BRIEF)) for voice in VOICES}
    assert not outside({voice: loudness(notes(key)[voice]) - middle[voice] for voice in VOICES}, -6, 4)


def test_both_sides_of_a_split_and_every_turn_of_an_alternation_match():
    def phrase(start):
        return [event for turn in range(8) for event in note(start + turn * BRIEF, 0.2, (LOW, 67)[turn // 4])]

    shared = [each for each in PERFORMANCES if each.column("low_key") or "alternate" in each.keys]
    spreads = {
        sound: np.ptp([loudness(part(stereo, turn * BRIEF, BRIEF)) for turn in range(8)])
        for sound, stereo in takes(shared, 8 * BRIEF, phrase)
    }
    assert not outside(spreads, high=5)


@cache
def breath_steps():
    """For each wind, the level and the centroid at each of BREATHS."""

    def phrase(start):
        steps = [(start + step * BREATH_STEP, [0xB0, 2, breath]) for step, breath in enumerate(BREATHS)]
        return steps + note(start, len(BREATHS) * BREATH_STEP, MIDDLE)

    figures = {}
    for sound, stereo in takes(WINDS, len(BREATHS) * BREATH_STEP, phrase, breath=0):
        steps = [part(step, 0.07, 0.12) for step in np.split(stereo, len(BREATHS))]
        figures[sound] = np.array([loudness(step) for step in steps]), np.array([centroid(step) for step in steps[1:]])
    return figures


def test_winds_grow_louder_and_brighter_with_breath():
    steps = breath_steps().items()
    assert not outside({sound: np.diff(levels).min() for sound, (levels, _) in steps}, 1.5)
    assert not outside({sound: np.diff(centroids).min() for sound, (_, centroids) in steps}, 0)
    assert not outside({sound: centroids[-1] / centroids[0] for sound, (_, centroids) in steps}, 1.1)


def test_without_breath_fixed_winds_are_silent_and_bank_i_still_speaks():
    unblown = {sound: levels[0] for sound, (levels, _) in breath_steps().items()}
    assert not outside({sound: level for sound, level in unblown.items() if sound.slot[0] != "I"}, high=-90)
    assert not outside({sound: level for sound, level in unblown.items() if "I01" < sound.slot < "J"}, -36)
    levels, _ = breath_steps()[VOICES[0]]
    assert 30 < levels[-1] - levels[0] < 50  # the power-up sound


@both_kinds
def test_every_pair_differs(sounds):
    assert not outside(distances(sounds), 3)


def test_the_top_of_the_range_leaves_room_below_nyquist():
    """FM spectra fall away steeply, so what folds back from above 24 kHz is weaker than what lies above 18 kHz."""
    shares = {}
    for voice, stereo in notes(HIGH).items():
        frequencies, power = power_spectrum(stereo)
        shares[voice] = measure.decibels(np.sqrt(power[frequencies > 18_000].sum() / power.sum()))
    assert not outside(shares, high=-40)


def test_no_click_at_note_off():
    """A click would be a sharper corner than any in the held note, or a note that is gone within 20 ms."""
    corners, drops = {}, {}
    for sound, stereo in notes(MIDDLE).items():
        held, released = part(stereo, HOLD - 0.15, 0.145), part(stereo, HOLD - 0.005, 0.05)
        before, after = (np.abs(np.diff(each, 2, axis=0)).max() + 1e-4 for each in (held, released))
        corners[sound] = measure.decibels(after / before)
        last, next_ = (measure.rms(part(stereo, start, 0.02)) + 1e-4 for start in (HOLD - 0.02, HOLD + 0.01))
        drops[sound] = measure.decibels(last / next_)
    # A known miss, from the rounding of gain ramps: see docs/voices.md.
    assert [str(sound) for sound in outside(corners, high=4)] == ["performance C02 Honky Tonk"]
    assert not outside(corners, high=6)
    assert not outside(drops, high=24)


def test_no_dc_or_rumble():
    shares = {}
    for sound, stereo in notes(MIDDLE).items():
        frequencies, power = power_spectrum(stereo)
        shares[sound] = measure.decibels(np.sqrt(power[frequencies < 10].sum() / power.sum()))
    assert not outside(shares, high=-30)


def test_every_voice_ends_within_3_seconds_of_release():
    """Eight at a time, on the lowest key, where envelopes are slowest."""
    groups = [VOICES[first : first + INSTRUMENTS] for first in range(0, len(VOICES), INSTRUMENTS)]
    period = BRIEF + 3.1
    events = [byte for i in range(INSTRUMENTS) for field, value in ((Inst.NOTES, 1), (Inst.CHANNEL, 0))
              for byte in set_instrument(i, field, value)]  # fmt: skip
    timed = []
    for turn, group in enumerate(groups):
        timed += [(turn * period, set_voice(i, voice)) for i, voice in enumerate(group)]
        timed += note(turn * period, BRIEF, LOW)
    take = play(events, timed, (len(groups) * period, [0xB0, 120, 0]))
    for turn, group in enumerate(groups):
        assert np.abs(part(take.stereo, turn * period, BRIEF)).max() > 0.25, group  # more than one voice can make
        assert np.abs(part(take.stereo, turn * period + BRIEF + 3, 0.09)).max() < 1e-4, group


def test_all_ten_effects_are_used_and_the_longest_of_each_ends_within_5_seconds():
    wet = sorted((each for each in PERFORMANCES if "effect" in each.keys), key=lambda p: int(p.keys["effect_time"]))
    longest = {performance.keys["effect"]: performance for performance in wet}
    assert len(longest) == 10
    heard = takes(list(longest.values()), BRIEF + 5.1, lambda start: note(start, BRIEF, MIDDLE))
    assert not outside({sound: loudness(part(stereo, BRIEF + 4.9, 0.2)) for sound, stereo in heard}, high=-80)


def performance_rows():
    def cells(performance):
        voices = " ".join(dict.fromkeys(performance.column("voice")))
        return f"{performance.name} | {voices} | {performance.keys.get('effect', 'off')}"

    return [f"| {row + 1:02} | {' | '.join(map(cells, PERFORMANCES[row::32]))} |" for row in range(32)]


def voice_rows():
    def cell(voice):
        marks = "b" * voice.is_wind + "m" * ("mono" in voice.keys) + "x" * (voice.name in INHARMONIC)
        notes = f"{marks} {voice.keys.get('transpose', '')}".strip()
        return f"{voice.name} ({notes})" if notes else voice.name

    return [f"| {row + 1:02} | {' | '.join(map(cell, VOICES[row::32]))} |" for row in range(32)]


def test_the_guide_lists_what_the_files_hold():
    listed = [line for line in GUIDE.read_text().splitlines() if re.match(r"\| \d\d \|", line)]
    assert listed == performance_rows() + voice_rows()
