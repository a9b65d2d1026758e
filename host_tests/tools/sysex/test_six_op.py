"""The DX7's messages, against the bytes of Yamaha's data sheet."""

import pytest

from picoreed_tools.sysex import describe, repair, six_op
from support.dumps import bulk, changed
from support.dx7_files import AMEM, BANK, DATA, packed, unpacked


@pytest.mark.parametrize(
    ("made", "text", "name"),
    [
        (six_op.voice_change(16, 80), "10 00 10 50", "DX7 voice change: op6_level = 80"),
        (six_op.voice_change(134, 4, device=3), "12 01 06 04", "DX7 voice change: algorithm = 4"),
        (six_op.voice_change(155, 63), "10 01 1B 3F", "DX7 voice change: operators_on = 63"),
        (six_op.function_change("mono", 1), "10 08 40 01", "DX7 function change: mono = 1"),
        (six_op.function_change("breath_targets", 4), "10 08 4B 04", "DX7 function change: breath_targets = 4"),
        (six_op.Change(True, 0, 127).message(), "10 08 00 7F", "DX7 button 1 pressed"),
        (six_op.request(six_op.VCED), "20 00", "DX7 voice dump request: one voice of 6 operators"),
        (six_op.request(six_op.VMEM, 16), "2F 09", "DX7 bank dump request: 32 voices of 6 operators"),
    ],
)
def test_messages_are_made_and_named(made, text, name):
    assert made == bytes.fromhex(f"F0 43 {text} F7") and str(describe(made)) == name


def test_changes_are_taken_apart():
    assert six_op.change_in(bytes.fromhex("F0 43 10 01 06 04 F7")) == (False, 134, 4)
    assert six_op.change_in(bytes.fromhex("F0 43 10 08 45 63 F7")).name == "portamento_time"
    assert six_op.change_in(bytes.fromhex("F0 43 10 12 06 04 F7")) is None


def test_voices_are_packed_as_the_data_sheet_has_it():
    assert six_op.pack(unpacked("Reed")) == packed("Reed") and six_op.unpack(packed("Reed")) == unpacked("Reed")
    assert six_op.pack(changed(unpacked("Reed"), 11, 127)) == changed(packed("Reed"), 11, 2 << 2 | 3)


def test_a_bank_is_sent_after_its_additions():
    assert six_op.BankDump(DATA, AMEM[6:-2]).messages() == [AMEM, BANK] and six_op.BankDump(DATA).messages() == [BANK]


@pytest.mark.parametrize("dump", [BANK, AMEM, bulk(unpacked("Reed"), 0), bulk(bytes(49), 5)], ids=range(4))
def test_dumps_are_repaired(dump):
    spoilt = changed(changed(dump, 4, 0x10), -2, dump[-2] ^ 1)
    assert six_op.taken_block(dump) and not six_op.taken_block(spoilt)
    assert repair(spoilt)[0] == dump and len(repair(spoilt)[1]) == 2
