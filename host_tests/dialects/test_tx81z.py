"""What other people's editors send, message for message, and the TX81Z's tunings and effects as they sound."""

import numpy as np
import pytest

from support import desks, measure
from support.dumps import bulk, wt11_dump
from support.library import packed_sine, vmem, voice_name
from support.rig import SINE, XG, Live, note, play, voice, wire

MINE = voice(SINE + 'name = "Mine"; op3_wave = w4')
PLAY = "F0 43 10 13 44 7F F7"
SIZES = {"8976S0": 27, "8976S1": 256, "8976S2": 55, "MCRTE0": 24, "MCRTE1": 256}


def ask(name):
    return b"\xf0\x43\x20\x7eLM  " + name.encode() + b"\xf7"


def dump(name, data):
    return bulk(b"LM  " + name.encode() + bytes(data))


def switch(*pairs):
    return b"".join(wire(f"F0 43 10 13 {pair} F7") for pair in pairs)


def table_change(program, number):
    return bytes([0xF0, 0x43, 0x10, 0x10, 0x7F, program, *divmod(number, 128), 0xF7])


def edisyn_selects(number):
    return table_change(127, number) + wire(PLAY) + wire("C0 7F")


def performance_name(live):
    return live.ask(ask("8976PE"))[16 + 100 :][:10]


JSYNTHLIB_STORES = switch("41 7F", "48 7F", "41 00", "48 7F")
PROGRAMMER_STORES = switch("41 7F", "48 7F", "48 00", "41 00", "48 7F", "48 00")


@pytest.mark.parametrize("mode", [0, XG])
def test_edisyn_fetches_each_voice_and_leaves_the_wt11s_table_as_it_was(mode):
    live, plain = Live(mode=mode), Live()
    live.send(vmem("Own"))
    for number in (32, 4, 159, 31):
        plain.send(vmem("Own"), wt11_dump("PCED", [8, *divmod(number, 128)]))
        assert live.ask(edisyn_selects(number), "F0 43 20 03 F7") == plain.ask("F0 43 20 03 F7")
    assert voice_name(live) == "Own 32"
    assert live.restart().ask(ask("8053PC")) == Live().ask(ask("8053PC"))
    assert live.faults == []


def test_edisyn_fetches_performance_5():
    live = Live()
    live.send(edisyn_selects(32), edisyn_selects(164))
    assert performance_name(live) == b"VOICE I05 "


def test_edisyn_fetches_even_with_memory_protect_on():
    live = Live()
    live.send(vmem("Own"), "F0 43 10 10 77 03 01 F7", edisyn_selects(9))
    assert voice_name(live) == "Own 10"


def test_a_table_change_with_no_play_after_it_is_still_the_wt11s():
    live = Live()
    live.send(*map(ask, SIZES), table_change(127, 32), "C0 7F")
    assert (live.module.wt11.selected(), live.module.wt11.is_single()) == (32, False)


@pytest.mark.parametrize("mode", [0, XG])
def test_jsynthlib_writes_a_voice_to_slot_5(mode):
    live = Live(mode=mode)
    live.send(vmem("Own"), "C0 04", MINE, JSYNTHLIB_STORES)
    live = live.restart()
    assert live.ask("C0 04", ask("8023AE")) == MINE
    names = [live.ask("F0 43 20 04 F7")[6 + 128 * slot + 57 :][:10].rstrip() for slot in (3, 4, 5)]
    assert names == [b"Own 4", b"Mine", b"Own 6"]


def test_any_key_but_yes_cancels_a_store_and_protect_refuses_it():
    live = Live()
    before = live.ask("F0 43 20 04 F7")
    live.send(MINE, switch("41 7F", "48 7F", "41 00", "47 7F"), "F0 43 10 10 7B 08 01 F7", JSYNTHLIB_STORES)
    assert (live.ask("F0 43 20 04 F7"), [fault[:16] for fault in live.faults]) == (before, ["memory protected"])


def programmer_selects(live, number):
    """It looks the number up in the table, and otherwise borrows the first entry."""
    table = live.ask(ask("8976S1"))[16:-2]
    entries = [high << 7 | low for high, low in zip(table[::2], table[1::2], strict=True)]
    if number in entries:
        live.ask([0xC0, entries.index(number)])
    else:
        live.ask(table_change(0, number), PLAY, "C0 00", table_change(0, entries[0]), PLAY)


@pytest.mark.parametrize("table", [None, [half for number in range(128) for half in divmod(number + 7, 128)]])
def test_the_programmer_connects_stores_a_voice_and_a_performance_and_finds_them_again(table):
    live = Live()
    live.send(dump("8976S1", table) if table else b"")
    assert [len(live.ask(ask(name))) for name in SIZES] == [45, 274, 73, 42, 274]
    live.ask(PLAY)
    programmer_selects(live, 11)
    live.send(MINE, PROGRAMMER_STORES)
    live.ask(PLAY, PLAY)
    programmer_selects(live, 160 + 20)
    live.send(wt11_dump("PCED", [8, 0, 11, *[0] * 97, *b"My Perform"]), PROGRAMMER_STORES)
    live = live.restart()
    programmer_selects(live, 11)
    assert voice_name(live) == "Mine"
    programmer_selects(live, 160 + 20)
    assert (performance_name(live), live.faults) == (b"My Perform", [])
    assert live.ask(ask("8053PC")) == Live().ask(ask("8053PC"))


