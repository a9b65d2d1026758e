"""DX7 voices however they were saved, and voices of either kind with no header."""

import os
import random
import struct
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.inputs import read_input, sysex_messages
from picoreed_tools.inputs.likeness import kind_of
from picoreed_tools.sysex import six_op
from support import corpus
from support.dumps import bulk, changed, wt11_dump
from support.dx7_files import AMEM, BANK, DATA, four_op_voice, packed, unpacked
from support.songs import midi_file


def sent(file):
    return [message for _, message in sysex_messages(file)]


def faults(file):
    return [warning for warning in file.warnings if "cannot be played" not in warning]


@pytest.mark.parametrize(
    "data", [BANK, bulk(DATA, 9, device=5), bulk(unpacked("One"), 0), BANK + AMEM, AMEM + BANK * 2]
)
def test_sound_dumps_pass_unchanged(read, data):
    file = read(data)
    assert b"".join(sent(file)) == data and not faults(file)


ODD = {
    "count": (changed(BANK, 4, 0x10), "byte 4: DX7 bank: byte count is 2048"),
    "checksum": (changed(BANK, -2, BANK[-2] ^ 1), "byte 4102: DX7 bank: checksum is"),
    "checksum above 127": (changed(BANK, -2, BANK[-2] | 128), "byte 4102: 1 byte is above 127"),
    "data above 127": (changed(BANK, 300, BANK[300] | 128), "byte 300: 1 byte is above 127"),
    "no header": (DATA, "32 6-operator voices have no SysEx header"),
    "no header, unpacked": (b"".join(unpacked(f"Voice {n}") for n in range(32)), "no SysEx header"),
    "no checksum": (BANK[:-2] + b"\xf7", "has no checksum"),
    "no F7": (BANK[:-1], "whole but for its F7"),
    "other bytes first": (b"Sysex Manager\0\x08\xd2&" + BANK, "skipped 17 bytes"),
    "hex text": (changed(BANK, 4, 0x10).hex(" ").encode(), "byte count is 2048"),
    "MIDI file": (midi_file("F0 A0 07" + changed(BANK, 4, 0x10)[1:].hex()), "byte count is 2048"),
}


@pytest.mark.parametrize("form", ODD)
def test_odd_forms_come_out_as_the_bank_with_one_warning(read, form):
    data, warning = ODD[form]
    file = read(data)
    assert sent(file) == [BANK]
    assert [warning in each for each in faults(file)] == [True]


@given(st.dictionaries(st.integers(0, 4095), st.integers(128, 255), min_size=1, max_size=60))
def test_bytes_above_127_spoil_no_other_byte(read, spoilt):
    data = bytes(spoilt.get(place, byte) for place, byte in enumerate(DATA))
    if b"\xf0\x43" not in data:
        assert sent(read(BANK[:6] + data + BANK[-2:])) == [bulk(bytes(byte & 127 for byte in data), 9)]


@pytest.mark.parametrize(("data", "whole"), [(BANK[:520], 4), (BANK[:700] + BANK[701:], 5), (BANK[:520] + BANK[:6], 4)])
def test_a_bank_that_has_lost_bytes_keeps_the_voices_before_the_loss(read, data, whole):
    file = read(data)
    assert sent(file) == [bulk(DATA[: 128 * whole] + packed("INIT VOICE", initial=True) * (32 - whole), 9)]
    assert f"kept the {whole} of its 32" in faults(file)[0]


def test_additions_stay_with_their_bank_before_or_after():
    other, more = bulk(packed("Other") * 32, 9), bulk(bytes([1]) * 1120, 6)
    block = bytes.fromhex("F0 43 10 19 4D 00 F7")
    for messages in ([BANK, AMEM, other, more], [block, AMEM, BANK, block, more, other]):
        assert six_op.banks_in(messages) == [(DATA, AMEM[6:-2]), (other[6:-2], more[6:-2])]
    assert six_op.banks_in([BANK, block, more, other]) == [(DATA, b""), (other[6:-2], more[6:-2])]


