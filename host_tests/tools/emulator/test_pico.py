import subprocess
import sys

import pytest

from picoreed_tools.emulator.console import ReplError
from picoreed_tools.emulator.cpu import ChipFault
from picoreed_tools.emulator.pico import LED_PIN, Pico
from picoreed_tools.emulator.server import serve
from support.pico import boot

pytestmark = pytest.mark.pico

# A pass of this loop takes 3 cycles: 1 for the subtraction and 2 for the taken branch.
SPIN = """
@micropython.asm_thumb
def spin(r0):
    label(again)
    sub(r0, 1)
    bne(again)
mark()
"""


def test_files_survive_a_restart(uf2):
    pico = Pico(uf2, {"lib/sum.py": b"answer = 6 * 7"})
    pico.console.exec("from sum import answer\nwith open('lib/saved', 'w') as f: f.write(str(answer) * 400)")
    assert pico.files() == {"lib/sum.py": b"answer = 6 * 7", "lib/saved": b"42" * 400}
    assert Pico(pico.flash()).console.exec("print(open('lib/saved').read(4))") == "4242\n"


def test_console_interrupts_a_program_and_reports_errors(uf2):
    pico = boot(uf2, "print('hello')\nmark()\ntry:\n while True: pass\nfinally:\n state = 'tidied'")
    assert pico.console.exec("print(state)" + "\n# padding" * 300) == "tidied\n"
    assert pico.console.text.startswith("hello\n")
    with pytest.raises(ReplError, match="ZeroDivisionError"):
        pico.console.exec("1 / 0")
    with pytest.raises(TimeoutError, match="ZeroDivisionError"):
        pico.run_until(lambda: False, 0.01)


def test_reads_memory(uf2):
    pico = Pico(uf2, {})
    address = int(pico.console.exec("import uctypes\ntext = bytearray(b'picoreed')\nprint(uctypes.addressof(text))"))
    assert pico.read(address + 3, 4) == b"oree"


def test_led_follows_a_button(uf2):
    pico = boot(
        uf2,
        """
        led, button = machine.Pin(25, machine.Pin.OUT), machine.Pin(2, machine.Pin.IN, machine.Pin.PULL_UP)
        mark()
        while True:
            led(not button())
            time.sleep_ms(1)
        """,
    )
    edges = pico.watch(LED_PIN)
    for level, lit in ((None, False), (False, True), (None, False)):
        pico.drive(2, level)
        pico.run(0.01)
        assert pico.level(LED_PIN) == lit
    assert [edge.value for edge in edges] == [1, 0]
    assert edges[1].time - edges[0].time == pytest.approx(0.01, abs=0.001)


def test_time_follows_the_clock_and_the_slowdown(uf2):
    pico = boot(uf2, SPIN)
    for hz, slowdown in ((125_000_000, 1), (200_000_000, 1), (200_000_000, 1.3)):
        pico.slowdown = slowdown
        ticks = pico.console.exec(
            f"machine.freq({hz}); t = time.ticks_us(); mark(); spin(200_000); mark(); print(time.ticks_us() - t)"
        )
        before, after = pico.marks[-2:]
        assert pico.clock_hz == hz
        assert after.thread_cycles - before.thread_cycles == pytest.approx(600_000, rel=0.01)
        assert after.time - before.time == pytest.approx(600_000 * slowdown / hz, rel=0.02)
        assert int(ticks) / 1e6 == pytest.approx(600_000 * slowdown / hz, rel=0.03)


def test_two_runs_agree_to_the_cycle(uf2):
    first, second = (boot(uf2, "for n in range(50):\n mark(n)\n time.sleep_ms(1)") for _ in range(2))
    for pico in (first, second):
        pico.run(0.1)
    assert len(first.marks) == 50
    assert (first.marks, first.cycles) == (second.marks, second.cycles)


def test_the_watchdog_reboots_the_chip(uf2):
    pico = boot(uf2, "mark(machine.reset_cause() == machine.WDT_RESET)\nmachine.WDT(timeout=100)")
    pico.run_until(lambda: len(pico.marks) == 2)
    assert [mark.value for mark in pico.marks] == [0, 1]
    assert 0.1 < pico.marks[1].time - pico.marks[0].time < 0.15
    assert pico.console.exec("print('back')") == "back\n"


def test_an_unaligned_load_is_a_fault(uf2):
    with pytest.raises(ChipFault, match="20000002"):
        boot(uf2, "@micropython.viper\ndef load() -> int: return ptr32(0x20000002)[0]\nload()")


def test_mpremote_copies_a_file_and_reconnects(uf2, tmp_path):
    pico = boot(uf2, "mark()\nwhile True: machine.idle()")
    source = tmp_path / "data.bin"
    source.write_bytes(bytes(range(256)) * 3)
    with serve(pico) as address:
        mpremote = [sys.executable, "-m", "mpremote", "connect", address]
        subprocess.run([*mpremote, "cp", source, ":data.bin"], check=True, timeout=60)
        listing = subprocess.check_output([*mpremote, "ls"], text=True, timeout=60)
    assert "768 data.bin" in listing
    assert pico.files()["data.bin"] == source.read_bytes()
