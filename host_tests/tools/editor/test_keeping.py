"""The editor loses no sound: not to a crash, and not to a board that is plugged in."""

import shutil

from picoreed_tools.bench.browser import unheard_editor
from picoreed_tools.engine import Engine
from support.editing import StandInBoard, eventually
from support.library import vmem


def test_a_store_is_on_disk_when_it_is_confirmed_though_a_note_sounds(tmp_path):
    with Engine("wt11", tmp_path / "state") as engine, unheard_editor(engine) as server:
        do = server.editor.actions
        do["key"](60, 100)
        do["rename"]("voice", "Kept")
        do["rename"]("performance", "Kept too")
        do["store_voice"]("module:0", 4)
        do["store_performance"](4)
        shutil.copytree(tmp_path / "state", tmp_path / "crashed", ignore=shutil.ignore_patterns(".*"))
    with Engine("wt11", tmp_path / "crashed") as engine:
        memory = engine._host.module.wt11
        assert b"Kept" in memory.voices and b"Kept too" in memory.performances


def test_a_board_s_unstored_edits_are_taken_up_and_ours_follow_only_to_one_that_is_as_we_left_it():
    with StandInBoard() as board, Engine("wt11") as engine, unheard_editor(engine, find_board=board.found) as server:
        editor, do = server.editor, server.editor.actions

        def plug(is_in):
            board.is_plugged = is_in
            eventually(lambda: (editor.pulse(0)["playing"] == "the board") == is_in)

        board.send(vmem("Board") + bytes.fromhex("F0 43 10 12 4D 58 F7"))  # the name's first letter
        edited = board.voice_name()
        do["choose_voice"]("preset:1", 3)
        browsed = editor.view()["names"]["voice"]
        plug(True)
        eventually(lambda: editor.view()["names"]["voice"] == board.voice_name() == edited)
        eventually(lambda: any("Undo brings" in line for _, line in editor.pulse(0)["news"]))
        do["undo"]()
        assert board.voice_name() == browsed

        plug(False)
        do["rename"]("voice", "Offline")
        plug(True)
        eventually(lambda: board.voice_name() == "Offline")
