"""Songs were mixed on sampled sets, so each program and drum is as loud, beside the others, as it is there."""

import numpy as np
import pytest

from support.gm import DRUMS, XG_KIT, Sound, clips, loudness, own_octaves, played, struck
from support.long import long_only
from support.rig import RATE, note
from support.sound_fonts import FLUID, TIM, needs_sound_fonts, play_font
from support.timbre import outside

KEYS = (36, 48, 60, 72, 84)
HELD, HEARD, SLOT = 1.2, 1.6, 1.7  # seconds
PROGRAMS, DRUM_KEYS = range(1, 129), range(35, 82)
# A sound's notes, each as a channel, a program and a key.
NOTES = {f"program {number}": [(0, number, key) for key in KEYS[own_octaves(number)]] for number in PROGRAMS}
NOTES |= {f"drum {key}": [(DRUMS, 1, key)] for key in DRUM_KEYS}
# In dB above the median program: the mean of FluidR3 and TimGM6mb. The programs, and then the drums.
_SAMPLED = """
     -3.5  -3.6  -0.8  -2.3  -0.9  -2.6  -1.3  -1.3  -1.7  -0.7  +0.5  -0.5  -2.0  -7.9  +2.3  -3.9
     -1.9  -0.5  +0.1  +0.1  -0.4  -1.4  +0.9  -1.5  +0.3  -1.4  +1.5  -1.4  -3.0  +0.9  +3.2  +2.5
     -0.0  +0.5  -0.8  +0.8  -2.2  -3.9  -0.2  +2.4  +3.0  +1.9  +1.1  -0.9  +0.6  +0.4  +1.8  -3.0
     -0.1  +1.4  -1.8  +0.5  +1.1  +0.1  +0.3  -0.5  +0.1  -1.2  -0.3  -1.0  +4.3  -1.3  +0.6  +0.5
     +1.5  +0.6  -0.1  -3.1  +3.5  +1.0  -0.1  +1.8  +2.6  +2.0  +2.5  +1.0  +1.3  +3.0  +5.8  +4.5
     +2.7  +0.7  +0.5  +0.7  +0.3  +3.6  -3.8  +0.8  -2.6  -1.8  -0.6  +0.5  -1.1  +1.8  -0.4  -0.6
     -0.6  -2.4  -2.4  +1.1  +0.0  +0.1  -0.7  -0.1  -1.8  -1.3  -5.5  -0.8  -3.6  +1.1  +2.4  +1.0
     -1.6  -4.8  -0.2  -7.8  -0.1  -3.0  +1.8  -5.3  -1.9  -6.7  -0.7  +1.5  +3.2 -10.8  -3.7  +0.4
     -4.6  -4.7  -7.1  -2.0  -3.8  -3.6  -1.2 -12.7  -0.4 -11.4  -3.0 -13.1  -2.9  -3.0  -2.5  -3.7
    -13.0  -4.5 -11.6  -2.9  -5.6  -6.6  -2.8  -4.8 -13.7  -7.5  -5.5  -9.7  -4.2  -2.1  -2.4  -1.4
     -6.5  -5.8  -4.0  -8.4  +1.0  +4.3  -4.5  -7.3  -3.9  -5.8  -5.1  +0.2  +1.4 -10.6  -4.9
"""
SAMPLED = dict(zip(NOTES, map(float, _SAMPLED.split()), strict=True))


def balance(levels):
    """From the loudness of each note. A sampled set is silent at a few."""
    means = {name: np.mean([levels[each] for each in notes if levels[each] > -75]) for name, notes in NOTES.items()}
    middle = np.median(list(means.values())[: len(PROGRAMS)])
    return {name: mean - middle for name, mean in means.items()}


def balance_of_font(font):
    notes, events = [each for notes in NOTES.values() for each in notes], []
    for number, (channel, program, key) in enumerate(notes, 1):
        start = number * SLOT
        events += [(start - 0.04, [0xC0 + channel, program - 1]), *note(start, HELD, key, 100, channel)]
        events.append((start + HEARD, [0xB0 + channel, 120, 0]))
    stereo = play_font(font, events)
    takes = (stereo[round(number * SLOT * RATE) :][: round(HEARD * RATE)] for number in range(1, len(notes) + 1))
    return balance(dict(zip(notes, map(loudness, takes), strict=True)))


def our_balance():
    levels = {}
    for octave in range(3):  # one render of them all would take 600 MB
        scenes = {
            (channel, program, key): struck(XG_KIT, 0.5, (0, 0.5, key))
            if channel
            else played(Sound(program), key, 100, HELD)
            for notes in NOTES.values()
            for channel, program, key in notes[octave : octave + 1]
        }
        levels |= {name: loudness(clip) for name, clip in clips(scenes).items()}
    return balance(levels)


def test_each_program_and_drum_is_within_3_db_of_the_sampled_sets():
    assert not outside({name: figure - SAMPLED[name] for name, figure in our_balance().items()}, -3, 3)


@long_only
@needs_sound_fonts
def test_the_figures_are_those_of_the_sampled_sets():
    fluid, tim = balance_of_font(FLUID), balance_of_font(TIM)
    assert {name: (fluid[name] + tim[name]) / 2 for name in NOTES} == pytest.approx(SAMPLED, abs=0.3)
