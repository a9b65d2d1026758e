"""The buttons and the display on the emulated Pico. The tests share one boot. With `-s` they print their figures."""

import ast

import numpy as np
import pytest

from picoreed_tools.boards import SWITCHES, load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.display import Ssd1306
from picoreed_tools.emulator.pico import MARK_ADDRESS, Pico
from support.front_panel import BANK, EDIT, INC, PLAY, STORE, UTIL

pytestmark = pytest.mark.pico

# A millisecond at 125 MHz, less 80 % for the audio interrupt. Sixteen XG voices with reverb and chorus take 70 %.
SLICE_CYCLES = 25_000

MAIN = f"""
import binascii, framebuf, gc, json, machine, time
from picoreed.board import startup

with open("board.json") as file:
    app = startup.assemble(json.load(file))
panel = app.module.panel
update, poll = app.chores[1:3]

def marked(chore, now):
    machine.mem32[{MARK_ADDRESS}] = 0
    chore(now)
    machine.mem32[{MARK_ADDRESS}] = 1

def turn(chore, times):
    "Each call is 4 ms later by the chore's clock, and long enough later for the bus. Returns the bytes allocated."
    before = gc.mem_alloc()
    for _ in range(times):
        app.module.now += 4
        marked(chore, app.module.now)
        time.sleep_ms(1)
    return gc.mem_alloc() - before

def free():
    gc.collect()
    return gc.mem_free()

font = bytearray(8 * 95)
framebuf.FrameBuffer(font, 8 * 95, 8, framebuf.MONO_VLSB).text(bytes(range(32, 127)), 0, 0)
print(binascii.hexlify(font).decode())
del font
app.run()
"""


class Bench:
    def __init__(self, uf2):
        self.board = load_board("pico-panel") | {"clock_mhz": 125, "voices": 16, "cores": 1, "xg": False}  # the hardest
        files = firmware_files(self.board) | {"main.py": MAIN.encode(), "state/programs": b"junk"}
        self.pico = Pico(uf2, files)
        self.display = Ssd1306(self.pico)
        self.tall_display = Ssd1306(self.pico, bus=1, address=0x3D, height=64)
        self.pico.run_until(lambda: self.pico.audio.started)
        font = np.frombuffer(bytes.fromhex(self.pico.console.text.split()[-1]), np.uint8).reshape(-1, 1, 8)
        glyphs = np.unpackbits(font, axis=1, bitorder="little").repeat(2, axis=1).astype(bool)
        self._marking = None
        self._letters = {glyph.tobytes(): chr(32 + index) for index, glyph in enumerate(glyphs)}

    def read(self, pixels=None):
        """Each 16 rows of the picture as text, with a tilde for what is no letter."""
        pixels = self.display.pixels() if pixels is None else pixels
        cells = pixels.reshape(-1, 16, 16, 8).swapaxes(1, 2)
        return ["".join(self._letters.get(cell.tobytes(), "~") for cell in line) for line in cells]

    def ask(self, expression):
        return ast.literal_eval(self.pico.console.exec(f"print(repr({expression}))"))

    def hold(self, name, down):
        self.pico.drive(self.board["buttons"][name], False if down else None)

    def cycles(self, call):
        """Of each slice that `call` runs, less the cost of marking it. None may allocate."""
        self._marking = self._marking or self._marked_cycles("turn(bool, 3)").min()
        return self._marked_cycles(call) - self._marking

    def _marked_cycles(self, call):
        first = len(self.pico.marks)
        assert self.ask(call) == 0
        return np.diff([mark.thread_cycles for mark in self.pico.marks[first:]])[::2]


@pytest.fixture(scope="module")
def bench(uf2):
    return Bench(uf2)


@pytest.fixture
def stopped(bench):
    """The main loop is stopped, so that a test can run one chore alone on a faster clock."""
    bench.pico.console.exec(f"panel.switch({PLAY}, True); app.module.wt11.select(0); poll(0); poll(12)")
    return bench


