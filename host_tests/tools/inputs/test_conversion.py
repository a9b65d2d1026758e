"""Voices for the YM2151, the YM2612 and the FB-01, against ymfm's models of those chips."""

import io
import os
import random
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import ymfm
from hypothesis import given
from hypothesis import strategies as st

from picoreed.memory.voice_format import Patch as Field
from picoreed_tools.errors import UserError
from picoreed_tools.inputs import input_of, sysex_messages
from picoreed_tools.library.gathering import gather
from support import fm_chips
from support.dumps import bulk, changed
from support.fm_chips import Op, Patch, as_dmp, as_fb01, as_opm, as_tfi, compare_file, converted
from support.songs import midi_file

CARRIERS = [[3], [3], [3], [3], [2, 3], [1, 2, 3], [1, 2, 3], [0, 1, 2, 3]]
SINE = Patch([Op(), Op(), Op(), Op(tl=0)], con=0, name="Sine")
WRITERS = {
    "a.opm": lambda patch: as_opm([patch]),
    "a.tfi": as_tfi,
    "a.dmp": as_dmp,
    "opn.dmp": lambda patch: as_dmp(replace(patch, is_opn=True)),
    "a.syx": lambda patch: as_fb01([patch]),
}


def made_up(algorithm, has_families):
    """Every operator is different, so that any two that are swapped are heard."""
    chance = random.Random(algorithm)
    ops = [
        Op(
            tl=chance.randint(*(16, 22) if place in CARRIERS[algorithm] and algorithm > 3 else (20, 34)),
            mul=multiple,
            dt2=chance.randrange(4) * has_families,
            ks=chance.randrange(2),
            ar=chance.randint(16, 31),
            d1r=chance.randint(4, 9),
            d1l=chance.randint(1, 4),
            d2r=chance.randrange(4),
            rr=chance.randint(3, 6),
            am=place in CARRIERS[algorithm],
        )
        for place, multiple in enumerate(chance.sample(range(1, 8), 4))
    ]
    if algorithm < 4:
        ops[3].tl = 2
    return Patch(ops, algorithm, chance.randrange(5))


@pytest.mark.parametrize("name", WRITERS)
def test_voices_sound_as_on_their_own_chip(tmp_path, name):
    path, found = tmp_path / name, []
    for algorithm in range(8):
        path.write_bytes(WRITERS[name](made_up(algorithm, has_families=name in ("a.opm", "a.dmp", "a.syx"))))
        found += [distance for _, distance, _ in compare_file(path, [(43 + 5 * algorithm, 100)])]
    assert len(found) == 8 and np.median(found) < 1.5 and max(found) < 4


def test_the_measure_tells_two_operators_apart():
    patch = made_up(0, has_families=False)
    swapped = replace(patch, ops=[patch.ops[place] for place in (0, 2, 1, 3)])
    assert min(fm_chips.distances(fm_chips.reference(patch, 60), fm_chips.reference(swapped, 60))) > 3


def first_voice(data, name):
    return converted(data, Path(name))(1)


@pytest.mark.parametrize("name", WRITERS)
def test_detune_keeps_its_sign(name):
    patch = replace(SINE, ops=[Op(dt1=1), Op(dt1=7), Op(dt1=4), Op(tl=0, dt1=6)])
    voice = first_voice(WRITERS[name](patch), name)
    assert [voice[getattr(Field, f"OP{number}_DETUNE")] - 3 for number in (4, 2, 3, 1)] == [1, -3, 0, -2]


def test_an_lfo_is_kept(tmp_path):
    patch = replace(SINE, ops=[Op(), Op(), Op(), Op(tl=0, am=1)], pms=6, ams=2, lfo=(180, 40, 100, 2))
    (tmp_path / "a.opm").write_bytes(as_opm([patch]))
    voice = first_voice(as_opm([patch]), "a.opm")
    fields = Field.LFO_SPEED, Field.VIBRATO_DEPTH, Field.TREMOLO_DEPTH, Field.LFO_WAVE
    assert [voice[field] for field in fields] == pytest.approx([20, 78, 82, 2], abs=0.1)  # a TX81Z's tables, backwards


