"""Playing and measuring the programs and drums of XG mode."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from support import measure
from support.rig import RATE, XG, note, play
from support.timbre import K_WEIGHTING

DRUMS = 9  # the channel
XG_KIT, GM2_KIT = 127, 120
_LOW = {*range(33, 41), 43, 44, 48, 58, 59, 68, 71}
_HIGH = {9, 10, 11, 14, 23, 41, 57, 60, 65, 69, 73, 74, 75, 76, 78, 79, 80, 111, 112, 113}


def own_octaves(program):
    """The three of five in which a program, from 1, is compared with sampled sets."""
    lowest = 0 if program in _LOW else 2 if program in _HIGH else 1
    return slice(lowest, lowest + 3)


class Sound(NamedTuple):
    program: int  # from 1
    bank: int = 0
    bank_fine: int = 0


def programs(*spans):
    """From numbers, and from pairs of first and last."""
    pairs = [span if isinstance(span, tuple) else (span, span) for span in spans]
    return [Sound(number) for first, last in pairs for number in range(first, last + 1)]


def loudness(stereo):
    """Of the loudest 200 ms, in LUFS."""
    energy = np.cumsum(np.sum(signal.sosfilt(K_WEIGHTING, stereo, axis=0) ** 2, axis=1))
    span = RATE // 5
    return 10 * np.log10(np.max(np.append(energy[span:] - energy[:-span], energy[:span][-1])) / span + 1e-12) - 0.691


def level(stereo, start, end):
    return measure.decibels(measure.rms(stereo[round(start * RATE) : round(end * RATE)]))


def share(stereo, low, high=RATE):
    """The part of the power that lies between two frequencies, in dB."""
    power = np.abs(np.fft.rfft(stereo.sum(axis=1) * signal.windows.tukey(len(stereo), 0.02))) ** 2
    hertz = np.fft.rfftfreq(len(stereo), 1 / RATE)
    return 10 * np.log10(power[(hertz >= low) & (hertz < high)].sum() / power.sum() + 1e-12)


def brightness(stereo):
    hertz, power = signal.periodogram(stereo.sum(axis=1), RATE)
    return np.sum(hertz * power) / np.sum(power)


def clips(scenes, reverb=0):
    """One render for a dictionary of (seconds, events). Each scene is cut off before the next."""
    events, spans, now = [[0xB0, 91, reverb, 0xB0 + DRUMS, 91, reverb]], {}, 0.1
    for name, (seconds, scene) in scenes.items():
        events += [(now + time, data) for time, data in scene]
        events.append((now + seconds, [0xB0, 120, 0, 0xB0 + DRUMS, 120, 0]))
        spans[name] = slice(round(now * RATE), round((now + seconds) * RATE))
        now += seconds + 0.08
    take = play(*events, (now, []), mode=XG)
    assert take.faults == []
    return {name: take.stereo[span].astype(np.float32) for name, span in spans.items()}


def played(sound, key, velocity, held, after=0):
    choice = [0xB0, 0, sound.bank, 0xB0, 32, sound.bank_fine, 0xC0, sound.program - 1]
    return held + after, [(-0.02, choice), *note(0, held, key, velocity)]


def struck(kit, seconds, *hits):
    """Each hit is the start, length and key of a note."""
    notes = [event for hit in hits for event in note(*hit, velocity=100, channel=DRUMS)]
    return seconds, [(-0.02, [0xB0 + DRUMS, 0, kit, 0xC0 + DRUMS, 0]), *notes]
