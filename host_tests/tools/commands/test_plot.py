import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from picoreed_tools.cli import main
from picoreed_tools.playlist import read_source
from picoreed_tools.plot.survey import survey
from picoreed_tools.presets.banks import choose_voice
from support.dumps import wt11_dump
from support.rig import voice

BANK = r"""
[voice I01 "Plain"]
[voice I02 "$\\frac{$"]
algorithm = 6
feedback = 7
"""


@pytest.fixture
def bank(tmp_path):
    (tmp_path / "bank.txt").write_text(BANK)
    return str(tmp_path / "bank.txt")


def test_the_measurements_are_those_of_the_voice(tmp_path):
    held = "op1_level = 99; foot_volume = 0; op1_decay1_level = 11; op1_release = 15"
    (tmp_path / "one.syx").write_bytes(voice(held + "; op3_decay1_level = 7; op3_release = 1; op4_attack = 5"))
    source = read_source(tmp_path / "one.syx")
    measured = survey(choose_voice(source.path, source.holdings, 1).patch)

    def level(operator, seconds):
        return measured.envelopes[operator][np.searchsorted(measured.seconds, seconds)]

    # Each step of the decay level below 15 is 3 dB.
    assert [level(operator, 1.9) for operator in (1, 2, 3)] == pytest.approx([-12, 0, -24], abs=0.5)
    assert level(1, 2.1) < -60 < -27 < level(3, 2.1)
    assert level(4, 0.05) < level(4, 0.5) - 10
    assert measured.hertz[measured.spectrum.argmax()] == pytest.approx(261.63, abs=1.5)
    assert measured.spectrum.max() == pytest.approx(-24, abs=1)  # a full voice is -12 dB


def test_a_name_that_looks_like_mathtext_is_drawn(bank, tmp_path, capsys):
    assert main(["inspect", bank, "--plot", str(tmp_path / "out.png"), "--voice", "2"]) == 0
    assert r'Voice 2 "$\frac{$"' in capsys.readouterr().err
    assert imread(tmp_path / "out.png").std() > 0.05


@pytest.mark.parametrize(
    ("content", "number", "words"),
    [(wt11_dump("VMEM"), 33, "1 to 32"), (wt11_dump("VCED"), 2, "--voice 1"), (wt11_dump("PCT"), 1, "no voice")],
    ids=["range", "single", "none"],
)
def test_no_such_voice(tmp_path, capsys, content, number, words):
    (tmp_path / "in.syx").write_bytes(content)
    assert main(["inspect", str(tmp_path / "in.syx"), "--plot", str(tmp_path / "out.png"), f"--voice={number}"]) == 1
    assert words in capsys.readouterr().err and not (tmp_path / "out.png").exists()


def test_voice_needs_plot(bank, capsys):
    assert main(["inspect", bank, "--voice", "2"]) == 1
    assert "needs --plot" in capsys.readouterr().err


def test_other_commands_start_without_the_slow_imports():
    script = "import sys, picoreed_tools.cli as cli; cli.make_parser(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"matplotlib", "numpy", "littlefs", "mpremote", "serial", "wasmtime"} & set(loaded)
