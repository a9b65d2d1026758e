"""Recordings are made here with NumPy, or by the engine from voices that `match` is not told."""

import random
from pathlib import Path
from statistics import median

import numpy as np
import pytest
import soundfile

from picoreed_tools.errors import UserError
from picoreed_tools.match.judge import model_of
from picoreed_tools.match.portrait import studio
from picoreed_tools.match.probe import Note
from picoreed_tools.match.recording import read_recording
from picoreed_tools.presets.reader import read_messages
from support import corpus, measure
from support.dumps import wt11_dump
from support.long import LONG
from support.rig import RATE, note, play
from support.six_op import play_six


def tone(key, seconds=1.0, rate=RATE, partials=(1, 0.6, 0.4, 0.2)):
    """It is held, and then dies away by 200 dB a second."""
    times = np.arange(round((seconds + 0.3) * rate)) / rate
    waves = sum(
        size * np.sin(2 * np.pi * number * measure.hertz(key) * times) for number, size in enumerate(partials, 1)
    )
    return 0.2 * waves * 10 ** (-10 * np.maximum(times - seconds, 0))


@pytest.mark.parametrize(
    ("name", "rate", "depth", "key"),
    [
        ("a.wav", 44100, "PCM_16", 57.2),
        ("a.flac", 96000, "PCM_24", 28),
        ("a.wav", 22050, "PCM_U8", 69),
        ("a.wav", 48000, "FLOAT", 95.7),
    ],
)
def test_pitch_and_release_are_found_at_any_rate_and_depth(tmp_path, name, rate, depth, key):
    samples = np.concatenate([np.zeros(rate // 3), tone(key, 0.8, rate, (0.3, 1, 0.5))])
    hiss = np.random.default_rng(0).normal(0, 1e-4, len(samples))
    soundfile.write(tmp_path / name, np.stack([samples + hiss, -samples], axis=1), rate, depth)
    found = read_recording(tmp_path / name, 100).note
    assert (found.key + found.cents / 100, found.held) == (pytest.approx(key, abs=0.04), pytest.approx(0.8, abs=0.03))


@pytest.mark.parametrize(
    ("samples", "says"),
    [
        (np.zeros(RATE), "silent"),
        (np.full(RATE, 0.3), "silent"),
        (np.zeros(0), "silent"),
        (tone(60, 31), "too long"),
        (tone(60)[:500], "too short"),
        (np.tile(tone(60, 0.3), 2), "several"),
        (np.concatenate([tone(60)[:RATE], tone(62)]), "pitch changes"),
        (tone(60) + tone(64) + tone(67), "not one note"),
        (np.random.default_rng(0).normal(0, 0.1, RATE), "--key"),
    ],
)
def test_what_is_not_one_note_is_refused(tmp_path, samples, says):
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    with pytest.raises(UserError, match=says):
        read_recording(tmp_path / "a.wav", 100)


@pytest.mark.parametrize(
    ("line", "says"),
    [("b.wav -o v.txt", "WAV or FLAC"), ("a.wav -o a.wav", "input"), ("a.wav -o v.txt --key 1,2", "2 numbers")],
)
def test_mistakes_are_told_at_once(picoreed, line, says):
    soundfile.write("a.wav", tone(60), RATE)
    done = picoreed(f"match {line}", b_wav="no sound")
    assert (done.status, says in done.err, Path("v.txt").exists()) == (1, True, False)


def test_the_voice_is_a_tx81zs_and_has_the_recordings_partials(picoreed):
    soundfile.write("hollow.flac", tone(57, 0.5, partials=(1, 0, 0.3)), RATE)
    assert picoreed("match hollow.flac -o voice.txt --quick").status == 0
    aced, vced = read_messages(Path("voice.txt"))
    assert (aced[6:16], vced[6 + 77 :][:10]) == (b"LM  8976AE", b"hollow    ")
    first, second, third = measure.partials(play(aced + vced, note(0, 0.5, 57, 100)).left(0.1, 0.45), [220, 440, 660])
    assert third - first == pytest.approx(measure.decibels(0.3), abs=2) and second - first < -25


def test_six_operators_give_a_dx7s_voice_with_the_recordings_partials(picoreed):
    soundfile.write("hollow.flac", tone(57, 0.5, partials=(1, 0, 0.3)), RATE)
    assert picoreed("match hollow.flac -o voice.txt --quick --operators 6").status == 0
    (dump,) = read_messages(Path("voice.txt"))
    assert (dump[:6], dump[6 + 145 :][:10]) == (bytes.fromhex("F0 43 00 00 01 1B"), b"hollow    ")
    heard = play_six(dump[6:-2], 0.5, *note(0, 0.5, 57, 100)).left(0.1, 0.45)
    first, second, third = measure.partials(heard, [220, 440, 660])
    assert third - first == pytest.approx(measure.decibels(0.3), abs=2) and second - first < -25


@pytest.mark.skipif(not LONG, reason="it takes ten minutes; set PICOREED_LONG=1")
def test_twenty_voices_of_real_banks_are_recovered_from_their_sound(picoreed):
    banks = [
        data
        for file in sorted(corpus.path("syx").glob("*.syx"))
        if len(data := file.read_bytes()) == 4104 and data[3] == 4
    ]
    voices = random.Random(0).sample([bank[6 + 128 * slot :][:128] for bank in banks for slot in range(24)], 20)
    played, distances = Note(60, 100, 1.2, 1.6), []

    def heard(*messages):
        return play(*messages, note(0, played.held, played.key, played.velocity)).left(0, played.length)

    for packed in voices:
        original = heard(wt11_dump("VMEM", packed[:46] + bytes([24]) + packed[47:]))
        soundfile.write("in.wav", original, RATE, "FLOAT")
        done = picoreed("match in.wav -o voice.txt --key 60")
        if done.status:
            distances.append(np.inf)
            continue
        pair = (original, heard(*read_messages(Path("voice.txt"))))
        portraits = [model_of(played, samples[None].astype(np.float32)).takes[0] for samples in pair]
        distances.append(studio(played.held, played.length, False).distance(*portraits))
    print("distances:", np.round(sorted(distances), 2).tolist())
    assert median(distances) <= 2


def recorded(tmp_path, samples, name="a.wav", spoil=bytes):
    soundfile.write(tmp_path / name, np.round(samples * 32767).astype(np.int16), 44_100)
    (tmp_path / name).write_bytes(spoil((tmp_path / name).read_bytes()))
    return read_recording(tmp_path / name, 100)


@pytest.mark.parametrize("flaw", ["tick before", "tick after", "offset", "piped"])
def test_a_flaw_outside_the_note_changes_no_sample_of_it(tmp_path, flaw):
    clean = np.round(np.concatenate([np.zeros(80_000), tone(57, 0.8, 44_100), np.zeros(60_000)]) * 32767) / 32767
    flawed = clean + 655 / 32767 * (flaw == "offset")
    if "tick" in flaw:
        flawed[slice(13_850, 13_950) if "before" in flaw else slice(-9000, -8900)] = 0.01 * clean.max()

    def without_length(data):
        return data[:21] + bytes([data[21] & 0xF0]) + bytes(20) + data[42:]

    expected = recorded(tmp_path, clean)
    found = recorded(tmp_path, flawed, *(("a.flac", without_length) if flaw == "piped" else ()))
    assert found.note == expected.note and (found.channels[:, :60_000] == expected.channels[:, :60_000]).all()


@pytest.mark.parametrize("hiss", [1e-4, 1e-3])
def test_a_note_may_fade_in_out_of_long_hiss(tmp_path, hiss):
    samples = tone(57, 1.5, 44_100)
    samples = np.concatenate([np.zeros(5 * 44_100), samples * np.minimum(np.arange(len(samples)) / 22_050, 1)])
    found = recorded(tmp_path, samples + np.random.default_rng(0).normal(0, hiss, len(samples))).note
    assert (found.key, found.held) == (57, pytest.approx(1.5, abs=0.04))


@pytest.mark.parametrize("key", [36, 48, 72])
@pytest.mark.parametrize("partials", [(0.11, 1, 0.11), (0.08, 1, 0.08, 0.3), (0.11, 0.11, 1)])
def test_a_weak_fundamental_is_still_the_key(tmp_path, key, partials):
    assert recorded(tmp_path, tone(key, 0.5, 44_100, partials)).note.key == key
