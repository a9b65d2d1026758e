"""Passing a signal through the effect units, and measuring what comes back. 1 is the output's full scale."""

from array import array
from dataclasses import dataclass

import numpy as np
from scipy import signal

from picoreed.dsp.layout import FRAMES, FULL, MIX_SHIFT, UNITY, Control, Core, Mix, Part
from picoreed.dsp.tables import TABLES
from picoreed.synth.effects import Rack, ringing, xg
from picoreed.synth.engine import new_engine
from picoreed_tools.wasm import Machine
from support.effects_bench import CALLS, run_block
from support.measure import RATE

FULL_SCALE = 1 << (15 + MIX_SHIFT)
STEP = 1 / 32768  # of the output
LEAD_IN = 32 * FRAMES  # for units to clear their memory and fade in
DRY = {Mix.LEFT: 1, Mix.RIGHT: 1}


@dataclass
class Heard:
    left: np.ndarray
    right: np.ndarray
    rang_for: float  # seconds
    core: array


def engine(gains):
    """With the first part sounding, at a gain for each Mix bus named."""
    core = new_engine(1)
    core[Core.PARTS + Part.WAS_NEEDED] = 1
    core[Core.PARTS + Part.LAST_VOLUME] = core[Core.PARTS + Part.SMOOTH + Control.VOLUME] = FULL
    for bus, gain in gains.items():
        for field in (Part.LAST_GAINS, Part.SMOOTH + Control.MIX_GAINS):
            core[Core.PARTS + field + bus] = round(gain * UNITY)
    return core


def run_compiled(core, samples, calls=()):
    """Bus samples in; the mix's blocks, the number of the last that rang, and the engine out."""
    machine, calls = Machine([run_block]), list(calls)
    core, sound = machine.keep(core), machine.keep(array("i", [0] * FRAMES))
    step = machine.bound(run_block, core, machine.keep(TABLES), sound)
    samples = np.asarray(samples).astype("i4").reshape(-1, FRAMES)
    blocks, last_ringing = np.empty((len(samples), 2, FRAMES), "i4"), 0
    source, stereo = np.asarray(sound), np.asarray(core[Core.MIX : Core.MIX + 2 * FRAMES]).reshape(2, FRAMES)
    for number, block in enumerate(samples):
        while calls and calls[0][0] <= number:
            _, name, *arguments = calls.pop(0)
            CALLS[name](Rack(core), *arguments)
        source[:] = block
        step()
        blocks[number] = stereo
        if ringing(core):
            last_ringing = number + 1
    return blocks, last_ringing, array("i", core)


def hear(setup, sound, seconds=None, gains=None, later=()):
    """`setup` is a list of calls; `later` has pairs of a time and such a list. `gains` default to a reverb send."""
    length = len(sound) if seconds is None else round(seconds * RATE)
    samples = np.pad(sound, (LEAD_IN, length - len(sound) + -length % FRAMES)) * FULL_SCALE
    calls = [(0, *call) for call in setup]
    calls += [(round((time * RATE + LEAD_IN) / FRAMES), *call) for time, some in later for call in some]
    blocks, last_ringing, core = run_compiled(engine(gains or {Mix.REVERB: 1}), samples, calls)
    left, right = (blocks[:, side].ravel()[LEAD_IN:][:length] / FULL_SCALE for side in range(2))
    return Heard(left, right, max(0, last_ringing * FRAMES - LEAD_IN) / RATE, core)


def wt11(effect, time):
    return [("wt11", effect, time)]


def type_defaults(number, msb, lsb):
    xg.load_defaults(number, msb, lsb, parameters := array("i", [0] * 16))
    return list(parameters)


def slot(number, msb, lsb=0, part=xg.SYSTEM, level=64, pan=64, to_reverb=0, to_chorus=0, **changes):
    """An XG type with its defaults, but for changes such as `p1=5`."""
    parameters = array("i", type_defaults(number, msb, lsb))
    for name, value in changes.items():
        parameters[int(name[1:]) - 1] = value
    return [("routing", number, part, level, pan, to_reverb, to_chorus), ("effect", number, msb, lsb, parameters)]


def sine(hertz, seconds, peak=0.25):
    time = np.arange(round(seconds * RATE)) / RATE
    return peak * np.sin(2 * np.pi * hertz * time) * signal.windows.tukey(len(time), 0.02 / seconds)


def band(samples, low, high):
    return signal.sosfilt(signal.butter(3, (low, high), "bandpass", fs=RATE, output="sos"), samples)


def noise(seconds, low=200, high=2000, size=0.1):
    samples = band(np.random.default_rng(1).normal(size=round(seconds * RATE)), low, high)
    return samples * size / np.std(samples)


def tick(peak=0.5):
    """Half a millisecond wide, so that it passes at quarter rate. Its top is at TICK_TOP."""
    return peak * np.hanning(25)


TICK_TOP = 12 / RATE


def echoes(samples, above):
    """The time and height of each echo of a `tick`."""
    peaks, _ = signal.find_peaks(np.abs(samples), height=above, distance=RATE // 500)
    return peaks / RATE - TICK_TOP, samples[peaks]


def reverb_time(samples):
    """T30 of ISO 3382: a line through the backward-integrated energy from -5 to -35 dB, extended to 60 dB."""
    energy = np.cumsum(samples[::-1] ** 2)[::-1]
    (fitted,) = np.nonzero((energy < energy[0] * 10**-0.5) & (energy > energy[0] * 10**-3.5))
    return -60 / np.polyfit(fitted / RATE, 10 * np.log10(energy[fitted]), 1)[0]


def echo_density(samples):
    """Abel and Huang's measure: the share of samples beyond one deviation, over that of Gaussian noise."""
    return np.mean(np.abs(samples) > np.std(samples)) / 0.3173
