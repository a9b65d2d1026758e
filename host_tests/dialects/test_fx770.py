import random

import numpy as np
import pytest

from support import desks
from support.desks import FX770, fx770_all_bulk, fx770_program, fx770_table, on_device, request_for
from support.dumps import bulk, changed
from support.rig import SINE, Live, note, play, voice

ALL_BULK = fx770_all_bulk()


def bank_change(bank, format_number=0x7E):
    return bulk(FX770 + b"U \1\0" + bytes([bank]), format_number)


def test_all_bulk_round_trips_on_micropython(tmp_path):
    assert (len(ALL_BULK), len(b"".join(ALL_BULK))) == (108, 16264)
    assert play(b"".join(ALL_BULK), state=tmp_path).faults == []
    take = play(b"".join(map(request_for, ALL_BULK)), state=tmp_path)
    assert (desks.split(take.midi_out), take.faults) == (ALL_BULK, [])


def test_system_request_is_the_manuals():
    live = Live()
    assert live.ask(ALL_BULK[-1], "F0 43 20 7E 4C 4D 20 20 38 41 32 30 53 20 F7") == ALL_BULK[-1]


def test_restore_and_backup_are_in_the_manuals_order_however_it_came():
    live = Live()
    live.send(*random.Random(1).sample(ALL_BULK, len(ALL_BULK)))
    assert desks.split(desks.restored(live, "fx770")) == ALL_BULK
    assert desks.split(desks.backed_up(live.restart(), "fx770")) == ALL_BULK


def test_restore_leaves_a_tenth_of_a_second_after_each_message():
    live = Live()
    live.send(*ALL_BULK[:10])
    started = live.block
    desks.restored(live, "fx770")
    assert 0.1 < (live.block - started) / 750 / 10 - 152 / 3125 < 0.15


def test_what_was_never_stored_is_not_sent():
    live = Live()
    assert not desks.dialect_of(live, "fx770").restore(live.port)
    assert live.ask(*map(request_for, ALL_BULK)) == b""
    assert live.ask(ALL_BULK[3], *map(request_for, ALL_BULK)) == ALL_BULK[3]
    assert (desks.restored(live, "fx770"), live.faults) == (ALL_BULK[3], [])


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (changed(fx770_program(0, seed=1), 20, fx770_program(0, seed=1)[20] ^ 1), "bad checksum"),
        (changed(fx770_program(0, seed=1), 5, 0x11), "wrong length"),
        (bulk(FX770 + b"M\0" + bytes(133)), "wrong length"),
        (bulk(FX770 + b"M\0" + bytes(135)), "wrong length"),
        (fx770_program(0, seed=1)[:-9] + b"\x90\x40\0", "SysEx cut short"),
        (fx770_program(100), "out of range"),
        (fx770_table(0), "out of range"),
        (fx770_table(8), "out of range"),
        (bank_change(0), "out of range"),
        (bank_change(8), "out of range"),
        (bulk(FX770 + b"X\0\0"), "unknown data"),
        (bulk(FX770), "unknown data"),
        (request_for(fx770_program(100)), "out of range"),
    ],
)
def test_faulty_message_changes_nothing(message, cause):
    live = Live()
    live.send(ALL_BULK[0], message)
    assert [fault.split(":")[0] for fault in live.faults] == [cause]
    assert desks.backed_up(live, "fx770") == ALL_BULK[0]


@pytest.mark.parametrize("format_number", [0x7E, 0x7C])
def test_the_last_bank_change_follows_the_rest(format_number):
    live = Live()
    live.send(bank_change(1), bank_change(7, format_number), ALL_BULK[-1], ALL_BULK[0])
    assert desks.restored(live.restart(), "fx770") == ALL_BULK[0] + ALL_BULK[-1] + bank_change(7, format_number)


def test_channels():
    live, first, second = Live(), fx770_program(5), fx770_program(5, seed=1)
    assert live.ask(on_device(first, 3), request_for(first, 15)) == on_device(first, 15)
    assert desks.restored(live, "fx770") == on_device(first, 3)
    live.send(desks.setting(desks.CHANNEL_FX770, 2))
    assert live.ask(second, request_for(first, 0), request_for(first, 1)) == on_device(first, 1)
    assert desks.restored(live, "fx770") == on_device(first, 1)
    live.send(desks.setting(desks.CHANNEL_FX770, 0))
    assert live.ask(*[request_for(first, device) for device in range(16)]) == b""
    assert (live.module.reception.ignored, live.faults) == (18, [])


def test_only_what_has_changed_is_written():
    live = Live()
    writes = desks.count_writes(live)
    live.send(*ALL_BULK)
    live.module.store.flush()
    assert len(writes) <= 18  # the ring could not cover a save for each message
    writes.clear()
    live.send(*ALL_BULK[:50], fx770_program(50, seed=1), *ALL_BULK[51:])
    live.module.store.flush()
    assert len(writes) == 1


def test_another_dialect_takes_over_without_loss():
    live = Live()
    live.send(ALL_BULK[0], request_for(ALL_BULK[0]), desks.change_01v(0, 1), ALL_BULK[1], request_for(ALL_BULK[1]))
    assert live.ask() == ALL_BULK[0] + ALL_BULK[1]
    assert desks.backed_up(live.restart(), "fx770") == ALL_BULK[0] + ALL_BULK[1]


def test_requests_for_two_units_in_turn_are_all_answered():
    live, (keys,) = Live(), desks.record_01v96("V", 0, 62)
    live.send(keys, ALL_BULK[0])
    live.send(*[request_for(ALL_BULK[0]), request_for(keys)] * 5)
    assert sorted(desks.split(live.ask())) == sorted([ALL_BULK[0], keys] * 5)


def test_a_flood_of_requests_is_cut_off_between_messages():
    live = Live()
    assert live.ask(ALL_BULK[-1], request_for(ALL_BULK[-1]) * 258) == ALL_BULK[-1] * 256
    assert live.module.faults.counts["unsent"] == 2


def test_notes_play_while_a_dump_goes_out():
    requests = b"".join(map(request_for, ALL_BULK[:8]))
    take = play(voice(SINE), b"".join(ALL_BULK[:8]), (0.1, requests), note(0.3, 0.5))
    assert desks.split(take.midi_out) == ALL_BULK[:8]
    assert np.array_equal(take.left(0, 0.8), play(voice(SINE), note(0.3, 0.5)).left(0, 0.8))
    assert np.abs(take.left(0.4, 0.7)).max() > 0.05
