import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import corpus, measure
from support.dumps import WT11_DUMPS, bulk, changed, wt11_dump
from support.rig import SINE, XG, Live, each, note, play, voice, wire

# What a request for each dump brings, in the manual's order.
ANSWERS = {name: [name] for name in WT11_DUMPS} | {
    "ACED": ["ACED", "VCED"],
    "ACED2": ["ACED2", "ACED", "VCED"],
    "PCED2": ["PCED2", "PCED"],
    "PMEM2": ["PMEM2", "PMEM"],
}
SENDING_ORDER = ["ACED2", "ACED", "VCED", "PCED2", "PCED", "VMEM", "PMEM2", "PMEM", "PCT", "SETUP"]
CLEAR_ACED, CLEAR_ACED2 = wt11_dump("ACED"), wt11_dump("ACED2", [0, 0, 50])
DEFAULT_PCED2 = wt11_dump("PCED2", [0, 1] * 8 + [0, 50, 0, 0, 15])
DEFAULT_PMEM2 = wt11_dump("PMEM2", bytes([0x40] * 8 + [0, 50, 0, 0, 15] + [0] * 12) * 32)


def request(name, device=0):
    format_number, tag, _ = WT11_DUMPS[name]
    return bytes([0xF0, 0x43, 0x20 + device, format_number, *tag, 0xF7])


def messages(data):
    return [piece + b"\xf7" for piece in data.split(b"\xf7")[:-1]]


def read(live, name):
    return messages(live.ask(request(name)))[0]


def everything(live):
    return {name: read(live, name) for name in WT11_DUMPS}


def random_dumps(seed):
    rng = random.Random(seed)
    data = {name: bytearray(rng.choices(range(128), k=size)) for name, (_, _, size) in WT11_DUMPS.items()}
    data["SETUP"][2:4] = [17, 0]  # still listening, and unprotected
    return {name: wt11_dump(name, data[name]) for name in SENDING_ORDER}


@pytest.mark.parametrize("seed", range(3))
def test_every_dump_comes_back_byte_for_byte_and_again_after_a_restart(seed):
    sent, live = random_dumps(seed), Live()
    live.send(*sent.values())
    for module in (live, live.restart()):
        for name, answer in ANSWERS.items():
            assert messages(module.ask(request(name))) == [sent[each] for each in answer]
        assert module.faults == []


def test_memories_are_taken_in_xg_mode_and_an_edit_buffer_dump_leaves_it():
    sent, live = random_dumps(3), Live(mode=XG)
    live.send(*(sent[name] for name in SENDING_ORDER[5:]))
    assert live.module.mode_number == XG and read(live, "VMEM") == sent["VMEM"]
    live.send(sent["VCED"])
    assert live.module.mode_number != XG


@pytest.mark.parametrize(
    ("names", "others"),
    [
        (["VCED"], {"ACED": CLEAR_ACED, "ACED2": CLEAR_ACED2}),
        (["ACED"], {"ACED2": CLEAR_ACED2}),
        (["ACED", "VCED"], {"ACED2": CLEAR_ACED2}),
        (["ACED2"], {}),
        (["ACED2", "ACED"], {}),
        (["ACED2", "ACED", "VCED"], {}),
        (["PCED"], {"PCED2": DEFAULT_PCED2}),
        (["PCED2"], {}),
        (["PCED2", "PCED"], {}),
        (["PMEM"], {"PMEM2": DEFAULT_PMEM2}),
        (["PMEM2"], {}),
        (["PMEM2", "PMEM"], {}),
    ],
)
def test_reception_table(names, others):
    old, new, live = random_dumps(4), random_dumps(5), Live()
    live.send(*old.values(), *(new[name] for name in names))
    assert everything(live) == old | {name: new[name] for name in names} | others


def test_an_aced_from_long_ago_does_not_join_a_new_vced():
    sent, live = random_dumps(6), Live()
    live.send(sent["ACED"])
    live.wait(6)
    live.send(sent["VCED"])
    assert read(live, "ACED") == CLEAR_ACED


def test_dumps_go_out_about_200_ms_apart_while_notes_play():
    live = Live()
    live.send(request("ACED2"))
    ends = []
    while live.port.outbox.busy:
        live.keep_time()
        if live.sent().count(0xF7) > len(ends):
            ends.append(live.block / 750)
            live.send([0x90, 60 + len(ends), 100])
            assert len(live.held_keys()) == len(ends)
    wire_times = [41 / 3125, 101 / 3125]
    assert np.diff(ends) - wire_times == pytest.approx([0.2, 0.2], abs=0.02)


@pytest.mark.parametrize("name", WT11_DUMPS)
def test_a_faulty_dump_changes_nothing_and_its_cause_is_named(name):
    live = Live()
    live.send(*random_dumps(7).values())
    before, good = everything(live), random_dumps(8)[name]
    faulty = {
        "bad checksum": changed(good, -2, good[-2] ^ 0x40),
        "wrong length": bulk(good[6:-3], good[3]),
        "SysEx cut short": good[:-5] + b"\xf6",
    }
    live.send(*faulty.values())
    assert [fault.split(":")[0] for fault in live.faults] == list(faulty)
    assert everything(live) == before


