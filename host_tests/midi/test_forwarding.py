import random
import re

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.cables import BYTE_SECONDS, Cables, setting
from support.dumps import wt11_dump
from support.long import LONG

BANK_REQUEST = "F0 43 20 04 F7"
RELEASES = bytes.fromhex("B1 40 00 B1 42 00 B1 7B 00")
ALL = ("thru", "usb_to_din", "din_to_usb")


def sysex(length, seed=0):
    """For some other maker's instrument."""
    return bytes([0xF0, 0x42, *random.Random(seed).choices(range(128), k=length - 3), 0xF7])


def messages(stream):
    """As a receiver would understand them, with running status written out. A broken message fails the test."""
    found, status = [], b""
    for run in re.findall(rb"\xf0[\0-\x7f]*\xf7|[\x80-\xff][\0-\x7f]*", re.sub(rb"[\xf8-\xff]", b"", bytes(stream))):
        status, data = run[:1], run[1:]
        size = len(data) if run[0] == 0xF0 else 1 if 0xC0 <= run[0] < 0xE0 else 2
        found += [
            bytes(mido.Message.from_bytes(status + data[at : at + size]).bin()) for at in range(0, len(data), size)
        ]
    return found


@pytest.mark.parametrize(
    ("route", "at_din", "at_usb"),
    [("thru", "A1 01 02", ""), ("usb_to_din", "A2 03 04", ""), ("din_to_usb", "", "A1 01 02")],
)
def test_each_setting_opens_one_route_and_closes_it_again(route, at_din, at_usb):
    cables = Cables()
    chores = list(cables.app.chores)
    cables.usb.send(setting(route, 1), "A2 03 04")
    cables.din.send("A1 01 02")
    cables.run(0.02)
    assert (cables.din.received, cables.usb.received) == (bytes.fromhex(at_din), bytes.fromhex(at_usb))
    cables.usb.send(setting(route, 0))
    cables.run(0.02)
    assert cables.app.forwarding is None and cables.app.chores == chores
    assert [port.forward for port in cables.module.ports] == [None, None]
    sent = len(cables.din.received) + len(cables.usb.received)
    cables.usb.send(b"\xa2\x03\x04" * 200, "90 3C 40")  # more than the ring holds
    cables.din.send("A1 01 02")
    cables.run(0.1)
    assert len(cables.din.received) + len(cables.usb.received) == sent
    assert cables.live.held_keys() == [60]


def test_thru_needs_no_usb():
    cables = Cables(*ALL, has_usb=False)
    cables.din.send("90 3C 40")
    cables.run(0.01)
    assert cables.din.received == bytes.fromhex("90 3C 40")


@pytest.mark.parametrize("length", [4104, 6000])
@pytest.mark.parametrize(("source", "output"), [("din", "din"), ("usb", "din"), ("din", "usb")])
def test_a_long_sysex_arrives_whole(source, output, length):
    cables = Cables(*ALL)
    getattr(cables, source).send(sysex(length), "90 3C 40")
    cables.run(length * BYTE_SECONDS + 0.02)
    assert getattr(cables, output).received == sysex(length) + bytes.fromhex("90 3C 40")


def test_thru_keeps_up_with_a_saturated_cable_byte_for_byte():
    cables = Cables(*ALL)
    stream = b"\xa0" + b"\x3c\x40\x3c\xf8\x00" * 1500
    cables.din.send(stream)
    cables.run(len(stream) * BYTE_SECONDS + 0.002)
    assert cables.din.received == stream
    assert messages(cables.usb.received) == messages(stream) and cables.usb.received.count(0xF8) == 1500


def test_running_status_is_restored_after_another_source_or_a_reply():
    cables = Cables(*ALL)
    for port, data in [
        ("din", "A0 01 02"),
        ("usb", "B1 03 04"),
        ("din", "05 06 07"),
        ("usb", "B1 08 09"),
        ("din", "0A"),
    ]:
        getattr(cables, port).send(data)
        cables.run(0.01)
    cables.module.send(cables.din.port, (b"\xf0\x01\xf7",))
    cables.run(0.01)
    cables.din.send("0B 0C")
    cables.run(0.01)
    assert cables.din.received == bytes.fromhex("A0 01 02 B1 03 04 A0 05 06 07 0A B1 08 09 F0 01 F7 A0 0B 0C")


def test_notes_wait_for_a_sysex_but_the_clock_does_not():
    cables = Cables(*ALL)
    cables.usb.send(sysex(1500))
    cables.run(0.05)
    sent_at = []
    for key in range(10):
        cables.din.send([0x90, key, 1, 0xF8])
        sent_at.append(cables.now + 4 * BYTE_SECONDS)
        cables.run(0.02)
    cables.run(0.3)
    assert messages(cables.din.received) == [sysex(1500), *(bytes([0x90, key, 1]) for key in range(10))]
    clocks = [time for time, byte in zip(cables.din.times, cables.din.received, strict=True) if byte == 0xF8]
    assert clocks == pytest.approx(sent_at, abs=0.02)


def test_thru_and_a_dump_take_turns():
    cables = Cables("thru")
    bank = wt11_dump("VMEM", bytes(range(128)) * 32)
    cables.usb.send(bank)
    cables.run(0.1)
    cables.din.send(BANK_REQUEST, sysex(600), "F8 90 3C 40")
    cables.run(0.3)
    assert cables.din.received.count(0xF8) == 1
    cables.run(1.4)
    assert sorted(messages(cables.din.received)) == sorted(
        [bytes.fromhex(BANK_REQUEST), bank, sysex(600), b"\x90\x3c\x40"]
    )
    assert cables.live.faults == []


