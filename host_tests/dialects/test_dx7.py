import pytest

from picoreed.memory.performance_format import INIT_PERFORMANCE
from support import dx7, library
from support.dumps import wt11_dump
from support.dx7 import BANK_REQUEST, VOICE_REQUEST, bank_dump, change, function, sine, sines, voice_dump
from support.library import LIST, REMOVE, RENAME, SELECT, STORE, choose, own
from support.measure import frequency, rms
from support.rig import SINE, WT11, XG, Live, voice

UNDO = own(0x14, 0, 0, 0, 0)
PROTECT = "F0 43 10 10 77 03 01 F7"
PERFORMANCE = wt11_dump("PCED", INIT_PERFORMANCE[:110])
BEND_DOWN = "E0 00 00"


def pitch(live, *messages, channel=0):
    """Of note 69, as a multiple of 440 Hz."""
    live.send(*messages, [0xB0 + channel, 120, 0, 0x90 + channel, 69, 100])
    return pytest.approx(frequency(live.listen(90)[960:, 0]) / 440, rel=0.004)


def playing(live):
    """The name of the voice that the first instrument has."""
    return live.module.panel.lines()[1][4:].rstrip()


def banks(live):
    entries = live.ask(own(LIST)).split(b"\xf7")[:-2]
    return {entry[5]: entry[6:22].decode().rstrip() for entry in entries}


@pytest.mark.parametrize("mode", [WT11, XG])
def test_a_voice_dump_plays_at_once_and_dry(mode):
    live = Live(mode=mode)
    assert pitch(live, voice_dump(sine("Third", 3)), channel=9) == 3
    live.send("89 45 00")
    assert rms(live.listen(150)[-2400:]) < 1e-4
    assert (playing(live), live.faults) == ("Third", [])


def test_the_edit_buffer_and_the_functions_survive_a_restart():
    live = Live()
    live.send(voice_dump(sine("Kept")), change(dx7.OP1_COARSE, 2), function(dx7.BEND_RANGE, 12))
    live = live.restart()
    assert pitch(live, BEND_DOWN) == 1
    assert live.ask(VOICE_REQUEST) == voice_dump(sine("Kept", 2))


def test_values_out_of_range_are_clamped_as_they_play_and_kept():
    live, odd = Live(), bytearray(sine("Odd", 2))
    odd[dx7.OP1_LEVEL], odd[144] = 127, 99  # the transposition, which stops at two octaves
    assert pitch(live, voice_dump(odd)) == 8
    assert live.ask(VOICE_REQUEST) == voice_dump(odd)


@pytest.mark.parametrize(
    "message",
    [voice(SINE), "C0 00", "F0 43 10 12 3E 18 F7", PERFORMANCE],
    ids=range(4),
)
def test_a_4_operator_sound_takes_over(message):
    live = Live()
    live.send(bank_dump(sines("Six")), voice_dump(sine("Dumped")), "B0 00 00", message)
    assert playing(live) not in ("Dumped", "Six 1")
    assert live.restart().faults == []


def test_a_bank_is_played_by_programs_and_leaves_bank_i():
    live = Live(mode=XG)
    bank_i = live.ask("F0 43 20 04 F7")
    assert pitch(live, bank_dump(sines("Six"))) == 1
    assert pitch(live, "C0 02") == 3
    live.send("C0 20")
    assert live.module.panel.lines()[0].startswith("A01")
    live = live.restart()
    assert pitch(live, "C0 1F") == 4 and playing(live) == "Six 32"
    assert live.ask("F0 43 20 04 F7") == bank_i
    assert banks(live) == {1: "Cable Six 1"}


@pytest.mark.parametrize("leaving", ["B0 00 00", library.vmem("Four"), own(0x18, 0), UNDO], ids=range(4))
def test_programs_go_back_to_the_performances(leaving):
    live = Live()
    live.send(bank_dump(sines("Six")))
    live.wait(3)
    live.send(leaving, "C0 04")
    assert live.module.panel.lines()[0].startswith("I05")
    live = live.restart()
    live.send("C0 05")
    assert live.module.panel.lines()[0].startswith("I06")


def test_the_same_bank_is_kept_once_whatever_its_name():
    live = Live()
    live.send(bank_dump(sines("One")), own(RENAME, 1, *b"Mine".ljust(16)), bank_dump(sines("Two")))
    live.send(bank_dump(sines("One")), bank_dump(sines("Two")), bank_dump(sines("One")))
    assert banks(live) == {1: "Mine", 2: "Cable Two 1"} and playing(live) == "One 1"


def test_a_revision_replaces_only_a_bank_from_the_cable_and_can_be_undone():
    live, first = Live(), sines("Six")
    second, third = (first[:-128] + dx7.packed_sine(name) for name in ("Second", "Third"))
    live.send(bank_dump(first), "C0 1F", bank_dump(second))
    assert list(banks(live)) == [1] and playing(live) == "Second"
    live.ask(UNDO)
    assert live.ask(BANK_REQUEST) == bank_dump(first) and playing(live) == "Six 32"
    live.send(own(RENAME, 1, *b"Mine".ljust(16)), bank_dump(third))
    assert list(banks(live)) == [1, 2]


def test_banks_that_share_only_their_filler_are_both_kept():
    live = Live()
    for name in ("One", "Two"):
        live.send(bank_dump(dx7.packed_sine(name) + dx7.packed_sine("INIT VOICE") * 31))
    assert list(banks(live)) == [1, 2]


