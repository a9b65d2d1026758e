"""Choosing a dialect for a message."""

import pytest

from support.rig import Live


@pytest.mark.parametrize("message", ["F0 7D 00 00 01 04 01 F7", "F0 7D 70 73 0A 03 F7"])
def test_non_commercial_messages_of_others_are_ignored(message):
    live = Live()
    live.send(message)
    assert (live.module.reception.ignored, live.faults) == (1, [])
