"""Code in flash and sounds apart from it, on the emulated Pico: updates, and saves that hold nothing up."""

import numpy as np
import pytest

from picoreed.loader.layout import FLASH_ADDRESS, SECTOR
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.cli import main
from picoreed_tools.device import dividing, link, visit
from picoreed_tools.emulator.console import ReplError
from picoreed_tools.emulator.installing import FILESYSTEM
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.emulator.server import serve
from picoreed_tools.filesystem import build_image
from picoreed_tools.flash_layout import split_sounds
from picoreed_tools.micropython_image import read_uf2
from support import measure
from support.library import STORE, bank_data, choose, own, vmem
from support.long import long_only
from support.repl_board import kept_flash
from support.rig import wire

pytestmark = pytest.mark.pico

BOARD = "pico-pcm5102a"
SAVE, SAVED = own(0x0F), own(0x10, 1)


def started(pico):
    pico.run_until(lambda: pico.audio.started and pico.usb.is_configured, 15)
    pico.run(0.02)
    return pico


def pitch(pico, selection):
    sent = pico.midi_in.send(selection + wire("90 45 7F"))
    pico.run(sent - pico.now + 0.08)
    sound = pico.audio.recording(start=sent + 0.02)
    pico.run(pico.midi_in.send(wire("B0 78 00")) - pico.now + 0.02)
    return measure.frequency(sound.stereo[:, 0], rate=sound.rate)


def saved(pico, messages):
    pico.usb_midi.send(messages + SAVE)
    pico.run_until(lambda: SAVED in pico.usb_midi.read())
    return pico


def sounds(pico):
    return split_sounds(pico.files())[0]


def copied_on(flash, uf2):
    flash = bytearray(flash)
    for address, payload in read_uf2(uf2).items():
        start = address - FLASH_ADDRESS
        if not start % SECTOR:  # the boot ROM erases each sector that it writes to
            flash[start : start + SECTOR] = b"\xff" * SECTOR
        flash[start : start + len(payload)] = payload
    return bytes(flash)


@pytest.fixture(scope="module")
def used(uf2):
    """A board's flash, with sines in bank I and in library bank 1."""
    return saved(started(Pico(uf2, firmware_files(load_board(BOARD)))), vmem("Mine") + own(STORE, 1, 0)).flash()


def test_a_uf2_keeps_a_used_boards_sounds_and_adds_its_banks_through_a_power_cut(used, tmp_path):
    (tmp_path / "high.syx").write_bytes(vmem("High", 8))
    words = ["build", "--board", "pimoroni-audio-pack", "--library", tmp_path / "high.syx", "-o", tmp_path / "new.uf2"]
    assert main(list(map(str, words))) == 0
    before, pico = sounds(Pico(used)), Pico(copied_on(used, tmp_path / "new.uf2"))
    pico.run_until(lambda: len(pico.erases) > 1)  # as it fits the code to MicroPython
    assert not pico.audio.started
    pico = started(Pico(pico.flash()))
    assert before.items() < sounds(pico).items() and len(sounds(pico)) == len(before) + 1
    assert pitch(pico, choose(2, 5)) == pytest.approx(880, abs=3)
    assert pitch(pico, choose(1, 0)) == pytest.approx(440, abs=2)


def test_the_repl_and_tracebacks_have_the_real_names(used):
    console = started(Pico(used)).console
    assert (
        console.exec("from picoreed.midi.port import Port; print(Port.__name__, 'module' in dir(app))") == "Port True\n"
    )
    with pytest.raises(ReplError, match=r'"picoreed/memory/wt11.py", line \d+, in select\b'):
        console.exec("app.module.wt11.select(None)")


def test_after_a_rest_a_store_erases_nothing_and_usb_notes_play_all_through_it(used):
    pico = started(Pico(used))
    pico.soil_flash()
    pico.run(6)
    erases, start = len(pico.erases), pico.now
    assert erases > 200
    pico.usb_midi.send(own(STORE, 1, 7) + SAVE)
    pico.run(0.002)
    pico.usb_midi.send(wire("90 45 7F"))
    pico.run_until(lambda: SAVED in pico.usb_midi.read())
    sound = pico.audio.recording(start)
    onset = sound.times[np.abs(sound.stereo[:, 0]) > 0.02][0]
    assert len(pico.erases) == erases and onset - start < (pico.now - start) / 4
    assert pico.console.exec("print(app.status()['last_fault'])") == "\n"


def test_programs_and_resets_in_the_middle_of_a_save_find_room_on_the_stack(used):
    pico = started(Pico(used))
    pico.usb_midi.send(wire("F0 43 10 12 36 01 F7"))
    pico.run(0.98)
    flash = pico.flash()
    pico.run_until(lambda: pico.flash() != flash)
    flash, deep = pico.flash(), wire("F0 7E 7F 09 03 F7 C0 30 F0 41 10 42 12 40 01 30 06 09 F7 F0 7E 7F 09 02 F7")
    pico.usb_midi.send(deep + wire("C0 45") + choose(1, 0))
    pico.run(0.5)
    assert pico.flash() != flash and pitch(pico, b"") == pytest.approx(440, abs=2)
    assert pico.console.exec("print(app.status()['last_exception'], app.module.wt11.library_bank())").split() == ["1"]


@long_only
def test_what_changes_in_the_middle_of_a_save_is_heard_and_saved_too(used):
    pico = started(Pico(used))
    for step in range(1, 2200):  # it saves after 4 s
        pico.usb_midi.send(wire(f"F0 43 10 12 36 {step % 100:02X} F7"))
        pico.run(0.002)
    pico.usb_midi.send(wire("F0 43 10 12 32 08 F7"))  # OP1 an octave up
    pico.run(1.2)
    pico = started(Pico(pico.flash()))
    assert pitch(pico, b"") == pytest.approx(880, abs=3)
    assert pico.console.exec("print(app.status()['last_fault'], app.module.wt11.voice[0x36])").split() == ["99"]


@long_only
def test_plain_files_on_a_plain_filesystem_play_and_store(uf2):
    flash = Pico(uf2, {}).flash()[:FILESYSTEM] + build_image(firmware_files(load_board(BOARD)))
    pico = saved(started(Pico(flash)), vmem("Mine") + own(STORE, 1, 0))
    assert sounds(pico)["state/voices"].endswith(bank_data("Mine"))
    assert pitch(pico, choose(1, 0)) == pytest.approx(440, abs=2)


@long_only
@pytest.mark.parametrize("version", [1, 2])
def test_a_board_that_runs_an_earlier_release_is_flashed_and_keeps_everything(uf2, version, monkeypatch, tmp_path):
    monkeypatch.setattr(dividing.platformdirs, "user_data_path", lambda name: tmp_path)
    for module, name in ((link, "TIMEOUT_SECONDS"), (link, "GREETING_SECONDS"), (visit, "KNOCK_SECONDS")):
        monkeypatch.setattr(module, name, 300)
    pico = started(Pico(Pico(uf2, {}).flash()[:FILESYSTEM] + kept_flash(version)))
    before = sounds(pico)
    with serve(pico) as address:
        assert main(["flash", "--board", BOARD, "--port", address]) == 0
    pico = started(Pico(pico.flash()))
    assert before.items() <= sounds(pico).items()
    assert pico.console.exec("print(sum(app.status()['faults'].values()))") == "0\n"
