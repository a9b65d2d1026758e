"""Songs that send no reset and MPE controllers that open no zone, and players who are neither."""

import numpy as np
import pytest

from picoreed_tools.playlist import read_source
from support import corpus, measure
from support.rig import SINE, WT11, XG, Live, note, play, voice
from support.xg import rpn, user_voice

GM_OFF, KEEP_MODE = "F0 7E 7F 09 02 F7", "F0 7D 70 72 01 0E 01 F7"
BAND = "C0 18 C1 21 C2 30"
ZONE = rpn(6, 15)


def finger(channel, key, bend="00 40", pressure=127):
    return f"E{channel:X} {bend} B{channel:X} 4A 40 D{channel:X} {pressure:02X} 9{channel:X} {key:02X} 7F"


def sine_in(mode):
    return voice(SINE) if mode == WT11 else user_voice()


@pytest.mark.parametrize(
    "song",
    [
        [
            "B1 00 08 B1 07 50 B1 0A 10 B1 5B 00",
            rpn(0, 12, channel=1),
            "E1 00 60",
            BAND,
            "90 3C 60 40 60 91 30 60 99 26 7F",
        ],
        ["C0 10 C1 21 B0 07 40 90 3C 60 91 30 60"],
        ["C0 10 C9 00 90 3C 60 99 26 7F"],
        ["C1 10 91 3C 60 99 26 7F"],
    ],
    ids=["band", "duet", "organ and drums", "one program"],
)
def test_a_song_with_no_reset_sounds_as_it_does_in_xg_mode(song):
    guessed, meant = (play(*song, (0.3, "B0 78 00 B1 78 00"), mode=mode).stereo[1000:14_000] for mode in (WT11, XG))
    assert measure.rms(guessed) == pytest.approx(measure.rms(meant), rel=0.05)
    for side in range(2):
        assert measure.centroid(guessed[:, side]) == pytest.approx(measure.centroid(meant[:, side]), rel=0.05)


@pytest.mark.parametrize("path", corpus.each("midi/songs/*.mid"))
def test_a_real_song_with_no_reset_is_recognised_by_its_first_note(path):
    live = Live()
    for _, data in read_source(path).without_resets().events():
        live.send(data)
        if data[0] >> 4 == 9:
            break
    live.wait(0.01)
    assert live.module.mode_number == XG


@pytest.mark.parametrize(
    "steps",
    [
        ["C0 05 90 3C 40", "C0 06 B0 07 40 90 3E 40"],
        ["C9 05 99 24 40 26 40", "C9 06 99 24 40"],
        ["C0 05 90 3C 40 3C 00", "C1 06 91 3C 40 3C 00", "C9 07 99 3C 40 3C 00"],
        ["C0 05 90 3C 40 99 24 40"],
        [" ".join(f"C{channel:X} 05" for channel in range(16)), *(f"9{channel:X} 3C 40" for channel in range(1, 16))],
        [" ".join(finger(channel, 40 + channel) for channel in range(1, 16)), "C9 04"],
        [ZONE, BAND],
        [GM_OFF, BAND],
        [KEEP_MODE, BAND],
        [voice(SINE), BAND],
    ],
    ids=["one", "ten", "moving", "pads", "broadcast", "MPE", "zone", "GM off", "setting", "own voice"],
)
def test_a_player_is_left_in_wt11_mode(steps):
    live = Live()
    for step in steps:
        live.send(step)
        live.wait(3)
    assert live.module.mode_number == WT11 and not live.faults


@pytest.mark.parametrize("mode", [WT11, XG])
@pytest.mark.parametrize(("setup", "semitones"), [(b"", 6), (rpn(0, 24, channel=1), 3)])
def test_a_take_with_no_zone_is_played_as_mpe_from_its_first_note(mode, setup, semitones):
    take = play(sine_in(mode), setup, finger(1, 57, "00 48"), (0.05, finger(9, 81)), (0.4, "B0 78 00"), mode=mode)
    for key in (57 + semitones, 81):
        found = measure.frequency(take.left(0.1, 0.35), measure.hertz(key), 200)
        assert measure.cents(found, measure.hertz(key)) == pytest.approx(0, abs=1)


@pytest.mark.parametrize(
    "before", ["C2 05", "99 24 01 24 00", KEEP_MODE, f"{finger(1, 20)} 91 15 01 14 00 15 00 B0 78 00"], ids=range(4)
)
def test_a_part_that_is_sent_all_three_is_not_taken_for_a_finger(before):
    is_chord = before.startswith("E1")
    strike = "E1 00 60 91 45 7F" if is_chord else finger(1, 69, "00 60")
    take = play(user_voice(channel=1), before, strike, (0.5, "B1 78 00"), mode=XG)
    assert measure.cents(measure.frequency(take.left(0.2, 0.45)), measure.hertz(70)) == pytest.approx(0, abs=2)


@pytest.mark.parametrize("mode", [WT11, XG])
@pytest.mark.parametrize("controller", [2, 4, 7, 11, 120, 121, 123, 124, 126])
def test_one_fingers_message_leaves_the_others_note(mode, controller):
    take = play(
        sine_in(mode), ZONE, finger(1, 57), finger(2, 76), (0.2, [0xB1, controller, 0]), (0.6, "B0 78 00"), mode=mode
    )
    before, after = (
        measure.partials(take.left(start, start + 0.15), [220, measure.hertz(76)]) for start in (0.04, 0.44)
    )
    assert after[1] == pytest.approx(before[1], abs=0.2)
    assert (after[0] < before[0] - 30) == (controller in (120, 123, 124, 126))


@pytest.mark.parametrize("mode", [WT11, XG])
def test_a_key_that_the_tuning_leaves_unmapped_is_silent(mode):
    take = play(sine_in(mode), "F0 7F 7F 08 02 00 01 3D 00 00 01 F7", note(0, 0.1, 61), note(0.2, 0.1, 62), mode=mode)
    assert not np.any(take.left(0, 0.2)) and measure.level(take.left(0.2, 0.3)) > -20
