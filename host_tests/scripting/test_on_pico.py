"""Scripts on the emulated Pico."""

from pathlib import Path

import numpy as np
import pytest

from picoreed.service.protocol import Ask
from picoreed_tools.cli import main
from picoreed_tools.client.board import connect_to_module
from picoreed_tools.device import link, visit
from picoreed_tools.emulator.pico import LED_PIN, MARK_ADDRESS
from picoreed_tools.emulator.server import serve
from support.long import LONG
from support.wired import first_sound, levels, plug_in, wired_pico

pytestmark = pytest.mark.pico

EXAMPLES = Path(__file__).parents[2] / "examples"
DRONE = """from picoreed import script
script.choose("SquareLead")
script.play(0xB0, 91, 0)
script.play(0x90, 57, 100)
hoard = None
@script.on_message(channel=1)
def take(status, first, second):
    global hoard
"""


def with_script(uf2, folder, code):
    pico = wired_pico(uf2, folder, files={"state/script/mine.py": code.encode()})
    pico.run(0.05)
    return pico


def asked(monkeypatch, pico, ask):
    with monkeypatch.context() as patch:
        plug_in(patch, pico)
        with connect_to_module("pico") as module:
            return module.value(ask)


def test_notes_through_a_handler_are_prompt_and_timers_keep_time(uf2, tmp_path):
    code = f"""import machine
from picoreed import script
script.choose("SquareLead")
script.play(0xB0, 91, 0)
@script.on_message(channel=1)
def up(status, first, second):
    script.play(status, first + 12 * (status < 0xA0), second)
@script.every(ms=12.5)
def tick():
    machine.mem32[{MARK_ADDRESS}] = 1
    script.send(script.CLOCK)
"""
    pico, waits = with_script(uf2, tmp_path, code), []
    for number in range(6):
        pico.run(0.00031 * number)
        start = pico.now if number % 2 else pico.midi_in.send(b"\x90\x39\x7f")
        if number % 2:
            pico.usb_midi.send(b"\x90\x39\x7f")
        pico.run(0.04)
        waits.append(first_sound(pico, start))
        left = pico.audio.recording(start).stereo[:, 0]
        assert np.abs(np.fft.rfft(left, 48_000)).argmax() == pytest.approx(440, abs=8)
        pico.midi_in.send(b"\xb0\x78\x00")
        pico.run_until(lambda: not levels(pico, pico.now - 0.005).any())
    assert max(waits) < 0.005
    times = np.array([mark.time for mark in pico.marks])
    assert len(times) > 25 and np.ptp(times - 0.0125 * np.arange(len(times))) < 0.002
    assert set(pico.midi_out.data) == {0xF8} and len(pico.midi_out) >= len(times) - 1


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("first // 0", "mine.py, line 9: ZeroDivisionError: divide by zero"),
        ("while True: pass", "mine.py, line 9: it took too long"),
        ("while True: hoard = hoard, bytes(200)", "it ran out of memory"),
    ],
)
def test_a_failing_script_stops_with_its_notes_and_the_module_plays_on(uf2, tmp_path, monkeypatch, line, error):
    pico = with_script(uf2, tmp_path, DRONE + "    " + line)
    assert levels(pico, pico.now - 0.01).min() > 0.01
    pico.midi_in.send(b"\x90\x45\x7f")
    pico.run(0.02)
    pico.slowdown = 4
    pico.run_until(lambda: levels(pico, pico.now - 0.005).max() < 0.001, 2)
    pico.slowdown = 1
    start = pico.midi_in.send(b"\x90\x45\x7f")
    pico.run(0.05)
    assert levels(pico, start).min() > 0.01
    status = asked(monkeypatch, pico, Ask.STATUS)
    assert status["last_fault"].endswith(error) and status["free_heap_bytes"] > 30_000
    assert status["missed_blocks"] == 0


@pytest.mark.parametrize("code", ["import machine\nmachine.reset()", "while 1:\n try:\n  while 1: pass\n except: pass"])
def test_a_script_that_restarts_the_board_is_left_out_the_next_time(uf2, tmp_path, monkeypatch, code):
    if "except" in code and not LONG:
        pytest.skip("it waits 8 s for the watchdog")
    pico = wired_pico(uf2, tmp_path, files={"state/script/mine.py": code.encode()}, timeout_s=12)
    pico.run_until(lambda: pico.usb.is_configured and pico.level(LED_PIN))
    assert asked(monkeypatch, pico, Ask.SCRIPT)[1:3] == (False, "mine.py: the board restarted while it was running")


def test_a_script_that_starves_the_module_is_stopped(uf2, tmp_path, monkeypatch):
    code = "    try:\n        while True: hoard = hoard, bytes(40)\n    except MemoryError: pass"
    pico = with_script(uf2, tmp_path, DRONE + code)
    pico.midi_in.send(bytes.fromhex("90 45 40 F0 43 20 04 F7"))  # and a request for a bank
    pico.run(0.3)
    assert asked(monkeypatch, pico, Ask.SCRIPT)[1:3] == (False, "mine.py: it ran out of memory")


@pytest.mark.parametrize(("name", "voices"), [("arpeggiator", 1), ("harmony", 3), ("sequencer", 1)])
def test_the_examples_play_and_leave_room(uf2, tmp_path, monkeypatch, name, voices):
    pico = with_script(uf2, tmp_path, (EXAMPLES / f"{name}.py").read_text() + "\nroom = bytearray(16 * 1024)")
    pico.midi_in.send(b"\x90\x45\x7f")
    pico.run(0.15)
    status = asked(monkeypatch, pico, Ask.STATUS)
    assert status["voices"] >= voices and not status["last_fault"]


def test_the_command_installs_shows_and_removes_and_no_backup_has_it(uf2, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(link, "GREETING_SECONDS", 60)
    monkeypatch.setattr(visit, "KNOCK_SECONDS", 60)
    pico = with_script(uf2, tmp_path, "old = 1")
    (tmp_path / "my song.py").write_text("print('hello', 42)\n\nsecret_name\n")
    with serve(pico) as address:
        assert main(["script", str(tmp_path / "my song.py"), "--port", address]) == 1
        shown = capsys.readouterr()
        assert shown.out == "hello 42\n" and "my_song.py, line 3: NameError" in shown.err
    assert [name for name in pico.files() if "script" in name] == ["state/script/my_song.py"]
    with monkeypatch.context() as patch:
        plug_in(patch, pico)
        with connect_to_module("pico") as module:
            assert b"secret" not in module.backup()[0]
    with serve(pico) as address:
        assert main(["script", "--remove", "--port", address]) == main(["script", "--port", address]) == 0
    assert capsys.readouterr().err.splitlines() == ["Removed my_song.py", "The board has no script"]
