"""Playing from a wind controller, with factory settings, in both modes."""

import numpy as np
import pytest

from picoreed.memory.six_op_format import INIT_SIX_VOICE, SixVoice
from support import measure
from support.rig import SINE, WT11, XG, each, note, play
from support.sines import BOTH_MODES, on_a_sine
from support.six_op import functions, play_six

CC2, CC7, CC11, PRESSURE = (0xB0, 2), (0xB0, 7), (0xB0, 11), (0xD0,)
WINDS = pytest.mark.parametrize(("mode", "program"), [(WT11, 0), (WT11, 32), (XG, 65)])


def blow(sources, breath, velocity=60, is_note_first=False):
    """As a controller begins a note: breath leaps up within 30 ms."""
    rise = [(0.05 + 0.005 * step, [*source, breath * step // 6]) for step in range(1, 7) for source in sources]
    return [*rise, (0.054 if is_note_first else 0.061, [0x90, 60, velocity])]


def levels(cases, mode, program):
    takes = each([[[0xC0, program], *case] for case in cases], 0.4, mode)
    return [measure.level(take.left(0.25, 0.4)) for take in takes]


@WINDS
@pytest.mark.parametrize("breath", [30, 120])
def test_breath_plays_alike_however_it_is_sent(mode, program, breath):
    ways = [[CC2], [CC11], [CC7], [PRESSURE], [CC7, CC11, PRESSURE, CC2], [CC2, CC11, CC7], [PRESSURE, CC7]]
    heard = levels([blow(way, breath, is_note_first=first) for way in ways for first in (False, True)], mode, program)
    assert heard == pytest.approx([heard[0]] * len(heard), abs=1)


@WINDS
def test_level_comes_from_breath_and_not_from_velocity(mode, program):
    cases = [blow([CC2], 127, 127), blow([CC2], 127, 10), blow([CC11], 127, 10, True), blow([CC2], 12)]
    hard, soft, early, faint = levels(cases, mode, program)
    assert [soft, early] == pytest.approx([hard] * 2, abs=0.5) and faint < hard - 30


@BOTH_MODES
@pytest.mark.parametrize("pedal", [CC7, CC11])
def test_a_pedal_keeps_its_meaning_beside_breath_and_without(mode, pedal):
    swell = [(0.008 * step, [*pedal, step]) for step in range(65)]
    cases = [[note(0, 0.7)], [swell, note(0, 0.7)], blow([CC2], 64), [swell, *blow([CC2], 64)]]
    full, half, blown, both = (measure.level(take.left(0.6, 0.7)) for take in on_a_sine(cases, 0.7, mode))
    assert [half - full, both - blown] == pytest.approx([-11.9] * 2, abs=0.3)


@BOTH_MODES
def test_aftertouch_is_not_breath(mode):
    touch = [(0.06 + 0.004 * step, [0xD0, 8 * step]) for step in range(12)]
    cases = [[note(0, 0.15), *more, note(0.2, 0.2)] for more in ([], [touch, (0.14, "D0 00")])]
    plain, touched = (measure.level(take.left(0.3, 0.4)) for take in on_a_sine(cases, 0.4, mode))
    assert touched == pytest.approx(plain, abs=0.05)


@BOTH_MODES
@pytest.mark.parametrize("source", [CC2, CC11])
def test_a_keyboard_takes_over_when_breath_has_stopped(mode, source):
    wind = [*blow([source], 90), (0.15, [*source, 0]), (0.15, "80 3C 00")]
    cases = [[*before, note(0.2, 0.05), note(0.3, 0.2)] for before in ([], wind)]
    plain, after = (measure.level(take.left(0.4, 0.5)) for take in on_a_sine(cases, 0.5, mode))
    assert after == pytest.approx(plain, abs=0.05)


def test_a_songs_controllers_are_not_breath():
    song = ["F0 7E 7F 09 01 F7 C0 41 C1 00 C2 00", note(0.3, 0.1)]
    plain = play(*song, (0.061, "90 3C 3C"), (0.4, "B0 78 00"), mode=XG)
    assert np.array_equal(play(*song, blow([CC2], 40), (0.4, "B0 78 00"), mode=XG).stereo, plain.stereo)


@pytest.mark.parametrize(("mode", "program"), [(WT11, 0), (WT11, 32), (WT11, 40), (XG, 65), (XG, 56)])
@pytest.mark.parametrize("gap", [-0.005, 0.008])
def test_a_slur_takes_its_own_keys_tone_without_a_dip(mode, program, gap):
    start = [0xC0, program, 0xB0, 91, 0, 2, 100]
    cases = [[start, note(0, 0.9, 84)], [start, note(0, 0.3, 60), note(0.3 + gap, 0.6, 84)]]
    tongued, slurred = each(cases, 0.9, mode)
    assert measure.centroid(slurred.left(0.6)) == pytest.approx(measure.centroid(tongued.left(0.6)), rel=0.1)
    track = [measure.level(slurred.left(at, at + 0.012)) for at in np.arange(0.27, 0.42, 0.004)]
    assert min(track) > min(track[0], track[-1]) - 3


@BOTH_MODES
def test_a_slur_makes_no_click_as_its_level_changes(mode):
    text = SINE + "mono = on; op1_level_scaling = 99; op1_attack = 20"
    slur = [note(0, 0.4, 48), note(0.2, 0.2, 72)]
    (take,), (pitch_alone,) = (
        on_a_sine([slur], 0.4, mode, one) for one in (text, text.replace("= 99; op1_a", "= 0; op1_a"))
    )
    assert measure.level(take.left(0.3, 0.39)) < measure.level(take.left(0.1, 0.19)) - 5
    assert measure.splatter(take.left(0.1, 0.39), 4000) < measure.splatter(pitch_alone.left(0.1, 0.39), 4000) + 1


@BOTH_MODES
def test_a_six_operator_voice_follows_breath_and_slurs_to_its_own_keys_level(mode):
    voice = bytearray(INIT_SIX_VOICE)
    voice[SixVoice.OP1_BREAK_POINT], voice[SixVoice.OP1_RIGHT_DEPTH], voice[SixVoice.OP1_VELOCITY] = 39, 50, 7

    def heard(breath, *notes):
        return play_six(
            voice,
            0.4,
            [0xB0, 2, 1, 2, breath],
            *(event for one in notes for event in one),
            mode=mode,
            settings=functions(),
        )

    slurred = heard(127, note(0, 0.2, 60, 10), note(0.205, 0.19, 84, 10))
    loud, half = (measure.level(heard(breath, note(0, 0.39, 84)).left(0.3, 0.38)) for breath in (127, 64))
    assert measure.level(slurred.left(0.3, 0.38)) == pytest.approx(loud, abs=0.1)
    assert loud < measure.level(slurred.left(0.1, 0.18)) - 6 and half == pytest.approx(loud - 11.9, abs=0.3)
    assert measure.level(slurred.left(0.2, 0.21)) > loud