def test_device_number():
    sent, live = random_dumps(9)["PCT"], Live()
    assert live.ask(request("PCT", 11))[2] == 11  # on "all", a reply has the number of the request
    live.send("F0 43 1B 10 77 02 05 F7")
    factory = live.ask(request("PCT", 4))
    live.send(sent, "F0 43 10 10 7F 00 00 05 F7")
    assert live.ask(request("PCT", 0)) == b"" and live.ask(request("PCT", 4)) == factory
    assert [fault.split(":")[0] for fault in live.faults] == ["other device"] * 3
    live.send(changed(sent, 2, 4))
    assert live.ask(request("PCT", 4)) == changed(sent, 2, 4)
    live.send("F0 43 14 10 77 02 00 F7")
    assert all(live.ask(request("PCT", device)) == b"" for device in range(16))


def test_memory_protect_guards_the_banks_and_the_table_but_not_the_edit_buffers():
    sent, live = random_dumps(10), Live()
    live.send("F0 43 10 10 77 03 01 F7")
    before = everything(live)
    live.send(*(sent[name] for name in SENDING_ORDER[:-1]), "F0 43 10 10 7F 00 00 05 F7")
    assert everything(live) == before | {name: sent[name] for name in SENDING_ORDER[:5]}
    assert [fault.split(":")[0] for fault in live.faults] == ["memory protected"] * 5


@pytest.mark.parametrize(
    ("change", "name", "place"),
    [
        ("12 00 15", "VCED", 0),
        ("12 5C 15", "VCED", 92),
        ("13 16 15", "ACED", 22),
        ("13 17 15", "ACED2", 0),
        ("13 20 15", "ACED2", 9),
        ("10 6D 15", "PCED", 109),
        ("10 6E 11 15", "PCED2", 17),
        ("10 77 01 15", "SETUP", 1),
        ("10 7F 7F 00 15", "PCT", 255),
    ],
)
def test_a_parameter_change_sets_one_byte(change, name, place):
    live = Live()
    before = everything(live)
    live.send(f"F0 43 10 {change} F7")
    data = bytearray(before[name][6 + len(WT11_DUMPS[name][1]) : -2])
    assert data[place] != 0x15
    data[place] = 0x15
    assert everything(live) == before | {name: wt11_dump(name, data)}


def test_parameter_changes_are_heard_on_a_held_note():
    changes = {
        "12 31 5B": (440, -6),  # OP1's level
        "12 32 08": (880, 0),  # OP1's ratio
        "13 11 08": (660, 0),  # OP1's fine ratio
        "12 3E 0C": (220, 0),  # transpose
        "10 08 32": (440, -11.9),  # instrument volume
        "10 07 1F": (659.26, 0),  # note shift
        "10 77 00 00": (415.3, 0),  # master tune
    }
    takes = each([[voice(SINE), note(0, 0.4), (0.1, f"F0 43 10 {change} F7")] for change in changes], 0.4)
    for take, (hertz, gain) in zip(takes, changes.values(), strict=True):
        assert measure.frequency(take.left(0.17, 0.4)) == pytest.approx(hertz, rel=1e-3)
        assert measure.level(take.left(0.17, 0.4)) + 12.04 == pytest.approx(gain, abs=0.2)


def test_operators_switch_off_and_on_under_a_held_note():
    organ = "algorithm = 8; " + "".join(f"op{n}_level = 99; op{n}_freq = {n}; " for n in (1, 2, 3, 4))
    switches = [0b0111, 0b1011, 0b1101, 0b1110, 0, 0b1111]
    take = play(
        voice(organ),
        note(0, 1.3),
        [(0.2 * step, [0xF0, 0x43, 0x10, 0x12, 93, bits, 0xF7]) for step, bits in enumerate(switches)],
    )
    for step, bits in enumerate(switches):
        levels = measure.partials(take.left(0.2 * step + 0.02, 0.2 * step + 0.2), [440, 880, 1320, 1760])
        assert [level > -40 for level in levels] == [bool(bits & 8 >> index) for index in range(4)]


def test_a_hundred_changes_a_second_for_a_minute_are_each_heard():
    changes = [(step / 100, [0xF0, 0x43, 0x10, 0x12, 49, 99 - 8 * (step % 2), 0xF7]) for step in range(6000)]
    take = play(voice(SINE), note(0, 60, 100), changes)
    peaks = np.abs(take.left(0, 60).reshape(6000, 480)[:, 200:400]).max(axis=1)
    assert peaks == pytest.approx(np.tile([0.25, 0.125], 3000), rel=0.03)


