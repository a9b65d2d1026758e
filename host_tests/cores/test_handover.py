"""Messages act in order however the two cores interleave, and a note waits only for what it depends on."""

import random

import pytest

from picoreed.cores.handover import Waiting
from picoreed.cores.layout import LINE_ERRORS, Call, Plane
from picoreed.dsp.effects.layout import TAIL, Effects, Setting, Unit
from picoreed.dsp.layout import Core, Handover
from picoreed.memory.performance_format import Performance
from picoreed.memory.preset_format import Second
from picoreed.memory.storing import store_performance
from picoreed.memory.xg_layout import Channel
from picoreed.synth.wt11.layout import Wt11
from support.rig import WT11, XG, Live
from support.two_cores import DIN_EVENTS, FIRST_COUNT, INTERRUPTS, SECOND_COUNT, TwoCores
from support.xg import GM_ON, XG_ON, change, nrpn, part

GM_OFF = "F0 7E 7F 09 02 F7"


def sound_of(module, message):
    """All that a Note On is about to be played with."""
    if message >> 20 != 0x9:
        return None
    if module.mode_number == WT11:
        return bytes(module.mode.state[Wt11.PERFORMANCE :])
    values = module.mode.parts[message >> 16 & 15].values
    end = None if values[Channel.SECOND + Second.USE] else Channel.SECOND  # what follows is then left over
    return bytes(values[: Channel.NEXT_BANK]) + bytes(values[Channel.PATCH : end])


def song(rng, channels, resets=True):
    def one():
        channel, value = rng.choice(channels), rng.randint(1, 127)
        kinds = [
            ([0x90 + channel, rng.randint(40, 50), value], 12),
            ([0x80 + channel, rng.randint(40, 50), 0], 4),
            ([0xB0 + channel, rng.choice([7, 10, 74]), value], 4),
            ([0xB0 + channel, 0, rng.choice([0, 63, 64]), 0xC0 + channel, value % 32], 5),
            (part(0x08, 0x40 + value % 12, number=channel), 2),
            (change([0x30, 36 + value % 4, 2], value) + nrpn(0x18, 36 + value % 4, value, 9), resets),
            (change("02 01 00", 1 + value % 4, 0), resets),
            (bytes.fromhex(rng.choice([GM_ON, XG_ON, GM_OFF])), resets),
        ]
        return bytes(rng.choices(*zip(*kinds, strict=True))[0])

    return [one() for _ in range(50)]


def on_one_core(mode, messages):
    live, notes = Live(mode=mode), []
    for message in messages:
        if message[0] >> 4 == 9:
            number = int.from_bytes(message)
            notes.append((number, sound_of(live.module, number)))
        live.send(message)
    return live, notes


def by_channel(notes):
    return sorted(((message, sound) for message, sound in notes if sound), key=lambda note: note[0] >> 16)


@pytest.mark.parametrize("odds", [0, 0.003, 0.03, 0.3])
@pytest.mark.parametrize("port", ["din", "usb"])
@pytest.mark.parametrize("seed", range(3))
def test_each_note_has_the_sound_that_one_core_gives_it(seed, port, odds):
    mode, messages = (WT11, XG, XG)[seed], song(random.Random(seed), [0, 1, 2])
    single, notes = on_one_core(mode, messages)
    cores = TwoCores(mode, sound_of)
    cores.arrive(getattr(cores, port), *messages)
    cores.run(seed, odds)
    assert len(notes) > 10 and by_channel(cores.performed) == by_channel(notes)
    assert cores.live.faults == [] and bytes(cores.module.mode.state[-4000:]) == bytes(single.module.mode.state[-4000:])


@pytest.mark.parametrize("odds", [0.01, 0.2])
@pytest.mark.parametrize("seed", range(2))
def test_two_ports_at_once_do_not_disturb_each_other(seed, odds):
    rng = random.Random(seed)
    din, usb = song(rng, [0, 1], resets=False), song(rng, [2, 3], resets=False)
    cores = TwoCores(XG, sound_of)
    cores.arrive(cores.din, *din)
    cores.arrive(cores.usb, *usb)
    cores.run(seed, odds)
    assert by_channel(cores.performed) == by_channel(on_one_core(XG, din + usb)[1])


@pytest.mark.parametrize("seed", range(4))
def test_a_note_has_a_whole_voice_while_another_port_changes_it(seed):
    def patch(module, message):
        return message >> 20 == 9 and bytes(module.mode.parts[0].values[Channel.PATCH :])

    cores = TwoCores(XG, patch)
    cores.arrive(cores.usb, "C0 13 C0 00" * 4)
    cores.arrive(cores.din, "90 3C 40 3C 00" * 150)
    cores.run(seed, 0.1)
    both = [bytes.fromhex(text) for text in ("90 3C 40", "C0 13", "90 3C 40")]
    whole = {sound[Channel.NEXT_BANK :] for _, sound in on_one_core(XG, both)[1]}
    assert {sound for _, sound in cores.performed if sound} <= whole


def notes_played(cores):
    return [message >> 8 & 127 for message, _ in cores.performed if message >> 20 == 9]