@pytest.mark.parametrize(("key", "velocity"), [(40, 50), (60, 127), (80, 90)])
def test_an_fb01_voice_follows_velocity_and_key(tmp_path, key, velocity):
    carrier = {41: 5 << 4, 42: 8 << 4, 43: 0x81}  # sensitivity 5; the steep curve, at depth 8
    (tmp_path / "a.syx").write_bytes(as_fb01([replace(SINE, ops=[*SINE.ops[:3], Op(tl=0, am=1)], extra=carrier)]))
    [(_, distance, _)] = compare_file(tmp_path / "a.syx", [(key, velocity)])
    assert distance < 3


def test_a_falling_ssg_envelope_is_kept(tmp_path):
    (tmp_path / "a.tfi").write_bytes(as_tfi(replace(SINE, ops=[*SINE.ops[:3], Op(tl=0, d1r=5, d1l=15, ssg=9)])))
    [(_, distance, _)] = compare_file(tmp_path / "a.tfi", [(60, 100)])
    assert distance < 3


def notes(data, name):
    return input_of(data, Path(name)).warnings


def test_losses_are_told_by_voice():
    loud = Patch([Op(tl=0)] * 4, name="Organ")
    assert notes(as_opm([SINE, loud, loud, replace(SINE, noise=1), loud]), "a.opm") == (
        "in conversion, voices 2-3, 5 lose about 12 dB of loudness",
        'in conversion, voice 4 "Sine" loses the noise of operator 1, and plays a sine',
    )
    assert notes(as_tfi(SINE), "a.tfi") == notes(as_dmp(SINE), "a.dmp") == ()
    looping = replace(SINE, ops=[Op(tl=20, d1r=20, d1l=15, ssg=8), *SINE.ops[1:]])
    assert '"Wobble" loses the repeats' in notes(as_tfi(looping), "Wobble.tfi")[0]
    assert "LFO" in notes(as_dmp(replace(SINE, pms=3)), "a.dmp")[0]
    told = notes(as_fb01([replace(SINE, extra={41: 0x80, 42: 0x50, 45: 0xA0})]), "a.syx")
    assert [line.split(" lose ") for line in told] == [
        ["in conversion, voices 1-48", "the effect of velocity on attack"],
        ["in conversion, voices 1-48", "level scaling that turns down low keys"],
    ]


def sent(data, name="a"):
    return [message for _, message in sysex_messages(input_of(data, Path(name)))]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "shift_jis"])
def test_a_vopm_bank_keeps_its_slots_however_it_is_saved(encoding):
    unused = Patch([Op(tl=0, rr=4)] * 4, name="no Name")
    text = (
        "// \u97f3\u8272 F0 43 F7\n"
        + as_opm([SINE, unused, replace(SINE, name="Slap bass two"), *[unused] * 125]).decode()
    )
    [bank] = sent(text.replace("  ", "\t").encode(encoding))
    assert bank == bulk(bank[6:-2], 4)
    assert [bank[6 + 57 + 128 * slot :][:10] for slot in range(3)] == [b"Sine      ", b"INIT VOICE", b"SlapBassTw"]


def test_a_muted_operator_is_silent():
    voice = first_voice(as_opm([Patch([Op(tl=20)] * 4, keyed=0x58)]), "a.opm")
    assert [voice[getattr(Field, f"OP{number}_LEVEL")] for number in (4, 3, 2, 1)] == [95, 95, 0, 95]


def test_every_form_of_a_dump_gives_the_same_voices():
    bank = as_fb01([SINE])
    for data in (
        as_fb01([SINE], "00 0C"),
        bank.hex(" ").encode(),
        midi_file("F0 B1 5A" + bank[1:].hex()),
        bank[:-1],
        changed(bank, 204, 0),
    ):
        assert sent(data) == sent(bank) and len(sent(bank)) == 2
    assert "kept the 10 of its 48" in notes(bank[:1400], "a")[0] and len(sent(bank[:1400])) == 1
    assert b"Sine" in sent(bytes.fromhex("F0 43 75 00 08 00 00") + fm_chips.fb01_voice(SINE) + b"\xf7")[-1]
    for head in ([10, 1], [9, 1, 1], [11, 9, 1]):
        assert sent(as_dmp(SINE, head)) == sent(as_tfi(SINE))


