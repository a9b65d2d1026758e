from pathlib import Path

import pytest

from support import corpus, dx7
from support.dx7 import bank_dump, sine, sines, voice_dump
from support.library import vmem
from support.measure import frequency, hertz, rms
from support.rig import Live

BANK, AMEM = bank_dump(sines("Six")), dx7.additions(12)


@pytest.mark.parametrize("data", [BANK, AMEM + BANK, BANK + AMEM, voice_dump(sine("A")) * 2 + voice_dump(sine("B", 3))])
def test_render_plays_the_voice_asked_for(picoreed, data):
    done = picoreed("render a.syx --voice 3 -o out.wav", a_syx=data)
    start = next(index for index, sample in enumerate(done.left) if abs(sample) > 0.01)
    assert frequency(done.left[start + 2400 :][:9600]) == pytest.approx(3 * hertz(60), rel=0.01)
    assert done.status == 0 and "cannot" not in done.err and "unheard" not in done.err


@pytest.mark.parametrize("path", corpus.each("dx7/odd/*.SYX"))
def test_every_odd_file_loads_and_plays(picoreed, path):
    assert picoreed("load a.syx --state state", a_syx=path.read_bytes()).status == 0
    live = Live("state")
    live.send("90 3C 64")
    assert live.module.wt11.is_six_op() and live.faults == []
    assert rms(live.listen(750)) > 1e-4


def test_load_names_a_bank_and_undo_takes_it_back(picoreed):
    done = picoreed("load keys.syx --state state", keys_syx=BANK)
    assert done.status == 0 and "1 of 1 SysEx messages taken" in done.out and "programs 1 to 32" in done.out
    picoreed("load again.syx --state state", again_syx=BANK)
    assert picoreed("library --state state").out.split() == ["1", "keys", "6-operator"]
    assert "library bank 1" in picoreed("undo --state state").out
    assert "empty" in picoreed("library --state state").out


def test_the_library_holds_both_kinds(picoreed):
    files = {"a_syx": vmem("Four"), "b_syx": BANK + AMEM, "c_syx": voice_dump(sine("Lone"))}
    assert "Added 65 voices" in picoreed("load a.syx b.syx c.syx --state state", **files).out
    assert "Added 0 voices" in picoreed("load a.syx b.syx c.syx --state state").out
    assert picoreed("library search six 32 --state state").out.split() == ["2:32", "Six", "32", "b"]
    for line in ("rename 2 Sines", "rename 2:1 First", "remove 2:2", "export 2 b2.syx"):
        assert picoreed(f"library {line} --state state").status == 0
    data = dx7.packed_sine("First") + dx7.packed_sine("INIT VOICE") + sines("Six")[256:]
    assert Path("b2.syx").read_bytes() == AMEM + bank_dump(data)
    assert picoreed("library list 3 --state state").out.split()[:2] == ["3:1", "Lone"]


def test_search_finds_the_built_in_voices(picoreed):
    name = Live().ask(dx7.BANK_REQUEST)[6:][118:128].decode()
    Path("state").mkdir()
    assert picoreed(f"library search {name} --state state").out.split()[0] == "E01"


@pytest.mark.parametrize(
    "playing", [b"", b"\xc0\x05" + dx7.change(dx7.OP1_COARSE, 9), voice_dump(sine("Dumped")), b"\xb0\x00\x3e\xc0\x03"]
)
def test_a_backup_restores_it_all(picoreed, playing):
    live = Live("old")
    live.send(AMEM, BANK, dx7.function(dx7.MONO, 1), playing)
    live.wait(1.5)
    for line in ("backup a.syx --state old", "load a.syx --state new", "backup b.syx --state new"):
        assert picoreed(line).status == 0
    assert Path("a.syx").read_bytes() == Path("b.syx").read_bytes()
    old, new = Live("old"), Live("new")
    assert new.ask(dx7.VOICE_REQUEST) == old.ask(dx7.VOICE_REQUEST)
    assert bytes(new.module.wt11.six_op.settings()) == bytes(old.module.wt11.six_op.settings())
    assert new.module.wt11.six_op.functions[0] == 1
    assert Path("new/library/1").read_bytes() == Path("old/library/1").read_bytes()
    assert "Cable Six 1" in picoreed("load a.syx --library --state other").out


def test_of_two_banks_one_is_played_and_both_are_loaded(picoreed):
    done = picoreed("load a.syx --state state", a_syx=BANK + bank_dump(sines("Other")))
    assert "programs 1 to 32 play only bank 1" in done.err
    assert picoreed("library --state state").out.split() == ["1", "a", "1", "6-operator", "2", "a", "2", "6-operator"]


def test_the_plot_measures_each_operator():
    from picoreed_tools.plot.figure import draw
    from picoreed_tools.plot.survey import survey

    voice = bytearray(sine("Falling"))
    voice[1], voice[5:7] = 30, bytes(2)  # operator 6 falls at rate 30, which is 7.89 dB a second
    measured = survey(bytes(voice))
    assert measured.envelopes[6][750:760].mean() == pytest.approx(-7.89, abs=0.5)
    assert measured.envelopes[1][750:760].mean() == pytest.approx(0, abs=0.3)
    assert len(draw(bytes(voice), 1, measured).axes) == 8
