"""What the editor's actions do to the module, with no page."""

import io
import shutil
import zipfile

import pytest

from picoreed_tools.engine import Engine
from picoreed_tools.errors import UserError
from support import measure
from support.editing import StandInBoard, desk
from support.library import bank_data, bank_dump, vmem


@pytest.fixture
def at():
    with desk() as opened:
        yield opened


def level(view):
    return view["values"]["voice"]["op1_level"]


def test_a_store_is_on_disk_when_it_is_confirmed_though_a_note_sounds(tmp_path):
    with desk(tmp_path / "state") as at:
        at.key(60, 100)
        at.rename("voice", "Kept")
        at.rename("performance", "Kept too")
        at.store_performance(4)
        shutil.copytree(tmp_path / "state", tmp_path / "crashed", ignore=shutil.ignore_patterns(".*"))
    with Engine("wt11", tmp_path / "crashed") as engine:
        memory = engine._host.module.wt11
        assert b"Kept" in memory.voices and b"Kept too" in memory.performances


@pytest.mark.parametrize("place", [("module:0", 6), ("module:3", 9)])
def test_store_offers_a_voice_its_own_slot_after_an_undo_and_after_a_restart(tmp_path, place):
    with desk(tmp_path) as at:
        at.copy_bank("preset:1", "module:3")
        at.choose_voice(*place)
        at.set("voice", {"op1_level": 12})
        at.choose_voice("module:0", 1)
        assert at.undo()["offer"]["voice"] == place
    with desk(tmp_path) as at:
        assert (at.view()["offer"]["voice"], level(at.view())) == (place, 12)


def test_store_follows_the_first_instrument_and_offers_a_file_s_voice_an_empty_slot_that_lasts(at):
    assert at.set("performance", {"inst1_voice_low": 9})["offer"]["voice"] == ("module:0", 9)
    (shelf,) = at.open("a.syx", vmem("File"))
    assert at.choose_voice(shelf, 5)["offer"]["voice"] == ("module:1", 0)
    with pytest.raises(UserError, match="which last"):
        at.store_voice(shelf, 5)


@pytest.mark.parametrize(
    ("number", "store"),
    [
        (4, ("store_voice", "module:0", 4)),
        (4, ("store_voice", "module:0", 20, 4)),
        (4, ("store_performance", 4)),
        (40, ("store_performance", 4, 20)),
    ],
)
def test_a_performance_is_recalled_as_it_was_heard(at, number, store):
    at.choose_performance(number)
    at.set("voice", {"op1_level": 12})
    getattr(at, store[0])(*store[1:])
    at.choose_performance(0)
    assert level(at.choose_performance(4)) == 12
    assert at.shown() == at.held()


def test_undoing_a_stored_performance_restores_its_slot_and_leaves_the_edits_playing(at):
    before = at.catalogue()["performances"]
    at.choose_performance(4)
    at.rename("performance", "Mine")
    at.store_performance(4)
    at.choose_performance(5)
    at.undo()  # the module selects it afresh, so its edit buffer follows the slot
    assert at.undo()["names"]["performance"] == "Mine"
    assert at.catalogue()["performances"] == before and at.shown() == at.held()


def test_undo_takes_the_latest_change_of_any_kind_and_names_it(at):
    at.set("voice", {"op1_level": 12})
    for part, name, label in ("effects", "delay_level", "Delay level"), ("settings", "thru", "Thru"):
        before = at.view()["values"]
        at.set(part, {name: 1})
        assert at.undo()["values"] == before
        assert at.news() == [f"Undid {label}"]


def test_compare_gives_the_sound_that_undo_came_back_to(at):
    unedited = at.choose_voice("preset:1", 0)["values"]
    at.set("voice", {"op1_level": 12})
    at.choose_voice("preset:1", 1)
    at.choose_voice("preset:1", 2)
    assert level(at.undo()) == 12
    assert at.compare()["values"] == unedited


