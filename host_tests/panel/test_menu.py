from types import SimpleNamespace

import pytest

from picoreed.memory.settings_format import SETTING_FIELDS
from picoreed.midi.sysex_kinds import Name
from support import desks, measure
from support.dumps import WT11_DUMPS, bulk, wt11_dump
from support.front_panel import BANK, DEC, EDIT, EFFECT, INC, PLAY, STORE, UTIL, Front, remote
from support.rig import SINE, WT11, XG, note, play, voice

PROTECT = "F0 43 10 10 77 03 01 F7"


@pytest.fixture
def front():
    return Front()


def dumps_in(stream):
    """The name and device byte of each."""
    messages = [b"\xf0" + message for message in stream.split(b"\xf0")[1:]]
    return [
        (name, message[2])
        for message in messages
        for name, (number, tag, size) in WT11_DUMPS.items()
        if message[3] == number and message[6:].startswith(tag) and len(message) == len(tag) + size + 8
    ]


# The bytes are the manual's: of PCED, then of PCED2 from 110.
@pytest.mark.parametrize(
    ("label", "byte", "lowest", "highest", "high"),
    [
        ("Notes", 0, "0", "8", 8),
        ("Channel", 3, "1", "omni", 16),
        ("Low key", 4, "0", "127", 127),
        ("High key", 5, "0", "127", 127),
        ("Detune", 6, "-7", "+7", 14),
        ("Note shift", 7, "-24", "+24", 48),
        ("Volume", 8, "0", "99", 99),
        ("Output", 9, "off", "both", 3),
        ("LFO", 10, "off", "vibrato", 3),
        ("Alternate", 97, "off", "on", 1),
        ("Effect", 126, "off", "rev gate", 10),
        ("Balance", 127, "0", "99", 99),
        ("Effect time", 130, "0", "36", 36),
        ("LFO by", 133, "breath", "off", 2),
    ],
)
def test_an_edit_page_moves_its_byte_alone_over_its_range(front, label, byte, lowest, highest, high):
    expected = bytearray(front.module.wt11.performance)
    front.open(EDIT, label)
    for switch, shown, expected[byte] in (DEC, lowest, 0), (INC, highest, high):
        assert front.press(*[switch] * (high + 1))[1] == f"{label} {shown}"
        assert front.module.wt11.performance == expected


def test_bank_chooses_the_instrument(front):
    front.open(EDIT, "Volume")
    assert front.press(*[BANK] * 7, DEC) == ["EDIT inst 8", "Volume 98"]
    assert front.module.wt11.performance[7 * 12 + 8] == 98
    assert front.press(BANK) == ["EDIT inst 1", "Volume 99"]


def test_the_voice_page_reaches_bank_d_and_names_what_is_played(front):
    bottom = front.press(EDIT, *[INC] * 170)[1]
    assert bytes(front.module.wt11.performance[1:3]) == bytes([1, 31])
    assert bottom == "D32 " + " ".join(bytes(front.module.wt11.voice[77:87]).decode().split())
    assert front.press(*[DEC] * 32)[1].startswith("C32")


def test_notes_must_be_freed_before_they_are_given(front):
    front.open(EDIT, "Notes")
    assert front.press(BANK, INC)[0] == "no spare notes"
    assert front.press(*[BANK] * 7, DEC, BANK, INC) == ["EDIT inst 2", "Notes 1"]


def test_a_name_is_edited_a_letter_at_a_time(front):
    front.open(EDIT, "Name")
    assert front.press(BANK, INC) == ["EDIT letter 2", "Name VPICE I01"]
    assert front.press(*[DEC] * 99, PLAY)[0] == "I01*V ICE I01"


def test_editing_the_effect_switches_it_on(front):
    front.open(EDIT, "Effect")
    front.press(EFFECT, INC)
    assert not front.module.wt11.effect_bypassed


def test_an_edit_is_heard_on_a_held_note():
    to_output = remote(*[EDIT] * 5)
    take = play(voice(SINE), to_output, note(0.1, 0.5), (0.3, remote(DEC)))  # from both to right
    assert min(take.left(0.2, 0.3).max(), take.right(0.4, 0.5).max()) > 0.1
    assert not take.left(0.4, 0.5).any()


@pytest.mark.parametrize(("mode", "sound"), [(WT11, voice(SINE)), (XG, "C0 4F")], ids=["wt11", "xg"])
def test_tune_is_heard_in_both_modes(mode, sound):

    def pitch(presses):
        take = play(sound, remote(UTIL, *[INC] * presses), note(0.1, 0.6), mode=mode)
        return measure.frequency(take.left(0.2, 0.7))

    assert measure.cents(pitch(32), pitch(0)) == pytest.approx(50, abs=2)


def test_store_writes_at_once_to_the_slot_chosen(front):
    front.open(EDIT, "Name")
    assert front.press(INC, STORE, INC, INC) == ["STORE to", "I03 VOICE I03"]
    assert not (front.state / "performances").exists()
    assert front.press(STORE)[0] == "stored"
    restarted = Front(front.state)
    assert [restarted.lines()[0], restarted.press(DEC, DEC)[0]] == ["I03 WOICE I01", "I01 VOICE I01"]


def test_store_stays_in_bank_i_and_play_cancels_it(front):
    before = bytes(front.module.wt11.performances)
    assert front.press(BANK, STORE, BANK, *[INC] * 40)[1].startswith("I32")
    front.press(PLAY, STORE, PLAY)
    assert front.module.wt11.performances == before


