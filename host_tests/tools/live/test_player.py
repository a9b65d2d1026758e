"""The player and its feed, with no device."""

import io

import numpy as np
import pytest

from picoreed.memory.settings_format import XG_MODE
from picoreed_tools.bench import workload
from picoreed_tools.engine import Engine
from picoreed_tools.live.feed import Feed
from picoreed_tools.live.player import Player
from picoreed_tools.render import render
from support import measure

SINE = workload.bank_dump() + workload.choose(0, workload.PROBE_PROGRAM) + workload.sends(0, 0, 1)


@pytest.fixture
def player():
    with Engine("xg") as engine:
        yield Player(engine)


def levels(player, *keys):
    player.render(9600)
    return measure.partials(player.render(9600)[:, 0] / 32768, [measure.hertz(key) for key in keys])


def test_a_song_is_as_render_writes_it_in_buffers_of_any_size(player):
    events = [(0, b"\x90\x3c\x60"), (0.0312, b"\x40\x60"), (0.1, b"\x99\x26\x7f"), (0.2, b"\x80\x3c\0\x40\0")]
    wav = io.BytesIO()
    render(events, wav, XG_MODE)
    player.play(events)
    played = np.concatenate([player.render(frames) for frames in (1, 63, 441, 100, 5000) * 3])
    assert played.any()
    assert played.tobytes() in wav.getvalue()


def test_a_note_does_not_break_into_a_bank_that_a_song_is_sending(player):
    player.play([(0, SINE[:2000]), (0.1, SINE[2000:])])
    player.render(480)
    player.send(b"\x91\x3c\x60", "keyboard")
    player.render(480)
    assert player.sounding == 1
    player.render(4800)
    assert player.faults() == []


def test_each_sender_has_its_own_running_status_and_is_hung_up_alone(player):
    player.send(SINE)
    player.send(b"\x90\x3c\x7f", "one")
    player.send(b"\x90\x45\x7f\xb0\x01\x00", "other")
    player.send(b"\x48\x7f", "one")
    assert (levels(player, 60, 72, 69) > -40).all()
    player.hang_up("one")
    assert list(levels(player, 60, 72, 69) > -80) == [False, False, True]


def test_a_keyboard_that_stops_its_active_sensing_loses_only_its_own_notes(player):
    player.send(SINE)
    player.send(b"\xfe\x90\x3c\x7f", "unplugged")
    player.send(b"\x90\x45\x7f", "other")
    for _ in range(10):
        player.render(2400)
    assert list(levels(player, 60, 69) > -80) == [False, True]


def test_a_delay_places_a_note_in_the_buffer(player):
    player.send(SINE)
    player.render(1024)
    player.send(b"\x90\x45\x7f", delay=0.010)
    assert 0.010 <= measure.first_time(player.render(1024)[:, 0] != 0) < 0.013


def test_a_burst_waits_its_turn_when_time_is_short(player):
    player.send(workload.chord(3))
    assert [(player.render(128, budget=0), player.sounding)[1] for _ in range(4)] == [1, 2, 3, 3]


def test_a_song_that_leaves_a_key_down_still_ends_in_silence(player):
    player.play([(0, SINE + b"\x90\x45\x7f\xb0\x40\x7f"), (0.2, b"")])
    while not player.song_is_over:
        last = player.render(4800)
    assert not last.any()
    assert player.song_seconds < 2


def test_replies_are_whole_and_refusals_are_told(player):
    player.send(bytes.fromhex("F0 7E 7F 06 01 F7") + SINE[:4102] + bytes([SINE[4102] ^ 1, 0xF7]))
    replies = [reply for _ in range(100) for reply in (player.render(64), player.replies())[1]]
    assert [(reply[:2], reply[3:5], reply[-1]) for reply in replies] == [(b"\xf0\x7e", b"\x06\x02", 0xF7)]
    assert "checksum" in "".join(player.faults())


def test_stopping_does_not_click(player):
    player.send(SINE + b"\x90\x39\x7f")
    player.render(4800)
    feed = Feed(player, (), 48_000)
    sound = [feed(1000)]
    feed.fade_out()
    sound += [feed(128) for _ in range(10)]
    assert measure.level(sound[0][:, 0]) > -30
    assert not sound[-1].any()
    assert measure.splatter(np.concatenate(sound)[:, 0]) < measure.splatter(sound[0][:, 0]) + 1