@pytest.mark.parametrize(
    ("mode", "before", "at_once"),
    [
        (XG, "", [60, 61]),
        (XG, "C0 05", [61]),
        (XG, "C2 05 C3 05", [60, 61]),
        (XG, "C0 05 B0 07 20 C1 05", []),
        (WT11, "C0 05", []),
        (XG, XG_ON, []),
        (WT11, "F0 43 20 04 F7", [60, 61]),
        (XG, "F0 43 10 3E 04 00 00 0C 06 04 F7", [60, 61]),
        (XG, "F0 42 30 00 F7 FE F8", [60, 61]),
    ],
)
def test_while_core_0_is_stalled_only_the_notes_that_depend_on_it_wait(mode, before, at_once):
    cores = TwoCores(mode)
    cores.arrive(cores.din, before, "90 3C 7F 91 3D 7F")
    cores.run_core_1()
    assert notes_played(cores) == at_once
    cores.run()
    assert sorted(notes_played(cores)) == [60, 61]


def test_more_waiting_messages_than_can_be_kept_stay_in_the_ring():
    cores = TwoCores(XG)
    cores.arrive(cores.din, "C0 05", *([0x90, key, 1] for key in range(100)))
    cores.run_core_1()
    cores.run()
    assert notes_played(cores) == list(range(100))


@pytest.mark.parametrize("barrier", ["", "C0 05"])
def test_an_overrun_of_core_0_is_counted_and_leaves_no_note_on(barrier):
    cores = TwoCores(XG)
    cores.arrive(cores.din, "91 30 7F B1 40 7F", barrier)
    for _ in range(30):
        cores.arrive(cores.din, "B0 0B 40" * 30)
        cores.run_core_1()
    cores.run()
    assert [text.split(":")[0] for text in cores.live.faults] == ["MIDI overrun"] and cores.live.held_keys() == []
    cores.arrive(cores.din, "90 3C 7F")
    cores.run()
    assert cores.live.held_keys() == [60]


def test_nothing_is_played_past_a_line_error():
    cores = TwoCores(XG)
    cores.registers[DIN_EVENTS] = LINE_ERRORS
    cores.arrive(cores.din, "90 3C 7F")
    cores.run_core_1()
    assert notes_played(cores) == []


@pytest.mark.parametrize(("busy_micros", "first"), [(600, Plane.PERFORM + XG * Call.WORDS), (1300, Plane.RENDER)])
def test_a_message_goes_before_a_block_that_is_due_only_if_there_is_time(busy_micros, first):
    cores = TwoCores(XG)
    cores.core[Core.BUSY_MICROS] = busy_micros
    cores.registers[INTERRUPTS], cores.registers[FIRST_COUNT], cores.registers[SECOND_COUNT] = 1, 0, 64
    cores.arrive(cores.din, "90 3C 7F")
    assert cores.step_core_1() == first


def test_core_1_fades_out_before_the_watchdog_ends_a_hang_of_core_0():
    cores = TwoCores(XG)

    def play_blocks(count):
        for _ in range(count):
            cores.plane[Plane.LAST_CALL] = Plane.RENDER
            cores.step_core_1()
        return cores.core[Core.HUSH]

    assert (play_blocks(750 * 6), play_blocks(750 * 3 // 2)) == (0, 1)
    cores.core[Core.HANDOVER + Handover.HEARTBEAT] += 1
    assert play_blocks(1) == 0


def test_with_two_cores_an_edit_is_saved_after_a_second_while_notes_sound():
    cores = TwoCores(WT11)
    cores.arrive(cores.din, "90 3C 7F F0 7D 70 72 01 03 01 F7")
    cores.run()
    cores.core[Core.PEAK] = 1000
    cores.module.saving.is_on_chip = True
    saved = cores.live.state / "settings"
    for now in range(0, 5000, 4):
        cores.module.tick(now)
        assert saved.exists() == (now >= 1000)


def test_programs_by_din_show_a_song_as_they_do_on_one_core():
    cores = TwoCores(XG)
    cores.arrive(cores.din, XG_ON, "C0 18 C1 19 C2 21")
    cores.run()
    assert cores.core[Core.CHANNELS_PLAYED] == 0b111


def test_a_program_change_by_usb_finds_its_bank_without_waiting_for_core_1(monkeypatch):
    cores = TwoCores(XG)
    monkeypatch.setattr(Waiting, "nudge", lambda: pytest.fail("core 0 waits"), raising=False)
    cores.arrive(cores.usb, "B2 00 3F B2 20 05 C2 07")
    with cores.live.running():
        for _ in range(3):
            cores.step_core_0()
    assert cores.module.xg().parts[2].values[1:4] == bytes([63, 5, 7])


@pytest.mark.parametrize("effect", [0, 2, 6, 7])
def test_an_effect_that_changes_in_steps_under_a_tail_ends_as_on_one_core(monkeypatch, effect):
    def units_after_the_change(live, catch_up):
        def tick():
            with live.running():
                live.module.tick(0)
                catch_up()

        for slot, number in enumerate((8, effect)):
            live.module.wt11.performance[Performance.EFFECT] = number
            with live.running():
                store_performance(live.module.wt11, live.module.store, slot)
        core = live.module.core
        for program in range(2):
            core[core[Core.END] + Unit.LIFE] = program  # so that there is a tail
            with live.running():
                live.module.program(0, program)
                catch_up()
            for _ in ("ring out", "plan", "draft", "publish"):
                tick()
        starts = range(core[Core.END] + Unit.WANTED, core[Core.END] + Effects.UNITS_END, Unit.WORDS)
        return [list(core[start : start + Setting.WORDS]) for start in starts]

    cores = TwoCores(WT11)
    monkeypatch.setattr(Waiting, "nudge", cores.run_core_1, raising=False)
    units = units_after_the_change(cores.live, cores.run_core_1)
    assert units == units_after_the_change(Live(), tuple) and units[TAIL][Setting.KIND]
