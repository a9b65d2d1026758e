"""Any sequence of loads, dumps, stores, removals, kills and undos, held against a plain model."""

import shutil
import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from picoreed_tools.client import history
from picoreed_tools.client.folder import FolderClient
from picoreed_tools.client.line import one_change
from picoreed_tools.library.remote import Library
from support.dumps import wt11_dump
from support.library import REMOVE, SELECT, STORE, bank_data, bank_dump, own
from support.long import LONG
from support.rig import Live

SAVE = own(0x0F)
BANKS = (0, 1, 2)  # 0 is bank I
PROGRAMS = "programs"
places = st.sampled_from([*BANKS, PROGRAMS])


class Player(RuleBasedStateMachine):
    """`now` has what is in each place, or None; `past` has what each change replaced, oldest first."""

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp(prefix="picoreed-test-"))
        self.count = 0
        (self.folder / "0").mkdir()
        self.start()
        self.now, self.past = self.contents(), []

    def teardown(self):
        self.live.close()
        shutil.rmtree(self.folder)

    def start(self):
        self.live = Live(self.folder / str(self.count))
        self.client = FolderClient("test", self.live)

    def contents(self):
        banks = {number: Library(self.client).read(number) for number in BANKS}
        table = self.client.ask(b"\xf0\x43\x20\x7eLM  8053PC\xf7")[0][16:-2]
        return {number: bank and bank.data for number, bank in banks.items()} | {PROGRAMS: table}

    def fresh(self, place):
        """Data that no place has had, and its dump."""
        self.count += 1
        if place == PROGRAMS:
            data = bytes([0, self.count % 128, 0, self.count // 128]) * 64
            return data, wt11_dump("PCT", data)
        data = bank_data(f"N{self.count}")
        return data, bank_dump(place, "Bank", data) if place else wt11_dump("VMEM", data)

    def change(self, new):
        if replaced := {place: self.now[place] for place in new if self.now[place] != new[place]}:
            self.past.append(replaced)
            self.now |= new

    @rule(filled=st.lists(places, min_size=1, max_size=3))
    def load(self, filled):
        fresh = [(place, *self.fresh(place)) for place in filled]
        with one_change(self.client):
            self.client.tell([dump for _, _, dump in fresh])
        self.change({place: data for place, data, _ in fresh})

    @rule(place=places, times=st.integers(1, 2))
    def dumps_on_the_cable_while_a_note_is_held(self, place, times):
        self.live.send("90 45 7F")
        for _ in range(times):
            data, dump = self.fresh(place)
            self.live.send(dump)
            self.change({place: data})
        self.live.wait(4.9)

    @rule(bank=st.sampled_from(BANKS), slot=st.integers(0, 31))
    def store(self, bank, slot):
        if self.now[bank]:
            self.count += 1
            name = f"S{self.count}".encode().ljust(10)
            edits = [bytes([0xF0, 0x43, 0x10, 0x12, 77 + at, letter, 0xF7]) for at, letter in enumerate(name)]
            assert self.live.ask(own(SELECT, bank, 0, slot), *edits, own(STORE, bank, slot), SAVE) == own(0x10, 1)
            stored, start = self.contents()[bank], 128 * slot
            assert stored[start + 57 :][:10] == name
            self.change({bank: self.now[bank][:start] + stored[start : start + 128] + self.now[bank][start + 128 :]})

    @rule(banks=st.sets(st.sampled_from(BANKS[1:]), min_size=1))
    def remove(self, banks):
        banks = [bank for bank in sorted(banks) if self.now[bank]]
        with one_change(self.client):
            self.client.tell([own(REMOVE, bank) for bank in banks])
        self.change(dict.fromkeys(banks))

    @rule(program=st.integers(0, 127))
    def select_and_edit(self, program):
        self.live.send([0xC0, program], "F0 43 10 12 00 11 F7")

    @rule()
    def kill(self):
        """The next module gets only what is on disk now."""
        self.count += 1
        shutil.copytree(self.live.state, self.folder / str(self.count))
        self.live.close()
        self.start()

    @precondition(lambda self: self.past)
    @rule(back=st.sampled_from([0, 0, 1, 2, 7]))
    def undo(self, back):
        back = min(back, len(self.past) - 1)
        history.undo(self.client, history.changes(self.client)[back])
        restored = self.past.pop(-1 - back)
        self.past.append({place: self.now[place] for place in restored})
        self.now |= restored

    @invariant()
    def the_module_agrees(self):
        assert self.contents() == self.now and self.live.faults == []
        names = [{each.file for each in change.replaced} for change in history.changes(self.client)]
        files = {0: "voices", 1: "library/1", 2: "library/2", PROGRAMS: "programs"}
        assert names[:32] == [{files[place] for place in change} for change in reversed(self.past)][:32]


TestPlayer = Player.TestCase
TestPlayer.settings = settings(
    max_examples=300 if LONG else 15, stateful_step_count=25, deadline=None, derandomize=True
)
