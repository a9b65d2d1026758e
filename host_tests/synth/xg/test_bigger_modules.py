"""What songs for the MU series, plug-in boards and the SC-88 ask for."""

import numpy as np
import pytest

from picoreed_tools.playlist import read_source
from picoreed_tools.render import render
from support import corpus, measure
from support.rig import XG, each, note
from support.xg import GM2_ON, GS_RESET, XG_ON, change, nrpn, part, trials


def third_harmonic(take):
    first, third = measure.partials(take.left(0.1, 0.3), [440, 1320])
    return third - first


def test_a_plug_in_boards_bank_plays_the_basic_voice():
    cases = [
        [XG_ON, [0xB0, 0, bank, 32, 112 * bool(bank), 91, 0, 0xC0, 16], note(0, 0.2)]
        for bank in (0, 96, 97, 100, 111, 112)
    ]
    basic, *boards, unknown = (measure.level(take.left(0.05, 0.2)) for take in each(cases, 0.2, XG))
    assert boards == pytest.approx([basic] * 4, abs=0.5) and unknown < basic - 60


@pytest.mark.parametrize("mute", [nrpn(0x1A, 38, 0, channel=11), change([0x32, 38, 2], 0)])
def test_each_of_four_drum_setups_is_its_own(mute):
    modes = [part(7, mode, number=channel) for channel, mode in ((10, 3), (11, 4), (12, 5))]
    cases = [
        [XG_ON, change("02 01 00", 0, 0), *modes, mute, note(0, 0.1, 38, channel=channel)]
        for channel in (9, 10, 11, 12)
    ]
    assert [np.abs(take.left(0, 0.1)).max() > 0.01 for take in each(cases, 0.1, XG)] == [True, True, False, True]


def test_every_compound_type_that_holds_a_distortion_distorts():
    types = "45 01, 49 01, 4E 01, 4E 02, 52 01, 52 02, 56 01, 56 03, 5F 00, 5F 01, 60 00, 61 01, 62 00, 62 03, 62 10"
    cases = [
        [change("03 00 00", *bytes.fromhex(kind)), change("03 00 0C", 0), note(0, 0.3)]
        for kind in [*types.split(", "), "4E 00", "52 08", "56 00"]
    ]
    assert [third_harmonic(take) > -20 for take in trials(cases, 0.3)] == [True] * 15 + [False] * 3


@pytest.mark.parametrize(
    ("kind", "drive", "level"),
    [((0x5F, 0), [0x3A, 0], [0x3C, 0]), ((0x62, 0), [0x02], [0x06]), ((0x4E, 1), [0x20], [0x24])],
)
def test_a_compounds_own_parameters_set_its_drive_and_level(kind, drive, level):
    changes = [(drive, 60), (drive, 0), (level, 80), (level, 40)]
    setup = [change("03 00 00", *kind), change("03 00 0C", 0), note(0, 0.3)]
    hard, soft, loud, quiet = trials([[*setup, change([3, 0, at[0]], *at[1:], value)] for at, value in changes], 0.3)
    assert third_harmonic(hard) > third_harmonic(soft) + 10
    assert measure.level(loud.left(0.1, 0.3)) - measure.level(quiet.left(0.1, 0.3)) == pytest.approx(6, abs=0.3)


def test_all_four_insertions_play_at_once():
    others = [change([3, number, 0x0C], 5) for number in range(4)]
    cases = [
        [*others, change([3, number, 0], 0x49, 0), change([3, number, 0x0C], 0), note(0, 0.3)] for number in range(4)
    ]
    assert min(map(third_harmonic, trials(cases, 0.3))) > -20


def test_the_sc88s_low_drums():
    dry = "B9 5B 00"
    strikes = [(GS_RESET, 26), (XG_ON, 19), (GS_RESET, 25), (XG_ON, 29), (GM2_ON, 26)]
    snap, xg_snap, roll, xg_roll, none = (
        take.left(0, 0.1)
        for take in each([[reset, dry, note(0, 0.1, key, channel=9)] for reset, key in strikes], 0.6, XG)
    )
    for ours, theirs in (snap, xg_snap), (roll, xg_roll):
        assert measure.rms(ours) == pytest.approx(measure.rms(theirs), rel=0.3) and measure.rms(ours) > 0.002
        assert measure.centroid(ours) == pytest.approx(measure.centroid(theirs), rel=0.2)
    assert not none.any()


def test_a_real_songs_plug_in_part_and_drum_setups_sound(tmp_path):
    source = read_source(corpus.path("modules/RnB.mid"))
    with (tmp_path / "song.wav").open("wb") as file:
        assert min(render(source.events(), file, XG).channel_peaks[:15]) > 0
