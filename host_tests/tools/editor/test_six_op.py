"""The editor's actions on 6-operator voices, and on folders too large to list."""

import json
import random

import pytest

from picoreed.memory.six_op_format import SIX_VOICE_FIELDS
from picoreed_tools.editor import breeding
from picoreed_tools.errors import UserError
from support import corpus, dx7, measure
from support.editing import StandInBoard, desk
from support.library import vmem

BANK = dx7.bank_dump(dx7.sines("Six"))


@pytest.fixture
def at():
    with desk() as opened:
        yield opened


def ratio(at):
    """Of what key 60 plays, to its own pitch."""
    at.hush()
    at.key(60, 100)
    return round(measure.frequency(at.player.render(9600)[2400:, 0] / 32768) / measure.hertz(60), 2)


def test_a_file_s_voice_is_heard_edited_stored_and_offered_its_slot_after_a_restart(tmp_path):
    with desk(tmp_path) as at:
        at.copy_bank("preset:1", "module:1")
        (shelf,) = at.open("six.syx", BANK)
        assert at.choose_voice(shelf, 2)["offer"]["voice"] == ("module:2", 0) and ratio(at) == 3
        assert at.set("dx7_voice", {"op1_coarse": 5})["frequencies"][1].endswith(" 5.00") and ratio(at) == 5
        at.compare()
        assert ratio(at) == 3
        at.store_voice("module:2", 7)
        assert at.editor.files.export("voice", False) == dx7.voice_dump(dx7.sine("Six 3", 5))
    with desk(tmp_path) as at:
        assert at.view()["offer"]["voice"] == ("module:2", 7) and ratio(at) == 5


def test_the_two_kinds_do_not_share_a_bank(at):
    at.copy_bank("preset:1", "module:1")
    at.choose_voice("preset:5", 0)
    before = at.held()
    for name, *arguments in (
        ("store_voice", "module:0", 0),
        ("store_voice", "module:1", 0),
        ("drop_voice", "preset:5", 0, "module:1", 0),
        ("copy_bank", "preset:5", "module:0"),
        ("store_voice", "module:0", 0, 0),
    ):
        with pytest.raises(UserError, match="4-operator voices"):
            getattr(at, name)(*arguments)
    assert at.held() == before


def test_a_performance_is_recalled_with_its_edited_6_operator_voice_and_follows_it(at):
    (shelf,) = at.open("six.syx", BANK)
    at.choose_voice(shelf, 0)
    at.set("performance", {"inst1_high_key": 70})
    at.give_voice(2, "preset:5", 4)
    at.set("performance", {"inst2_low_key": 71})
    at.set("dx7_voice", {"op1_coarse": 5})
    at.store_performance(6)
    at.choose_performance(0)
    at.drop_voice("module:1", 0, "module:1", 8)
    assert at.choose_performance(6)["instruments"][:2] == [("module:1", 8), ("preset:5", 4)] and ratio(at) == 5
    at.set("dx7_voice", {"op1_coarse": 2})
    assert ratio(at) == 2 and at.shown() == at.held()


def test_the_mutes_follow_the_module(at):
    at.choose_voice("preset:5", 0)
    at.switch_operators(0b100000)
    at.from_outside(dx7.voice_dump(dx7.sine("Sent")))
    assert at.view()["operators"] == 0b111111  # a dump switches them all on
    at.from_outside(dx7.change(155, 0b000011))
    assert at.view()["operators"] == 0b000011


def test_a_voice_that_plays_alone_shows_the_solo_effect(at):
    at.choose_voice("preset:5", 0)
    view = at.set("settings", {"solo_effect": 3})
    assert (view["values"]["performance"]["effect"], view["isEdited"], view["offer"]["isAlone"]) == (3, False, True)
    at.choose_voice("preset:1", 0)
    assert at.shown() == at.held()


