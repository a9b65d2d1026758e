"""`picoreed bench` on the real engine, with a made-up clock. test_on_pico.py holds its figures against the emulator."""

import io
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from picoreed.dsp.layout import Core, Zone
from picoreed.memory.voice_format import Patch
from picoreed.service.protocol import Ask
from picoreed.synth.effects import ringing
from picoreed_tools.cli import main
from support.desks import setting
from support.playing_board import PlayingBoard
from support.repl_board import PORT
from support.rig import WT11, XG, Live, voice

BOARD_FILE = json.dumps({"name": "A \x1b[2J box", "audio": {"output": "pwm"}})
MICROS_A_VOICE, MICROS_FOR_EFFECTS, MICROS_A_LOOK = 16, 144, 30
BREATH_FOLLOW, MPE = setting(1, 1), setting(11, 1)


class TimedBoard(PlayingBoard):
    """It keeps what it plays. Its blocks take a time that follows from what is in them."""

    def __init__(self, monkeypatch, live):
        super().__init__(monkeypatch, live)
        self.heard, self._micros = [], 0
        self.app.audio = SimpleNamespace(missed_blocks=lambda: 3)
        self.app.status = lambda: {
            **dict.fromkeys(("missed_blocks", "voices_shed"), 3),
            **{"cores": 1, "clock_hz": 200_000_000, "free_heap_bytes": 30_000},
        }
        utime = SimpleNamespace(
            sleep_us=lambda _: self._play(1),
            sleep_ms=lambda milliseconds: self._play(milliseconds * 3 // 4),
            ticks_us=self._look_at_clock,
            ticks_diff=int.__sub__,
        )
        monkeypatch.setitem(sys.modules, "utime", utime)
        from picoreed.board import bench

        system = SimpleNamespace(machine="Raspberry Pi Pico with RP2040", release="1.28.0")
        monkeypatch.setattr(bench, "utime", utime)
        monkeypatch.setattr(bench, "os", SimpleNamespace(uname=lambda: system, remove=os.remove))
        monkeypatch.setattr(bench, "open", lambda _: io.StringIO(BOARD_FILE), raising=False)

    def pass_time(self):
        self._play(3)

    def _play(self, blocks):
        core = self.live.module.core
        self.heard.append(self.live.listen(blocks))
        core[Core.BUSY_MICROS] = max(1, MICROS_A_VOICE * core[Core.SOUNDING] + MICROS_FOR_EFFECTS * ringing(core))

    def _look_at_clock(self):
        self._micros += MICROS_A_LOOK
        return self._micros


def bench(*options):
    return main(["bench", "--port", PORT, *options])


def everything(live):
    module, wt11 = live.module, live.module.wt11
    buffers = (wt11.voices, wt11.performances, wt11.programs, wt11.setup, wt11.voice, wt11.performance, module.settings)
    files = {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in live.state.iterdir()}
    return [*map(bytes, buffers), files, module.mode_number, module.core[Core.LOWER_ZONE + Zone.MEMBERS]]


def test_the_figures_are_of_every_voice_in_all_eight_algorithms(monkeypatch, capsys):
    live, patches = Live(voices=24), []
    live.send(BREATH_FOLLOW)
    board = TimedBoard(monkeypatch, live)
    board.before_command = lambda request: (
        request[1] == Ask.TIME_SAVE and patches.extend(bytes(part.patch) for part in live.module.mode.parts[:8])
    )
    assert bench("--json") == 0
    out, err = capsys.readouterr()
    assert json.loads(out) == {
        "board": "A \x1b[2J box",
        "output": "pwm",
        "machine": "Raspberry Pi Pico with RP2040",
        "micropython": "1.28.0",
        "cores": 1,
        "cycles_per_operator_sample": 16 * 200 / 4 / 64,
        "voices": 24,
        "clock_hz": 200_000_000,
        "load": 0.396,  # 24 * 16 + 144 of 1333 us
        "worst_block_load": 0.396,
        "missed_blocks": 0,
        "voices_shed": 0,
        "note_on_cycles": 30 * 200,
        "controller_cycles": 30 * 200,
        "blocks_lost_in_save": 0,
        "save_ms": 0,
        "free_heap_bytes": 30_000,
    }
    assert [(patch[Patch.ALGORITHM], patch[Patch.BREATH_EG_BIAS]) for patch in patches] == [(n, 0) for n in range(8)]
    assert "turn it down" in err


def test_the_table_shows_the_boards_text_as_text(monkeypatch, capsys):
    TimedBoard(monkeypatch, Live(voices=8))
    assert bench() == 0
    rows = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert (rows["board"], rows["voices"]) == (r"A \x1b[2J box", "8")


class Killed(Exception):
    pass


@pytest.mark.parametrize("mode", [WT11, XG], ids=["wt11", "xg"])
@pytest.mark.parametrize("ending", ["finished", "ctrl-c", "killed"])
def test_nothing_is_heard_and_nothing_is_changed(monkeypatch, mode, ending):
    live = Live()
    live.send("C0 05", voice("op1_level = 99; foot_volume = 0"), MPE, setting(3, 2))
    live.module.set_mode(mode)
    live.wait(1.5)
    before, board = everything(live), TimedBoard(monkeypatch, live)

    def cut_short(request):
        if request[1] == Ask.TIME_SAVE and ending == "ctrl-c":
            raise KeyboardInterrupt
        if request[1] in (Ask.TIME_SAVE, Ask.GOODBYE) and ending == "killed":
            raise Killed

    board.before_command = cut_short
    if ending == "killed":
        with pytest.raises(Killed):
            bench()
        board.run(3.1)
    else:
        assert bench() == (130 if ending == "ctrl-c" else 0)
    board.run(1.2)
    assert np.abs(np.concatenate(board.heard)).max() < 0.001
    assert everything(live) == before and board.plays_on and live.faults == []
    live.send("91 45 7F")
    assert np.abs(live.listen(30)).max() > 0.05


def test_a_board_without_xg_says_so(monkeypatch, capsys):
    board = TimedBoard(monkeypatch, Live())
    board.live.module.has_xg = False
    assert bench() == 1
    assert "XG mode, which this board leaves out" in capsys.readouterr().err and board.plays_on


def test_it_needs_no_emulator():
    program = "import sys, picoreed_tools.bench.on_board; sys.exit('rp2040py' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
