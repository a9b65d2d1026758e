"""Keys that are struck twice, and what a sequencer sends on Stop."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import measure
from support.dumps import wt11_dump
from support.rig import RATE, SINE, WT11, XG, Live, note, voice
from support.sines import BOTH_MODES, key_heard, on_a_sine
from support.xg import user_voice

SOFT_THEN_LOUD = SINE + "op1_velocity = 7; "


@BOTH_MODES
def test_a_key_struck_twice_is_released_first_on_first_off(mode):
    newer_alone = [(0.1, "90 45 28"), (0.6, "80 45 00")]
    twice = ["90 45 7F", *newer_alone, (0.2, "80 45 00")]
    panic = ["90 45 7F", (0.1, "90 45 28"), (0.2, "B0 7B 00")]
    alone, both, ended = on_a_sine([newer_alone, twice, panic], 0.9, mode, SOFT_THEN_LOUD)
    assert measure.level(both.left(0.4, 0.6)) == pytest.approx(measure.level(alone.left(0.4, 0.6)), abs=0.2)
    assert measure.level(both.left(0.4, 0.6)) > -60
    assert measure.level(both.left(0.8)) < -90 and measure.level(ended.left(0.5)) < -90


def alternating():
    instrument = [4, 0, 0, 0, 0, 127, 7, 24, 99, 3, 1, 0]
    return wt11_dump("PCED", bytes(instrument * 2).ljust(96, b"\0") + bytes([0, 1]))


SETUPS = {
    "poly": (WT11, lambda: voice(SINE)),
    "mono": (WT11, lambda: voice(SINE + "mono = on")),
    "alternate assign": (WT11, lambda: alternating() + voice(SINE)),
    "XG poly": (XG, user_voice),
    "XG mono": (XG, lambda: user_voice() + b"\xb0\x7e\x01"),
}


def live_with(setup):
    mode, messages = SETUPS[setup]
    live = Live(mode=mode)
    live.send(messages())
    return live


@pytest.mark.parametrize("setup", SETUPS)
def test_each_note_off_ends_one_stroke(setup):
    live = live_with(setup)
    live.send("90 45 7F 45 7F 80 45 00")
    assert live.held_keys() == [69]
    live.send("80 45 00")
    assert live.held_keys() == []


@pytest.mark.parametrize("setup", SETUPS)
def test_as_many_note_offs_as_note_ons_leave_nothing_held(setup):
    live = live_with(setup)

    @given(st.lists(st.tuples(st.integers(60, 66), st.booleans()), max_size=40))
    def check(moves):
        down = []
        for key, strikes in moves:
            if strikes or key not in down:
                down.append(key)
                live.send([0x90, key, 100])
            else:
                down.remove(key)
                live.send([0x80, key, 0])
        live.send(*([0x80, key, 0] for key in down))
        assert live.held_keys() == []

    check()


@pytest.mark.parametrize("mode", [WT11, XG])
@pytest.mark.parametrize("playing", ["90 45 7F 45 7F", "90 45 7F 45 7F 45 00"])
def test_a_pulled_cable_ends_a_key_that_was_struck_twice(mode, playing):
    live = Live(mode=mode)
    live.send(voice(SINE) if mode == WT11 else user_voice(), playing)
    assert live.held_keys()
    live.module.reception.hang_up(live.port)
    assert live.held_keys() == []


@pytest.mark.parametrize(
    "stop", ["B0 7B 00 B0 79 00", "B0 79 00 B0 7B 00", "B0 78 00 79 00", "B0 79 00 7C 00", "B0 7F 00 79 00"]
)
def test_stop_leaves_a_wt11_silent_and_centred(stop):
    routed = SINE + "wheel_vibrato = 99; pressure_pitch_bias = 30; breath_pitch_bias = 30; foot_volume = 99; "
    playing = "B0 40 7F 01 7F 02 40 04 20 D0 50 E0 00 7F 90 45 7F"
    fresh, stopped = on_a_sine(
        [[note(0.5, 0.2)], [playing, (0.1, stop), note(0.5, 0.2)]], 1, WT11, routed.replace("foot_volume = 0; ", "")
    )
    assert measure.level(stopped.left(0.05, 0.1)) > -60
    assert measure.level(stopped.left(0.35, 0.5)) < -90 and measure.level(stopped.left(0.9)) < -90
    assert key_heard(stopped, 0.55, 0.7) == pytest.approx(69, abs=0.02)
    assert measure.level(stopped.left(0.55, 0.7)) == pytest.approx(measure.level(fresh.left(0.55, 0.7)), abs=0.1)
    assert measure.pitch_track(stopped.left())[round(0.57 * RATE) : round(0.67 * RATE)].std() < 0.02


def test_stop_does_not_make_a_breath_voice_swell():
    blown = SINE + "op1_eg_bias = 7; breath_eg_bias = 99; op1_release = 3"
    (take,) = on_a_sine([["B0 02 20 90 45 7F", (0.2, "B0 79 00 7B 00")]], 0.4, WT11, blown)
    assert measure.level(take.left(0.22, 0.32)) <= measure.level(take.left(0.1, 0.2))