def test_a_dx7ii_s_additions_move_with_their_voices_and_are_exported(at):
    records = [bytes([0] * 5 + [slot % 13 << 2] + [0] * 29) for slot in range(32)]
    (shelf,) = at.open("two.syx", dx7.bulk(b"".join(records), 6) + BANK)
    at.copy_bank(shelf, "module:1")
    at.drop_voice("module:1", 0, "module:1", 5)
    records[0], records[5] = records[5], records[0]
    assert at.editor.files.export("module:1", False).startswith(dx7.bulk(b"".join(records), 6))
    assert at.choose_voice("module:1", 0)["hasOwnSettings"]
    assert bytes(at.host.module.wt11.six_op.settings()) == records[0]


def test_a_built_in_voice_keeps_its_own_settings_through_edits_until_a_setting_is_changed(at):
    six_op = at.host.module.wt11.six_op
    at.choose_voice("preset:5", 3)
    at.mutate(100)
    assert six_op.settings() is not six_op.functions
    assert not at.set("functions", {"bend_range": 7})["hasOwnSettings"] and six_op.settings()[1] == 7
    assert at.undo()["hasOwnSettings"] and six_op.settings() is not six_op.functions and six_op.functions[1] == 2


def test_a_blend_is_of_one_kind(at):
    at.take_parent("first")
    at.start_afresh(True)
    assert list(at.take_parent("second")["parents"]) == ["second"]
    at.set("dx7_voice", {"op2_level": 80})
    at.take_parent("first")
    at.choose_performance(0)
    assert at.blend(25)["values"]["dx7_voice"]["op2_level"] == 60 and at.shown() == at.held()


@pytest.mark.parametrize("algorithm", range(32))
def test_a_mutant_of_any_algorithm_differs_and_is_within_its_ranges(algorithm):
    parent = bytearray(dx7.sine("Parent"))
    parent[134] = algorithm
    mutant = breeding.mutated(bytes(parent), 1, random.Random(algorithm))
    assert mutant != parent and all(value <= field.high for value, field in zip(mutant, SIX_VOICE_FIELDS, strict=True))


def test_a_real_bank_goes_through_the_module_byte_for_byte(at):
    data = corpus.path("dx7/banks/rom1a.SYX").read_bytes()
    (shelf,) = at.open("rom1a.syx", data)
    at.copy_bank(shelf, "module:4")
    assert at.editor.files.export("module:4", False) == data
    assert b'[dx7_voice 11 "E.PIANO 1"]' in at.editor.files.export("module:4", True)


def test_a_voice_goes_to_a_board_in_short_messages():
    with StandInBoard() as board, desk(board=board) as at:
        board.is_plugged = True
        at.attend()
        at.choose_voice("preset:5", 1)
        at.store_voice("module:9", 3)
        assert board.longest < 200 and at.shown() == at.held()


def test_a_large_folder_is_searched_played_and_closed_without_being_listed(at):
    files = {f"set {n}/bank.syx": dx7.bank_dump(dx7.sines(f"S{n}")) for n in range(120)} | {"four.syx": vmem("Four")}
    shelves = set(at.catalogue()["shelves"])
    listing = json.dumps([(name, len(data)) for name, data in files.items()]).encode()
    at.editor.files.open_many("all", b"\n".join([listing, b"".join(files.values())]))
    assert set(at.catalogue()["shelves"]) == shelves and at.catalogue()["folderVoices"] == 121 * 32
    ((shelf, slot, *shown),) = at.search("s117 32")["found"]
    assert shown == ["S117 32", 6, "set 117/bank.syx"]
    at.choose_voice(shelf, slot)
    assert ratio(at) == 4 and at.names(shelf)[0] == "S117 1"
    at.copy_bank(shelf, "module:1")
    assert at.names("module:1")[31] == "S117 32"
    assert at.close_folders()["home"] is None and at.search("four 32")["count"] == 0
    at.undo()
    assert at.search("four 32")["count"] == 1