@pytest.mark.parametrize("presses_before", [0, 1])
def test_memory_protect_refuses_store(front, presses_before):
    before = bytes(front.module.wt11.performances)
    front.press(BANK, *[STORE] * presses_before)
    front.send(PROTECT)
    assert front.press(STORE, STORE)[0] == "memory protected"
    assert front.module.wt11.performances == before


def test_a_failed_store_shows_why(front):
    (front.state / "performances.new").mkdir()
    assert front.press(BANK, STORE, STORE) == ["cannot save", "performances"]


def test_the_setup_pages_last(front):
    shown = [front.press(UTIL, switch)[1] for switch in (DEC, INC, DEC, INC)]
    assert shown == ["Tune -1", "Transpose +1", "Device 16", "Protect on"]
    assert front.restart().module.wt11.setup[:4] == bytes([63, 25, 16, 1])


def test_the_program_table(front):
    front.open(UTIL, "Program")
    assert front.press(INC, UTIL, BANK, *[INC] * 32) == ["UTIL program 3", "Selects A03"]
    front.send("C0 02")
    assert front.module.wt11.selected() == 34
    assert front.press(*[INC] * 128)[1] == "Selects off"
    front.send(PROTECT)
    assert front.press(DEC)[0] == "memory protected"
    assert front.restart().module.wt11.programs[4:6] == bytes([1, 0])


def test_the_mode_page_changes_the_mode_now_and_not_at_power_up(front):
    front.open(UTIL, "Mode")
    assert (front.press(INC)[1], front.module.mode_number, front.module.settings[0]) == ("Mode XG", XG, WT11)
    assert (front.press(DEC)[1], front.module.mode_number) == ("Mode WT11", WT11)
    front.module.has_xg = False
    assert (front.press(INC)[0], front.module.mode_number) == ("no XG mode", WT11)


def test_every_setting_has_a_page_that_spells_each_value_differently(front):
    front.open(UTIL, "Mode")
    for number, field in enumerate(SETTING_FIELDS):
        shown = [front.press(UTIL, *[DEC] * field.high)[1]]
        assert front.module.settings[number] == 0
        shown += [front.press(INC)[1] for _ in range(field.high)]
        assert front.module.settings[number] == field.high
        assert len(set(shown)) == len(shown)
        assert len({line.rsplit(" ", 1)[0] for line in shown}) == 1  # no value runs into the label
    assert front.restart().module.settings == front.module.settings


@pytest.mark.parametrize(
    ("label", "names"),
    [("Send all", "PMEM2 PMEM VMEM PCT SETUP"), ("Send 32 pfm", "PMEM2 PMEM VMEM"), ("Send 1 pfm", "PCED2 PCED")],
)
def test_the_three_dumps(front, label, names):
    front.open(UTIL, label)
    assert front.press(DEC, INC)[0] == "sending"
    front.module.panel.switch(INC, True, repeated=True)
    assert dumps_in(front.ask()) == [(name, 0) for name in names.split()]


@pytest.mark.parametrize(("device", "sent"), [(0, []), (1, [0, 0]), (16, [15, 15]), (127, [0, 0])])
def test_dumps_carry_the_device_number_and_none_go_with_it_off(front, device, sent):
    front.send(wt11_dump("SETUP", [64, 24, device]))
    front.open(UTIL, "Send 1 pfm")
    assert front.press(INC)[0] == ("sending" if sent else "not sent")
    assert [number for _, number in dumps_in(front.ask())] == sent


@pytest.mark.parametrize(
    ("label", "name"), [("01V?", Name.MIXER_01V), ("01V96i", Name.MIXER_01V96), ("FX770", Name.FX770)]
)
def test_a_restore_page_asks_its_units_dialect_once(front, label, name):
    asked = []
    front.module.router.dialect = lambda name: SimpleNamespace(restore=lambda port: not asked.append((name, port)))
    front.open(UTIL, f"To {label}")
    assert front.press(INC)[0] == "sending"
    front.module.panel.switch(INC, True, repeated=True)
    assert (asked, front.module.wt11.selected()) == ([(name, front.port)], 0)


@pytest.mark.parametrize(
    ("label", "stored"),
    [
        ("01V?", [desks.change_01v(12, 5, kind=1), bulk(desks.M01V + b"M\1" + bytes(20))]),
        ("01V96i", desks.record_01v96("C", 256, 300, 40)),
        ("FX770", [desks.fx770_program(0), desks.fx770_program(99), desks.fx770_table(7)]),
    ],
)
def test_a_restore_page_sends_what_was_stored_before_a_restart(front, label, stored):
    front.send(*stored)
    front.wait(1.5)
    later = Front(front.state)
    later.open(UTIL, f"To {label}")
    assert later.press(INC)[0] == "sending"
    assert desks.split(later.ask()) == stored


@pytest.mark.parametrize("label", ["01V?", "01V96i", "FX770"])
def test_restoring_what_was_never_stored_sends_nothing(front, label):
    front.open(UTIL, f"To {label}")
    assert (front.press(INC)[0], front.ask()) == ("nothing stored", b"")


@pytest.mark.parametrize("menu", [EDIT, UTIL])
def test_the_pages_differ_and_come_round_again(front, menu):
    pages = [tuple(front.press(menu))]
    while (page := tuple(front.press(menu))) not in pages:
        pages.append(page)
    assert page == pages[0]
    assert pages[-1][1].startswith("Name" if menu == EDIT else "To FX770")