def test_archives_and_folders_are_converted_and_voices_called_after_their_files(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("md/Harp.tfi", as_tfi(SINE))
        archive.writestr("md/Organ.dmp", as_dmp(Patch([Op(tl=0)] * 4)))
    (tmp_path / "all.zip").write_bytes(packed.getvalue())
    (tmp_path / "fb.syx").write_bytes(as_fb01([SINE]))
    (tmp_path / "game.opm").write_bytes(as_opm([SINE] * 3))
    gathered = gather([tmp_path])
    assert [bank.name for _, bank in gathered.banks] == ["fb 1", "fb 2", "game"]
    assert [voice[57:67].strip() for _, voice in gathered.singles] == [b"Harp", b"Organ"]
    assert ['Organ.dmp: in conversion, "Organ" loses about 12 dB' in line for line in gathered.left_out] == [True]


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.dmp", bytes([11, 3, 0, 1, 15, 0, 0, 0, 255, 0]), "DefleMask instrument for the Master System"),
        ("a.dmp", as_dmp(SINE)[:40], "DefleMask instrument of version 11 that is damaged"),
        ("a.tfi", as_tfi(SINE)[:40], "has 42 bytes"),
        ("a.opm", as_opm([SINE]).replace(b"M2:", b"//"), "line 5: this VOPM voice has no M2 line"),
        ("a.opm", as_opm([SINE]).replace(b"CH: 64", b"CH: x"), "line 7: CH needs 7 numbers"),
        ("a.opm", b"@:0 A\nCH: 0\n" * 10_001, "the limit is 10,000"),
        ("a", b"FINS\xc8\0\1\0", "Furnace instrument"),
        ("a", b"MROF\0\0\0\0BLSS", "SoundDiver library"),
        ("a.vgi", bytes(range(43)), "VGM Music Maker instrument"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_anything_else_is_named(name, data, cause):
    with pytest.raises(UserError, match=cause):
        sent(data, name)


@given(st.sampled_from(list(WRITERS)), st.dictionaries(st.integers(0, 400), st.integers(0, 255), max_size=6))
def test_a_spoilt_file_is_refused_or_gives_sound_dumps(name, changes):
    data = bytearray(WRITERS[name](SINE)[:600])
    for place, value in changes.items():
        data[place % len(data)] = value % 16 if name == "a.syx" else value
    try:
        messages = sent(bytes(data), name)
    except UserError:
        return
    assert all(message == bulk(message[6:-2], message[3]) and message[1:-1].isascii() for message in messages)


@pytest.mark.skipif("PICOREED_FM_FILES" not in os.environ, reason="set PICOREED_FM_FILES to a folder of real files")
@pytest.mark.parametrize("suffix", [".opm", ".tfi", ".dmp", ".syx"])
def test_real_voices_sound_as_on_their_own_chip(suffix):
    """The YM3438 is the YM2612 with its DAC mended. The YM2612's figure is printed, and no voice can imitate that."""
    paths = [path for path in sorted(Path(os.environ["PICOREED_FM_FILES"]).rglob(f"*{suffix}")) if is_converted(path)]
    for opn in [ymfm.YM2612] * (suffix in (".tfi", ".dmp")) + [ymfm.YM3438]:
        found = []
        for key, velocity in ((43, 60), (60, 100), (76, 120)):
            found += [pair for path in paths for _, *pair in compare_file(path, [(key, velocity)] * 128, opn)]
        as_is, matched = np.percentile(found, [50, 90], axis=0).T.round(2)
        print(
            f"{suffix} {opn.__name__}: {len(found)} notes; median and 90th percentile {matched}, unmatched {as_is} dB"
        )
    assert matched[0] < 1.5


def is_converted(path):
    try:
        return "FB-01" in input_of(path.read_bytes(), path).kind or path.suffix != ".syx"
    except UserError:
        return False
