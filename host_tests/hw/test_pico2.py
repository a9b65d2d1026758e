"""The UF2 that `picoreed build --board pico2` writes, on an emulated RP2350."""

import pytest

from picoreed_tools.cli import main
from picoreed_tools.errors import UserError
from picoreed_tools.micropython_image import find_uf2
from support import measure, rig
from support.front_panel import POWER, remote
from support.pico2 import needs_rp2350js, pico2

pytestmark = [pytest.mark.pico, needs_rp2350js]

A440 = [0x90, 69, 100]
PERFORMANCE = 3


def assert_sounds_as_on_the_host(board):
    board.send(A440, 0.05)
    sound = board.listen(0.05)
    expected = rig.play((0.2, A440), (0.4, [0xB0, 120, 0])).left(0.25, 0.3)
    left, partials = sound.stereo[:, 0], [440, 880, 1320]
    assert sound.rate == pytest.approx(48_000, rel=1e-3)
    assert abs(measure.cents(measure.frequency(left, near=440, rate=sound.rate), 440)) < 2
    assert measure.level(left) > -30
    assert measure.partials(left, partials, sound.rate) == pytest.approx(measure.partials(expected, partials), abs=1)


def test_it_boots_plays_from_din_saves_and_plays_on(tmp_path, monkeypatch):
    monkeypatch.delenv("MICROPYTHON_UF2", raising=False)  # which names a Pico's
    try:
        find_uf2("RPI_PICO2")
    except UserError as error:
        pytest.skip(str(error))
    assert main(["build", "--board", "pico2", "-o", str(tmp_path / "pico2.uf2")]) == 0

    with pico2(tmp_path / "pico2.uf2", tmp_path) as board:
        assert any(len(board.listen(0.02).words) for _ in range(200)), "no audio within 4 s"
        assert not board.listen(0.01).words.any()
        assert_sounds_as_on_the_host(board)

        before = board.files()
        board.send([0xB0, 120, 0, 0xC0, PERFORMANCE, *remote(POWER)], 0.2)
        after = board.files()
        assert before.items() < after.items()
        board.send([0xC0, 0], 0.05)
        assert_sounds_as_on_the_host(board)

    (tmp_path / "current").write_bytes(after["state/current"])
    assert rig.Live(tmp_path).module.wt11.selected() == PERFORMANCE
