import re
from pathlib import Path

import pytest

from picoreed_tools.errors import UserError
from picoreed_tools.presets import compile_presets, filled_slots, parse_voice
from picoreed_tools.presets.forms import BUILT_IN_PERFORMANCE, BUILT_IN_SIX_OP, DRUM
from picoreed_tools.presets.keys import Plain, column_name
from picoreed_tools.presets.memories import fullest

PAGE = (Path(__file__).parents[3] / "docs" / "presets.md").read_text()
EXAMPLES = "".join(re.findall(r"```ini\n(.*?)```", PAGE, re.DOTALL))


def compiled(folder, text):
    (folder / "sounds.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
    return compile_presets(folder)


def test_an_empty_folder_gives_init_sounds(tmp_path):
    files = compile_presets(tmp_path)
    assert files["voices.bin"] == parse_voice("") * 160
    assert files["programs.bin"] == parse_voice("") * (128 + 11)
    assert len(files["performances.bin"]) == 96 * 101
    assert files["performances.bin"][66:76] == b"SINGLE    "
    assert files["drums.bin"] == b"\xff" * 2 * 79


@pytest.mark.parametrize(
    ("header", "file", "number"),
    [
        ("voice I32", "voices.bin", 31),
        ("Voice a1", "voices.bin", 32),
        ("voice D32", "voices.bin", 159),
        ("program 001", "programs.bin", 0),
        ("program 128", "programs.bin", 127),
        ("panel 100 1", "programs.bin", 128),
        ("panel 0 17", "programs.bin", 138),
    ],
)
def test_slots(tmp_path, header, file, number):
    assert compiled(tmp_path, f'[{header} "Here"]')[file].index(b"Here") == number * 128 + 57


def test_a_performance(tmp_path):
    text = """
        [performance C32 "Last"]
        effect = plate
        lfo_control = lip
        midi_effect = 8
        inst  voice  notes  channel  output  lfo     note_shift  effect_on
        1     -      5      -        -       -       -           -
        2     D02    3      omni     right   first   -12         off
    """
    record = compiled(tmp_path, text)["performances.bin"][-101:]
    assert list(record[8:16]) == [0b10_1_0011, 1, 0b01_10000, 0, 127, 7, 12, 99]
    assert record[64:76] == bytes([2 << 4, 2 << 1]) + b"Last      "
    assert (record[76], record[77], record[76 + 8], record[76 + 15]) == (0x40, 0, 3, 1)


def test_drums(tmp_path):
    text = '[drum "One"]\nxg_keys = 13, 36\n[drum "Two"]\ngm2_keys = 91\nnote = 40\npan = 3\nnoise = high_pass'
    drums = compiled(tmp_path, text)["drums.bin"]
    assert {key: drum for key, drum in enumerate(drums[:158]) if drum != 0xFF} == {0: 0, 23: 0, 157: 1}
    assert drums[158 + 96 :] == parse_voice('name = "Two"')[:88] + bytes([3, 40, 127, 0, 3, 127, 127, 0])


def test_filled_slots_of_the_documented_examples(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "EXAMPLES.TXT").write_text(EXAMPLES)
    (tmp_path / "empty.txt").touch()
    (tmp_path / "._twin.txt").write_bytes(bytes(99))
    filled = {kind: slots for kind, slots in filled_slots(tmp_path).items() if slots}
    assert filled == {
        "voice": ["I01"],
        "performance": ["A01"],
        "dx7_voice": ["1"],
        "xg_keys": ["42"],
        "gm2_keys": ["42"],
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "shift_jis"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_text_saved_by_notepad(tmp_path, encoding, line_end):
    saved = ("# 5° … §\n" + EXAMPLES).replace("\n", line_end).encode(encoding)
    assert compiled(tmp_path, saved) == compiled(tmp_path, EXAMPLES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[voice A01]\n[voice a1]", r"line 2: voice A01 is already filled by .*sounds.txt, line 1"),
        ("[drum]\nxg_keys = 40\n[drum]\nxg_keys = 40", "line 4: xg_keys 40 is already filled"),
        ("[drum]\nxg_keys = 92", "line 2: .* use 13 to 91"),
        ("[drum]", "line 1: no key plays this drum"),
        ("[voice A33]", "line 1: use a slot in I01-I32, A01-A32"),
        ("[performance I01]", "line 1: use a slot in A01-A32, B01-B32, C01-C32$"),
        ("[performance A01]\ninst2_notes = 1", "line 1: the instruments have 9 notes"),
        ("[program 0]", "line 1: .* 1 to 128"),
        ("[panel 0 2]", "line 1: .* one of 100 1, 0 1"),
        ("[vocie I01]", "line 1: .* did you mean voice"),
        ("feedback = 1", "line 1: .* start with a header"),
        (bytes(range(32)), "is not text"),
    ],
)
def test_mistakes(tmp_path, text, message):
    with pytest.raises(UserError, match=f"sounds.txt: {message}"):
        compiled(tmp_path, text)


@pytest.mark.parametrize("form", [DRUM, BUILT_IN_SIX_OP, BUILT_IN_PERFORMANCE, fullest("setup", False).form])
def test_the_docs_give_every_key_with_its_range(form):
    rows = [line.split(" | ") for line in PAGE.splitlines() if line.startswith("| `")]
    for name, key in form.keys.items():
        if isinstance(key, Plain) and not re.search("reserved|voice_|op1_eg_shift", name):
            assert any(f"`{column_name(name)}`" in row[0] and row[1] == key.choices() for row in rows), name


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("[layer]", "straight after a program"),
        ("[program 1]\n[layer]\n[split]", "each may have one"),
        ("[program 1]\n[split]\nbelow = 200", "use 0 to 127"),
        ("[variation 1]", "no bank chooses"),
        ("[variation 1]\ngs_banks = 8\n[variation 1]\ngs_banks = 8", "none twice"),
        ("[kit 1]", "from 9 to 128"),
        ('[drum "Tom"]\nxg_keys = 41\n[kit 9]\nkey = 41 "Tomm"', "no drum is called"),
        ('[drum "Tom"]\n[kit 9]\nkey = 5 "Tom"', "use a key from 13"),
    ],
)
def test_mistakes_in_layers_variations_and_kits(tmp_path, text, advice):
    with pytest.raises(UserError, match=advice):
        compiled(tmp_path, text)
