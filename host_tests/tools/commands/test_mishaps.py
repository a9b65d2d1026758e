"""Commands that are killed, or that run short of disk or of addresses."""

import signal
import subprocess
import sys

import pytest

from support.editing import eventually
from support.library import vmem

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and devices")
PICOREED = f"'{sys.executable}' -m picoreed_tools"


def song(ticks):
    track = b"\0\x90\x45\x7f" + ticks + b"\xff\x2f\0"
    return b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4) + track


def shell(line, folder):
    return subprocess.run(["sh", "-c", line], cwd=folder, capture_output=True, text=True, timeout=120)


def test_a_render_that_is_killed_leaves_nothing(tmp_path):
    (tmp_path / "long.mid").write_bytes(song(b"\xc0\x80\x00\x3c\x00\x00"))
    line = f"TMPDIR=. exec {PICOREED} render long.mid -o out.wav --midi-out out.syx"
    with subprocess.Popen(["sh", "-c", line], cwd=tmp_path) as render:
        eventually(lambda: any(path.stat().st_size for path in tmp_path.glob(".*.partial")), 120)
        render.terminate()
    assert render.returncode == 128 + signal.SIGTERM
    assert [path.name for path in tmp_path.iterdir()] == ["long.mid"]


@pytest.mark.parametrize(
    "line",
    [
        f"{PICOREED} inspect a.syx > /dev/full",
        f"ulimit -f 0; {PICOREED} load a.syx --state state",
    ],
    ids=["inspect", "load"],
)
def test_a_full_disk_is_one_line(tmp_path, line):
    (tmp_path / "a.syx").write_bytes(vmem("A"))
    result = shell(line, tmp_path)
    assert result.returncode == 1
    assert result.stderr.startswith("picoreed: ") and result.stderr.count("\n") == 1


def test_render_gives_the_same_sound_within_2_gibibytes_of_addresses(tmp_path):
    (tmp_path / "note.mid").write_bytes(song(b"\x60"))
    for name, limit in ("free", ""), ("held", "ulimit -v 2097152;"):
        assert shell(f"{limit} {PICOREED} render note.mid -o {name}.wav", tmp_path).returncode == 0
    assert (tmp_path / "held.wav").read_bytes() == (tmp_path / "free.wav").read_bytes()


def test_midi_out_keeps_the_bank_that_was_there(picoreed, tmp_path):
    result = picoreed("render note.mid -o out.wav --midi-out mine.syx", note_mid=song(b"\x60"), mine_syx=vmem("Mine"))
    assert "mine.syx.bak" in result.err
    assert (tmp_path / "mine.syx.bak").read_bytes() == vmem("Mine")
