import pytest

from picoreed.midi.port import Port
from support.rig import WT11, XG, Live

BOTH_MODES = pytest.mark.parametrize("mode", [WT11, XG])


@BOTH_MODES
def test_without_active_sensing_a_note_holds(mode):
    live = Live(mode=mode)
    live.send("90 3C 40")
    live.wait(2)
    assert live.held_keys() == [60]


@BOTH_MODES
def test_active_sensing_times_out_after_300_ms_and_lifts_the_pedal(mode):
    live = Live(mode=mode)
    live.send("FE B0 40 7F 90 3C 40 3E 40 3E 00")
    for _ in range(4):
        live.wait(0.28)
        live.send("FE")
    live.wait(0.28)
    assert live.held_keys() == [60, 62]
    live.wait(0.05)
    assert live.held_keys() == []
    live.send("90 40 40 40 00 43 40")  # the pedal is up, and sensing is dormant again
    live.wait(1)
    assert live.held_keys() == [67]


def test_a_time_out_drops_a_half_received_message():
    live = Live()
    live.send("FE 90 3C")
    live.wait(0.4)
    live.send("40 3C 40")
    assert live.held_keys() == []


def test_an_overrun_is_counted_and_releases_the_notes():
    live = Live()
    live.send("B0 40 7F 90 3C 40")
    live.receive(bytes.fromhex("90 3E 40") * 1000)  # more than the ring holds, with no chance to read
    assert live.module.faults.counts["overrun"] == 1
    assert live.held_keys() == []
    live.send("90 40 40 40 00 43 40")
    assert live.held_keys() == [67]


def test_hanging_up_one_port_leaves_the_notes_of_another():
    live = Live()
    other = Port("USB", bytearray(64))
    live.module.reception.add_port(other)
    live.send("90 3C 40 90 3E")
    other.ring[:6] = bytes.fromhex("9F 7F 40 90 1F 40")
    while live.module.reception.receive(other, 6):
        pass
    live.send("40")
    assert live.held_keys() == [31, 60, 62, 127]
    live.module.reception.hang_up(other)
    assert live.held_keys() == [60, 62]


def test_cut_and_oversized_sysex_are_counted_and_the_music_goes_on():
    live = Live()
    live.send("F0 43 00 04 20 00 01 90 3C 40", b"\xf0" + bytes(5000) + b"\xf7", "90 3E 40")
    assert live.module.faults.counts["incomplete"] == 2
    assert live.held_keys() == [60, 62]