def test_removing_a_bank_is_undone_and_redone(at):
    (shelf,) = at.open("a.syx", vmem("File"))
    at.copy_bank(shelf, "module:2")
    for each in (shelf, "module:2"):
        at.remove_bank(each)
        at.undo()
        assert at.names(each)[31] == "File 32"
        at.undo(True)
        assert each not in at.catalogue()["shelves"]
    assert list(at.held()[0]) == [0]


def test_sending_a_file_is_undone_whole_and_a_refusal_is_not_called_sent(at):
    programs = bytes(at.host.module.wt11.programs)  # which the page does not show
    before = at.held()
    at.open(
        "a.syx", vmem("File") + bank_dump(5, "Five", bank_data("Five")) + bytes.fromhex("F0 43 10 10 7F 00 00 09 F7")
    )
    at.send_file()
    assert (at.names("module:0")[0], at.names("module:5")[0]) == ("File 1", "Five 1")
    assert at.host.module.wt11.programs != programs
    at.undo()
    assert (at.held(), at.host.module.wt11.programs) == (before, programs)
    at.open("bad.syx", vmem("Bad")[:-2] + b"\0\xf7")
    at.news()
    with pytest.raises(UserError, match="checksum"):
        at.send_file()
    assert at.news() == []


def test_edits_wait_while_another_voice_is_the_lead(at):
    at.set("performance", {"inst2_voice_low": 40})
    at.set("voice", {"op1_level": 12})
    assert level(at.set("performance", {"inst1_notes": 0})) != 12
    assert level(at.set("performance", {"inst1_notes": 4})) == 12


def test_a_new_split_sounds_at_once(at):
    at.choose_performance(0)
    at.set("performance", {"inst1_high_key": 47})
    for number, low, high in (2, 48, 59), (3, 60, 127):
        at.set("performance", {f"inst{number}_voice_low": 32})
        at.set("performance", {f"inst{number}_low_key": low, f"inst{number}_high_key": high})
    for key in (40, 50, 70):
        at.hush()
        at.player.render(4800)
        assert at.engine.sounding == 0
        at.key(key, 100)
        assert measure.rms(at.player.render(4800)[:, 0] / 32768) > 0.001 and at.engine.sounding == 1
    assert "channel 5" in at.set("performance", {"inst3_channel": 4})["whySilent"][2]


def test_voices_are_swapped_moved_and_inserted_and_performances_follow_them(at):
    (shelf,) = at.open("a.syx", vmem("V"))
    at.copy_bank(shelf, "module:0")
    heard = at.choose_performance(0)["names"]["voice"]
    at.drop_voice("module:0", 0, "module:0", 2)
    assert at.names("module:0")[:4] == ["V 3", "V 2", "V 1", "V 4"]
    at.drop_voice("module:0", 3, "module:0", 0, True)
    assert at.names("module:0")[:5] == ["V 4", "V 3", "V 2", "V 1", "V 5"]
    with pytest.raises(UserError, match="no empty slot"):
        at.drop_voice(shelf, 9, "module:0", 1, True)
    at.delete_voice("module:0", 4)
    at.drop_voice(shelf, 9, "module:0", 1, True)
    assert at.names("module:0")[:6] == ["V 4", "V 10", "V 3", "V 2", "V 1", "V 6"]
    assert at.choose_performance(0)["names"]["voice"] == heard == "V 1"


def test_the_clipboard_holds_a_voice_and_not_its_slot(at):
    (shelf,) = at.open("a.syx", vmem("V"))
    at.copy_voice(shelf, 0)
    at.drop_voice("preset:1", 0, shelf, 0)
    at.paste_voice("module:1", 3)
    assert at.names("module:1")[3] == "V 1"


def test_changes_to_an_opened_bank_outlast_the_command(tmp_path):
    with desk(tmp_path) as at:
        (shelf,) = at.open("a.syx", vmem("V"))
        for slot in (1, 2):
            at.drop_voice(shelf, 0, shelf, slot)
            at.attend()
        (kept,) = (tmp_path / "changed-banks").iterdir()
        assert str(kept) in "".join(at.news())
        assert at.names(*at.open("kept.syx", kept.read_bytes()))[:3] == ["V 3", "V 1", "V 2"]


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(f"{name}.syx", content)
    return data.getvalue()


