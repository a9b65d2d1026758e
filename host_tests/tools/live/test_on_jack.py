"""`picoreed play` on a real JACK server, which waits for its clients, so that nothing here depends on speed."""

import ctypes.util
import signal

import mido
import numpy as np
import pytest

from picoreed_tools.bench import workload
from picoreed_tools.bench.jack_rig import Keyboard, Speakers, wait_for
from picoreed_tools.bench.live import count_gaps
from picoreed_tools.live.devices import Direction
from picoreed_tools.live.system_midi import SystemMidi
from support import measure
from support.rig import read_wav
from support.sound_servers import need

PERIOD = 512
SINE = (workload.bank_dump(), b"\xb0\x00\x3f", bytes([0xC0, workload.PROBE_PROGRAM]), b"\xb0\x5b\x00")
BANK_REQUEST = bytes.fromhex("F0 43 20 04 F7")


@pytest.fixture(autouse=True)
def jackd():
    need("jackd", "jackd2")


def hear_a4(speakers, keyboard):
    """Returns its level."""
    keyboard.send(*SINE, b"\x90\x45\x7f")
    wait_for(lambda: speakers.record(0.02).any(), "the note")
    speakers.record(0.05)
    sound, rate = speakers.record(0.2)[:, 0], speakers.client.samplerate
    assert measure.cents(measure.frequency(sound, rate=rate), 440) == pytest.approx(0, abs=1)
    assert measure.splatter(sound, rate=rate) < -60
    return measure.level(sound)


def test_an_editor_sends_a_bank_which_ctrl_c_saves_and_the_next_run_gives_back(rig):
    rig.start_jack(PERIOD, patient=True)
    speakers, editor = Speakers(rig.client("speakers")), Keyboard(rig.client("editor"))
    play = rig.picoreed("play", "--state", "state")
    play.wait_until_said("Listening")
    assert "picoreed:midi_in" in play.said()
    editor.port.connect("picoreed:midi_in")
    speakers.record(0.05)
    hear_a4(speakers, editor)  # and while it sounds, the module does not save by itself
    assert play.stop(signal.SIGINT) == 0
    assert "\r" not in play.said()

    play = rig.picoreed("play", "--state", "state", "--midi-in", "editor", "--midi-out", "speakers")
    play.wait_until_said("Listening")
    editor.send(BANK_REQUEST)
    wait_for(lambda: speakers.messages, "the reply")
    assert speakers.messages == [workload.bank_dump()]
    assert play.stop(signal.SIGTERM) == 0


def test_a_keyboard_and_the_server_may_come_and_go(rig):
    server = rig.start_jack(PERIOD, patient=True)
    speakers = Speakers(rig.client("speakers"))
    play = rig.picoreed("play")
    play.wait_until_said("No MIDI keyboard is connected")
    keyboard = Keyboard(rig.client("keys"), is_physical=True)
    play.wait_until_said("keys:out is connected")
    in_stereo = hear_a4(speakers, keyboard)
    keyboard.client.close()
    play.wait_until_said("keys:out has gone")
    wait_for(lambda: not speakers.record(0.05).any(), "the note to be released")

    speakers.client.close()
    server.stop(signal.SIGTERM)
    play.wait_until_said("waiting for it to come back")
    play.process.send_signal(signal.SIGSTOP)  # until the new server has its speaker
    rig.start_jack(PERIOD, rate=44_100, patient=True)
    speakers, keyboard = Speakers(rig.client("speakers"), channels=1), Keyboard(rig.client("keys"), is_physical=True)
    play.process.send_signal(signal.SIGCONT)
    play.wait_until_said("Sound goes to JACK (44.1 kHz")
    assert hear_a4(speakers, keyboard) == pytest.approx(in_stereo, abs=0.2)
    assert play.stop() == 0


def test_each_programs_notes_end_when_it_is_disconnected_and_only_its_own(rig):
    rig.start_jack(PERIOD, patient=True)
    speakers, first, second = Speakers(rig.client("speakers")), Keyboard(rig.client("a")), Keyboard(rig.client("b"))
    play = rig.picoreed("play")
    play.wait_until_said("Listening")

    def hears(*wanted):
        levels = measure.partials(speakers.record(0.1)[:, 0], [440, 880])
        return tuple(levels > -60) == wanted

    first.port.connect("picoreed:midi_in")
    speakers.record(0.05)
    hear_a4(speakers, first)
    second.port.connect("picoreed:midi_in")
    wait_for(lambda: second.send(b"\x90\x51\x7f") or hears(True, True), "both notes")
    second.port.disconnect()
    wait_for(lambda: hears(True, False), "the second note to end")
    first.client.close()
    wait_for(lambda: hears(False, False), "the first note to end")
    assert play.stop() == 0