def test_from_power_up_it_shows_a_fault_then_follows_a_button_and_midi(bench):
    pico = bench.pico
    pico.run_until(lambda: bench.read() == ["damaged memory  ", "programs        "], 0.4)
    for down in (True, False, True, False, True):  # the contact bounces
        bench.hold("inc", down)
        pico.run(0.005)
    pico.run(0.02)
    bench.hold("inc", False)
    pico.run_until(lambda: bench.read()[0] == "I02 VOICE I02   ", 0.3)
    pico.midi_in.send(b"\xc0\x06")
    pico.run_until(lambda: bench.read()[0] == "I07 VOICE I07   ", 0.3)
    assert bench.display.bus_hz == pytest.approx(400_000, rel=0.01)
    assert not pico.audio.missed_blocks
    assert bench.ask("app.module.faults.last_exception") == ""


def test_each_button_is_its_switch_and_only_four_repeat(stopped):
    stopped.pico.console.exec("presses = []; panel.switch = lambda *press: presses.append(press)")
    for name in SWITCHES:
        stopped.hold(name, True)
        stopped.pico.console.exec("poll(0); poll(8); poll(12); poll(396); poll(400); poll(476); poll(480)")
        stopped.hold(name, False)
    presses = stopped.ask("presses")
    stopped.pico.console.exec("del panel.switch")
    assert [index for index, _, repeated in presses if not repeated] == list(range(11))
    assert [SWITCHES[index] for index, _, repeated in presses if repeated] == [
        name for name in ("dec", "inc", "level_down", "level_up") for _ in range(2)
    ]


def test_idle_buttons_are_cheap(stopped):
    cycles = stopped.cycles("turn(poll, 5)")
    print(f"idle buttons: {cycles.max()} cycles")
    assert cycles.max() < SLICE_CYCLES / 4


@pytest.mark.parametrize(
    ("what", "action"),
    [
        ("PLAY", f"panel.switch({BANK}, True)"),
        ("no active instrument", "app.module.wt11.performance[0] = 0; app.module.wt11.effect_bypassed = True"),
        ("a word", f"for _ in range(3): panel.switch({EDIT}, True)"),
        ("a number", f"for _ in range(9): panel.switch({EDIT}, True)"),
        ("STORE", f"panel.switch({STORE}, True)"),
        ("a signed number", f"for switch in {(UTIL, INC)}: panel.switch(switch, True)"),
        ("a fault", "app.module.faults.report('refused', 'memory protected: a long detail to scroll')"),
        (
            "a voice name from flash",
            f"app.module.wt11.begin_voice_edit(True); app.module.wt11.performance[1] = 1; panel.switch({EDIT}, True)",
        ),
    ],
    ids=lambda text: text.replace(" ", "_")[:16],
)
def test_the_picture_is_the_text_and_every_slice_is_short(stopped, what, action):
    stopped.pico.console.exec(action)
    cycles = stopped.cycles("turn(update, 100)")
    print(f"{what}: at most {cycles.max()} cycles a slice")
    assert stopped.read() == list(stopped.ask("panel.lines()"))
    assert cycles.max() < SLICE_CYCLES


def test_an_unplugged_display_is_left_alone_and_comes_back(stopped):
    display = stopped.display
    stopped.pico.console.exec(f"panel.switch({BANK}, True); turn(update, 25)")
    display.plug(False)
    stopped.cycles("turn(update, 60)")
    before = display.bytes_sent
    cycles = stopped.cycles("turn(update, 250)")
    print(f"no display: {np.median(cycles):.0f} cycles a turn")
    assert display.bytes_sent - before == 1  # its address, once a second
    display.plug(True)
    stopped.pico.console.exec("app.module.now += 1000")
    assert stopped.cycles("turn(update, 90)").max() < SLICE_CYCLES
    assert stopped.read() == list(stopped.ask("panel.lines()"))


def test_64_rows_on_the_other_bus_and_address(stopped):
    wiring = {"i2c": 1, "sda": 26, "scl": 27, "address": 0x3D, "height": 64}
    stopped.pico.console.exec(f"from picoreed.hw.display import Display; tall = Display(panel.screen, {wiring}).update")
    stopped.pico.console.exec("turn(tall, 120)")
    pixels = stopped.tall_display.pixels()
    assert stopped.read(pixels[np.r_[8:24, 40:56]]) == list(stopped.ask("panel.lines()"))
    assert not pixels[np.r_[0:8, 24:40, 56:64]].any()
