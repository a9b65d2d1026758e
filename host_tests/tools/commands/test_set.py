"""Settings by name."""

from pathlib import Path

import platformdirs
import pytest

from picoreed.memory.settings_format import SETTING_FIELDS
from picoreed.panel.settings import get_setting, set_setting
from picoreed_tools.commands.options import own_state_folder
from support.library import vmem
from support.rig import WT11, XG, Live, note, play

XG_ON = "F0 43 10 4C 00 00 7E 00 F7"


def test_changes_are_stored_and_listed(picoreed):
    done = picoreed("set transpose=-2 Breath-Curve = Easy device=off protect=on --state state")
    assert done.status == 0 and done.out.split() == ["transpose=-2", "breath_curve=easy", "device=off", "protect=on"]
    module = Live(Path("state")).module
    assert module.wt11.setup[:4] == bytes([64, 22, 0, 1]) and module.settings[3] == 1
    listed = picoreed("set --state state").out
    assert "transpose=-2" in listed and "(-24 to 24)" in listed and "(off, 1 to 16, all)" in listed
    assert all(f"\n{field.name}=" in listed for field in SETTING_FIELDS)
    assert picoreed("set device=all protect=off --state state").status == 0
    assert picoreed("load a.syx --state state", a_syx=vmem("Flute")).status == 0


def test_the_computers_own_module_needs_no_folder_named(picoreed, monkeypatch, tmp_path):
    monkeypatch.setattr(platformdirs, "user_data_path", lambda name: tmp_path / name)
    assert "transpose=0" in picoreed("set --computer").out
    assert picoreed("set transpose=3 --computer").status == 0
    assert picoreed("load a.syx --library --computer", a_syx=vmem("Flute")).status == 0
    assert "Flute" in picoreed("library --computer search flute").out
    assert Live(own_state_folder(None)).module.wt11.setup[1] == 24 + 3


@pytest.mark.parametrize(
    ("words", "advice"),
    [("transpos=1", "mean transpose"), ("transpose=25", "-24 to 24"), ("thru=yes", "off, on"), ("tune", "NAME=VALUE")],
)
def test_a_mistake_changes_nothing(picoreed, words, advice):
    done = picoreed(f"set mpe=on {words} --state state")
    assert done.status == 1 and advice in done.err and not Path("state").exists()


def test_by_name_in_the_firmware():
    module = Live().module
    set_setting(module, "tune", -3)
    set_setting(module, "power_up_mode", "XG")
    assert (module.wt11.setup[0], module.settings[0]) == (61, 1)
    assert (get_setting(module, "tune"), get_setting(module, "power_up_mode")) == (-3, "xg")
    with pytest.raises(ValueError, match="no setting"):
        set_setting(module, "colour", 1)


@pytest.mark.parametrize(
    ("mode", "start", "heard"),
    [(WT11, "", 67), (XG, "C0 49 C1 00", 67), (WT11, XG_ON + " C0 49", 67), (XG, XG_ON + " C0 49 C1 00", 69)],
)
def test_transposition_holds_in_both_modes_but_not_for_a_song(picoreed, mode, start, heard):
    picoreed("set transpose=-2 --state state")
    transposed = play(start, note(0.1, 0.2, 69), mode=mode, state=Path("state"))
    plain = play(start, note(0.1, 0.2, heard), mode=mode)
    assert plain.left(0.1, 0.3).any() and transposed.left(0.1, 0.3) == pytest.approx(plain.left(0.1, 0.3), abs=0.002)
