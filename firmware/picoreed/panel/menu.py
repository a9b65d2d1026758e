"""What the switches do in EDIT, STORE and UTIL."""

from typing import TYPE_CHECKING, cast

from picoreed.faults import Refused
from picoreed.memory.library_format import BANK_FILE_SIZE, FIRST_BANK
from picoreed.memory.performance_format import BANK_PERFORMANCES, DEVICE_ALL, DEVICE_OFF, Flag, Setup
from picoreed.memory.six_op_format import PACKED_SIX_NAME
from picoreed.memory.store import HEADER_SIZE
from picoreed.memory.storing import store_performance, store_voice
from picoreed.memory.voice_format import BANK_VOICES, NAME_LENGTH, PACKED_NAME, PACKED_VOICE_SIZE
from picoreed.midi.switches import Switch
from picoreed.midi.sysex_kinds import UNITS, Name
from picoreed.panel.browsing import library_bank, step_bank
from picoreed.panel.page import Page, check_storable
from picoreed.panel.pages import (
    BANK_CHOICE,
    CHOICES,
    DUMP_SETS,
    FIRST_EDIT_PAGE,
    FIRST_UTIL_PAGE,
    PAGE_COUNT,
    SLOT_CHOICE,
    STORE_PAGE,
    VOICE_CHOICE,
    VOICE_SLOT_PAGE,
    Heading,
    Row,
    Source,
    Style,
)

if TYPE_CHECKING:
    from picoreed.dialects.four_op.wt11 import Wt11Dialect


class Menu(Page):
    def turn_to(self, number: int) -> None:
        super().turn_to(number)
        if self.row[Row.HEADING] == Heading.LIBRARY:
            self.chosen[BANK_CHOICE] = library_bank(self.module, self.screen.view.part)
        self._fetch_name()
        self.screen.view.menu = self  # not before, as the press that would open it may be refused

    def _fetch_name(self) -> None:
        """Now, for drawing must not wait for flash."""
        style, bank, slot = self.row[Row.STYLE], self.chosen[BANK_CHOICE], self.chosen[VOICE_CHOICE]
        if style not in (Style.BANK, Style.IN_BANK):
            return
        packed, name = bytearray(PACKED_VOICE_SIZE), bytearray(b"Bank I      ")
        if not bank:
            packed[:] = self.module.wt11.voices[slot * PACKED_VOICE_SIZE : (slot + 1) * PACKED_VOICE_SIZE]
        banks = self.module.wt11.banks
        if bank and not (banks.read(bank, HEADER_SIZE, name) and banks.read_voice(bank, slot, packed)):
            name[:] = b"(empty)     "
        elif style == Style.IN_BANK:
            start = PACKED_SIX_NAME if bank and banks.length(bank) > BANK_FILE_SIZE else PACKED_NAME
            name[:] = packed[start : start + NAME_LENGTH] + b"  "
        self.name = name

    def press(self, index: int, repeated: bool) -> int | None:
        """For UTIL, EDIT, STORE, BANK, DEC and INC. Returns the dialect of a unit to be restored. Raises Refused."""
        number, row = self.number, self.row
        if index == Switch.UTIL:
            self.turn_to(number + 1 if FIRST_UTIL_PAGE <= number < PAGE_COUNT - 1 else FIRST_UTIL_PAGE)
        elif index == Switch.EDIT:
            self.turn_to(number + 1 if FIRST_EDIT_PAGE <= number < FIRST_UTIL_PAGE - 1 else FIRST_EDIT_PAGE)
        elif index == Switch.STORE:
            self._store()
        elif index == Switch.BANK and number < FIRST_EDIT_PAGE:
            if self.module.wt11.is_single() or self.module.wt11.edits() & Flag.VOICE_EDITED:
                self.turn_to((number + 1) % FIRST_EDIT_PAGE)
        elif index == Switch.BANK:
            heading = row[Row.HEADING]
            self.chosen[heading] = (self.chosen[heading] + 1) % CHOICES[heading]
            self.turn_to(number)
        elif row[Row.HEADING] == Heading.LIBRARY:
            step_bank(self.module, self.screen.view.part, 1 if index == Switch.INC else -1, 0)
            self.turn_to(number)
        elif row[Row.SOURCE] < Source.SEND:
            self.write(self.read() + (1 if index == Switch.INC else -1))
            self._fetch_name()
        elif index == Switch.INC and not repeated:
            if row[Row.SOURCE] == Source.RESTORE:
                return UNITS[row[Row.OFFSET]]
            self._send(DUMP_SETS[row[Row.OFFSET]])
        return None

    def _store(self) -> None:
        """The first press asks for a slot, and the second writes."""
        module, wt11, chosen = self.module, self.module.wt11, self.chosen
        check_storable(module)
        if not STORE_PAGE <= self.number < FIRST_EDIT_PAGE:
            chosen[SLOT_CHOICE] = 0 if wt11.is_single() else wt11.selected() % BANK_PERFORMANCES
            chosen[VOICE_CHOICE], chosen[BANK_CHOICE] = wt11.edited_voice() % BANK_VOICES, wt11.voice_bank()
            if wt11.is_six_op() and not wt11.voice_bank():
                chosen[BANK_CHOICE] = max(FIRST_BANK, wt11.banks.present().find(b"\0", FIRST_BANK))
            self.turn_to(VOICE_SLOT_PAGE if wt11.is_single() else STORE_PAGE)
            return
        self.screen.view.menu = None
        if self.number == STORE_PAGE:
            if wt11.is_six_op_alone() and not wt11.library_bank() and wt11.edits() & Flag.VOICE_EDITED:
                raise Refused("edited voice: store it in the library first")
            store_performance(wt11, module.store, self.read())
        elif not store_voice(wt11, module.store, chosen[BANK_CHOICE], chosen[VOICE_CHOICE]):
            return
        module.refresh()
        if module.store.confirm():  # otherwise its fault is on show
            self.screen.view.notify("stored")

    def _send(self, dumps: tuple[int, ...]) -> None:
        module = self.module
        device = module.wt11.safe_setup()[Setup.DEVICE]
        if device == DEVICE_OFF:
            raise Refused("not sent: device is off")
        self.screen.view.notify("sending")  # first, so that a full queue has the last word
        cast("Wt11Dialect", module.router.dialect(Name.WT11)).send(
            module.ports[0], dumps, 0 if device == DEVICE_ALL else device - 1
        )
