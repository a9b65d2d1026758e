"""`picoreed play` and `demo` through miniaudio, as on any desktop. The card is a private PulseAudio's pipe."""

import ctypes.util
import os
import signal

import numpy as np
import pytest

from picoreed_tools.bench import workload
from picoreed_tools.bench.jack_rig import wait_for
from picoreed_tools.cli import main
from support import measure
from support.sound_servers import need

RATE = 44_100
A4 = workload.bank_dump() + workload.choose(0, workload.PROBE_PROGRAM) + workload.sends(0, 0, 1) + b"\x90\x45\x7f"


def start_card(rig):
    """Mono, and at 44.1 kHz. Returns its server, and the file to which its sound goes."""
    need("pulseaudio", "pulseaudio")
    home = [f"{name}={rig.folder}" for name in ("HOME", "XDG_CONFIG_HOME", "PULSE_RUNTIME_PATH", "PULSE_STATE_PATH")]
    pipe, sound, socket = (rig.folder / name for name in ("pipe", "sound", "pulse"))
    for path in (pipe, sound):
        path.unlink(missing_ok=True)
    os.mkfifo(pipe)
    rig.run("cp", "--copy-contents", "-R", str(pipe), str(sound))
    sink = f"file={pipe} use_system_clock_for_timing=yes format=float32le rate={RATE} channels=1"
    server = rig.run(
        *("env", *home),
        *("pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--realtime=no", "--disable-shm"),
        f"--load=module-pipe-sink {sink} sink_properties=device.description=Megaphone",
        f"--load=module-native-protocol-unix socket={socket} auth-anonymous=1 auth-cookie-enabled=0",
    )
    wait_for(lambda: socket.exists() and sound.exists(), "PulseAudio")
    return server, sound


def hear(sound, seconds):
    """The first so many seconds that are not silence, since a busy computer may leave gaps."""

    def heard():
        samples = np.fromfile(sound, np.float32)
        return samples[samples != 0]

    wait_for(lambda: len(heard()) > seconds * RATE, "sound")
    return heard()[: round(seconds * RATE)]


def test_a_mono_card_at_44_khz_is_in_tune_and_may_be_unplugged(rig):
    server, sound = start_card(rig)
    track = b"\0\xf0\xa0\x07" + A4[1:4104] + b"\0\xb0\0\x3f\0\xc0\x08\0\x90\x45\x7f\x83\xff\x7f\xff\x2f\0"
    (rig.folder / "long.mid").write_bytes(b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4) + track)
    play = rig.picoreed("play", "long.mid", "--mode", "xg", "--device", "mega", "--buffer", 100)
    play.wait_until_said("Sound goes to Megaphone (PulseAudio, 44.1 kHz")
    for is_first in (True, False):
        pitches = [measure.frequency(piece, rate=RATE) for piece in np.split(hear(sound, 0.5), 10)]
        assert measure.cents(np.median(pitches), 440) == pytest.approx(0, abs=2)
        if is_first:
            server.stop(signal.SIGTERM)
            play.wait_until_said("waiting for it to come back")
            server, sound = start_card(rig)
    assert play.stop() == 0


def test_the_demo_plays_on_the_default_card(rig):
    _, sound = start_card(rig)
    demo = rig.picoreed("demo")
    assert measure.cents(measure.frequency(hear(sound, 0.25)[-4000:], rate=RATE), 440) == pytest.approx(0, abs=30)
    assert demo.stop() == 0
    assert not list(rig.folder.glob("*.wav"))


def test_a_script_changes_what_play_plays(rig):
    _, sound = start_card(rig)
    track = b"\0\x90\x39\x7f\x83\xff\x7f\xff\x2f\0"
    (rig.folder / "long.mid").write_bytes(b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4) + track)
    (rig.folder / "up.py").write_text(
        "from picoreed import script\nscript.choose('Ocarina')\n"
        "script.on_message()(lambda status, key, velocity: script.play(status, key + 12, velocity))"
    )
    play = rig.picoreed("play", "long.mid", "--script", "up.py", "--buffer", 100)
    assert measure.cents(measure.frequency(hear(sound, 0.25)[-4000:], rate=RATE), 440) == pytest.approx(0, abs=30)
    assert play.stop() == 0


def test_a_card_with_no_midi_ports_says_what_to_do(rig):
    start_card(rig)
    play = rig.picoreed("play")
    assert play.process.wait(60) == 1
    assert "modprobe snd-seq" in play.said() or "install libasound2" in play.said()


@pytest.mark.skipif(not ctypes.util.find_library("asound"), reason="needs ALSA's library")
def test_a_card_that_will_not_open_is_still_listed_with_the_others(rig):
    (rig.folder / "alsa.conf").write_text(
        'pcm.good { type null  hint.description "Good" }\n'
        'pcm.busy { type plug  slave.pcm absent  hint.description "Busy" }\n'
    )
    listing = rig.picoreed("play", "--list")
    assert listing.process.wait(60) == 0
    assert {"Good", "Busy"} <= set(listing.said().split())


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("play", "no sound output was found; plug one in"),
        ("play --device jack", "JACK"),
        ("demo --device Megaphone", "picoreed play --list"),
    ],
)
def test_a_failure_is_one_line(rig, words, advice):
    command = rig.picoreed(*words.split())
    assert command.process.wait(60) == 1
    (line,) = command.said().splitlines()
    assert advice in line


@pytest.mark.parametrize(
    ("words", "advice"),
    [("--buffer 0", "from 1 to 200"), ("--state alsa.conf", "state folder"), ("absent.mid", "absent.mid")],
)
def test_a_mistake_is_refused_before_any_device_is_opened(rig, monkeypatch, capsys, words, advice):
    monkeypatch.chdir(rig.folder)
    monkeypatch.setattr("picoreed_tools.commands.play._play", None)
    assert main(["play", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert advice in line
