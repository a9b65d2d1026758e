"""An hour of playing on unix MicroPython, with the memories on littlefs. hw/test_mixed_use.py has the chip's heap."""

import json
import subprocess
from pathlib import Path

import pytest

import support
from abuse import on_micropython
from abuse.on_micropython import TICK_MS, WAIT
from abuse.soak_script import GM_OFF, Script, one_round
from picoreed.dsp.layout import SERIAL_MASK
from picoreed_tools.build.firmware import joined_presets
from picoreed_tools.filesystem import build_image
from picoreed_tools.render.interpreter import has_micropython, micropython_command
from support import desks
from support.long import LONG
from support.rig import SINE, voice
from support.xg import XG_ON

pytestmark = pytest.mark.skipif(not has_micropython(), reason="needs unix MicroPython")

DRIFT = 1024  # bytes; the collector is conservative, so a stale pointer may keep a few blocks
TICK_PERIOD = 2**30
MONTH_MS = 31 * 24 * 3600 * 1000
ROUNDS, SONG_SECONDS = (24, 75) if LONG else (3, 2)


class Machine:
    def __init__(self, folder):
        self._folder = folder
        *self._interpreter, _, _, _ = micropython_command(Path(on_micropython.__file__), folder)
        (folder / "flash.py").write_text(Path(support.__file__).with_name("flash.py").read_text())
        (folder / "presets").write_bytes(joined_presets())
        self._image = build_image({})

    def run(self, script, now=0, count=0):
        """The checks, from a new board. An exception fails the test, as does a fault but for a random XG address."""
        (self._folder / "image").write_bytes(self._image)
        (self._folder / "script").write_bytes(script.data)
        boot = "import flash; flash.FileFlash('image').mount('/flash')"
        boot += "; import on_micropython"
        play = f"on_micropython.main('script', {now}, {count})"
        command = [*self._interpreter, "-X", "heapsize=2M", "-c", f"{boot}; {play}"]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr
        lines = [json.loads(line) for line in done.stdout.splitlines()]
        assert [line for line in lines if "fault" in line and "no XG parameter" not in line["fault"]] == []
        return [line for line in lines if "fault" not in line]


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    return Machine(tmp_path_factory.mktemp("soak"))


def test_songs_dumps_and_mode_switches_leave_no_note_and_lose_no_memory(machine):
    script = Script()
    for seed in range(ROUNDS):
        one_round(script, seed, SONG_SECONDS)
    checks = machine.run(script, now=TICK_PERIOD - 60_000)
    ends, minutes = checks[2::3], checks[-1]["ticks"] * TICK_MS / 60_000
    free = [check["free"] for check in ends]
    print(f"{minutes:.0f} minutes; free after each round: {free}")

    assert minutes > (60 if LONG else 0.5)
    assert [(check["held"], check["sounding"]) for check in checks] == [(0, 0)] * 3 * ROUNDS
    assert all(check["most_voices"] for check in checks)
    assert all(check["bytes_out"] > 10_000 and check["saves"] > 10 for check in ends)
    assert min(free[1:]) > free[1] - DRIFT  # the first round makes the desks' buffers


def timed_things():
    """Each thing that depends on the clock or on the order of notes."""
    script = Script(WAIT)
    script.send(XG_ON, GM_OFF)
    script.send(voice(SINE + "op1_wave = w2"))  # dumps that belong together if they are close in time
    script.send(*desks.record_01v96("C", 256, 300, 300), "F0 43 20 7E", b"LM  8023AE\xf7")  # paced replies
    script.send("FE", "90", *([key, 100] for key in range(30, 70)))  # the oldest notes make way
    script.check()
    script.wait(0.4)  # Active Sensing runs out
    script.check()
    script.wait(1.8)  # quiet enough to save
    script.check()
    return script


def test_the_clock_and_the_counters_wrap_without_effect(machine):
    def outcome(**start):
        checks = machine.run(timed_things(), **start)
        return [{name: check[name] for name in ("held", "bytes_out", "saves", "digest")} for check in checks]

    fresh = playing, timed_out, saved = outcome()
    assert (playing["held"] > 0, timed_out["held"], timed_out["saves"], saved["saves"]) == (True, 0, 0, 1)
    assert sum(check["bytes_out"] for check in fresh) == 28 + 41 + 101
    # The note count wraps in the chord, and the position in the ring just before.
    assert outcome(now=MONTH_MS, count=SERIAL_MASK + 1 - 32) == fresh
    for wraps_at in range(20, 2000, 50) if LONG else (30, 150, 450, 1200):
        assert outcome(now=TICK_PERIOD - wraps_at) == fresh
