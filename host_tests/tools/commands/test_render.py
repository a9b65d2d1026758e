"""`picoreed render` as a user runs it."""

import wave

import mido
import numpy as np
import pytest
import soundfile

from picoreed_tools.cli import main
from picoreed_tools.presets import parse_voice
from support import corpus, measure
from support.dumps import wt11_dump
from support.rig import RATE, SINE, voice
from support.songs import midi_file

REQUEST_BANK = bytes.fromhex("F0 43 20 04 F7")


def bank(*texts):
    voices = [parse_voice(text.replace(";", "\n")) for text in texts]
    return wt11_dump("VMEM", b"".join((voices * 32)[:32]))


def song(path, key=69):
    """One note, from 0.25 s to 0.75 s."""
    events = [mido.Message("note_on", note=key, velocity=127, time=240), mido.Message("note_off", note=key, time=480)]
    mido.MidiFile(tracks=[mido.MidiTrack(events)]).save(path)
    return path


def saved(path, data):
    path.write_bytes(data)
    return path


@pytest.fixture
def render(tmp_path):
    def run(*arguments):
        assert main(["render", *map(str, arguments), "-o", str(tmp_path / "out.wav")]) == 0
        with wave.open(str(tmp_path / "out.wav")) as file:
            assert (file.getnchannels(), file.getsampwidth(), file.getframerate()) == (2, 2, RATE)
            return np.frombuffer(file.readframes(file.getnframes()), "<i2")[::2] / 32768

    return run


def test_inputs_play_in_turn_with_sysex_at_wire_speed(render, tmp_path):
    dump = bank(SINE)
    left = render(saved(tmp_path / "BANK.DAT", dump), song(tmp_path / "song.mid"))
    onset = np.argmax(np.abs(left) > 0.01)
    assert onset / RATE == pytest.approx(len(dump) * 10 / 31250 + 0.25, abs=0.01)
    assert measure.pitch_track(left[onset : onset + RATE // 4])[4800] == pytest.approx(69, abs=0.02)


def test_flac_is_chosen_by_extension_and_holds_the_same_sound(render, tmp_path):
    left = render(song(tmp_path / "song.mid"))
    assert main(["render", str(tmp_path / "song.mid"), "-o", str(tmp_path / "out.FLAC")]) == 0
    assert (tmp_path / "out.FLAC").read_bytes().startswith(b"fLaC")
    samples, rate = soundfile.read(tmp_path / "out.FLAC")
    assert rate == RATE and left.any() and np.array_equal(samples[:, 0], left)


def test_a_note_that_never_ends_rings_on_for_five_seconds(render, tmp_path):
    held = mido.MidiFile(tracks=[mido.MidiTrack([mido.Message("note_on", note=69, velocity=127)])])
    held.save(tmp_path / "held.mid")
    assert len(render(saved(tmp_path / "sine.syx", voice(SINE)), tmp_path / "held.mid")) / RATE == pytest.approx(
        5, abs=0.2
    )


def test_state_keeps_a_bank_for_a_later_run(render, tmp_path):
    dump, request, reply = (
        bank(SINE, "algorithm = 5"),
        saved(tmp_path / "ask.syx", REQUEST_BANK),
        tmp_path / "reply.syx",
    )
    render(saved(tmp_path / "bank.syx", dump), "--state", tmp_path / "flash")
    render(request, "--state", tmp_path / "flash", "--midi-out", reply)
    assert reply.read_bytes() == dump
    render(request, "--midi-out", reply)
    assert len(reply.read_bytes()) == len(dump) and reply.read_bytes() != dump


def test_voice_auditions_that_voice_of_the_bank(render, tmp_path):
    path = saved(tmp_path / "bank.syx", bank("op1_level = 0", SINE))
    assert np.abs(render(path, "--voice", 1)).max() < 0.001 < 0.1 < np.abs(render(path, "--voice", 2)).max()


def test_a_refused_message_is_named_and_the_song_still_plays(render, tmp_path, capsys):
    damaged = bytearray(bank(SINE))
    damaged[100] ^= 1
    assert np.abs(render(saved(tmp_path / "bad.syx", damaged), song(tmp_path / "song.mid"))).max() > 0.02
    assert any("bad.syx" in line and "checksum" in line for line in capsys.readouterr().err.splitlines())


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\r\n\x1a\n" + bytes(64), b"MThd\0\0"])
def test_unusable_input_gives_one_line_and_no_file(tmp_path, capsys, content):
    path = tmp_path / "input.mid" if content is None else saved(tmp_path / "input.mid", content)
    assert main(["render", str(path), "-o", str(tmp_path / "out.wav")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "input.mid" in line
    assert set(tmp_path.iterdir()) <= {path}


def test_an_input_is_never_overwritten(tmp_path):
    path = song(tmp_path / "song.mid")
    before = path.read_bytes()
    assert main(["render", str(path), "-o", str(path)]) == 1
    assert path.read_bytes() == before


@pytest.mark.parametrize("path", corpus.each("syx/*"))
def test_every_sysex_file_is_played_or_its_fault_is_named(tmp_path, capsys, path):
    status = main(["render", str(path), "-o", str(tmp_path / "out.wav")])
    complaints = capsys.readouterr().err.splitlines()
    assert all(path.name in line or line.endswith(" more") for line in complaints)
    assert not any("internal error" in line for line in complaints)
    assert (tmp_path / "out.wav").exists() if status == 0 else len(complaints) == 1


@pytest.mark.parametrize("option", ["", "--no-resets"])
def test_a_song_with_no_reset_leaves_wt11_mode_unless_it_is_to_stay(picoreed, option):
    song = midi_file("C0 10, C1 21, C2 30, +0A 99 26 7F, +3C 89 26 00")
    in_xg = picoreed("render song.mid -o out.wav", song_mid=song).left[:12_000]
    heard = picoreed(f"render song.mid --mode wt11 {option} -o out.wav").left[:12_000]
    assert (np.corrcoef(heard, in_xg)[0, 1] > 0.99) == (not option)
