"""DX7 banks down the DIN cable of an emulated Pico."""

import pytest

from support import corpus, dx7
from support.library import REMOVE, own
from support.measure import frequency, rms
from support.running import running

pytestmark = pytest.mark.pico


@pytest.fixture
def board(uf2):
    board = running(uf2, "two cores")
    yield board
    board.send(own(REMOVE, 1) + own(0x18, 0) + bytes.fromhex("B0 78 00 E0 00 40"), 0.3)


def shown(board):
    return board.value("module.panel.lines()")[1].split()


def note(board, *before):
    board.send([*before, 0xB0, 120, 0, 0x90, 69, 100], 0.04)
    return board.listen(0.1).stereo[:, 0]


def test_a_real_bank_plays(board):
    with board.slowed():
        board.send(corpus.path("dx7/banks/rom1a.SYX").read_bytes(), 1)
    samples = note(board, 0xC0, 10)
    assert rms(samples) > 0.005 and frequency(samples, near=440) == pytest.approx(440, abs=6)  # it is detuned
    assert shown(board) == ["11", "E.PIANO", "1"] and not board.trouble()


def test_additions_are_read_from_both_their_blocks_of_flash(board):
    with board.slowed():
        board.send(dx7.additions(12) + dx7.bank_dump(dx7.sines("Six")), 1)
    for program in (0, 13, 31):  # the additions of voice 14 lie across the two
        wanted = 220 * (1 + program % 4)
        assert frequency(note(board, 0xC0, program, 0xE0, 0, 0)) == pytest.approx(wanted, rel=0.004)
    assert not board.trouble()
