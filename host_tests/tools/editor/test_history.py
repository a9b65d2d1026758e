"""After any run of actions the page equals the module, and undoing them all restores the start."""

from contextlib import ExitStack, suppress
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from picoreed_tools.editor.files import Contents
from picoreed_tools.editor.folders import Folder
from picoreed_tools.editor.schema import schema
from picoreed_tools.errors import UserError
from picoreed_tools.library.gathering import Gathered
from support import dx7
from support.editing import StandInBoard, desk
from support.library import SELECT, STORE, own, vmem
from support.long import LONG

SIX_OP = ["folder:0.0", "preset:5", "module:3", "module:3", "file:1"]  # the last two have additions
SHELVES = st.sampled_from(["module:0", "module:0", "module:1", "module:2", "preset:1", "preset:4", "file:0", *SIX_OP])
SLOTS = st.sampled_from([0, 1, 2, 31])
FEW, KNOB = st.sampled_from([1, 1, 2]), b"\xb0\x15\x40"
OFTEN = {"performance": ["inst1_notes", "inst1_voice_low", "inst2_voice_low", "inst2_notes"], "setup": ["protect"]}
OFTEN["settings"] = ["set_list", "unison", "solo_effect"]
FROM_OUTSIDE = [b"\xc0\x02", vmem("Cable"), own(STORE, 2, 1), own(1, 1, 1), own(SELECT, 3, 0, 1), KNOB]
FROM_OUTSIDE += [dx7.voice_dump(dx7.sine("Sent")), dx7.change(dx7.OP1_LEVEL, 7), dx7.function(dx7.MONO, 1)]
FROM_OUTSIDE += [bytes.fromhex("F0 43 10 10 08 11 F7"), bytes.fromhex("F0 43 10 10 77 00 50 F7")]  # volume, and tune


@st.composite
def edits(draw):
    part = draw(st.sampled_from(["voice", "dx7_voice", "performance", *schema()["parts"]]))
    controls = schema()["parts"][part]
    name = draw(st.sampled_from(sorted(controls)) | st.sampled_from(OFTEN.get(part, sorted(controls))))
    value = draw(st.integers(controls[name]["low"], controls[name]["high"]))
    return "set", part, {name: value}, draw(st.sampled_from([None, "drag"]))


def calls(name, *arguments):
    return st.tuples(st.just(name), *arguments)


class Editing(RuleBasedStateMachine):
    @initialize(has_board=st.booleans(), has_serial_port=st.booleans(), first=st.tuples(SHELVES, SLOTS))
    def start(self, has_board, has_serial_port, first):
        self.stack = ExitStack()
        board = has_board and self.stack.enter_context(StandInBoard())
        if board:
            board.is_plugged, board.has_serial_port = True, has_serial_port
        self.desk = self.stack.enter_context(desk(board=board))
        self.first = self.desk.held(), self.desk.station.state
        self.desk.open("file.syx", vmem("File"))
        self.desk.open("six.syx", dx7.additions(5) + dx7.bank_dump(dx7.sines("Six")))
        self.desk.copy_bank("file:1", "module:3")
        gathered = Gathered(banks=[("all/a.syx", self.desk.station.state.banks["preset:5"])])
        self.desk.editor.files.shelve("all", Contents(folder=Folder(Path("all"), gathered)))
        self.desk.add_entry(1)
        self.desk.choose_voice(*first)

    def act(self, name, *arguments):
        with suppress(UserError):
            getattr(self.desk, name)(*arguments)

    @rule(call=edits())
    def edit(self, call):
        self.act(*call)

    @rule(
        call=calls("choose_voice", SHELVES, SLOTS)
        | calls("choose_performance", st.sampled_from([0, 1, 31, 40, 127]))
        | calls("rename", st.sampled_from(["voice", "performance"]), st.sampled_from(["", "Mine"]))
        | calls("switch_operators", st.integers(0, 63))
        | calls("give_voice", st.sampled_from([1, 1, 2]), SHELVES, SLOTS)
        | calls("start_afresh", st.booleans())
        | calls("take_parent", st.sampled_from(["first", "second"]))
        | st.sampled_from([("compare",), ("blend", 30)])
    )
    def choose(self, call):
        self.act(*call)

    @rule(
        call=calls("store_voice", SHELVES, SLOTS, st.none() | SLOTS)
        | calls("store_performance", SLOTS, st.none() | SLOTS, SHELVES)
    )
    def store(self, call):
        self.act(*call)

    @rule(
        call=calls("drop_voice", SHELVES, SLOTS, SHELVES, SLOTS, st.booleans())
        | st.tuples(st.sampled_from(["copy_voice", "paste_voice", "delete_voice"]), SHELVES, SLOTS)
        | calls("copy_bank", SHELVES, SHELVES)
        | calls("rename_bank", SHELVES, st.just("Other"))
        | calls("remove_bank", SHELVES)
        | calls("send_file")
        | calls("close_folders")
    )
    def arrange(self, call):
        self.act(*call)

    @rule(
        call=calls("add_entry", FEW)
        | st.tuples(st.sampled_from(["play_entry", "remove_entry"]), FEW, FEW)
        | st.tuples(st.sampled_from(["move_entry", "transpose_entry"]), FEW, FEW, FEW)
        | calls("rename_set_list", FEW, st.just("Friday"))
        | calls("remove_set_list", FEW)
        | calls("forget_knob", st.just("op1_level"))
        | calls("stop_learning")
    )
    def prepare_for_the_stage(self, call):
        self.act(*call)

    @rule(part=st.sampled_from(["voice", "dx7_voice"]), is_moved=st.booleans())
    def learn_a_knob(self, part, is_moved):
        self.act("learn", part, "op1_level")
        if is_moved:
            self.desk.from_outside(KNOB)

    @rule(is_redo=st.booleans())
    def undo(self, is_redo):
        self.desk.undo(is_redo)

    @rule(message=st.sampled_from(FROM_OUTSIDE))
    def change_from_outside(self, message):
        self.desk.stop_learning()
        self.desk.from_outside(message)

    @rule()
    def looking_again_finds_nothing_new(self):
        self.desk.stop_learning()
        self.desk.attend()
        before = self.desk.station.state
        self.desk.station.doubt()
        self.desk.attend()
        assert self.desk.station.state == before

    @invariant()
    def the_page_equals_the_module(self):
        assert self.desk.shown() == self.desk.held()

    def teardown(self):
        if hasattr(self, "first"):
            with self.stack:
                while self.desk.view()["undo"]:
                    self.desk.undo()
                assert (self.desk.held(), self.desk.station.state) == self.first


TestEditing = Editing.TestCase
TestEditing.settings = settings(max_examples=200 if LONG else 20, stateful_step_count=25)
