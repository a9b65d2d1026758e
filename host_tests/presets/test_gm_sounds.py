"""The programs, panel voices and drums of XG mode, measured through the engine with no effects."""

import itertools

import numpy as np
import pytest
from scipy import signal
from scipy.spatial.distance import pdist

from picoreed_tools import paths
from picoreed_tools.presets import filled_slots
from support import measure
from support.gm import (
    DRUMS,
    GM2_KIT,
    XG_KIT,
    Sound,
    brightness,
    clips,
    level,
    loudness,
    played,
    programs,
    share,
    struck,
)
from support.rig import RATE, XG, play
from support.timbre import outside

PANEL_PIANOS = [Sound(1, 108, 100), Sound(1, 108), Sound(1, 108, 6), Sound(3, 108, 5)]
PANEL_STRUCK = [*PANEL_PIANOS, Sound(5, 108), Sound(6, 108), Sound(5, 108, 1), Sound(7, 108), Sound(9, 108)]
PANEL_ORGANS = [Sound(20, 108, 1), Sound(17, 108)]
SOUNDS = programs((1, 128)) + PANEL_STRUCK + PANEL_ORGANS
PITCHED = [sound for sound in SOUNDS if sound not in programs((116, 128))]
DECAYING = programs((1, 16), (25, 29), (33, 38), (46, 48), 56, 99, (105, 109), (113, 119), 128) + PANEL_STRUCK
SUSTAINED = programs((17, 24), (41, 45), (49, 55), (57, 96), 98, 102, (110, 112), (125, 127)) + PANEL_ORGANS
RAIN = Sound(97)  # whose level jumps about at random
SLOW = programs(53, 90, 94, 96, 102, 120, 123)  # still swelling after a third of a second

KITS = {XG_KIT: range(13, 85), GM2_KIT: range(27, 88)}
KICK, SNARE, CLOSED_HAT, OPEN_HAT, CRASH, RIDE = 36, 38, 42, 46, 49, 51
TOMS = (41, 43, 45, 47, 48, 50)


def compass(sound):
    """The low, middle and high key of an instrument's normal range."""
    if sound in programs((33, 40), 44, 59):
        return 28, 40, 60
    if sound in programs(43, 48, 58, 68, 71):
        return 36, 48, 72
    if sound in programs((9, 11), 14, 73, 79, 113):
        return 60, 76, 96
    return (36, 60, 96) if sound.program <= 8 else (43, 60, 84)


@pytest.fixture(scope="module")
def middles():
    """Held for 1.6 s at velocity 100, and heard for 0.6 s more."""
    return clips({sound: played(sound, compass(sound)[1], 100, 1.6, 0.6) for sound in SOUNDS})


@pytest.fixture(scope="module")
def extremes():
    """Both ends of the range, at full velocity."""
    return clips({(sound, key): played(sound, key, 127, 0.7) for sound in PITCHED for key in compass(sound)[::2]})


@pytest.fixture(scope="module")
def touches():
    """At velocities 64 and 127."""
    wanted = itertools.product(SOUNDS, (64, 127))
    return clips(
        {
            (sound, touch): played(sound, compass(sound)[1], touch, 0.8 if sound in SLOW else 0.3)
            for sound, touch in wanted
        }
    )


@pytest.fixture(scope="module")
def hits():
    return clips({(kit, key): struck(kit, 0.6, (0, 0.6, key)) for kit, keys in KITS.items() for key in keys})


def test_every_slot_has_a_sound():
    slots = filled_slots(paths.PRESETS)
    assert set(slots["program"]) == {str(number) for number in range(1, 129)}
    assert set(slots["panel"]) == {f"{sound.bank_fine} {sound.program}" for sound in SOUNDS if sound.bank}
    assert sorted(map(int, slots["xg_keys"])) == list(KITS[XG_KIT])
    assert sorted(map(int, slots["gm2_keys"])) == list(KITS[GM2_KIT])


def test_panel_voices_are_within_3_db_of_their_programs(middles):
    """test_gm_balance.py holds the programs themselves."""
    assert -27 < np.median([loudness(clip) for clip in middles.values()]) < -22
    panel = PANEL_STRUCK + PANEL_ORGANS
    steps = {each: loudness(middles[each]) - loudness(middles[Sound(each.program)]) for each in panel}
    assert not outside(steps, -3, 3)


def test_no_end_of_a_range_is_lost_or_leaps_out(extremes, touches):
    steps = {(sound, key): loudness(clip) - loudness(touches[sound, 127]) for (sound, key), clip in extremes.items()}
    assert not outside(steps, -7, 7)


def test_velocity_64_is_10_to_14_db_below_127(touches):
    steps = {sound: loudness(touches[sound, 127]) - loudness(touches[sound, 64]) for sound in SOUNDS}
    assert 10 < np.median(list(steps.values())) < 14
    del steps[RAIN]
    assert not outside(steps, 7, 15)  # the tone changes too, and weighs on loudness


