import random

import pytest

from support.cables import Cables, setting
from support.dumps import wt11_dump

BANK = wt11_dump("VMEM", bytes(random.Random(0).choices(range(128), k=4096)))
BANK_REQUEST = "F0 43 20 04 F7"
IDENTITY_REQUEST = "F0 7E 7F 06 01 F7"


def test_replies_go_to_the_port_that_asked():
    cables = Cables()
    cables.usb.send(BANK, BANK_REQUEST)
    cables.din.send(IDENTITY_REQUEST)
    cables.run(0.2)
    assert cables.usb.received == BANK
    assert cables.din.received.startswith(bytes.fromhex("F0 7E 7F 06 02")) and cables.din.received.count(0xF7) == 1


@pytest.mark.parametrize(
    ("asking", "length", "last_code"),
    [("F0 43 20 04 F7", 4104, 7), ("F0 43 20 7E" + b"LM  8053SU".hex() + "F7", 34, 5), ("F07D707202 00 F7", 8, 6)],
)
def test_a_reply_ends_properly_whatever_its_length(asking, length, last_code):
    cables = Cables()
    cables.usb.send(asking)
    cables.run(0.1)
    assert len(cables.usb.received) == length and cables.usb.received[-1] == 0xF7
    assert list(cables.usb.packets[::4]) == [4] * ((length - 1) // 3) + [last_code]


def test_usb_waits_for_a_bank_on_din_and_loses_nothing():
    cables = Cables()
    cables.din.send(wt11_dump("VMEM"))
    cables.run(0.01)
    cables.usb.send("FE 90 3C 40", BANK, BANK_REQUEST, "FE")
    cables.run(1.2)
    assert len(cables.usb.unsent) > 5000
    assert cables.live.held_keys() == [60]  # its Active Sensing has not timed out
    cables.run(0.3)
    assert cables.usb.received == BANK
    assert cables.live.faults == []


def test_a_host_that_does_not_read_holds_up_nothing():
    cables = Cables()
    cables.usb.reading = False
    cables.usb.send(setting("breath_curve", 1), BANK_REQUEST, BANK_REQUEST, "90 3C 40")
    cables.run(0.1)
    assert cables.live.held_keys() == [60]
    cables.run(2.1)  # half a second of waiting, the pause after each dump, and a second of quiet
    assert not cables.module.ports[1].outbox.busy and not cables.module.store.unsaved
    cables.usb.reading = True
    cables.usb.send(setting("breath_curve", 2), "F0 7D 70 72 02 03 F7")
    cables.run(0.05)
    stale, answer = cables.usb.received[:-8], cables.usb.received[-8:]
    assert answer == setting("breath_curve", 2)
    assert stale.startswith(BANK[:6]) and len(stale) <= 45


@pytest.mark.parametrize("how", ["suspend", "reset", "unconfigure"])
def test_losing_the_host_releases_its_notes_and_no_others(how):
    cables = Cables()
    cables.din.send("90 30 40")
    cables.usb.send("90 3C 40 F0 43 00")
    cables.run(0.02)
    assert cables.live.held_keys() == [48, 60]
    if how == "suspend":
        cables.usb.awake = False
    else:
        cables.usb.reset(configure=how == "reset")
    cables.run(0.02)
    assert cables.live.held_keys() == [48]
    cables.din.send(IDENTITY_REQUEST)  # the SysEx buffer is free again
    cables.usb.awake = True
    if how == "unconfigure":
        cables.usb.reset()
    cables.usb.send("90 40 40")
    cables.run(0.03)
    assert cables.live.held_keys() == [48, 64]
    assert cables.din.received[-1] == 0xF7


def test_ticks_that_come_close_together_are_not_taken_for_a_lost_host():
    cables = Cables()
    cables.usb.send("90 3C 40")
    cables.run(0.02)
    tick = cables.app.drivers[1].tick
    for _ in range(3):
        cables.now += 0.0041
        cables.run(0.0004)  # which has a tick
        tick(0)
    assert cables.live.held_keys() == [60]


def test_an_idle_port_is_not_polled():
    cables = Cables()
    cables.usb.send("90 3C 40")
    cables.run(0.01)
    assert [port for _, port, _ in cables.app.polled] == [cables.din.port]


def test_a_reply_that_reads_flash_is_not_asked_for_more_meanwhile():
    cables = Cables()

    def reply():
        for _ in range(3):
            yield BANK
            cables.usb.step()  # the host reads the last of it
            cables.app.play_meanwhile()

    cables.module.send(cables.module.ports[1], reply())
    cables.run(0.5)
    assert cables.usb.received == 3 * BANK and cables.live.faults == []