def test_files_sound_just_as_they_render(rig):
    """A message is 11.5 ms from the next, and so has a period to itself and never has to wait."""
    song = mido.parse_all(workload.parts(4) + workload.sends(10, 40, 1) + workload.chord(32, 4))
    song = [message.copy(time=11) for message in song + mido.parse_all(workload.all_sound_off())[:4]]
    song.append(mido.MetaMessage("end_of_track", time=200))
    mido.MidiFile(tracks=[song]).save(rig.folder / "song.mid")
    (rig.folder / "bank.syx").write_bytes(workload.bank_dump())
    for words in ("bank.syx -o bank.wav --state state", "song.mid -o song.wav --state state --mode wt11"):
        assert rig.picoreed("render", *words.split()).process.wait() == 0
    rig.start_jack(PERIOD, patient=True)
    speakers = Speakers(rig.client("speakers"))
    play = rig.picoreed("play", "bank.syx", "song.mid", "--exit")
    assert play.process.wait(60) == 0
    assert "Loaded bank.syx" in play.said()
    rendered = read_wav(str(rig.folder / "song.wav")).astype(np.float32)[:36_000]
    assert count_gaps(speakers.samples(), rendered, PERIOD) == 0


def test_the_measure_of_gaps_sees_each_kind():
    sound = np.random.default_rng(1).random((40, 2), np.float32)
    lost, repeated, cut = np.delete(sound, range(8, 12), 0), np.insert(sound, 8, sound[4:8], 0), sound[:36]
    paused = np.insert(sound, 8, np.zeros((4, 2)), 0)
    assert [count_gaps(recorded, sound, 4) for recorded in (sound, lost, repeated, cut, paused)] == [0, 1, 1, 1, 1]


def test_the_list_has_the_server_and_its_ports(rig):
    rig.start_jack(PERIOD, patient=True)
    clients = Keyboard(rig.client("keys"), is_physical=True), Keyboard(rig.client("DAW\x1b[2J"))
    listing = rig.picoreed("play", "--list")
    assert listing.process.wait(60) == 0
    lines = [line.strip() for line in listing.said().splitlines()]
    assert lines[1:5] == [
        "JACK",
        "MIDI inputs (--midi-in)",
        f"{clients[0].port.name}  (used unless you choose)",
        r"DAW\x1b[2J:out",
    ]


def test_rtmidi_carries_a_bank_both_ways(rig, monkeypatch):
    """RtMidi serves the ports of Windows, macOS and ALSA. Here it is given JACK's, which need no kernel driver."""
    rig.start_jack(PERIOD, patient=True)
    ctypes.CDLL(ctypes.util.find_library("jack"), ctypes.RTLD_GLOBAL)  # the wheel's own copy is too old for the server
    monkeypatch.setenv("JACK_DEFAULT_SERVER", rig.environment["JACK_DEFAULT_SERVER"])
    monkeypatch.setattr("picoreed_tools.live.system_midi.VIRTUAL_PORT", "editor")
    editor = SystemMidi("UNIX_JACK")
    monkeypatch.setattr("picoreed_tools.live.system_midi.VIRTUAL_PORT", "module")
    module = SystemMidi("UNIX_JACK")
    names = {way: module.ports(way) for way in Direction}
    for way, (name,) in names.items():
        module.connect(way, name)
    for sender, receiver, heard_as in ((editor, module, names[Direction.IN][0]), (module, editor, "editor")):
        heard = []
        wait_for(lambda: sender.send(b"\xfe") or list(receiver.receive()), "the connection")  # noqa: B023
        sender.send(workload.bank_dump())
        wait_for(lambda: heard.extend(receiver.receive()) or (workload.bank_dump(), heard_as, 0) in heard, "the bank")  # noqa: B023
    editor.close()
    wait_for(lambda: not module.ports(Direction.IN), "the virtual port to close")
    module.close()
