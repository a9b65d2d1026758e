"""Real songs and piano performances, played whole in XG mode."""

import tempfile
import wave
from collections import Counter
from functools import cache

import numpy as np
import pytest

from picoreed.dsp.layout import FRAMES, LAYER_KEY, Core, Hold, VoiceByte
from picoreed.midi.codes import Status
from picoreed_tools.engine.sizes import VOICES
from picoreed_tools.playlist import read_source
from picoreed_tools.render import render
from picoreed_tools.render.timeline import one_after_another
from support import corpus, measure
from support.long import long_only
from support.rig import RATE, XG, Live

LONGEST_TAIL = 5  # seconds for which a render waits for silence
QUIETEST = {"songs": -30, "piano": -39}  # RMS in dBFS; a soft piano piece lies well below a band
AUDIBLE = 10 ** (-50 / 20)  # of a full-level voice
# Data entry means what its parameter number does, and the mode messages act whatever their value.
BY_THEIR_CONTEXT = {6, 38, 96, 97, *range(120, 128)}
# An SC2 receives none of these. MIDI leaves 61, 62 and 114 undefined; 68 is the legato switch, and 69 a second hold.
# The SysEx opens some piano recordings, and is in neither the SC2's document nor XG.
HARMLESS = {f"controller {number}" for number in (61, 62, 68, 69, 114)} | {"f0 43 71 7e"}


def second_by_second(file):
    """The mean, the power and the peak of each second, for both sides."""
    figures = []
    with wave.open(file, "rb") as wav:
        while data := wav.readframes(RATE):
            sides = np.ascontiguousarray(np.frombuffer(data, "<i2").reshape(-1, 2).T) / 32768
            figures.append([sides.sum(axis=1) / RATE, np.square(sides).sum(axis=1) / RATE, np.abs(sides).max(axis=1)])
    return np.swapaxes(figures, 0, 1)


@pytest.mark.parametrize("path", corpus.each("midi/songs/*.mid") + corpus.each("midi/piano/*.mid"))
def test_plays_cleanly_to_its_end(path, record_property):
    source = read_source(path)
    with tempfile.TemporaryFile() as file:
        outcome = render(one_after_another([source]), file, XG)
        file.seek(0)
        means, powers, peaks = second_by_second(file)
    rms, peak = measure.decibels(np.sqrt(powers.mean())), measure.decibels(peaks.max())
    record_property("rms_dbfs", str(round(rms, 1)))
    record_property("peak_dbfs", str(round(peak, 1)))

    assert outcome.seconds >= source.duration
    assert outcome.seconds < source.duration + LONGEST_TAIL - 0.1, "a note is stuck"
    assert peak < -0.1
    assert np.abs(means).max() < 0.002, "DC"
    assert QUIETEST[path.parent.name] < rms < -14
    assert np.mean(powers.sum(axis=1) > 1e-7) > 0.9, "it falls silent"
    with_notes = {data[0] & 0x0F for _, data in source.events() if data[0] & 0xF0 == Status.NOTE_ON and data[2]}
    assert [channel for channel in with_notes if not outcome.channel_peaks[channel] > AUDIBLE] == []


@cache
def is_taken(status, first=None):
    """Whether two values of a channel message leave the module, with a note held, in different states."""
    states = set()
    for value in (1, 100):
        live = Live(mode=XG)
        live.send([Status.NOTE_ON, 60, 100], [status, value] if first is None else [status, first, value])
        states.add(bytes(live.module.core) + bytes(live.module.mode.state))
    return len(states) > 1


@pytest.mark.parametrize("path", corpus.each("midi/songs/*.mid") + corpus.each("midi/piano/*.mid"))
def test_ignores_nothing_that_changes_pitch_level_or_instrument(path, record_property):
    live, ignored = Live(mode=XG), Counter()
    for _, data in read_source(path).events():
        kind, before = data[0] & 0xF0, live.module.reception.ignored
        if kind == Status.SYSEX:
            live.send(data)
            ignored[data[:4].hex(" ")] += live.module.reception.ignored - before
        elif kind == Status.CONTROL and data[1] not in BY_THEIR_CONTEXT:
            ignored[f"controller {data[1]}"] += not is_taken(kind, data[1])
        elif kind in (Status.PROGRAM, Status.PRESSURE, Status.BEND):
            ignored[f"status {kind:02X}"] += not (is_taken(kind, 0) if kind == Status.BEND else is_taken(kind))
    record_property("ignored", str(dict(+ignored)))
    assert set(+ignored) <= HARMLESS and live.faults == []


@long_only
@pytest.mark.parametrize("path", corpus.each("midi/songs/*.mid") + corpus.each("midi/piano/*.mid"))
def test_no_note_is_stolen_while_its_key_is_down(path):
    """With the voices of a Pico. Drums, second layers and notes that ring on may go."""
    live, block, stolen = Live(mode=XG, voices=VOICES), 0, []

    def down():
        voices = (each for each in live.sounding_voices() if each[VoiceByte.HOLDS] & Hold.KEY)
        keys = {(each[VoiceByte.CHANNEL], each[VoiceByte.KEY]) for each in voices if not each[VoiceByte.OWN_MIX]}
        return {(channel, key) for channel, key in keys if key < LAYER_KEY}

    for seconds, data in read_source(path).events():
        live.advance(round(seconds * RATE / FRAMES) - block)
        block = round(seconds * RATE / FRAMES)
        is_crowded = data[0] & 0xF0 == Status.NOTE_ON and data[2] and live.module.core[Core.SOUNDING] > VOICES // 2
        before = down() if is_crowded else set()
        live.send(data)
        stolen += before and before - down()
    assert stolen == []
