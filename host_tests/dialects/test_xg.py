import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from picoreed_tools.xg_table import PAGE, page
from support import corpus, measure
from support.dumps import changed
from support.rig import WT11, XG, Live, each, note, wire
from support.xg import GM2_ON, GM_ON, GS_RESET, XG_ON, ask_block, ask_value, block, change, part, user_voice

SYSTEM = wire("F0 43 00 4C 00 07 00 00 00 00 04 00 00 7F 00 40 36 F7")
ALL_PARAMETER_RESET = "F0 43 10 4C 00 00 7F 00 F7"
BLOCK_SIZES = {
    "00 00 00": 0x07,
    "01 00 00": 0x10,
    **{
        f"02 01 {low:02X}": size
        for low, size in [(0, 0x0E), (0x10, 6), (0x20, 0x0F), (0x30, 6), (0x40, 0x21), (0x70, 6)]
    },
    **{f"03 01 {low:02X}": size for low, size in [(0, 0x12), (0x20, 6), (0x30, 0x14)]},
    **{f"08 0F {low:02X}": size for low, size in [(0, 0x29), (0x30, 0x3F), (0x70, 4), (0x74, 0x0C)]},
    **{f"31 5B {low:02X}": size for low, size in [(0, 0x10), (0x20, 0x0E)]},
}


def test_every_block_answers_with_its_size_and_checksum():
    live = Live()
    assert ask_block(live, "00 00 00") == SYSTEM
    for address, size in BLOCK_SIZES.items():
        reply = ask_block(live, address)
        assert reply == block(address, reply[9:-2]) and len(reply) == size + 11
    assert live.module.mode_number == WT11


@pytest.mark.parametrize(
    "address", ["08 10 00", "03 04 00", "34 24 00", "30 0C 00", "30 5C 00", "0A 00 40", "08 00 01", "02 40 00"]
)
def test_no_answer_for_what_is_not_a_block_here(address):
    assert ask_block(Live(), address) == b""


def test_part_defaults_are_the_manuals():
    live = Live()
    first = (
        "00 00 00 00 {} 01 01 {} 40 08 00 64 40 40 40 00 7F 7F 00 28 00" + " 40" * 11 + " 0A 00 00 42 40 40 00 00 00"
    )
    assert ask_block(live, "08 02 00")[9:-2] == wire(first.format("02", "00"))
    assert ask_block(live, "08 09 00")[9:-2] == changed(wire(first.format("09", "02")), 1, 0x7F)
    matrix = " 40 40 40 00 00 00"
    second = "01 " * 17 + "40 " * 12 + matrix * 2 + " 10" + matrix + " 11" + matrix + " 00 00 40 40 40 40 01 7F"
    assert ask_block(live, "08 02 30")[9:-2] == wire(second)


def test_choosing_an_effect_type_loads_its_defaults():
    live = Live(mode=XG)
    assert ask_block(live, "02 01 00")[9:16] == bytes([1, 0, 18, 10, 8, 13, 49])
    assert ask_value(live, "02 01 42") == [0x1A, 0x05]
    live.send(change("02 01 00", 4, 0), change("02 01 20", 0x43, 0), change("02 01 40", 0x49, 0))
    assert ask_block(live, "02 01 00")[9:16] == bytes([4, 0, 25, 10, 6, 8, 49])
    assert ask_block(live, "02 01 20")[9:15] == bytes([0x43, 0, 14, 14, 104, 2])
    assert ask_value(live, "02 01 42") == [0, 40]


def test_an_insertion_takes_its_parameters_at_the_width_that_its_type_needs():
    live = Live(mode=XG)
    for effect, narrow, wide in ((0x49, [9], [0, 0]), (0x05, [9], [1, 2])):
        live.send(
            change("03 00 00", effect, 0), change("03 00 02", 9 if effect == 0x49 else 5), change("03 00 30", 1, 2)
        )
        assert (ask_value(live, "03 00 02"), ask_value(live, "03 00 30")) == (narrow, wide)


def test_values_are_kept_in_range():
    live = Live()
    live.send(part(0x08, 0), part(0x07, 9), part(0x09, 0x7F, 0x7F), change("00 00 06", 0x7F))
    assert [ask_value(live, address) for address in ("08 00 08", "08 00 07", "08 00 09", "00 00 06")] == [
        [0x28],
        [5],
        [15, 15],
        [0x58],
    ]


@pytest.mark.parametrize(
    "message",
    [
        changed(block("00 00 00", [0, 4, 0, 0, 1, 0, 0x41]), -2, 0),
        block("00 00 00", [0, 4, 0, 0, 1, 0]),
        block("00 00 04", [1, 0, 0x41]),
        change("00 00 00", 1),
        change("00 00 01", 1, 1, 1),
        change("00 00 04", 1, 1),
        change("00 00 04"),
    ],
)
def test_a_faulty_message_is_refused_and_changes_nothing(message):
    live = Live()
    live.send(message)
    assert len(live.faults) == 1 and ask_block(live, "00 00 00") == SYSTEM