def test_pianos_basses_and_brass_brighten_with_velocity(touches):
    sounds = programs((1, 6), (33, 40), (57, 64)) + PANEL_PIANOS
    assert not outside({each: brightness(touches[each, 127]) / brightness(touches[each, 64]) for each in sounds}, 1.05)


def mistuning(stereo, key):
    """Cents from the key's harmonics, averaged by power; and the share of the power that lies near them.

    Half-harmonics count, for the organs' 16-foot stops and for the fifths.
    """
    samples = stereo[RATE // 10 : RATE * 16 // 10, 0]  # after any scoop
    hertz, power = signal.periodogram(samples, RATE, "hann")
    half = measure.hertz(key) / 2
    cents = measure.cents(hertz + 1e-9, np.maximum(np.round(hertz / half), 1) * half)
    reach = np.maximum(60, measure.cents(hertz + 7, hertz + 1e-9))  # short low notes have wide peaks
    near = np.abs(cents) < reach
    return np.average(cents[near], weights=power[near]), power[near].sum() / power.sum()


def test_pitched_programs_are_in_tune(middles, extremes):
    notes = extremes | {(sound, compass(sound)[1]): middles[sound] for sound in PITCHED}
    results = {(sound, key): mistuning(clip, key) for (sound, key), clip in notes.items()}
    assert not outside({name: cents for name, (cents, _) in results.items()}, -5, 5)
    assert not outside({name: harmonic for name, (_, harmonic) in results.items()}, 0.5)


def test_programs_sound_in_the_written_octave(middles):
    """An octave up would have no odd harmonics, and an octave down would have power below the note."""
    odd, below = {}, {}
    for sound in PITCHED:
        pitch, clip = measure.hertz(compass(sound)[1]), middles[sound][: RATE // 2]
        odd[sound] = max(share(clip, (harmonic - 0.2) * pitch, (harmonic + 0.2) * pitch) for harmonic in (1, 3))
        below[sound] = share(clip, 0.3 * pitch, 0.7 * pitch)
    assert set(outside(odd, -13)) <= set(programs(18, 32))  # an organ's percussion, and a guitar's harmonics
    with_sub_octave = {*programs(15, (17, 19), 48, 56, 87, 102), Sound(17, 108)}
    assert set(outside(below, high=-18)) <= with_sub_octave


def fall(clip):
    """In dB, from the loudest tenth of a second to the loudest near the end of the held note."""
    tenths = [level(clip, start / 10, (start + 1) / 10) for start in range(16)]
    return max(tenths) - max(tenths[12:])


def test_struck_and_plucked_instruments_decay(middles):
    assert not outside({sound: fall(middles[sound]) for sound in DECAYING}, low=6)


def test_blown_and_bowed_instruments_sustain(middles):
    assert not outside({sound: fall(middles[sound]) for sound in SUSTAINED}, high=9)


def test_pianos_die_sooner_in_the_treble(extremes):
    for sound in programs((1, 3)) + PANEL_PIANOS:
        low, high = (level(extremes[sound, key], 0, 0.1) - level(extremes[sound, key], 0.6, 0.7) for key in (36, 96))
        assert high > 1.4 * low > 0


def test_note_off_damps_all_but_the_instruments_that_ring_on(middles):
    ringing = [*programs((9, 16), (46, 56), (89, 109), (113, 128)), Sound(9, 108)]
    damped = [sound for sound in SOUNDS if sound not in ringing]
    assert not outside(
        {sound: level(middles[sound], 2.1, 2.2) - loudness(middles[sound]) for sound in damped}, high=-25
    )


def test_nothing_piles_up_near_half_the_sample_rate(extremes):
    """Partials cannot fold back without crossing this band, and feedback past its limit whistles in it."""
    assert not outside({name: share(clip, 15_000) for name, clip in extremes.items()}, high=-32)


def test_no_sound_carries_dc(middles, hits):
    """The output's DC filter would turn an offset into a thump at each end of the note."""
    below_hearing = signal.butter(4, 12, fs=RATE, output="sos")
    sides = {name: clip.sum(axis=1) for name, clip in (middles | hits).items()}
    thumps = {
        name: np.abs(signal.sosfilt(below_hearing, side)).max() / np.abs(side).max() for name, side in sides.items()
    }
    assert not outside(thumps, high=0.1)


def portrait(stereo):
    """Third-octave bands by 50 ms, in dB down to 50 below the strongest."""
    hertz, _, power = signal.spectrogram(stereo.sum(axis=1), RATE, "hann", 4800, 2400)
    edges = np.searchsorted(hertz, 50 * 2 ** (np.arange(26) / 3))
    bands = np.add.reduceat(power, edges)
    return np.maximum(10 * np.log10(bands / bands.max() + 1e-12), -50).ravel()


def distances(sounds):
    """For each pair, the RMS difference in dB over the cells where either is heard."""
    portraits = np.array([portrait(clip) for clip in sounds.values()])
    heard = (portraits > -50).astype(float)
    either = (heard.sum(axis=1)[:, None] + heard.sum(axis=1) - heard @ heard.T)[np.triu_indices(len(heard), 1)]
    return dict(zip(itertools.combinations(sounds, 2), pdist(portraits) / np.sqrt(either), strict=True))


def test_no_two_programs_are_alike(middles):
    assert not outside(distances(middles), low=2)


def test_no_two_drums_of_a_kit_are_alike(hits):
    for kit, keys in KITS.items():
        assert not outside(distances({key: hits[kit, key] for key in keys}), low=2)


def test_drums_are_balanced_against_the_programs(middles, hits):
    program = np.median([loudness(clip) for clip in middles.values()])
    figures = {name: loudness(clip) - program for name, clip in hits.items()}
    assert not outside(figures, -18, 5)
    assert not outside({key: figures[XG_KIT, key] for key in (KICK, SNARE, CRASH, *TOMS)}, -6, 2)
    assert not outside({key: figures[XG_KIT, key] for key in (CLOSED_HAT, OPEN_HAT, RIDE)}, -13, -4)


def test_drums_lie_where_they_belong_in_the_spectrum(hits):
    assert share(hits[XG_KIT, KICK], 35, 150) > -1.5
    assert share(hits[XG_KIT, SNARE], 150, 300) > -10
    assert share(hits[XG_KIT, SNARE], 1500) > -6
    assert share(hits[XG_KIT, CLOSED_HAT], 4000) > -1
    pitches = [measure.frequency(hits[XG_KIT, key].sum(axis=1)) for key in TOMS]
    assert np.all(np.diff(np.log2(pitches)) > 2 / 12)


@pytest.mark.parametrize("key", [SNARE, CLOSED_HAT, OPEN_HAT, CRASH, 69, 70, 82])
def test_snares_cymbals_and_shakers_are_noise(hits, key):
    """Spectral flatness: 0.56 for white noise, and near 0 for separate partials."""
    hertz, power = signal.periodogram(hits[XG_KIT, key][: RATE // 10, 0], RATE, "hann")
    band = power[(hertz > 6000) & (hertz < 9000)]
    assert np.exp(np.mean(np.log(band))) / np.mean(band) > 0.35


def test_every_drum_ends_without_a_note_off():
    """A render runs on, for up to 5 s, while any voice is held."""
    for kit, keys in KITS.items():
        choice = [0xB0 + DRUMS, 91, 0, 0xB0 + DRUMS, 0, kit, 0xC0 + DRUMS, 0]
        strikes = [(0.1 * number, [0x90 + DRUMS, key, 127]) for number, key in enumerate(keys, 1)]
        assert play(choice, strikes, mode=XG).seconds < 0.1 * len(keys) + 3.5


def test_only_six_xg_keys_obey_note_off(hits):
    tapped = clips({(kit, key): struck(kit, 0.15, (0, 0.01, key)) for kit, key in hits})
    cut = [
        name
        for name, clip in tapped.items()
        if level(clip, 0.06, 0.15) < level(hits[name], 0.06, 0.15) - 6 and level(hits[name], 0.06, 0.15) > -75
    ]
    assert cut == [(XG_KIT, key) for key in (26, 28, 29, 71, 72, 74)]


@pytest.mark.parametrize(
    ("kit", "cutting", "not_cutting"),
    [
        (XG_KIT, [(46, 42), (46, 44), (81, 80), (14, 13), (18, 17)], [(72, 71), (74, 73), (79, 78), (49, 42)]),
        (GM2_KIT, [(46, 42), (46, 44), (81, 80), (87, 86), (30, 29), (72, 71), (74, 73), (79, 78)], [(49, 42)]),
    ],
)
def test_drums_of_a_group_cut_each_other_off(kit, cutting, not_cutting):
    """The second drum is struck too softly to hear, so what is left is the first."""
    scenes = {}
    for first, second in cutting + not_cutting:
        seconds, events = struck(kit, 0.1, (0, 0.1, first))
        scenes[first, second] = seconds, [*events, (0.03, [0x90 + DRUMS, second, 1])]
    cut = [pair for pair, clip in clips(scenes).items() if level(clip, 0.05, 0.08) < level(clip, 0, 0.03) - 20]
    assert cut == cutting


def test_toms_cross_from_left_to_right(hits):
    sides = [measure.rms(hits[XG_KIT, key][:, 1]) / measure.rms(hits[XG_KIT, key][:, 0]) for key in TOMS]
    assert sides == sorted(sides)
    assert sides[0] < 0.7 < 1.4 < sides[-1]


def test_kicks_are_dry_and_the_snare_is_not():
    wet = clips({key: struck(XG_KIT, 0.9, (0, 0.1, key)) for key in (33, 35, KICK, SNARE)}, reverb=127)
    assert [key for key, clip in wet.items() if level(clip, 0.7, 0.9) > -85] == [SNARE]
