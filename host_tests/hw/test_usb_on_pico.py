"""The emulated Pico, from its USB host. The tests share one boot and run in order; `-s` prints their figures."""

import ast
import random
import struct
import subprocess
import sys

import pytest

from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.emulator.server import serve
from support import measure
from support.cables import setting
from support.dumps import wt11_dump
from support.rig import SINE, voice

pytestmark = pytest.mark.pico

BOARD = load_board("pico-pcm5102a")
BANK = wt11_dump("VMEM", bytes(random.Random(0).choices(range(128), k=4096)))
IDENTITY_REQUEST = bytes.fromhex("F0 7E 7F 06 01 F7")


@pytest.fixture(scope="module")
def pico(uf2):
    """It starts as slowly as a board, and its host enumerates at once."""
    pico = Pico(uf2, firmware_files(BOARD))
    pico.model_delays()
    pico.run_until(lambda: pico.audio.started)
    pico.model_delays(flash_cache=False, contention=False)
    return pico


@pytest.fixture(scope="module")
def rescued(uf2):
    pico = Pico(uf2, firmware_files(BOARD))
    pico.drive(BOARD["repl_pin"], False)
    pico.run_until(lambda: pico.console.text.endswith(">>> "))
    return pico


def descriptors(configuration):
    while configuration:
        yield configuration[: configuration[0]]
        configuration = configuration[configuration[0] :]


