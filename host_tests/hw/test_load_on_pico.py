"""The whole emulated Pico under load: slow flash, dumps back to back, and a dense song. `-s` prints the figures."""

from binascii import crc32

import numpy as np
import pytest

from picoreed.dsp.layout import Core
from picoreed_tools.bench import workload
from picoreed_tools.playlist import read_source
from support import corpus, measure
from support.dumps import wt11_dump
from support.long import long_only
from support.rig import play
from support.running import BLOCK_SECONDS, HUSHED_ERASE, running

pytestmark = pytest.mark.pico

ERASE_SECONDS = 0.4
SAVE = "module.store.save('filler', din.port.ring[:600])"  # too long for the folder's log, so it erases a sector


def assert_silent_while_erasing(pico, erases):
    assert erases
    for start in erases:
        stalled = pico.audio.recording(start, start + ERASE_SECONDS).stereo
        assert len(stalled) >= 19_000 and np.ptp(stalled, axis=0).max() == 0 and np.abs(stalled).max() < 0.001


@long_only
def test_on_one_core_two_banks_back_to_back_arrive_through_slow_erases_which_make_no_noise(uf2):
    board = running(uf2, "i2s")
    pico, random = board.pico, np.random.default_rng(1)
    banks = [workload.bank()[:-128] + random.integers(128, size=128, dtype=np.uint8).tobytes() for _ in range(2)]
    board.do(
        "taken, route = [], module.router.route; "
        "module.router.route = lambda *message: (route(*message), taken.append(crc32(module.wt11.voices)))[0]"
    )
    board.send([0x90, 57, 127], 0.02)
    pico.erase_seconds, earlier, start = ERASE_SECONDS, len(pico.erases), pico.now
    end = board.queue(b"".join(wt11_dump("VMEM", bank) for bank in banks))
    board.do(SAVE)
    pico.run(0.04)
    first_save = pico.audio.recording(start - 0.01)
    with board.slowed():
        pico.run((start + end) / 2 - 0.2 - pico.now)
        board.do(HUSHED_ERASE)  # over the end of one bank and the start of the next
        assert pico.erases[-1] < (start + end) / 2 < pico.now
        pico.run(end + 0.1 - pico.now)

    assert board.do("del module.router.route; print(taken)") == [crc32(bank) for bank in banks]
    assert board.trouble() == {}
    assert_silent_while_erasing(pico, pico.erases[earlier:])
    left = first_save.stereo[:: round(first_save.rate / 48_000), 0]
    assert measure.level(left[:480]) > -20 and measure.level(left[-480:]) > -20
    assert measure.splatter(left) < -50


def test_a_note_that_starts_just_before_an_erase_leaves_no_buzz(uf2):
    board = running(uf2, "i2s")
    pico, earlier = board.pico, len(board.pico.erases)
    while board.value(f"module.core[{Core.PEAK}]"):
        with board.slowed(8):
            pico.run(0.1)
    pico.erase_seconds = ERASE_SECONDS
    board.do(
        "any(app.audio.channels[0].count > 50 for _ in range(999));"  # until a block has just been made
        f"module.reception.stage[0](*module.reception.stage[1:4], 0x90457F); {HUSHED_ERASE}"
    )
    assert_silent_while_erasing(pico, pico.erases[earlier:])
    assert measure.level(board.listen(0.03).stereo[:, 0]) > -20


def densest_second(events, only_notes):
    """The bytes that set the scene, and the events of the second with the most bytes, timed from its start."""
    times = np.array([time for time, _ in events])
    totals = np.cumsum([0] + [len(data) * (data[0] < 0xA0 or not only_notes) for _, data in events])
    ends = np.searchsorted(times, times + 1)
    first = np.argmax(totals[ends] - totals[:-1])
    latest = {}
    for _, data in events[:first]:
        if data[0] >= 0xB0:
            latest[data[:2] if data[0] < 0xC0 else data[:1] if data[0] < 0xF0 else data] = data
    return b"".join(latest.values()), [(time - times[first], data) for time, data in events[first : ends[first]]]


DENSEST_SONG = "midi/songs/24-needlessly-striking.mid"
OTHER_SONGS = [
    pytest.param("pwm", path.relative_to(corpus.ROOT).as_posix(), marks=long_only)
    for path in sorted([*corpus.ROOT.glob("midi/songs/*.mid"), *corpus.ROOT.glob("midi/piano/*.mid")])
    if path != corpus.ROOT / DENSEST_SONG
]


@pytest.mark.parametrize(
    ("output", "song"), [pytest.param("i2s", DENSEST_SONG, marks=long_only), ("pwm", DENSEST_SONG), *OTHER_SONGS]
)
def test_the_densest_second_of_a_song_loses_no_byte_and_misses_no_block(uf2, output, song):
    scene, second = densest_second(list(read_source(corpus.path(song)).events()), song != DENSEST_SONG)
    board = running(uf2, output)
    pico = board.pico
    scene = workload.XG_ON + scene
    with board.slowed(3):
        board.send(scene, 0.1)
    start, blocks = pico.now, len(pico.dma_services)
    arrivals = []
    for time, data in second:
        pico.run(start + time - pico.now)
        end = board.queue(data)
        arrivals.append((1 + end - start, data))
    pico.run(end + 0.02 - pico.now)
    load = np.array([service.end - service.start for service in pico.dma_services[blocks:]]) / BLOCK_SECONDS
    on_host = play(scene, arrivals, voices=board.voices)
    expected = measure.level(on_host.left(1, 1 + pico.now - start))
    assert expected > -50
    assert measure.level(pico.audio.recording(start).stereo[:, 0]) == pytest.approx(expected, abs=2)
    trouble, status = board.trouble(), board.value("app.status()")
    print(
        f"\nload {load.mean():.2f}, at most {load.max():.2f}; {trouble}; {board.unused_stack()} bytes of stack unused"
    )
    print(f"{status['free_heap_bytes']} bytes of heap free")
    assert status["mode"] == "xg"
    assert set(trouble) <= ({"voices_shed"} if output == "i2s" else set()) and not board.missed_blocks()
    assert board.unused_stack() > 1536  # room for the interrupt, even if it has yet to land at the deepest point
