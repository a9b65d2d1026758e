"""Songs on several ports, as they sound, and `render --stems`."""

import io

import numpy as np
import pytest
import soundfile

from picoreed_tools.engine import Engine
from picoreed_tools.live.player import Player
from picoreed_tools.playlist import read_source
from picoreed_tools.render import render
from support import corpus, measure
from support.rig import SINE, XG, read_wav
from support.songs import XG_ON, midi_file, note
from support.xg import user_voice

BANK = user_voice(SINE).rpartition(b"\xf7")[0] + b"\xf7"
SECOND = "FF 21 01 01"


def sines(keys):
    """One on each channel, with channel 10 made melodic."""
    starts = [f"B{number:X} 00 3F, B{number:X} 5B 00, C{number:X} 00" for number in range(16)]
    starts += [f"9{index % 16:X} {key:02X} 40" for index, key in enumerate(keys)]
    return ", ".join([*starts, "+64 FF 01 00", *(f"B{number:X} 78 00" for number in range(16))])


def test_every_note_of_three_full_ports_sounds_with_a_bank_that_came_before(picoreed):
    keys = [range(45, 101), range(101, 117), range(117, 118)]  # the first needs more voices than a board has
    song = midi_file(*(f"FF 21 01 0{port}, {sines(each)}" for port, each in enumerate(keys)))
    result = picoreed("render bank.syx song.mid --mode xg -o out.wav", bank_syx=BANK, song_mid=song)
    start = round(len(BANK) * 0.00032 * 48_000) + 2400
    levels = measure.partials(result.left[start : start + 21_000], [measure.hertz(key) for key in range(45, 119)])
    assert not result.err and np.ptp(levels[:-1]) < 6 and levels[-1] < levels[0] - 30


@pytest.mark.parametrize("own", ["", "F0 08 43 10 4C 02 01 2C 41 F7"], ids=["shared", "its own"])
def test_a_note_has_the_same_reverb_on_either_port(picoreed, own):
    quiet = "B1 07 00, 91 3C 01, 81 3C 00"
    songs = (
        midi_file(f"{XG_ON}, {note()}", f"{SECOND}, {quiet}"),
        midi_file(XG_ON + "," + quiet, f"{SECOND}, {own}, {note()}"),
    )
    first, second = (picoreed("render song.mid -o out.wav", song_mid=song).left[:48_000] for song in songs)
    assert measure.rms(first[-9600:]) > 1e-4 and measure.rms(first - second) < 0.02 * measure.rms(first)


def test_play_sounds_as_render_does(picoreed, tmp_path):
    song = midi_file(f"C0 10, {note()}", f"{SECOND}, B0 07 50, {note(0, 60)}, {note(9, 38)}")
    rendered = picoreed("render song.mid -o out.wav", song_mid=song).left[:24_000]
    with Engine(ports=2) as engine:
        player = Player(engine)
        player.play(read_source(tmp_path / "song.mid").events())
        assert (np.concatenate([player.render(240)[:, 0] for _ in range(100)]) / 32768 == rendered).all()


def test_stems_hold_a_part_each_line_up_and_add_up_to_the_mix(picoreed, tmp_path):
    song = midi_file(f"C0 4F, {note()}", f"C2 4F, +83 00 FF 01 00, {note(2, 76)}", f"{SECOND}, C0 4F, {note(0, 60)}")
    plain = picoreed("render song.mid -o out.wav", song_mid=song).left
    assert picoreed("render song.mid --stems stems").status == 0
    stems = {path.stem: read_wav(str(path)) for path in (tmp_path / "stems").iterdir()}
    mix = stems.pop("mix")
    assert sorted(stems) == ["effects", "part-01", "part-03", "part-17"] and (mix[:, 0] == plain).all()
    assert np.abs(sum(stems.values()) - mix).max() < 8 / 32768
    for name, key, start in ("part-01", 69, 0.05), ("part-17", 60, 0.05), ("part-03", 76, 1.97):
        sound = stems[name][:, 0]
        assert measure.first_time(sound != 0) == pytest.approx(start, abs=0.01)
        assert measure.frequency(sound) == pytest.approx(measure.hertz(key), rel=0.01)
    assert measure.rms(stems["effects"]) > 1e-4


def test_stems_follow_the_limiter_and_the_format_of_the_mix(picoreed, tmp_path):
    chords = (", ".join(f"9{part} {key:02X} 7F" for key in range(48, 72, 3)) for part in range(4))
    song = midi_file(*(f"C{part} 10, B{part} 07 7F, {chord}, +64 B{part} 7B 00" for part, chord in enumerate(chords)))
    picoreed("render song.mid -o mix.flac --stems stems", song_mid=song)
    mix = soundfile.read(tmp_path / "mix.flac")[0]
    total = sum(soundfile.read(path)[0] for path in (tmp_path / "stems").glob("*.flac"))
    assert np.abs(mix).max() > 0.7 and measure.rms(total - mix) < 0.02 * measure.rms(mix)


def test_stems_replace_no_other_kind_of_file_and_old_ones_are_named(picoreed, tmp_path):
    assert "-o OUT.wav or --stems" in picoreed("render song.mid", song_mid=midi_file(note(4))).err
    assert "cannot be used as the folder" in picoreed("render song.mid --stems song.mid").err
    picoreed("render song.mid --stems stems")
    assert (
        "earlier song, and no part of this one: part-05.wav"
        in picoreed("render song.mid --stems stems", song_mid=midi_file(note())).err
    )
    (tmp_path / "stems/part-01.wav").write_bytes(midi_file(note()))
    assert picoreed("render song.mid --stems stems").status == 1
    assert (tmp_path / "stems/part-01.wav").read_bytes() == midi_file(note())


@pytest.mark.parametrize("name", ["R-love.mid", "KANDI8.mid"])
def test_a_real_song_is_the_same_in_runs_of_cues_as_message_by_message(name, monkeypatch):
    source = read_source(corpus.path(f"modules/{name}"))
    events, files = [event for event in source.events() if event[0] < 40], (io.BytesIO(), io.BytesIO())
    quick = render(events, files[0], XG, ports=source.ports)
    monkeypatch.setattr("picoreed_tools.engine.cues.Cues.add", lambda *_: False)
    assert quick == render(events, files[1], XG, ports=source.ports) and any(quick.channel_peaks)
    assert files[0].getvalue() == files[1].getvalue()