def ask(pico, request, length):
    pico.usb_midi.send(request)
    pico.run_until(lambda: len(pico.usb_midi.received) >= (length + 2) // 3 * 4, 1)
    return pico.usb_midi.read()


def interrupt(pico, code):
    """As the tools do it: Ctrl-C, the raw REPL with no soft reset, and `app.run()` again."""
    printed = pico.console.exec(code)
    blocks = len(pico.dma_services)
    pico.console.write(b"\x02app.run()\r")
    pico.run_until(lambda: len(pico.dma_services) > blocks + 2)
    return printed


def status(pico):
    return ast.literal_eval(interrupt(pico, "print(app.status())"))


def test_the_rescue_pin_leaves_the_stock_usb(rescued):
    assert (rescued.usb.product, rescued.usb.enumerations) == ("Board in FS mode", 1)
    assert rescued.usb_midi.endpoints == []


def test_the_host_meets_only_picoreed_with_the_stock_serial_port_in_it(pico, rescued):
    assert (pico.usb.product, pico.usb.enumerations) == ("picoreed", 1)
    assert pico.usb.device[:12] + pico.usb.device[14:] == rescued.usb.device[:12] + rescued.usb.device[14:]
    assert pico.usb.configuration[5:].startswith(rescued.usb.configuration[5:])


def test_descriptors_follow_the_usb_midi_specification(pico, rescued):
    """The expected bytes are those of its appendix B, but for interface, string and endpoint numbers."""
    whole = pico.usb.configuration
    assert struct.unpack_from("<HB", whole, 2) == (len(whole), 4)
    association, control, control_header, streaming, header, *rest = descriptors(
        whole[len(rescued.usb.configuration) :]
    )
    assert association[:7] == bytes.fromhex("08 0B 02 02 01 01 00")
    assert control[:8] == bytes.fromhex("09 04 02 00 00 01 01 00")
    assert control_header == bytes.fromhex("09 24 01 00 01 09 00 01 03")
    assert streaming[:8] == bytes.fromhex("09 04 03 00 02 01 03 00")
    assert header == bytes.fromhex("07 24 01 00 01 41 00") and len(header + b"".join(rest)) == 0x41

    *jacks, out, out_jacks, into, in_jacks = rest
    inputs = {jack[4]: jack[3] for jack in jacks if jack[:3] == b"\x06\x24\x02"}
    outputs = {jack[4]: (jack[3], jack[5], jack[6], jack[7]) for jack in jacks if jack[:3] == b"\x09\x24\x03"}
    embedded, external = 1, 2
    assert len({*inputs, *outputs} - {0}) == len(jacks) == 4
    wiring = {(inputs[source], kind, pins, pin) for kind, pins, source, pin in outputs.values()}
    assert wiring == {(embedded, external, 1, 1), (external, embedded, 1, 1)}
    assert (out, into) == (bytes.fromhex("09 05 03 02 40 00 00 00 00"), bytes.fromhex("09 05 83 02 40 00 00 00 00"))
    assert out_jacks[:4] == in_jacks[:4] == bytes.fromhex("05 25 01 01")
    assert inputs[out_jacks[4]] == outputs[in_jacks[4]][0] == embedded


def test_a_bank_goes_in_and_comes_back(pico):
    start = pico.now
    assert ask(pico, BANK + bytes.fromhex("F0 43 20 04 F7"), len(BANK)) == BANK
    print(f"a bank in and out: {pico.now - start:.3f} s")
    assert not pico.midi_out


def test_sysex_on_both_ports_at_once(pico):
    """The request can be answered with this voice only if it has waited for it, behind more than the ring holds."""
    edited = wt11_dump("VCED", bytes(77) + b"By DIN    ")
    pico.midi_in.send(edited)
    pico.run(0.005)
    assert ask(pico, b"\xf0\x42" + bytes(600) + bytes.fromhex("F7 F0 43 20 03 F7"), len(edited)) == edited


def test_ctrl_c_gets_through_a_flood_and_a_stopped_module_reads_and_drops(pico):
    pico.usb_midi.send(bytes.fromhex("A0 3C 40") * 150)
    pico.run(0.005)
    pico.console.exec("pass")
    pico.usb_midi.send((bytes.fromhex("A0 3C 40") + IDENTITY_REQUEST) * 200)
    pico.run(0.1)
    assert not pico.usb_midi.unsent
    interrupt(pico, "pass")
    pico.run(0.05)
    assert pico.usb_midi.read() == b""
    assert ask(pico, IDENTITY_REQUEST, 15).startswith(bytes.fromhex("F0 7E 7F 06 02"))
    assert pico.usb.enumerations == 1


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_program_that_opens_the_port_gets_no_stale_bytes(pico, is_stopped):
    pico.usb_midi.reading = False
    pico.usb_midi.send(bytes.fromhex("F0 43 20 03 F7"))
    pico.run(0.05 if is_stopped else 0.8)
    if is_stopped:
        pico.console.exec("pass")
    pico.usb_midi.reading = True
    pico.run(0.02)
    assert pico.usb_midi.received and pico.usb_midi.read() == b""
    interrupt(pico, "app.drivers[1].port.outbox.clear()")
    assert ask(pico, IDENTITY_REQUEST, 15).startswith(bytes.fromhex("F0 7E 7F 06 02"))


def test_starting_blames_nothing_on_the_cable(pico):
    assert status(pico)["din_line_errors"] == 0


def test_a_message_in_and_a_message_out_make_no_garbage(pico):
    pico.console.exec("import gc\nusb = app.drivers[1]\nusb.start()\nusb.position()")
    pico.usb_midi.send(bytes.fromhex("A0 3C 40"))
    measuring = """
def measure():
    before = gc.mem_alloc()
    got = app.module.reception.receive(usb.port, usb.position())
    usb.write(b"\\xa0\\x3c\\x41", 0)
    usb.tick(0)
    return gc.mem_alloc() - before, got
print(measure())
"""
    assert interrupt(pico, measuring) == "(0, True)\n"
    assert pico.usb_midi.read() == bytes.fromhex("A0 3C 41")


def test_forwarding_carries_a_saturated_cable(pico):
    routes = ("thru", "din_to_usb", "usb_to_din")
    pico.usb_midi.send(b"".join(setting(route, 1) for route in routes) + b"\xfd")
    pico.run_until(lambda: pico.midi_out, 0.3)
    pico.run(0.005)
    pico.midi_out.clear()
    stream = b"\xb0" + b"\x01\x40\x01\x00" * 60 + b"\xf0\x42" + bytes(100) + b"\xf7\xb0\x01\x00"
    end = pico.midi_in.send(stream)
    pico.run_until(lambda: len(pico.midi_out) == len(stream), 0.5)
    assert pico.midi_out.data == stream
    assert pico.usb_midi.read() == b"\xb0\x01\x40\xb0\x01\x00" * 60 + stream[241:]
    din_lag, usb_lag = pico.midi_out[-1][0] - end, pico.usb_midi.transfers[-1][0] - end
    print(f"behind a saturated cable by {din_lag:.4f} s at DIN and {usb_lag:.4f} s at USB")
    pico.usb_midi.send(b"".join(setting(route, 0) for route in routes))
    pico.run(0.15)
    pico.usb_midi.read()
    assert not any(status(pico)["faults"].values())


def test_a_note_is_heard_until_the_cable_is_pulled(pico):
    pico.usb_midi.send(voice(SINE + "op1_release = 15") + bytes.fromhex("B0 40 7F 90 45 7F"))
    pico.run(0.06)
    start = pico.now
    pico.run(0.04)
    heard = pico.audio.recording(start=start).stereo[:, 0]
    assert measure.cents(measure.frequency(heard), 440) == pytest.approx(0, abs=3)
    pico.usb.unplug()
    pico.run(0.06)
    assert measure.rms(pico.audio.recording(start=pico.now - 0.01).stereo) < measure.rms(heard) / 100
    pico.usb.plug()
    assert ask(pico, IDENTITY_REQUEST, 15)[:5] == bytes.fromhex("F0 7E 7F 06 02")


def test_plain_mpremote_works_once_its_soft_reset_has_removed_the_device(pico):
    """The first try is played by hand, because mpremote takes 10 s to give up on it."""
    pico.console.exec("pass")
    enumerations = pico.usb.enumerations
    pico.console.write(b"\x04")
    pico.run_until(lambda: pico.usb.enumerations > enumerations)
    assert pico.usb.product == "Board in FS mode"
    with serve(pico) as address:
        listing = subprocess.check_output([sys.executable, "-m", "mpremote", "connect", address, "ls"], timeout=60)
    assert b"main.py" in listing
    assert pico.usb.enumerations == enumerations + 1
