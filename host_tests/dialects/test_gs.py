"""GS messages, framed as Roland gives them: measured, or held against the XG messages that mean the same."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from picoreed.dsp.layout import Core
from picoreed_tools.inputs import read_input, sysex_messages
from support import corpus, measure
from support.rig import XG, Live, each, note, wire
from support.xg import GM2_ON, GM_ON, GS_RESET, XG_ON, ask_value, change, nrpn, part, rpn, user_voice


def gs(text, *data, device=0x10, error=0):
    body = wire(text) + bytes(data)
    return bytes([0xF0, 0x41, device, 0x42, 0x12, *body, (error - sum(body)) & 127, 0xF7])


def nibbles(data):
    return [nibble for byte in data for nibble in divmod(byte, 16)]


def after(*messages):
    live = Live(mode=XG, voices=1)
    live.send(GS_RESET, *messages)
    assert live.faults == []
    return live


def state(*messages):
    """All the XG parameters, and what the engine has made of them."""
    module = after(*messages).module
    assert module.reception.ignored == 0
    memory = module.mode.memory
    return bytes(memory.state), bytes(memory.effects), module.core[Core.PARTS : Core.BUSES]


def trials(cases, seconds):
    return each([[GS_RESET, user_voice(), *case] for case in cases], seconds, XG)


def run(low, values, number=0):
    return b"".join(part(address, value, number=number) for address, value in enumerate(values, low))


MATRIX = {0x00: 0x1D, 0x10: 0x23, 0x20: 0x4D, 0x30: 0x53, 0x40: 0x5A, 0x50: 0x61}
EQUIVALENTS = {
    "master tune, volume and key shift": (
        gs("40 00 00 00 05 0A 03 50 43"),
        change("00 00 00", 0, 5, 10, 3) + change("00 00 04", 0x50) + change("00 00 06", 0x43),
    ),
    "key shift out of range": (gs("40 00 05 7F"), change("00 00 06", 0x58)),
    "tone number": (gs("40 11 00 08 13"), "B0 00 08 C0 13"),
    "program alone": (gs("40 12 01 30"), "C1 30"),
    "part 10 is block 0": (gs("40 10 19 21"), part(0x0B, 0x21, number=9)),
    "part 9": (gs("40 19 19 21"), part(0x0B, 0x21, number=8)),
    "part 11": (gs("40 1A 19 21"), part(0x0B, 0x21, number=10)),
    "channel": (gs("40 11 02 05"), part(0x04, 5)),
    "no channel": (gs("40 11 02 10"), part(0x04, 0x7F)),
    "switches": (gs("40 11 03", *[0, 0, 1, 0, 1, 1, 1, 0] * 2), run(0x30, [0, 0, 1, 0, 1, 1, 1, 0] * 2)),
    "mono and single": (gs("40 11 13 00 00"), run(0x05, [0, 0])),
    "full multi": (gs("40 11 14 00") + gs("40 11 13 00 02"), run(0x05, [0, 1])),
    "drum maps": (gs("40 11 15 02") + gs("40 10 15 00"), part(0x07, 3) + part(0x07, 0, number=9)),
    "key shift to bank switch": (
        gs("40 11 16 41 07 03 51 52 53 14 15 56 02 04 31 32 00"),
        part(0x08, 0x41)
        + part(0x09, 7, 3)
        + run(0x0B, [0x51, 0x52, 0x53, 0x14, 0x15, 0x56])
        + run(0x12, [0x31, 0x32])
        + part(0x59, 2)
        + part(0x60, 4)
        + part(0x40, 0),
    ),
    "fine tune": (gs("40 11 2A 51 23"), rpn(1, 0x51, 0x23) + wire("B0 65 7F 64 7F 63 7F 62 7F")),
    "delay send": (gs("40 11 2C 33"), "B0 5E 33"),
    "tone modify": (
        gs("40 11 30 31 32 33 34 35 36 37 38"),
        run(0x15, [0x31, 0x32, 0x38, 0x33, 0x34, 0x35, 0x36, 0x37]),
    ),
    "scale tuning": (gs("40 11 40", *range(50, 62)), run(0x41, range(50, 62))),
    **{
        f"controller {low:02X}": (
            gs([0x40, 0x21, low], 0x45, 0x31, 0x32, 0x7F, 0x11, 0x12, 0x13, 0x7F, 0x7F, 0x7F, 0x7F),
            run(first, [0x45, 0x31, 0x32, 0x11, 0x12, 0x13]),
        )
        for low, first in MATRIX.items()
    },
    "into the next row": (gs("40 11 7E 00 00 00 05 03"), wire("C1 05") + part(0x04, 3, number=1)),
    "drums": (
        b"".join(gs([0x41, 0x10 + kind, 38], value) for kind, value in enumerate([63, 90, 5, 20, 30, 40, 1, 0, 9], 1)),
        change("31 26 00", 0x43)
        + b"".join(change([0x31, 38, low], value) for low, value in enumerate([90, 5, 20, 30, 40, 9], 2))
        + change("31 26 09", 1)
        + change("31 26 0A", 0),
    ),
    "a run of drums": (gs("41 02 24 11 12"), change("30 24 02", 0x11) + change("30 25 02", 0x12)),
    "equaliser": (
        gs("40 02 00 01 4C 00 3A") + b"".join(gs([0x40, 0x40 + block, 0x20], 0) for block in range(16) if block != 1),
        b"".join(run(0x76, [26, 44], number) for number in range(16)) + run(0x72, [127, 32]),
    ),
    "master pan": (
        wire("B0 0A 10") + gs("40 00 06 01") + gs("40 00 06 50"),
        b"".join(part(0x0E, 0x50, number=number) for number in range(16)) + part(0x0E, 0x20),
    ),
    "a wrong checksum": (gs("40 11 19 21", error=5), part(0x0B, 0x21)),
    "another device": (gs("40 11 19 21", device=0x7F), part(0x0B, 0x21)),
    "a dump of the system": (
        gs("48 00 00", *nibbles([0x04, 0x10, 0x50, 0, 0, 0x43])),
        change("00 00 00", 0, 4, 1, 0) + change("00 00 04", 0x50) + change("00 00 06", 0x43),
    ),
    "a dump of the effects": (
        gs("48 00 54", *nibbles([1, 1, 2, 50, 60, 0, 0, 9, 2, 0, 70, 8, 80, 3, 19, 0, 0, 3, 0, 80])),
        gs("40 01 30", 1, 1, 2, 50, 60, 0, 0, 9, 2, 0, 70) + gs("40 01 50", 3, 0, 80),
    ),
    "a dump of drum levels": (
        gs("49 12 48", *nibbles([0x11, 0x12])) + gs("49 07 00", *nibbles([0x13])),
        change("31 24 02", 0x11) + change("31 25 02", 0x12) + change("30 40 04", 0x13),
    ),
}


@pytest.fixture(scope="module")
def untouched():
    return state()


@pytest.mark.parametrize("name", EQUIVALENTS)
def test_a_message_does_what_its_equivalent_does(name, untouched):
    message, equivalent = EQUIVALENTS[name]
    assert state(message) == state(equivalent) != untouched


def test_a_dumped_part_is_its_parameters():
    controls = [0x41, 0x42, 0x43, 0x40, 5, 6, 7, 0x40, 0, 0, 0]
    dump = [8, 19, 0b11011110, 0b11111101, 3, 0b01010000, 0x42, 0x73, 90, 20, 0x44, 0x43, 5, 99, 11, 12]
    dump += [*range(50, 58), 0, 0, *range(60, 72), 2, 4, *[*controls[:3], 0, *controls[3:]] * 6]
    halves = gs("48 04 50", *nibbles(dump[:64])) + gs("48 05 50", *nibbles(dump[64:]))  # block 2
    changes = [
        gs(
            "40 12 00 08 13 03",
            1,
            0,
            *[1] * 6,
            0,
            *[1] * 6,
            0,
            0,
            0,
            2,
            0x42,
            7,
            3,
            90,
            0x44,
            0x43,
            20,
            5,
            99,
            2,
            4,
            11,
            12,
        ),
        gs("40 12 30", *range(50, 58)),
        gs("40 12 40", *range(60, 72)),
        *(gs([0x40, 0x22, low], *controls) for low in MATRIX),
    ]
    assert state(halves) == state(*changes)


def test_pitches():
    pitches = {
        gs("40 11 16 34"): 57,
        gs("40 00 05 43"): 72,
        gs("40 00 00 00 05 0F 04"): 69.5,
        gs("40 11 49 22"): 68.7,
        gs("40 11 2A 20 00"): 68.5,
        gs("40 21 10 4C") + wire("E0 00 00"): 57,
        gs("40 11 17 0C 0E"): 69 + 12 * np.log2(447.8 / 440),
    }
    takes = trials([[message, note(0, 0.3)] for message in pitches], 0.3)
    heard = [69 + measure.cents(measure.frequency(take.left(0.05, 0.3)), 440) / 100 for take in takes]
    assert heard == pytest.approx(list(pitches.values()), abs=0.02)


def test_master_volume_is_the_universal_one():
    cases = [[], [gs("40 00 04 20")], ["F0 7F 7F 04 01 00 20 F7"]]
    full, *lowered = (measure.level(take.left(0.1, 0.2)) for take in trials([[*c, note(0, 0.2)] for c in cases], 0.2))
    assert lowered == pytest.approx([full - 24] * 2, abs=1)


def test_a_play_note_is_absolute_and_the_nrpn_relative():
    cases = [[], [gs("41 01 4C 3F")] * 2, [nrpn(0x18, 76, 0x43, 9)]]
    takes = trials([[*case, "B9 5B 00", note(0, 0.1, 76, channel=9)] for case in cases], 0.1)
    own, *raised = (measure.frequency(take.left(0, 0.06)) for take in takes)
    assert measure.cents(np.array(raised), own) == pytest.approx([300] * 2, abs=10)


def test_reverb_time_and_level():
    def decay(take):
        return 0.4 * 60 / (measure.level(take.left(0.25, 0.45)) - measure.level(take.left(0.65, 0.85)))

    burst = [user_voice("op1_level = 99; op2_level = 99; op2_freq = 1.41"), "B0 5B 7F", note(0.05, 0.03)]
    messages = [gs("40 01 34 28"), gs("40 01 30 04"), gs("40 01 30 04 04 00 20"), gs("40 01 33 00") + gs("40 01 30 05")]
    short, hall, quiet, plate = trials([[message, *burst] for message in messages], 1)
    assert [decay(take) for take in (short, hall, plate)] == pytest.approx([1, 1.8, 1.8], rel=0.25)
    assert measure.level(hall.left(0.3, 0.6)) - measure.level(quiet.left(0.3, 0.6)) == pytest.approx(6, abs=0.5)


def test_chorus_parameters():
    live = after(gs("40 01 38 05"), gs("40 01 3D 16 09 7F"), gs("40 01 3A 20"))  # flanger, at 2.68 Hz
    rate, depth, feedback, level, to_reverb = (
        ask_value(live, [2, 1, low])[0] for low in (0x22, 0x23, 0x24, 0x2C, 0x2E)
    )
    assert rate == pytest.approx(64, abs=1)
    assert (depth / 8, (feedback - 64) / 64) == pytest.approx((10 / 3.2, 112 * 0.00763), rel=0.03)  # ms; a share
    assert (level, to_reverb) == (0x20, 64)


def test_echoes():
    def first_echo(samples):
        return 0.05 + measure.first_time(np.abs(samples) > 0.01)

    send = "B0 5E 7F"
    cases = [
        [send],
        [gs("40 01 52 50"), gs("40 11 2C 7F")],
        [gs("40 01 50 07"), send],
        [gs("40 01 30 06"), "B0 5B 7F"],
        [gs("40 03 00 01 50"), gs("40 03 04 6A"), gs("40 41 22 01")],
    ]
    takes = trials([[*case, note(0.1, 0.02)] for case in cases], 0.6)
    heard = [first_echo(side(0.15)) for take in takes for side in (take.left, take.right)]
    assert heard == pytest.approx([0.34, 0.34, 0.1, 0.1, 0.13, 0.26, 0.113, 0.113, 0.15, 0.2], abs=0.005)
    panned = takes[2]
    balance = measure.rms(panned.right(0.355, 0.39)) / measure.rms(panned.left(0.225, 0.26))
    assert measure.decibels(balance) == pytest.approx(measure.decibels(64 / 120), abs=1)


def test_an_insertion_effect_is_heard_on_the_parts_that_ask_until_the_next_reset():
    def third_harmonic(take):
        first, third = measure.partials(take.left(0.1, 0.3), [440, 1320])
        return third - first

    distortion, first, second = gs("40 03 00 01 11"), gs("40 41 22 01"), gs("40 40 22 01")
    heard = [[distortion, first], [first, distortion, second]]
    unheard = [
        [distortion, second],
        [distortion, first, gs("40 41 22 00")],
        [distortion, first, gs("40 03 00 01 30")],  # a compressor, which we lack
        *([distortion, first, reset, user_voice()] for reset in (GS_RESET, XG_ON)),
    ]
    levels = [third_harmonic(take) for take in trials([[*case, note(0, 0.3)] for case in heard + unheard], 0.3)]
    assert min(levels[:2]) > -20 and max(levels[2:]) < -50


@pytest.mark.parametrize(
    ("efx", "xg_type", "first_parameter"),
    [
        (gs("40 03 00 01 10"), 0x4A, 29),
        (gs("40 03 00 01 10 00 7F"), 0x4A, 127),
        (gs("40 03 00 01 22") + gs("40 03 0D 7F"), 0x45, 93),  # 7.5 Hz
        (gs("40 03 00 01 25") + gs("40 03 04 49"), 0x46, 76),  # 3.7 Hz
        (gs("40 03 00 01 42"), 0x41, 11),  # 0.45 Hz
    ],
)
def test_insertion_types_and_parameters(efx, xg_type, first_parameter):
    live = after(efx, gs("40 45 22 01"), gs("40 4F 22 01"))
    for unit, number in enumerate((4, 15)):
        assert ask_value(live, [3, unit, 0]) + ask_value(live, [3, unit, 0x0C]) == [xg_type, 0, number]
        assert ask_value(live, [3, unit, 2])[0] == pytest.approx(first_parameter, abs=1)


def test_values_outlast_other_dialects_but_not_a_reset():
    slow, quiet = gs("40 01 34 70"), gs("40 01 33 10")
    assert state(slow, part(0x0B, 100), quiet) == state(slow, quiet) != state(quiet)
    assert state(slow, GM2_ON, GS_RESET, quiet) == state(quiet)


@pytest.mark.parametrize(
    ("message", "equivalent"),
    [
        (gs("00 00 7F 00"), GS_RESET),
        (gs("00 00 7F 01"), GS_RESET),
        (gs("40 00 7F 00", error=1), GS_RESET),
        ("F0 41 10 42 12 40 00 7F 00 F7", GS_RESET),
        (gs("40 00 7F 7F"), GM_ON),
    ],
)
def test_mode_sets(message, equivalent):
    assert state(XG_ON, "B0 07 05", message) == state(XG_ON, equivalent)


def test_what_has_no_equivalent_is_counted_and_changes_nothing(untouched):
    others = [gs("40 01 10", *[2] * 16), gs("50 11 19 00"), gs("41 22 26 00"), gs("41 02 00 00"), gs("40 21 03 00")]
    live = after(*others, "F0 41 10 45 12 10 00 00 41 2F F7", "F0 41 10 42 11 40 11 19 00 00 01 15 F7")
    assert live.module.reception.ignored == 7 and bytes(live.module.mode.state) == untouched[0]
    live.send("F0 41 10 42 12 40 11 19 F7")
    assert live.faults == ["wrong length: GS message has no data"]


def test_the_corpus_songs_send_no_sysex_that_is_ignored():
    live = Live(mode=XG, voices=1)
    messages = [
        data for path in corpus.path("midi/songs").glob("*.mid") for _, data in sysex_messages(read_input(path))
    ]
    live.send(*messages)
    assert len(messages) == 43 and (live.module.reception.ignored, live.faults) == (0, [])


_BYTE = st.integers(0, 127)
_PAGES = ["40 00", "40 01", "40 02", "40 03", "40 11", "40 21", "40 41", "41 01", "41 1F", "48 01", "48 1D", "49 7F"]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from(_PAGES), _BYTE, st.lists(_BYTE, min_size=1, max_size=40)), max_size=6))
def test_no_message_raises_or_leaves_a_value_that_midi_cannot_carry(messages):
    live = after(gs("40 41 22 01"), *(gs(page, low, *data) for page, low, data in messages), "90 45 7F 99 26 7F")
    memory = live.module.mode.memory
    assert max(b"".join([memory.system, memory.effects, *memory.insertions])) < 128
    assert np.abs(live.listen(1)).max() < 0.98