@pytest.mark.parametrize(
    ("reset", "keeps_tune", "keeps_insertion", "bank"),
    [
        (XG_ON, False, True, 0),
        (GM_ON, True, True, 0),
        (GM2_ON, False, True, 0x79),
        (GS_RESET, False, True, 0),
        (ALL_PARAMETER_RESET, False, False, 0),
    ],
)
def test_what_each_reset_resets(reset, keeps_tune, keeps_insertion, bank):
    live = Live(mode=XG)
    live.send(
        change("00 00 00", 0, 4, 1, 0),
        change("00 00 04", 5),
        change("02 01 0C", 5),
        change("03 00 0C", 5),
        part(0x0B, 5),
    )
    live.send("B0 00 3F C0 05 90 3C 40", reset)
    assert ask_value(live, "00 00 00") == [0, 4, keeps_tune, 0]
    assert ask_value(live, "03 00 0C") == [5 if keeps_insertion else 0x7F]
    assert [
        ask_value(live, address)[0] for address in ("00 00 04", "02 01 0C", "08 00 0B", "08 00 01", "08 00 03")
    ] == [127, 64, 100, bank, 0]
    assert live.held_keys() == []


@pytest.mark.parametrize("reset", [XG_ON, GM_ON, GM2_ON, GS_RESET, GS_RESET.replace("41 10", "41 7F")])
def test_a_reset_enters_xg_mode_and_gm_off_leaves_it(reset):
    live = Live()
    live.send(reset)
    assert live.module.mode_number == XG
    live.send("90 3C 40 F0 7E 7F 09 02 F7")
    assert live.module.mode_number == WT11 and live.held_keys() == []


def test_a_board_without_xg_says_so_and_plays_on():
    live = Live()
    live.module.has_xg = False
    live.send(XG_ON, GM_ON, "90 3C 40")
    assert [fault.split(":")[0] for fault in live.faults] == ["no XG mode"] * 2 and live.held_keys() == [60]


def test_identity():
    reply = Live().ask("F0 7E 10 06 01 F7")
    assert (reply[:2], reply[3:6], len(reply), reply[-1]) == (b"\xf0\x7e", b"\x06\x02\x7d", 15, 0xF7)


def test_gm2_reverb_time():
    def decay(take):
        return 0.4 * 60 / (measure.level(take.left(0.25, 0.45)) - measure.level(take.left(0.65, 0.85)))

    cases = [
        [
            user_voice("op1_level = 99; op2_level = 99; op2_freq = 1.41"),
            f"B0 5B 7F F0 7F 7F 04 05 01 01 01 01 01 7E 00 01 {value:02X} F7",
            note(0.05, 0.03),
        ]
        for value in (40, 68)
    ]
    assert [decay(take) for take in each(cases, 1, XG)] == pytest.approx([1, 2], rel=0.25)


def test_gm2_chorus_parameters_become_xg_ones():
    live = Live(mode=XG)
    live.send("F0 7F 7F 04 05 01 01 01 01 02 00 05 01 16 04 7F F7")  # flanger, 2.68 Hz, all to the reverb
    assert [ask_value(live, f"02 01 {low}") for low in ("20", "22", "2E")] == [[0x43, 0], [64], [64]]


def test_a_real_mu80_dump_loads_and_reads_back():
    data, live = corpus.path("midi/dumps/xg/MU80-default.syx").read_bytes(), Live(mode=XG)
    live.send(data)
    held = [
        message + b"\xf7"
        for message in data.split(b"\xf7")[:-1]
        if message[3] == 0x4C
        and (
            message[6] in (0x00, 0x30, 0x31) or message[6:8] == b"\x02\x01" or (message[6] == 0x08 and message[7] < 16)
        )
    ]
    assert len(held) == 1 + 6 + 2 * 16 + 2 * 79
    assert [ask_block(live, message[6:9]) for message in held] == held
    assert live.faults == []


_BYTE = st.integers(0, 127)
_ADDRESSES = st.tuples(st.sampled_from([0, 2, 3, 8, 10, 0x30]), st.sampled_from([0, 1, 9, 38]), _BYTE)
_HEADS = [
    "F0 7F 7F 04 05 01 01 01 01",
    "F0 7F 7F 04",
    "F0 7F 7F 09 01 00",
    "F0 7F 7F 09 03",
    "F0 7F 7F 0A 01 09",
    "F0 7E 7F 08 08",
    "F0 41 10 42 12 40",
    "F0 43 73 01 50 11",
    "F0 43 10 27",
    "F0 43 00 4C",
    "F0 43 30 4C",
    "F0",
]


@given(
    st.lists(
        st.builds(lambda address, data: change(address, *data), _ADDRESSES, st.lists(_BYTE, min_size=1, max_size=2))
        | st.builds(
            lambda head, data: wire(head) + bytes(data) + b"\xf7", st.sampled_from(_HEADS), st.lists(_BYTE, max_size=16)
        )
        | st.builds(lambda *data: bytes(data), st.sampled_from([0xB0, 0xB9, 0xC0, 0xE0]), _BYTE, _BYTE),
        max_size=30,
    ),
    _BYTE,
)
def test_no_message_raises_or_reaches_outside_a_table(messages, key):
    live = Live(mode=XG, voices=3)
    live.send(*messages, [0x90, key, 127, 0x99, 38, 127, 0xA0, key, 127])
    assert np.abs(live.listen(1)).max() < 0.98


def test_the_parameter_page_is_up_to_date():
    assert PAGE.read_text() == page(), "run: python -m picoreed_tools.xg_table"
