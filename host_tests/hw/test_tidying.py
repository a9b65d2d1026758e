"""The quick count of the free heap."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed.heap import count_free
from support import twins
from support.running import running


@given(st.lists(st.integers(0, 3), min_size=64, max_size=64))
def test_each_pair_of_zero_bits_is_a_free_block(blocks):
    table = sum(block << 2 * place for place, block in enumerate(blocks)).to_bytes(16, "little")
    assert twins.compare(count_free, table, 8) == 16 * blocks.count(0)


@pytest.mark.pico
def test_it_agrees_with_micropython(uf2):
    board = running(uf2, "pwm")
    board.do("from picoreed.heap import count_free as count; tidier = app.tidier")
    ours, theirs = board.value("(count(tidier._table, tidier._size), gc.mem_free())")
    assert theirs > 20_000 and ours == pytest.approx(theirs, abs=4 * 16)  # the table may end with an odd byte
