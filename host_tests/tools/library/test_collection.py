"""Banks of both kinds on the computer: gathering, duplicates and search."""

import pytest

from picoreed_tools.library.banks import Bank, renamed, search
from picoreed_tools.library.collection import Collection
from picoreed_tools.library.duplicates import new_banks
from picoreed_tools.library.gathering import gather
from picoreed_tools.sysex.voice_kinds import SIX_OP
from support.dumps import bulk, changed
from support.dx7_files import AMEM, BANK, DATA, four_op_voice, packed, unpacked


@pytest.fixture
def folder(tmp_path):
    files = {
        "Keys/a.syx": BANK + AMEM,
        "Keys/b.syx": changed(BANK, 4, 0x10),
        "Keys/c.syx": bulk(changed(DATA, 11, DATA[11] | 0x70), 9),  # differs from b only in spare bits
        "Reeds/one.syx": bulk(unpacked("Keyed Sax"), 0),
        "Reeds/tx.syx": bulk(four_op_voice("Sax") * 32, 4),
        "readme.txt": b"Enjoy these sounds, all of you.",
    }
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    return tmp_path


def test_both_kinds_are_gathered_when_asked_for(folder):
    gathered = gather([folder])
    assert [(bank.name, bank.kind.operators) for _, bank in gathered.banks] == [("a", 6), ("b", 6), ("c", 6), ("tx", 4)]
    assert gathered.banks[0][1].messages() == [AMEM, BANK] and gathered.banks[1][1].messages() == [BANK]
    assert [voice for _, voice in gathered.six_op_singles] == [packed("Keyed Sax")]
    assert (
        ["b.syx: byte 4" in line for line in gathered.mended]
        == ["readme" in line for line in gathered.left_out]
        == [True]
    )


def test_only_banks_with_a_new_voice_are_new(folder):
    duplicates = []
    new = new_banks(gather([folder]), {7: Bank("Mine", (four_op_voice("Sax"),))}, duplicates)
    assert [(bank.name, bank.kind) for _, bank in new] == [("a", SIX_OP), ("b", SIX_OP), ("Single voices", SIX_OP)]
    assert duplicates[0].endswith("b.syx") and duplicates[1].endswith("tx.syx: its voices are already in bank 7")


def test_names_and_search_serve_both_kinds():
    banks = {1: Bank("DX", (packed("Tines"), SIX_OP.initial), SIX_OP), 2: Bank("TX", (four_op_voice("Tine EP"),))}
    assert search(banks, ["TINE"]) == [(1, 0), (2, 0)] and search(banks, ["dx"]) == [(1, 0)]
    assert renamed(packed("Tines"), "Bell", SIX_OP) == packed("Bell")
    assert banks[1].data[128:256] == packed("INIT VOICE", initial=True)


def test_a_collection_is_searched_by_name_and_by_path(folder):
    collection = Collection([folder])

    def found(text, limit=None):
        matches, total = collection.search(text.split(), limit)
        return [(match.name, match.bank.name) for match in matches], total

    assert found("sax") == ([("Sax", "tx"), ("Keyed Sax", "one")], 2)
    assert found("KEYS 31") == ([("Voice 31", "a"), ("Voice 31", "b")], 2)  # the first has additions, and c's is b's
    assert found("key", 2) == ([("Keyed Sax", "one"), ("Voice 0", "a")], 65)
    assert found("c.syx 31") == ([("Voice 31", "c")], 1)
    assert found(folder.name) == ([], 0)
    assert collection.search(["keyed"])[0][0].voice == packed("Keyed Sax")
