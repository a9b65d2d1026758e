"""The commands, on the voices of other instruments."""

import json

import pytest

from support.dumps import bulk, changed
from support.dx7_files import BANK, DATA
from support.fm_chips import Op, Patch, as_dmp, as_fb01, as_opm, as_tfi
from support.measure import frequency

OCTAVE_UP = Patch([Op(), Op(), Op(), Op(tl=0, mul=2, am=1)], con=0, name="Up")
FILES = {
    "Up.opm": as_opm([OCTAVE_UP] * 2),
    "Up.tfi": as_tfi(OCTAVE_UP),
    "Up.dmp": as_dmp(OCTAVE_UP),
    "Up.syx": as_fb01([OCTAVE_UP]),
}


@pytest.mark.parametrize("name", FILES)
def test_a_converted_voice_goes_wherever_a_voice_does(picoreed, name):
    heard = picoreed(f"render {name} --voice 1 -o out.wav", **{name: FILES[name]})
    assert frequency(heard.left[heard.left.nonzero()[0][0] :][4800:24_000]) == pytest.approx(523.25, rel=0.003)
    assert '"Up"' in picoreed(f"inspect {name}").out
    assert picoreed(f"convert {name} -o up.txt").status == 0 and '"Up"' in picoreed("inspect up.txt").out
    assert picoreed(f"load {name} --state one").status == picoreed(f"load {name} --library --state two").status == 0
    assert "1:1   Up" in picoreed("library search up --state two").out


def test_inspect_lists_dx7_voices_and_their_oddities(picoreed):
    report = json.loads(picoreed("inspect in.syx --json", in_syx=bulk(changed(DATA, 128 + 117, 60), 9)).out)
    voices = report["messages"][0]["voices"]
    assert [(voice["name"], voice["algorithm"], voice["operators"]) for voice in voices] == [
        (f"Voice {number}", 5, 6) for number in range(32)
    ]
    assert [(each["offset"], each["text"]) for each in report["oddities"]] == [
        (6 + 128 + 117, "voice 02: out of range: transpose is 60 (0 to 48)")
    ]
    assert '32 "Voice 31"    algorithm 5' in picoreed("inspect in.syx", in_syx=BANK).out


def test_files_are_searched_without_a_module(picoreed):
    found = picoreed("library search voice 31 --in .", dx_syx=BANK, Up_tfi=FILES["Up.tfi"])
    assert (found.status, found.out) == (0, "Voice 31    6-operator  32  dx.syx\n")