def test_the_later_program_table_rules_whatever_is_asked_for_and_after_a_restart():
    def selects(live):
        live.ask(ask("8976S1"))
        first = live.ask("C0 03", "F0 43 20 03 F7")
        live.ask(ask("8053PC"))
        assert live.ask("C0 03", "F0 43 20 03 F7") == first
        return voice_name(live)

    live = Live()
    live.send(vmem("Own"), dump("8976S1", [0, 20] * 128))
    assert selects(live) == selects(live.restart()) == "Own 21"
    live.send(wt11_dump("PCT", [0, 9] * 128))
    assert selects(live) == selects(live.restart()) == "Own 10"


def test_play_changes_between_a_voice_and_a_performance_and_sends_it():
    live = Live()
    live.send("C0 06")
    assert [len(each) for each in desks.split(live.ask(PLAY))] == [41, 101]
    assert live.ask(PLAY)[16 + 100 :][:10] == b"VOICE I07 "


@pytest.mark.parametrize("name", SIZES)
def test_each_dump_comes_back_after_a_restart(name):
    data = bytearray(desks.noise(SIZES[name], name))
    if name == "8976S0":
        data[8] = 0  # memory protect, which a dump does not set
    live = Live()
    live.send(dump(name, data), dump(name, data[1:]))
    assert (live.restart().ask(ask(name)), [fault[:12] for fault in live.faults]) == (
        dump(name, data),
        ["wrong length"],
    )


def test_parameter_changes_reach_the_dumps_and_the_tune_is_the_wt11s():
    live = Live()
    live.send("F0 43 10 10 7B 00 50 F7 F0 43 10 10 7C 36 11 F7 F0 43 10 10 7D 0B 48 21 F7 F0 43 10 10 7E 7F 22 3F F7")
    ends = [live.ask(ask(name))[-4:-2] for name in ("8976S2", "MCRTE0", "MCRTE1")]
    assert (ends[0][1], ends[1:]) == (0x11, [b"\x48\x21", b"\x22\x3f"])
    assert live.ask(ask("8976S0"))[16] == live.ask(ask("8053SU"))[16] == 0x50


@pytest.mark.parametrize(("name", "size"), [("8073AE", 20), ("8036EF", 3)])
def test_a_v50_or_tq5_request_brings_a_chain_that_ends_in_the_voice(name, size):
    assert Live().ask(MINE, ask(name)) == dump(name, bytes(size)) + MINE


def test_pitch_biases_of_minus_50_reach_an_editor_as_they_are():
    packed = bytearray(packed_sine("Biased"))
    packed[55], packed[86] = 0, 51
    aced2, _, vced = desks.split(Live().ask(wt11_dump("VMEM", packed), ask("8023AE")))
    assert (vced[6 + 75], aced2[16 + 2]) == (0, 0)