@pytest.mark.parametrize("count", [2, 24, 32, 45, 64])
@pytest.mark.parametrize(("voice", "format_number"), [(four_op_voice, 4), (packed, 9)])
def test_any_number_of_voices_needs_no_header(read, count, voice, format_number):
    data = b"".join(voice(f"Voice {number}") for number in range(count))
    dumps = sysex_messages(read(data))
    offsets, messages = zip(*dumps, strict=True)
    assert offsets == tuple(range(0, len(data), 4096))
    assert all(message == bulk(message[6:-2], format_number) and len(message) == 4104 for message in messages)
    held = b"".join(message[6:-2] for message in messages)
    assert held.startswith(data) and held.count(b"INIT VOICE") == -count % 32


def test_one_voice_with_no_header_goes_to_the_edit_buffer(read):
    assert sent(read(packed("One"))) == sent(read(unpacked("One"))) == [bulk(unpacked("One"), 0)]
    assert [len(message) for message in sent(read(four_op_voice("One")))] == [28, 41, 101]


@pytest.mark.parametrize("size", [128, 155, 4096, 4960])
def test_other_bytes_of_such_a_size_are_no_voices(read, size):
    for data in (
        bytes(size),
        *(bytes(byte & 127 for byte in random.Random(seed).randbytes(size)) for seed in range(20)),
    ):
        with pytest.raises(UserError):
            read(data)


def test_a_four_operator_bank_that_lacks_only_its_f7_is_taken(read):
    bank = wt11_dump("VMEM", four_op_voice("Sine") * 32)
    file = read(bank[:-1])
    assert sent(file) == [bank] and file.warnings == ("byte 4102: the dump is whole but for its F7; added it",)
    assert not sent(read(bank[:-2])) and "cut short" in read(bank[:-2]).warnings[0]


def test_librarians_wrappers_are_taken_off(read):
    voices = [four_op_voice(f"Voice {number}") for number in range(32)]
    bank, performances = wt11_dump("VMEM", b"".join(voices)), wt11_dump("PMEM", b"\1")
    assert sent(read(bank[6:-2] + performances[6:-2])) == [bank, performances]  # .txz
    assert sent(read(bank[6:-2] + bytes(2442))) == [bank]
    assert sent(read(b"\xdd" + bank[6:-2])) == [bank]  # Glib's .tx8
    items = [(8, bytes(76)), *((7, voice) for voice in voices)]
    library = b"TX81Z1.0\0" + b"".join(struct.pack("<IB40s", len(data), kind, b"Mine") + data for kind, data in items)
    assert sent(read(library)) == [bank] and "1 other item" in read(library).warnings[0]
    assert "cut short" in read(library[:-1]).warnings[0]


@pytest.mark.parametrize("file", corpus.each("dx7/*/*.SYX"))
def test_real_files_come_out_well_formed_with_their_bytes(file):
    messages, data = sent(read_input(file)), bytes(byte & 127 for byte in file.read_bytes())
    assert messages and all(message == bulk(message[6:-2], message[3], message[2]) for message in messages)
    if len(data) == 4960:
        assert all(data[155 * n + 145 :][:10] == messages[0][6 + 128 * n + 118 :][:10] for n in range(32))
    else:
        assert all(message[6:-2] in data for message in messages)
    is_odd = file.stem in ("bad_checksum", "bytes_above_127", "count_1000", "no_header", "unpacked_4960")
    assert bool(faults(read_input(file))) == is_odd


@pytest.mark.skipif("PICOREED_DX7_FILES" not in os.environ, reason="set PICOREED_DX7_FILES to a folder of DX7 banks")
def test_real_banks_are_told_by_their_contents():
    files = (path.read_bytes() for path in Path(os.environ["PICOREED_DX7_FILES"]).rglob("*.[sS][yY][xX]"))
    kinds = [kind_of(data[6:-2]) for data in files if len(data) == 4104 and data[3] == 9]
    assert {kind.operators for kind in kinds if kind} == {6} and kinds.count(None) < len(kinds) / 500


@pytest.mark.parametrize("padding", [b"\r\n", bytes(30), b"\x1a" * 121])
def test_padding_may_stand_in_place_of_a_banks_f7(read, padding):
    bank = wt11_dump("VMEM", four_op_voice("Sine") * 32)
    assert sent(read(bank[:-1] + padding)) == [bank]


@pytest.mark.parametrize("end", [-1, None])
def test_a_bank_may_lack_only_its_header(read, end):
    bank = wt11_dump("VMEM", four_op_voice("Sine") * 32)
    assert sent(read(bank[6:end])) == [bank]
