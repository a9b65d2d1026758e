"""How like two sampled sets the General MIDI sounds are. `-s` prints the figures that docs/xg-sounds.md gives."""

import os
from functools import partial

import numpy as np
import pytest

from picoreed_tools.match.portrait import studio
from picoreed_tools.playlist import read_source
from support import corpus, measure
from support.gm import DRUMS, own_octaves
from support.long import long_only
from support.rig import RATE, XG, play
from support.sound_fonts import FLUID, TIM, needs_sound_fonts, play_font

pytestmark = [long_only, needs_sound_fonts]
HELD, HEARD, SLOT = 1.2, 1.6, 1.7  # seconds to Note Off, to All Sound Off, and to the next note
SENDS = (91, 93)
UNFITTED_FONT = os.environ.get("PICOREED_UNFITTED_FONT")
# The keys of five octaves, and the velocity. Nothing was fitted at any of the second.
TOUCHES = {"fitted": ((36, 48, 60, 72, 84), 100), "unfitted": ((39, 51, 63, 75, 87), 75)}


def play_ours(events):
    return play([(0, [0xB0 + channel, send, 0]) for channel in range(16) for send in SENDS], events, mode=XG).stereo


def shapes(player, notes, velocity):
    """Of each channel, program and key in turn."""
    events = []
    for number, (channel, program, key) in enumerate(notes, 1):
        start = number * SLOT
        events += [(start - 0.04, [0xC0 + channel, program]), (start, [0x90 + channel, key, velocity])]
        events += [(start + HELD, [0x80 + channel, key, 0]), (start + HEARD, [0xB0 + channel, 120, 0])]
    stereo, ears = player(events), studio(HELD, HEARD, False)
    clips = (stereo[round(number * SLOT * RATE) :][: round(HEARD * RATE)] for number in range(1, len(notes) + 1))
    return np.array([ears.portrait(ears.powers_of_channels(np.float32(clip.T))).shape for clip in clips])


def distances(notes, velocity, fonts=(FLUID, TIM), player=play_ours):
    """By font, our note and its note."""
    ours, weights = shapes(player, notes, velocity), studio(HELD, HEARD, False).weights
    return np.array([abs(ours[:, None] - shapes(partial(play_font, f), notes, velocity)) @ weights for f in fonts])


def scores(tables):
    """The mean distance from the same sound, and how often that is among the five nearest."""
    own = tables.diagonal(axis1=1, axis2=2)
    distance, recognised = own.mean(), np.mean((tables <= own[..., None]).sum(axis=2) <= 5)
    print(f"\n{distance:.2f} dB, {recognised:.0%} in the top five")
    return distance, recognised


def scores_of_programs(touch, fonts, player=play_ours):
    keys, velocity = TOUCHES[touch]
    notes = ([(0, program, key) for program in range(128)] for key in keys)
    by_key = np.array([distances(each, velocity, fonts, player) for each in notes])
    rows = [by_key[own_octaves(program + 1), :, program].mean(axis=0) for program in range(128)]
    return scores(np.stack(rows, axis=1))


@pytest.mark.parametrize("touch", TOUCHES)
def test_programs_are_recognisable(touch):
    distance, recognised = scores_of_programs(touch, (FLUID, TIM))
    assert distance < 7 and recognised > 0.8


@pytest.mark.skipif(not UNFITTED_FONT, reason="set PICOREED_UNFITTED_FONT to a General MIDI SoundFont")
def test_programs_are_as_recognisable_as_fluid_r3_s_on_a_set_and_keys_that_were_not_fitted():
    players = play_ours, partial(play_font, FLUID)
    ours, fluid = (scores_of_programs("unfitted", [UNFITTED_FONT], player)[1] for player in players)
    assert ours >= fluid


@pytest.mark.parametrize("touch", TOUCHES)
def test_drums_are_recognisable(touch):
    assert scores(distances([(DRUMS, 0, key) for key in range(35, 82)], TOUCHES[touch][1]))[1] > 0.85


@pytest.mark.parametrize("path", corpus.each("midi/songs/*.mid"))
def test_a_song_s_channels_are_balanced_as_on_fluid_r3(path):
    """Each channel's dry RMS over the whole song, less the mean of the channels."""
    events = [(at, data) for at, data in read_source(path).events() if not (data[0] >> 4 == 0xB and data[1] in SENDS)]
    errors = {}
    for channel in sorted({data[0] & 0x0F for _, data in events if data[0] >> 4 == 0x9}):
        alone = [(at, data) for at, data in events if data[0] == 0xF0 or data[0] & 0x0F == channel]
        ours, theirs = (np.linalg.norm(stereo) for stereo in (play_ours(alone), play_font(FLUID, alone)))
        errors[channel + 1] = round(float(measure.decibels(ours / theirs)), 1)
    print(f"\n{path.name}: {np.std(list(errors.values())):.1f} dB RMS, from {errors}")
    assert np.std(list(errors.values())) < 3