def performance(table=2, key=0, effect=0, outputs=(3,), tuned=1):
    instruments = [[8 // len(outputs), 0, 0, 0, 0, 127, 7, 24, 99, output, 1, tuned] for output in outputs]
    return wt11_dump(
        "PCED", bytes(byte for each in instruments for byte in each).ljust(96, b"\0") + bytes([table, 0, effect, key])
    )


# Cents above the tonic, from the table in the TX81Z's manual.
TEMPERAMENTS = {
    3: [0, 70.7, 203.9, 315.6, 386.3, 498.0, 568.7, 702.0, 772.6, 884.4, 1017.6, 1088.3],
    4: [0, 70.7, 182.4, 315.6, 386.3, 498.0, 568.7, 702.0, 772.6, 884.4, 1017.6, 1088.3],
    5: [0, 76.0, 193.2, 310.3, 386.3, 503.4, 579.5, 696.6, 772.6, 889.7, 1006.8, 1082.9],
    6: [0, 113.7, 203.9, 294.1, 407.8, 498.0, 611.7, 702.0, 815.6, 905.9, 996.1, 1109.8],
    7: [0, 90.2, 192.2, 294.1, 390.2, 498.0, 588.3, 696.1, 792.2, 888.3, 996.1, 1092.2],
    8: [0, 90.2, 193.2, 294.1, 386.3, 498.0, 590.2, 696.6, 792.2, 889.7, 996.1, 1088.3],
    9: [0, 94.1, 196.1, 298.0, 392.2, 502.0, 592.2, 698.0, 796.1, 894.1, 1000.0, 1090.2],
}


def pitches(setup, keys):
    """As key numbers."""
    live, found = Live(), []
    live.send(*setup, voice(SINE))
    for key in keys:
        live.send([0x90, key, 100])
        found.append(69 + measure.cents(measure.frequency(live.listen(60)[800:, 0]), 440) / 100)
        live.send("B0 78 00")
    return found


@pytest.mark.parametrize(("table", "tonic"), [*((table, 0) for table in TEMPERAMENTS), (3, 2), (6, 7)])
def test_each_temperament_keeps_a_at_440(table, tonic):
    cents, keys = TEMPERAMENTS[table], range(72 + tonic, 84 + tonic)
    a = cents[(9 - tonic) % 12] - 100 * ((9 - tonic) % 12)
    assert pitches([performance(table, tonic)], keys) == pytest.approx(
        [keys[0] + (each - a) / 100 for each in cents], abs=0.02
    )


@pytest.mark.parametrize(
    ("setup", "keys", "expected"),
    [
        ([performance(10)], [69], [69.5]),
        ([performance(11)], [48, 72], [60, 72]),
        ([performance(12)], [48, 97], [60, 72.25]),
        ([performance(0), "F0 43 10 10 7D 09 46 10 F7"], [69, 81, 71], [70.25, 82.25, 71]),
        (["F0 43 10 10 7E 45 51 20 F7", performance(1)], [69, 81], [81.5, 81]),
        ([performance(10, tuned=0)], [69], [69]),
    ],
)
def test_the_other_tunings(setup, keys, expected):
    assert pitches(setup, keys) == pytest.approx(expected, abs=0.02)


def effects(*values):
    return b"".join(bytes([0xF0, 0x43, 0x10, 0x10, 0x7C, place, value, 0xF7]) for place, value in values)


def test_the_delay_repeats_shifts_and_fades_a_mono_note():
    delay = effects((0, 29), (1, 24 + 7), (2, 4), (3, 99))
    take = play(delay, performance(effect=1, tuned=0), voice(SINE + "op1_velocity = 4; mono = on"), note(0.1, 0.1, 60))
    heard = [take.left(0.12 + 0.3 * echo, 0.19 + 0.3 * echo) for echo in range(4)]
    keys = [69 + measure.cents(measure.frequency(each), 440) / 100 for each in heard]
    assert keys == pytest.approx([60, 67, 74, 81], abs=0.02)
    assert all(np.diff([measure.level(each) for each in heard[1:]]) < -2)
    assert measure.first_time(np.abs(take.left(0.3)) > 0.01) == pytest.approx(0.1, abs=0.01)
    assert np.abs(take.left(1.25, 2)).max() < 1e-3  # the next would have a velocity of 15


def test_all_notes_off_leaves_no_echo_on():
    live = Live()
    live.send(
        effects((0, 4), (2, 7), (3, 99)), performance(effect=1), voice(SINE), *([0x90, key, 127] for key in (60, 64))
    )
    live.listen(150)
    assert len(live.held_keys()) > 2
    live.send("B0 7B 00")
    live.listen(300)
    assert live.held_keys() == []


def test_a_chord_is_the_first_instruments_and_ends_with_its_key():
    live = Live()
    live.send(
        effects((7 + 8, 12), (7 + 9, 24), (7 + 10, 29), (7 + 11, 49)),
        performance(effect=3, outputs=(3, 3)),
        voice(SINE),
    )
    live.send("90 4A 64")
    assert live.held_keys() == [62, 74, 74, 79]
    live.send("80 4A 00")
    assert live.held_keys() == []
    live.send("90 4A 64", effects((7 + 8, 13)), "80 4A 00")
    assert live.held_keys() == []


@pytest.mark.parametrize("outputs", [(1, 2), (3,)])
@pytest.mark.parametrize(("source", "left", "right"), [(1, (69, 1), (69, 127)), (2, (36, 99), (96, 99))])
@pytest.mark.parametrize("direction", [0, 1])
def test_pan_follows_velocity_or_key(outputs, source, left, right, direction):
    setup = [effects((4, source), (5, direction), (6, 99)), performance(effect=2, outputs=outputs), voice(SINE)]
    take = play(*setup, note(0.05, 0.2, *left), note(0.35, 0.2, *right))
    leans = [measure.level(take.left(at, at + 0.1)) - measure.level(take.right(at, at + 0.1)) for at in (0.12, 0.42)]
    assert leans[direction] > 25 and leans[1 - direction] < -25


def test_pan_by_the_lfo_swings_at_its_speed():
    take = play(
        effects((4, 0), (6, 99)), performance(effect=2, outputs=(1, 2)), voice(SINE + "lfo_speed = 20"), note(0, 2)
    )
    lean = measure.envelope(take.left(0.1, 1.9)) - measure.envelope(take.right(0.1, 1.9))
    vibrato = play(voice(SINE + "lfo_speed = 20; vibrato_depth = 50"), note(0, 2)).left(0.1, 1.9)
    speeds = [
        measure.frequency(each[2000:-2000:48], near=2, within=2400, rate=1000)
        for each in (lean, measure.pitch_track(vibrato))
    ]
    assert speeds[0] == pytest.approx(speeds[1], rel=0.03)
    assert lean[2000:-2000].min() < -0.2 and lean[2000:-2000].max() > 0.2