def test_a_usb_sysex_that_waits_for_din_out_is_not_cut_short():
    cables = Cables("usb_to_din")
    cables.din.send(BANK_REQUEST)
    cables.run(0.02)
    cables.usb.send("FE", sysex(400))
    cables.run(0.02)
    cables.din.send(sysex(20))  # wants the SysEx buffer
    cables.run(1.45)
    assert messages(cables.din.received)[1:] == [sysex(400)]
    assert cables.live.faults == []


def test_a_sender_that_stops_in_a_sysex_gives_way_only_to_someone_waiting():
    cables = Cables(*ALL)
    cables.din.send("F0 42 01")
    cables.run(0.5)
    cables.din.send("02 F7 F0 42 03")
    cables.run(0.01)
    cables.usb.send("90 3C 40")
    cables.run(0.35)
    cables.din.send("04 05")
    cables.run(0.01)
    assert cables.din.received == bytes.fromhex("F0 42 01 02 F7 F0 42 03 90 3C 40")


def test_switching_off_lets_a_sysex_finish():
    cables = Cables("thru")
    cables.din.send(sysex(300), "90 3C 40")
    cables.run(0.02)
    cables.module.change_settings(setting("thru", 0)[5], b"\0")
    cables.run(0.1)
    assert cables.din.received == sysex(300)
    assert cables.app.forwarding is None


@pytest.mark.parametrize("how", ["unplug", "switch off", "stop"])
def test_notes_that_were_passed_on_are_released(how):
    cables = Cables("usb_to_din")
    cables.usb.send("91 3C 40")
    cables.run(0.01)
    if how == "unplug":
        cables.usb.awake = False
    elif how == "switch off":
        cables.din.send(setting("usb_to_din", 0))
    else:
        cables.app.stop()
        cables.app.start()
    cables.run(0.03)
    assert cables.din.received == bytes.fromhex("91 3C 40") + RELEASES


def test_an_output_that_cannot_keep_up_is_reported_and_quietened():
    cables = Cables("thru")
    cables.din.send("A1 01 02")
    cables.run(0.01)
    cables.din.send(BANK_REQUEST, b"\xa1\x01\x02" * 1500)
    cables.module.send(cables.din.port, (sysex(500),))
    cables.run(1.9)
    assert cables.live.faults == ["output full: messages from DIN were lost"]
    assert RELEASES in cables.din.received
    assert {message for message in messages(cables.din.received) if message[0] == 0xA1} == {b"\xa1\x01\x02"}


def test_a_host_that_does_not_read_does_not_hold_up_thru():
    cables = Cables(*ALL)
    cables.usb.reading = False
    stream = b"\xa0" + b"\x3c\x40" * 2500
    cables.din.send(stream)
    cables.run(len(stream) * BYTE_SECONDS + 0.002)
    assert cables.din.received == stream and cables.live.faults == []
    cables.usb.reading = True
    cables.run(0.01)
    cables.din.send("01 02")
    cables.run(0.01)
    assert cables.usb.received.endswith(bytes.fromhex("A0 01 02"))


def _source(channel):
    short = st.tuples(st.sampled_from([0xA0 + channel, 0xE0 + channel]), *[st.integers(0, 127)] * 2).map(bytes)
    long = st.integers(4, 300).map(lambda length: b"\xf0\x42" + bytes([channel]) + sysex(length)[2:])
    return st.lists(st.one_of(short, long, st.just(bytes([0xD0 + channel, 5])), st.just(b"\xf8")), max_size=12)


@settings(max_examples=100 if LONG else 10)
@given(_source(1), _source(2), st.integers(0, 40), st.integers(0, 40))
def test_merging_keeps_every_message_whole_and_in_order(from_din, from_usb, usb_delay, reply_delay):
    cables = Cables(*ALL)
    reply = b"\xf0\x42\x03" + bytes(50) + b"\xf7"
    cables.din.send(*from_din)
    cables.run(usb_delay * BYTE_SECONDS)
    cables.usb.send(*from_usb)
    cables.run(reply_delay * BYTE_SECONDS)
    for port in cables.module.ports:
        cables.module.send(port, (reply[:20], reply[20:]))
    cables.run(len(b"".join(from_din + from_usb)) * BYTE_SECONDS + 0.06)
    for output, sources in ((cables.din, {1: from_din, 2: from_usb}), (cables.usb, {1: from_din})):
        found = messages(output.received)
        for number, sent in (sources | {3: [reply]}).items():
            own = [message for message in found if (message[2] if message[0] == 0xF0 else message[0] & 15) == number]
            assert own == [message for message in sent if message != b"\xf8"]
        assert output.received.count(0xF8) == sum(sent.count(b"\xf8") for sent in sources.values())
    assert cables.live.faults == []


def test_data_after_a_sender_has_gone_is_not_forwarded_under_its_status():
    cables = Cables("thru")
    cables.din.send("C1 05")
    cables.run(0.01)
    cables.module.reception.hang_up(cables.din.port)
    cables.din.send("06")
    cables.run(0.02)
    assert cables.din.received == b"\xc1\x05" + RELEASES
