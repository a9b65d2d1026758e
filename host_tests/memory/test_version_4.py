"""What an earlier release has stored stays readable. version_4/README.md says what it holds."""

from pathlib import Path

import pytest

from support import dx7
from support.kept import opened_whole
from support.library import own, set_list
from support.rig import Live

KEPT = Path(__file__).with_name("version_4")


@pytest.mark.parametrize("is_restored", [False, True])
def test_all_of_it_is_there(is_restored, tmp_path):
    state = opened_whole(KEPT, tmp_path, is_restored)
    live = Live(state)
    assert live.ask(own(0x23)) == set_list(3, "Friday", (0, 0, 31, 24), (2, 2, 2, 22)) + own(0x26, 3, 2, 22)
    assert live.ask(dx7.VOICE_REQUEST) == dx7.voice_dump(dx7.sine("Added 3", 5))
    assert live.ask(dx7.AMEM_REQUEST, dx7.BANK_REQUEST) == dx7.additions(12) + dx7.bank_dump(dx7.sines("Added"))
    assert b"Added 9" in live.ask("C0 08", dx7.VOICE_REQUEST)
    assert live.ask("B0 00 3F 20 01 C0 00", dx7.BANK_REQUEST) == dx7.bank_dump(dx7.sines("Plain"))
    assert b"Plain 5" in live.ask(own(0x25, 3, 1), dx7.VOICE_REQUEST)
    assert live.module.wt11.six_op.functions[1] == 7 and live.faults == []
