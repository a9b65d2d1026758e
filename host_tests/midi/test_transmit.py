import numpy as np
import pytest

from support.cables import BYTE_SECONDS, Cables, setting
from support.front_panel import BANK, DEC, INC, remote

SENSING = b"\xfe"
XG_ON = "F0 43 10 4C 00 00 7E 00 F7"


def sent(cables, *messages, seconds=0.05):
    """What DIN out then carries, but for Active Sensing. USB must carry the same."""
    cables.din.received.clear()
    cables.usb.packets.clear()
    cables.usb.send(*messages)
    cables.run(seconds)
    at_din, at_usb = (bytes(output.received).replace(SENSING, b"") for output in (cables.din, cables.usb))
    assert at_din == at_usb
    return at_din.hex(" ").upper()


def test_nothing_is_sent_from_the_factory_or_once_it_is_off_again():
    cables = Cables()
    chores = list(cables.app.chores)
    for _ in range(2):
        sent(cables, remote(INC), seconds=0.4)
        assert not cables.din.received and not cables.usb.received
        assert not cables.app.is_sensing and cables.app.chores == chores
        sent(cables, setting("transmit", 1))
        assert cables.din.received == cables.usb.received == SENSING
        sent(cables, setting("transmit", 0))


@pytest.mark.parametrize("routes", [(), ("thru", "din_to_usb")])
def test_no_output_is_ever_silent_for_300_ms_and_a_dump_is_not_split(routes):
    cables = Cables("transmit", *routes)
    cables.run(0.5)
    cables.din.send("F0 43 20 7E", b"LM  8073PM", "F7")  # two dumps, with a pause
    cables.run(2)
    assert np.diff([0, *cables.din.times, cables.now]).max() < 0.25
    assert cables.usb.received.count(SENSING) >= cables.now / 0.16
    dumps = cables.din.received.split(b"\xf0")[-2:]
    assert [dump.index(0xF7) for dump in dumps] == [800 + 16, 2432 + 16]
    assert cables.din.received.endswith(SENSING * 3)


def test_with_thru_it_comes_only_between_messages_and_keeps_running_status():
    cables = Cables("transmit", "thru")
    pieces = ["90 3C 40", *["3C", "00", "3C", "40"] * 30, "F0 42", *["01"] * 30, "F7"]
    for piece in pieces:
        cables.din.send(piece)
        cables.run(0.011)
    cables.run(0.2)
    runs = bytes(cables.din.received).split(SENSING)
    assert b"".join(runs) == bytes.fromhex(" ".join(pieces))
    ends = np.cumsum([len(run) for run in runs])
    assert len(ends) > 8 and all(end % 2 or end in (0, ends[-1]) for end in ends)
    assert not [end for end in ends if 123 < end < ends[-1]]


def test_it_delays_no_forwarded_message():
    cables = Cables("transmit", "thru")
    for _ in range(300):
        cables.din.send("D0 01")
        cables.run(6 * BYTE_SECONDS)
        assert cables.din.received.rstrip(SENSING).endswith(b"\xd0\x01")
        cables.din.received.clear()


def test_it_does_not_keep_changes_from_being_saved():
    cables = Cables("transmit")
    assert cables.module.store.unsaved
    cables.run(1.1)
    assert not cables.module.store.unsaved


def test_in_xg_mode_the_panel_sends_the_bank_and_program_on_the_parts_channel():
    cables = Cables("transmit")
    assert sent(cables, XG_ON, "B0 20 05 C0 10") == ""
    assert sent(cables, remote(INC)) == "B0 00 00 B0 20 05 C0 11"
    assert sent(cables, remote(*[BANK] * 9)) == ""
    assert sent(cables, remote(DEC)) == "B9 00 7F B9 20 00 C9 7F"
    assert sent(cables, "F0 43 10 4C 08 09 04 03 F7", remote(INC)) == "B3 00 7F B3 20 00 C3 00"
    assert sent(cables, "F0 43 10 4C 08 09 04 7F F7", remote(INC)) == ""


def test_in_wt11_mode_the_panel_sends_a_program_that_selects_the_performance():
    cables = Cables("transmit")
    assert sent(cables, remote(INC, BANK)) == "C0 01 C0 21"
    assert sent(cables, "F0 43 10 10 7F 22 00 00 F7", remote(INC)) == ""
    assert sent(cables, "F0 43 10 10 7F 05 00 22 F7", remote(INC, DEC)) == "C0 23 C0 05"


def test_a_program_change_waits_for_a_forwarded_message_and_running_status_is_restored():
    cables = Cables("transmit", "thru")
    cables.din.send("90 3C")
    cables.run(0.01)
    cables.module.panel.switch(INC, True)
    cables.run(0.01)
    cables.din.send("40 3C 00")
    cables.run(0.03)
    assert cables.din.received.replace(SENSING, b"") == bytes.fromhex("90 3C 40 C0 01 90 3C 00")
