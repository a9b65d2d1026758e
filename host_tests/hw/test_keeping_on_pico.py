"""Loads, dumps and undos on the emulated Pico, with a real bank played after each."""

import numpy as np
import pytest

from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.cli import main
from picoreed_tools.device import link, visit
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.emulator.server import serve
from picoreed_tools.sysex.tuning import bulk_dump
from support import corpus, measure
from support.desks import call_01v, change_01v
from support.dumps import bulk
from support.front_panel import INC, UTIL, Front, remote
from support.library import bank_data, vmem
from support.long import long_only
from support.rig import wire

pytestmark = pytest.mark.pico


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy chip is emulated many times slower than life."""
    monkeypatch.setattr(link, "TIMEOUT_SECONDS", 300)
    monkeypatch.setattr(visit, "KNOCK_SECONDS", 60)


def started(pico):
    pico.run_until(lambda: pico.audio.started and pico.usb.enumerations)
    return pico


def command(pico, *words):
    with serve(pico) as address:
        assert main([*map(str, words), "--port", address]) == 0


def stored(pico, name):
    return pico.files().get("state/" + name, b"")[12:]


def heard(pico):
    """A note of the first voice of bank I."""
    sent = pico.midi_in.send(wire("C0 00 90 45 7F"))
    pico.run(sent - pico.now + 0.1)
    sound = pico.audio.recording(start=sent + 0.04)
    pico.run(pico.midi_in.send(wire("B0 78 00")) - pico.now + 0.02)
    assert np.abs(sound.stereo).max() > 0.01
    return sound


def pitch(pico):
    sound = heard(pico)
    return measure.frequency(sound.stereo[:, 0], rate=sound.rate)


def test_what_is_replaced_comes_back(uf2, capsys):
    real = corpus.path("syx/dx100_bank_2.syx")
    voices = real.read_bytes()[6:][:4096]
    pico = started(Pico(uf2, firmware_files(load_board("pico-pcm5102a"))))
    command(pico, "load", real)
    heard(pico)

    pico.usb_midi.send(vmem("Sine") + bulk_dump("Song", [min(key + 12, 127) for key in range(128)]))
    pico.run(1.8)
    assert pitch(pico) == pytest.approx(880, abs=3)
    pico = started(Pico(pico.flash()))
    assert stored(pico, "voices") == bank_data("Sine") and pitch(pico) == pytest.approx(440, abs=2)

    command(pico, "undo")
    assert "Restored bank I (Solid Bass" in capsys.readouterr().out and stored(pico, "voices") == voices
    heard(pico)


@long_only
def test_preset_text_requests_and_a_restore_change_no_more_than_they_should(uf2, tmp_path):
    real = corpus.path("syx/dx100_bank_2.syx")
    voices = real.read_bytes()[6:][:4096]
    pico = started(Pico(uf2, firmware_files(load_board("pico-pcm5102a"))))
    command(pico, "load", real)
    (tmp_path / "part.txt").write_text('[voice I01 "Mine"]\nop1_level = 99\nop1_freq = 2.00\n[setup]\ntranspose = +12')
    command(pico, "load", tmp_path / "part.txt")
    assert stored(pico, "voices")[128:] == voices[128:] and pitch(pico) == pytest.approx(1760, abs=5)
    command(pico, "undo")
    assert stored(pico, "voices") == voices and not stored(pico, "setup")
    heard(pico)

    pico.usb_midi.send(bulk(b"LM  8976S1" + bytes([0, 20] * 128)) + b"\xf0\x43\x20\x7eLM  8053PC\xf7")
    pico.run(0.4)
    pico.usb_midi.send(wire("C0 03 F0 43 20 03 F7"))
    pico.run(0.4)
    assert voices[20 * 128 + 57 :][:10] in pico.usb_midi.read()
    heard(pico)

    front, presses = Front(), 1
    while not front.press(UTIL)[1].startswith("To 01V?"):
        presses += 1
    system = change_01v(3, 1, kind=1)
    pico.usb_midi.send(change_01v(12, 5) + call_01v(0x10, 9, 0x7F) + system + remote(*[UTIL] * presses, INC))
    pico.run_until(lambda: len(pico.midi_out) >= len(system))
    assert pico.midi_out.data == system
    heard(pico)


@long_only
def test_a_removed_bank_comes_back_and_usb_notes_put_off_no_save(uf2):
    pico = started(Pico(uf2, firmware_files(load_board("pico-pcm5102a"))))
    command(pico, "load", "--library", corpus.path("syx/dx100_bank_2.syx"))
    bank = stored(pico, "library/1")
    command(pico, "library", "remove", 1)
    assert bank and not stored(pico, "library/1")
    command(pico, "undo")
    assert stored(pico, "library/1") == bank

    pico.usb_midi.send(vmem("Sine"))
    for step in range(49):
        pico.usb_midi.send(wire("90 45 7F F0 43 10 12 00 1F F7" if step % 2 else "80 45 00"))
        pico.run(0.1)
    assert stored(pico, "voices") == bank_data("Sine")
    heard(pico)