def test_wrong_byte_counts_and_short_performance_banks_are_taken():
    sent, live = random_dumps(11), Live()
    live.send(
        sent["PMEM"],
        changed(sent["VMEM"], 4, 0x10),
        changed(sent["ACED2"], 5, 0x21),
        bulk(b"LM  8976PM" + bytes(24 * 76)),
    )
    assert (read(live, "VMEM"), read(live, "ACED2")) == (sent["VMEM"], sent["ACED2"])
    assert read(live, "PMEM")[16:-2] == bytes(24 * 76) + sent["PMEM"][16 + 24 * 76 : -2]


def test_a_performance_tagged_as_aced_is_a_performance():
    sent, live = corpus.path("syx/pced_tagged_as_aced.syx").read_bytes(), Live()
    live.send(sent)
    assert read(live, "PCED") == wt11_dump("PCED", sent[16:-2])


@pytest.mark.parametrize("path", corpus.each("syx/*bank*.syx"))
def test_real_banks_come_back_after_a_restart_and_every_voice_plays(path, tmp_path):
    data = path.read_bytes()
    bank = data[-4104:]
    if "bad_checksum" in path.name:
        assert "bad checksum" in play(data).faults[0]
        data = bank = changed(bank, -2, 0x2D)
    assert play(data, state=tmp_path).faults == []
    program = [
        event
        for number in range(32)
        for event in [(number, [0xC0, number, 0xD0, 127]), *note(number + 0.2, 0.8, 60, 127)]
    ]
    take = play(request("VMEM", bank[2]), program, state=tmp_path)
    assert take.midi_out == bank
    for number in range(32):
        output_levels = bank[6 + 128 * number + 7 :: 10][:4]
        assert np.abs(take.left(number + 0.2, number + 1)).max() > 0.001 or not any(output_levels)


@pytest.mark.parametrize(
    "name", ["v50_voice_editor_init", "ys_voice_editor_init", "dx100_bank_eg_tests", "dx100_voice_init"]
)
def test_editors_zeros_do_not_throw_the_pitch_even_under_breath(name):
    take = play(corpus.path(f"syx/{name}.syx").read_bytes(), "B0 02 7F D0 7F", note(0, 0.4))
    assert take.faults == []
    assert measure.frequency(take.left(0.02, 0.4)) == pytest.approx(440, abs=0.5)


def _bank_of(packed):
    return wt11_dump("VMEM", bytes(packed) * 32)


def test_junk_after_a_voice_is_not_played():
    packed = bytearray(128)
    packed[30:40], packed[46] = [31, 0, 0, 0, 15, 0, 0, 99, 4, 3], 24  # a sine with RR 0 and no pitch envelope
    after_dx21, after_dx11 = bytearray(packed), bytearray(packed)
    after_dx21[79:82] = [0x0F, 0x7F, 0x7F]  # would be a fixed frequency
    after_dx11[86], after_dx11[120] = 40, 1  # would be a large pressure pitch bias
    for take in each([[_bank_of(data), "D0 7F", note(0, 0.1)] for data in (packed, after_dx21, after_dx11)], 2):
        assert measure.frequency(take.left(0, 0.5)) == pytest.approx(440, abs=0.5)
        assert 1.5 < measure.level(take.left(0.1, 0.2)) - measure.level(take.left(1.9, 2)) < 5  # RR 1


@given(
    st.integers(0, 2**32),
    st.lists(st.tuples(st.sampled_from([0x10, 0x12, 0x13]), st.lists(st.integers(0, 127), max_size=5)), max_size=12),
)
def test_no_bytes_raise_or_reach_outside_a_table(seed, changes):
    """On CPython, every pointer checks its bounds."""
    rng, live = random.Random(seed), Live(voices=3)
    live.send(*rng.sample(list(random_dumps(seed).values()), 6), [0xC0, rng.randrange(128)] * rng.randrange(2))
    live.send(*([0x90 + channel, rng.randrange(128), 127] for channel in range(16)))
    live.send(*([0xF0, 0x43, 0x10, group, *data, 0xF7] for group, data in changes))
    assert np.abs(live.listen(2)).max() < 0.98


def test_settings_are_set_read_and_remembered():
    live = Live()
    live.send("F0 7D 70 72 01 02 03 F7 F0 7D 70 72 01 03 7F F7")
    dump = live.ask("F0 7D 70 72 04 F7")
    assert live.restart().ask("F0 7D 70 72 02 02 F7 F0 7D 70 72 02 03 F7") == wire(
        "F0 7D 70 72 01 02 03 F7 F0 7D 70 72 01 03 04 F7"
    )
    fresh = Live()
    fresh.send(changed(dump, -2, dump[-2] ^ 1), "F0 7D 70 72 01 7F 00 F7")
    assert len(fresh.faults) == 2 and fresh.ask("F0 7D 70 72 04 F7") != dump
    assert fresh.ask(dump, "F0 7D 70 72 04 F7") == dump
