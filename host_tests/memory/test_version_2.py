"""What an earlier release has stored stays readable. version_2/README.md says what it holds."""

from pathlib import Path

import pytest

from support import desks
from support.kept import opened_whole
from support.library import REQUEST, bank_data, bank_dump, own
from support.rig import Live

KEPT = Path(__file__).with_name("version_2")


@pytest.mark.parametrize("is_restored", [False, True])
def test_all_of_it_is_there(is_restored, tmp_path):
    state = opened_whole(KEPT, tmp_path, is_restored)
    live = Live(state)
    assert live.ask(own(REQUEST, 127)) == bank_dump(127, "Sines", bank_data("Sine", 8))
    assert b"Keys and basses" in live.ask(own(REQUEST, 1)) and b"Sine 5" in bytes(live.module.wt11.voice)
    assert bytes([60, 10, 61, 11]) in live.ask(b"\xf0\x43\x20\x7eLM  MCRTE0\xf7")
    assert b"Kept whole" in live.ask(desks.title_request_01v(0x31, 60))
    assert b"Kept tuning" in live.ask("F0 7E 7F 08 00 00 F7")
    assert live.faults == []