@pytest.mark.parametrize(
    ("data", "causes"),
    [
        (vmem("Cut")[:2000], {"x": "cut short"}),
        (zipped(), {"x": "is empty"}),
        (zipped(a=vmem("A")[:-2] + b"\0\xf7", b=vmem("B")[:2000]), {"x/a.syx": "damaged", "x/b.syx": "cut short"}),
    ],
    ids=["cut", "empty", "damaged"],
)
def test_each_bad_file_is_named_with_its_cause(at, data, causes):
    at.open("x", data)
    notes = dict(note.split(": ", 1) for note in at.catalogue()["notes"])
    assert notes.keys() == causes.keys() and all(cause in notes[name] for name, cause in causes.items())


@pytest.mark.parametrize("device", [5, 0])
def test_any_device_number_works_after_a_restart(tmp_path, device):
    with Engine("wt11", tmp_path) as engine:
        engine.send(bytes([0xF0, 0x43, 0x10, 0x10, 0x77, 2, device, 0xF7]))
    with desk(tmp_path) as at:
        assert len(at.news()) == (not device)  # that it has been switched on
        at.set("voice", {"op1_level": 12})
        assert at.shown() == at.held()


def test_a_board_s_unstored_edits_are_taken_up_and_ours_follow_only_to_one_that_is_as_we_left_it():
    with StandInBoard() as board, desk(board=board) as at:
        board.send(vmem("Board") + bytes.fromhex("F0 43 10 12 4D 58 F7"))  # the name's first letter
        browsed = at.choose_voice("preset:1", 3)["names"]["voice"]
        board.is_plugged = True
        assert at.attend()["names"]["voice"] == board.voice_name() == "Xoard 1"
        at.undo()
        assert board.voice_name() == browsed

        board.is_plugged = False
        at.attend()
        at.rename("voice", "Offline")
        board.is_plugged = True
        at.attend()
        assert board.voice_name() == "Offline"


def test_whole_banks_and_files_go_to_a_board_by_its_serial_port():
    with StandInBoard() as board, desk(board=board) as at:
        board.is_plugged, board.has_serial_port = True, True
        at.attend()
        before = at.held()
        (shelf,) = at.open("a.syx", vmem("File"))
        at.copy_bank(shelf, "module:9")
        at.send_file()
        assert at.held()[0] == {0: ("Bank I", bank_data("File")), 9: ("a", bank_data("File"))}
        at.undo()
        at.undo()
        assert at.held() == before and board.longest < 200


def test_a_board_is_watched_without_parting_the_dumps_of_a_voice_and_stores_go_in_short_messages():
    with StandInBoard() as board, desk(board=board) as at:
        board.is_plugged = True
        at.attend()
        at.copy_bank("preset:1", "module:0")
        at.store_performance(3, 3)
        at.store_voice("module:9", 3)
        assert board.longest < 200

        wanted = at.set("voice", {"op1_wave": 5})["values"]
        *first, last = at.station.wire.whole("voice", at.station.state.sound.voice)
        board.send(b"".join(first))
        at.editor.attend()
        board.send(last)
        assert at.attend()["values"] == wanted
        board.send(b"\xc0\x02")
        assert at.attend()["titles"] == {"voice": "I03", "performance": "I03"}
        board.send(bytes.fromhex("F0 43 10 10 08 11 F7  F0 43 10 10 77 00 50 F7"))
        values = at.attend()["values"]
        assert (values["performance"]["inst1_volume"], values["setup"]["tune"]) == (0x11, 0x50)


def test_of_two_slots_that_are_alike_the_one_that_the_module_has_selected_is_offered(at):
    at.choose_performance(3)
    at.store_performance(9)
    at.choose_performance(3)
    at.player.send(b"\xc0\x09", "a keyboard")
    assert at.attend()["offer"]["performance"] == 9


def test_a_dropped_tfi_is_called_after_its_file(at):
    (shelf,) = at.open("Slap Bass.tfi", bytes([0, 0, *[1, 3, 0, 0, 31, 0, 0, 15, 0, 0] * 4]))
    assert at.names(shelf)[0] == "Slap Bass"
