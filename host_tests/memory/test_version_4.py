"""What an earlier release has stored stays readable. version_4/README.md says what it holds."""

import shutil
from pathlib import Path

import pytest

from picoreed_tools.cli import main
from support import dx7
from support.library import own, set_list
from support.rig import Live

KEPT = Path(__file__).with_name("version_4")


@pytest.mark.parametrize("is_restored", [False, True])
def test_all_of_it_is_there(is_restored, tmp_path):
    state, today = tmp_path / "state", tmp_path / "today.syx"
    if is_restored:
        assert main(["load", str(KEPT / "backup.syx"), "--state", str(state)]) == 0
    else:
        shutil.copytree(KEPT / "state", state)
    assert main(["backup", str(today), "--state", str(state)]) == 0
    assert today.read_bytes() == (KEPT / "backup.syx").read_bytes()

    live = Live(state)
    assert live.ask(own(0x23)) == set_list(3, "Friday", (0, 0, 31, 24), (2, 2, 2, 22)) + own(0x26, 3, 2, 22)
    assert live.ask(dx7.VOICE_REQUEST) == dx7.voice_dump(dx7.sine("Added 3", 5))
    assert live.ask(dx7.AMEM_REQUEST, dx7.BANK_REQUEST) == dx7.additions(12) + dx7.bank_dump(dx7.sines("Added"))
    assert b"Added 9" in live.ask("C0 08", dx7.VOICE_REQUEST)
    assert live.ask("B0 00 3F 20 01 C0 00", dx7.BANK_REQUEST) == dx7.bank_dump(dx7.sines("Plain"))
    assert b"Plain 5" in live.ask(own(0x25, 3, 1), dx7.VOICE_REQUEST)
    assert live.module.wt11.six_op.functions[1] == 7 and live.faults == []
