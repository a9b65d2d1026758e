import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.errors import UserError
from picoreed_tools.presets import parse_voice
from picoreed_tools.presets.reader import parse_messages
from picoreed_tools.presets.writer import write_sections
from support.dumps import WT11_DUMPS, bulk, changed, wt11_dump

XG_SYSTEM = bytes.fromhex("F0 43 00 4C 00 07 00 00 00 00 04 00 00 7F 00 40 36 F7")


def as_text(*messages):
    return "\n".join(write_sections(messages))


def as_messages(text):
    return parse_messages(text, "test.txt")


@st.composite
def dumps(draw):
    name = draw(st.sampled_from(list(WT11_DUMPS)))
    rng, top = random.Random(draw(st.integers(0, 2**32))), draw(st.sampled_from([2, 16, 128]))
    message = wt11_dump(
        name, [rng.randrange(top) for _ in range(WT11_DUMPS[name][2])], draw(st.sampled_from([0, 0, 15]))
    )
    for position in draw(st.sets(st.sampled_from([4, 5, -2, 14]))):  # the count, the checksum and the tag
        message = changed(message, position, rng.randrange(128))
    cut = draw(st.sampled_from([0, 0, 0, 0, 1, 20]))
    return message[: -1 - cut] + b"\xf7"


other_messages = st.builds(
    lambda head, rest: b"\xf0" + head + bytes(rest) + b"\xf7",
    st.sampled_from([b"", b"C", b"C\0L", b"C\0~\0\0LM  8C93", b"C\x10\x3e\4\2\x30\1", b"A\x10B\x12", b"}pr\3"]),
    st.lists(st.integers(0, 127), max_size=30),
)


@given(st.lists(dumps() | other_messages, min_size=1, max_size=5))
def test_any_messages_come_back_identical(messages):
    text = as_text(*messages)
    assert text.isascii() and text.replace("\n", "").isprintable()
    assert as_messages(text) == messages


def test_every_stored_frequency_comes_back():
    banks = []
    for mode in (0, 5, 8, 9, 15):  # FIX and FIXRG
        voices = [bytearray(128) for _ in range(256)]
        for number in range(1024):
            voice, operator = voices[number // 4], number % 4
            voice[10 * operator + 8], voice[73 + 2 * operator], voice[74 + 2 * operator] = (
                number // 16,
                mode,
                number % 16,
            )
        banks += [wt11_dump("VMEM", b"".join(voices[first : first + 32])) for first in range(0, 256, 32)]
    assert as_messages(as_text(*banks)) == banks


@pytest.mark.parametrize(
    ("name", "position", "value", "line"),
    [
        ("VCED", 52, 4, "algorithm = 5"),
        ("ACED", 20, 6, "reverb_rate = 6"),
        ("ACED2", 2, 40, "pressure_pitch_bias = -10"),
        ("VMEM", 128 + 86, 91, "pressure_pitch_bias = -10"),
        ("VMEM", 41, 120, "lfo_speed = raw:120"),
        ("VMEM", 0, 0x60, "spare_bits = 0: 60"),
        ("PCED", 97, 1, "alternate = on"),
        ("PCED2", 16, 2, "effect = room"),
        ("PMEM", 65, 3 << 1, "midi_effect = 3"),
        ("PMEM2", 25 + 12, 30, "effect_time = 30"),
        ("SETUP", 2, 5, "device = 5"),
        ("PCT", 5, 33, "program3 = A02"),
    ],
)
def test_all_ten_dumps_read_as_named_fields(name, position, value, line):
    assert line in as_text(wt11_dump(name, bytes(position) + bytes([value]))).splitlines()


def test_the_blocks_of_a_voice_make_one_section():
    text = as_text(*map(wt11_dump, ["VCED", "ACED2", "ACED", "VCED"]))
    assert [line for line in text.splitlines() if line.startswith("[dump")] == ["[dump VCED]", "[dump ACED2 ACED VCED]"]
    assert text.count("[voice") == 2


def test_a_bank_of_24_performances():
    message = bulk(b"LM  8976PM" + bytes(24 * 76))
    assert as_text(message).count("[performance") == 24
    assert as_messages(as_text(message)) == [message]


def test_an_edit_drops_the_faults_even_if_the_sum_stays_the_same():
    data = bytearray(93)
    data[54:56] = 20, 30
    text = as_text(changed(changed(wt11_dump("VCED", data), -2, 1), 5, 7))
    data[54:56] = 21, 29
    edited = text.replace("lfo_speed = 20", "lfo_speed = 21").replace("lfo_delay = 30", "lfo_delay = 29")
    assert as_messages(edited) == [wt11_dump("VCED", data)]


def test_an_edit_to_hex_gets_its_checksum():
    assert as_messages(as_text(XG_SYSTEM).replace("7F", "7E")) == [XG_SYSTEM[:13] + bytes.fromhex("7E 00 40 37 F7")]


def test_a_few_voices_make_a_bank():
    text = '[voice I03 "Three"]\nfeedback = 7\n[voice I01 "One"]'
    voices = [parse_voice(body) for body in ('name = "One"', "", 'name = "Three"\nfeedback = 7', *[""] * 29)]
    assert as_messages(text) == [wt11_dump("VMEM", b"".join(voices))]


def test_sections_with_no_slot_go_to_the_edit_buffers():
    messages = as_messages('[voice "Solo"]\nop4_wave = w3\n[performance]')
    assert [len(message) for message in messages] == [28, 41, 101, 51, 128]
    assert messages[1] == wt11_dump("ACED", [0, 0, 0, 2])
    assert messages[2][6 + 77 : 6 + 87] == b"Solo      "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[voice A01]", "line 1: use a slot in I01-I32$"),
        ("[voice I01]\n[voice I01]", "line 2: voice I01 is already filled by line 1"),
        ("[dump VCED]\n[voice]\nop1_wave = w2", r"line 3: .* make line 1 \[dump ACED2 ACED VCED\]"),
        ("[dump PMEM24]\n[performance I01]\neffect = hall", r"line 3: .* make line 1 \[dump PMEM2 PMEM\]"),
        ("[dump VMEM]", "line 1: this dump is empty"),
        ("[dump VMEM PCT]", "line 1: .* name all or part"),
        ("[dump VMEM]\ndevice = 17\n[voice I01]", "line 2: .* use 1 to 16"),
        ("[voice I01]\nop1_attack = raw:32", "line 2: .* raw:0 to raw:31"),
        ("[voice I01]\nspare_bits = 127: 01 02", "line 2: write a position"),
        ("[drum]", "line 1: no dump carries"),
        ("[setup 1]", "line 1: this section has no slot"),
        ("[message]\nhex = F0 43\nhex = 80 F7", "line 3: '80' cannot be inside"),
        ("[message]\nhex = F0 01 sum F7", "line 2: the checksum rule"),
        ("[dump VMEM]\n" * 2000, "line 1025: .* limit of 4 MiB"),
    ],
    ids=lambda value: value[:30],
)
def test_mistakes(text, message):
    with pytest.raises(UserError, match=f"test.txt: {message}"):
        as_messages(text)
