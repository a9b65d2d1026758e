"""A state folder has one owner at a time, and what is saved there reaches the disk."""

import os
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from picoreed.memory.settings_format import WT11_MODE
from picoreed_tools.cli import main
from picoreed_tools.engine import Engine, FolderInUse
from picoreed_tools.engine.host import Host
from picoreed_tools.live.player import Player
from support.editing import eventually
from support.library import own, vmem

SAVE, SAVED = own(0x0F), own(0x10, 1)
HOLD = "import sys; from picoreed_tools.engine import Engine; e = Engine(state=sys.argv[1]); print(flush=True); input()"


def test_a_second_owner_is_refused_and_told_of_the_first_whose_crash_frees_the_folder(tmp_path, capsys):
    state, bank = tmp_path / "state", tmp_path / "a.syx"
    bank.write_bytes(vmem("A"))
    with subprocess.Popen([sys.executable, "-c", HOLD, state], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        with pytest.raises(FolderInUse, match=f"process {first.pid}"):
            Engine(state=state)
        assert main(["load", str(bank), "--state", str(state)]) == 1
        assert f"process {first.pid}" in capsys.readouterr().err
        first.kill()
    assert main(["load", str(bank), "--state", str(state)]) == 0


def test_an_owner_that_will_finish_is_waited_for_and_its_work_is_seen(tmp_path):
    first = Host(WT11_MODE, tmp_path)
    first.feed(vmem("First"))
    threading.Timer(0.7, first.close).start()
    with closing(Host(WT11_MODE, tmp_path)) as second:
        assert b"First 32" in second.module.wt11.voices


def test_stored_is_not_said_until_the_disk_has_it(tmp_path, monkeypatch):
    synced, disk_is_ready = [], threading.Event()
    monkeypatch.setattr(os, "fsync", lambda handle: disk_is_ready.wait(20) and synced.append(os.fstat(handle).st_ino))
    with Engine("wt11", tmp_path) as engine:
        player = Player(engine)
        player.send(vmem("Mine") + SAVE)
        player.render(48_000)  # the sound does not wait
        assert player.replies() == []
        disk_is_ready.set()
        eventually(lambda: len(player.render(64)) and player.replies() == [SAVED])
        assert {(tmp_path / "voices").stat().st_ino, tmp_path.stat().st_ino} <= set(synced)
