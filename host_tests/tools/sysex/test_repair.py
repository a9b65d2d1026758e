import pytest

from picoreed_tools.sysex import repair
from support.dumps import WT11_DUMPS, bulk, changed, wt11_dump

COUNTED = {
    **{name: wt11_dump(name, b"\1\2\3") for name in WT11_DUMPS},
    "XG": bytes.fromhex("F0 43 00 4C 00 07 00 00 00 00 04 00 00 7F 00 40 36 F7"),
    "01V96i": bulk(b"LM  8C93V\0\1\0\0" + bytes(range(62))),
    "FX770": bulk(b"LM  8A20M\5" + bytes(134)),
    "DX7": bulk(bytes(4096), 0x09),
}
UNCOUNTED = {
    "GS": bytes.fromhex("F0 41 10 42 12 40 00 7F 00 41 F7"),
    "own": bytes.fromhex("F0 7D 70 72 03 01 02 7D F7"),
}


def outcome(message):
    mended, faults = repair(message)
    return mended, [(fault.position, fault.mendable) for fault in faults]


@pytest.mark.parametrize("name", COUNTED | UNCOUNTED)
def test_checksum(name):
    good = (COUNTED | UNCOUNTED)[name]
    assert outcome(good) == (good, [])
    assert outcome(changed(good, -2, good[-2] ^ 0x40)) == (good, [(len(good) - 2, True)])


@pytest.mark.parametrize("name", COUNTED)
def test_count(name):
    good = COUNTED[name]
    bad = changed(good, 4, 0x10)
    assert outcome(bad) == (good, [(4, True)])
    assert repair(changed(bad, -2, good[-2] ^ 1))[0] == good


@pytest.mark.parametrize("name", COUNTED)
def test_lost_data_is_not_covered_up(name):
    short = COUNTED[name][:-4] + COUNTED[name][-3:]
    assert outcome(short) == (short, [(4, False)])


def test_with_no_known_size_the_checksum_decides():
    good = bulk(b"LM  8B34M\1" + bytes([5] * 40))
    assert outcome(changed(good, 5, 9)) == (good, [(4, True)])
    short = good[:20] + good[21:]
    assert outcome(short) == (short, [(4, False)])


def test_a_performance_tagged_as_aced():
    assert outcome(bulk(b"LM  8976AE" + bytes(110))) == (wt11_dump("PCED"), [(6, True)])


def test_a_dump_of_unknown_rules_is_left_alone():
    message = changed(bulk(b"LM  FKSYC " + bytes(20)), 5, 3)
    assert outcome(message) == (message, [])