@pytest.mark.parametrize("order", [1, -1])
def test_additions_are_played_kept_and_undone_with_their_bank(order):
    live, dumps = Live(), [dx7.additions(12, mono=True), bank_dump(sines("Six"))]
    live.send(*dumps[::order])
    assert pitch(live, BEND_DOWN) == 0.5
    live = live.restart()
    assert pitch(live, "C0 01", BEND_DOWN) == 1
    live.send("90 30 64")
    assert len(live.held_keys()) == 1
    assert live.ask(dx7.AMEM_REQUEST, BANK_REQUEST) == b"".join(dumps)
    live.ask(UNDO)
    assert banks(live) == {} and not playing(live).startswith("Six")


def test_a_function_change_is_heard_over_additions():
    live = Live()
    assert pitch(live, dx7.additions(12), bank_dump(sines("Six")), function(dx7.BEND_RANGE, 0), BEND_DOWN) == 1
    assert pitch(live, "C0 00", BEND_DOWN) == 0.5


def test_xg_parts_play_either_kind():
    live = Live()
    live.send(bank_dump(sines("Six")), library.bank_dump(2, "Four", library.bank_data("Four", 8)), "F0 7E 7F 09 01 F7")
    assert pitch(live, choose(1, 2, channel=3), channel=3) == 3
    assert pitch(live, "B3 78 00", choose(2, 0, channel=4), channel=4) == 2


@pytest.mark.parametrize("mode", [WT11, XG])
def test_the_built_in_voices_are_in_bank_62(mode):
    live = Live(mode=mode)
    name = live.ask(BANK_REQUEST)[6 + 31 * 128 :][118:128].decode().rstrip()
    live.send("B0 00 3E C0 1F 90 3C 64")
    assert rms(live.listen(300)) > 1e-3 and playing(live) == name
    live.send(own(SELECT, 0, 1, 63))
    assert live.ask(VOICE_REQUEST)[151:161].decode().rstrip() == name and live.faults == []


def test_a_voice_is_stored_only_among_its_kind():
    live = Live()
    live.send(library.bank_dump(2, "Four", library.bank_data("Four")), voice_dump(sine("Mine", 3)))
    live.send(own(STORE, 0, 0), own(STORE, 2, 0), own(STORE, 7, 4))
    initial = dx7.packed_sine("INIT VOICE")
    assert live.ask(BANK_REQUEST) == bank_dump(initial * 4 + dx7.packed_sine("Mine", 3) + initial * 27)
    live.send(voice(SINE), own(STORE, 7, 0))
    assert [fault.split(":")[0] for fault in live.faults] == ["other kind"] * 3


def test_a_removed_bank_gives_way_to_bank_i():
    live = Live()
    live.send(library.vmem("Four", 8), bank_dump(sines("Six")), "C0 02")
    assert pitch(live, own(REMOVE, 1)) == 2 and playing(live) == "Four 3"


@pytest.mark.parametrize(
    ("messages", "fault"),
    [
        ([voice_dump(sine("Bad"))[:-2] + b"\x7f\xf7"], "bad checksum: DX7 voice"),
        ([voice_dump(sine("Short")[:-1])], "wrong length: DX7 voice"),
        ([bank_dump(sines("Short")[:-1])], "wrong length: DX7 bank"),
        ([PROTECT, bank_dump(sines("Six"))], "memory protected: DX7 bank"),
        (["F0 43 10 10 77 02 05 F7", change(0, 0)], "other device"),
    ],
)
def test_a_refused_message_changes_nothing(messages, fault):
    live = Live()
    before = playing(live)
    live.send(*messages)
    (refusal,) = live.faults
    live.module.panel.view.notify("")
    assert refusal.startswith(fault) and playing(live) == before and banks(live) == {}


def test_buttons_and_numbers_past_the_voice_are_ignored():
    live = Live()
    live.send(function(0, 127), function(78, 1), change(156, 1), "F0 43 10 00 F7", "F0 43 10 00 00 00 00 F7")
    assert (live.module.reception.ignored, live.faults) == (5, [])


def test_dexed():
    """As its PluginData.cpp, PluginParam.cpp and CartManager.cpp send them. It always asks on channel 1."""
    live = Live()
    live.send(bank_dump(sines("Cart")), voice_dump(sine("Chosen")), "90 45 64")
    live.listen(30)
    live.send(change(dx7.OP1_COARSE, 2, channel=5))
    assert frequency(live.listen(90)[960:, 0]) == pytest.approx(880, abs=2)
    live.send("F0 43 15 01 1B 1F F7")  # operator 1 off
    assert rms(live.listen(150)[-2400:]) < 1e-3
    reply = live.ask(VOICE_REQUEST)
    assert reply == voice_dump(sine("Chosen", 2)) and len(reply) == 163
    assert pitch(live, reply) == 2
    assert live.ask(BANK_REQUEST) == bank_dump(sines("Cart")) and live.faults == []


def test_edisyn():
    """As its YamahaDX7.java sends them. It asks for a patch by a program change, and writes one by sending the bank."""
    live = Live()
    built_in = live.ask(BANK_REQUEST)
    assert built_in[:6] == bytes.fromhex("F0 43 00 09 20 00") and len(built_in) == 4104
    assert live.ask("C0 04", VOICE_REQUEST)[151:161] == built_in[6 + 4 * 128 :][118:128]
    data = sines("Mine")
    live.send(bank_dump(data))
    assert live.ask("C0 06", "F0 43 22 00 F7") == b"\xf0\x43\x02" + voice_dump(sine("Mine 7", 3))[3:]
    assert pitch(live, change(144, 12)) == 1.5
    for slot in range(5):
        data = data[: slot * 128] + dx7.packed_sine(f"New {slot}") + data[(slot + 1) * 128 :]
        live.send(bank_dump(data))
    assert banks(live) == {1: "Cable New 0"} and live.ask(BANK_REQUEST) == bank_dump(data) and live.faults == []
