"""The commands as a user runs them, against the emulated Pico and through the real mpremote."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest

from picoreed_tools import paths
from picoreed_tools.bench import workload
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.cli import main
from picoreed_tools.device import link, visit
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.emulator.server import serve
from support.long import LONG
from support.rig import SINE, voice

pytestmark = pytest.mark.pico

BOARD = "pico-pcm5102a"
BLOCK_SECONDS = 64 / 48_000
RESCUE_PIN = 15
WATCHDOG_CONTROL, WATCHDOG_ENABLE = 0x40058000, 1 << 30


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """A busy chip is emulated many times slower than life."""
    monkeypatch.setattr(link, "TIMEOUT_SECONDS", 300)
    monkeypatch.setattr(link, "GREETING_SECONDS", 60)
    monkeypatch.setattr(visit, "KNOCK_SECONDS", 60)


def is_running(pico):
    """The watchdog is the last thing that the module starts."""
    return bool(int.from_bytes(pico.read(WATCHDOG_CONTROL, 4), "little") & WATCHDOG_ENABLE)


def command(pico, *words):
    with serve(pico) as address:
        return main([*map(str, words), "--port", address])


def assert_plays(pico):
    """Leaves the note held."""
    pico.run_until(lambda: is_running(pico))
    sent = pico.midi_in.send(b"\x90\x45\x7f")
    pico.run(0.06)
    sound = pico.audio.recording(start=sent + 0.02)
    left = sound.stereo[:, 0] - sound.stereo[:, 0].mean()
    spectrum = np.abs(np.fft.rfft(left * np.hanning(len(left)), 1 << 17))
    assert spectrum.argmax() * sound.rate / (1 << 17) == pytest.approx(440, abs=2)
    assert left.std() > 0.1


def assert_unbroken(sound):
    """Each sample of a steady sine follows from the two before it, and its level stays."""
    left = sound.stereo[:, 0]
    surprise = left[2:] - 2 * np.cos(2 * np.pi * 440 / sound.rate) * left[1:-1] + left[:-2]
    peaks = np.abs(left[: len(left) // 128 * 128]).reshape(-1, 128).max(axis=1)
    assert np.abs(surprise).max() < 0.005 and peaks.min() > 0.97 * peaks.max() > 0.1


def test_the_built_uf2_plays_from_din_and_a_hang_restarts_it_into_the_rescue_repl(uf2, tmp_path):
    assert main(["build", "--board", BOARD, "-o", str(tmp_path / "picoreed.uf2")]) == 0
    pico = Pico(tmp_path / "picoreed.uf2")
    pico.run_until(lambda: is_running(pico))
    pico.midi_in.send(voice(SINE))
    pico.run(0.2)
    assert_plays(pico)

    # Time that the chip sleeps through costs little to emulate, so the hang is a sleep, with the audio stopped.
    pico.console.exec("import time\napp.chores.append(lambda now: (app.audio.stop(), time.sleep(60)))")
    pico.console.write(b"app.run()\n\x04")
    pico.run_until(lambda: is_running(pico))
    hung_at = pico.now
    pico.drive(RESCUE_PIN, False)
    pico.run_until(lambda: not is_running(pico), 9)
    assert pico.now - hung_at == pytest.approx(8, abs=0.1)

    pico.run(0.5)
    assert pico.console.exec("print('app' in globals(), board['repl_pin'])") == "False 15\n"


def cycles_a_block(pico, messages):
    pico.run(pico.midi_in.send(messages) - pico.now + 0.12)  # an effect first clears its memory
    return np.mean([service.cycles for service in pico.dma_services[-10:]])


def assert_bench_is_silent_and_true(pico, capsys):
    """Beside the emulator's own count of the same load, played aloud from the stored bank."""
    capsys.readouterr()
    files, start = pico.files(), pico.now
    assert command(pico, "bench", "--json") == 0
    figures = json.loads(capsys.readouterr().out)
    assert np.abs(pico.audio.recording(start).stereo).max() < 0.001 and pico.files() == files
    assert (figures["micropython"], figures["cores"], figures["voices"]) == ("1.28.0", 2, 8)
    assert figures["missed_blocks"] == figures["voices_shed"] == figures["blocks_lost_in_save"] == 0
    assert 0 < figures["controller_cycles"] < figures["note_on_cycles"]

    pico.run(pico.midi_in.send(workload.parts()) - pico.now + 0.1)
    dry = cycles_a_block(pico, workload.chord(8))
    wet = cycles_a_block(pico, workload.sends(40, 40))
    assert figures["cycles_per_operator_sample"] == pytest.approx(dry / (8 * 4 * 64), rel=0.04)
    assert figures["load"] == pytest.approx(wet / (125e6 * BLOCK_SECONDS), rel=0.04)


def test_flash_load_status_backup_bench_and_flash_again(uf2, tmp_path, capsys):
    # At 125 MHz, where one voice is a load that whole percents can show. The last flash is of a board as shipped.
    board = tmp_path / "slow.toml"
    shipped = (paths.BOARDS / f"{BOARD}.toml").read_text()
    board.write_text(re.sub(r"voices = \d+", "voices = 8", shipped.replace("clock_mhz = 200", "clock_mhz = 125")))
    files = firmware_files(load_board(str(board)))
    pico = Pico(uf2, {} if LONG else files)  # emulating the whole copy takes over a minute
    if LONG:
        pico.run(0.3)
        assert command(pico, "flash", "--board", board) == 0
        assert pico.files() == files
    pico.run_until(lambda: is_running(pico))

    pico.run(pico.midi_in.send(voice(SINE)) - pico.now + 0.1)
    assert_plays(pico)
    held_from = pico.now

    bank = workload.bank_dump()
    (tmp_path / "bank.syx").write_bytes(bank)
    assert command(pico, "load", tmp_path / "bank.syx") == 0
    stored = {name: content for name, content in pico.files().items() if name.startswith("state/")}
    assert stored["state/voices"].endswith(workload.bank())

    capsys.readouterr()
    assert command(pico, "status") == 0
    status = dict(re.split(r"  +", line) for line in capsys.readouterr().out.splitlines())
    assert status["Voices"] == "1 of 8" and 1 < int(status["Load"].split()[0]) < 50
    assert status["Last fault"] == status["Last exception"] == "none"

    assert command(pico, "backup", tmp_path / "backup.syx") == 0
    saved = (tmp_path / "backup.syx").read_bytes()
    assert saved.startswith(bank) and voice(SINE) in saved
    pico.run(0.02)
    assert_unbroken(pico.audio.recording(held_from))
    pico.run(pico.midi_in.send(b"\xb0\x78\x00") - pico.now + 0.1)
    assert_bench_is_silent_and_true(pico, capsys)

    pico.console.exec("open('picoreed/loader/stale.mpy.new', 'w').close()\nkept = 'no restart'")
    pico.run(9)  # longer than the watchdog waits
    with serve(pico) as address:
        mpremote = [sys.executable, "-m", "mpremote", "connect", address, "resume", "eval", "kept"]
        assert "no restart" in subprocess.check_output(mpremote, text=True, timeout=60)

    assert command(pico, "flash", "--board", "pimoroni-audio-pack") == 0
    assert re.search(r"2 copied, \d+ unchanged, 1 removed", capsys.readouterr().out)
    assert pico.files() == firmware_files(load_board("pimoroni-audio-pack")) | stored
    assert_plays(pico)
