"""What a TX81Z's editor sends beyond the WT11's messages. See docs/tx81z.md."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.four_op.dumps import dumps, expect
from picoreed.dialects.four_op.tx81z_format import (
    CHANGED_PARTS,
    FIRST_PARAMETER,
    OCTAVE_PART,
    PARTS,
    PROGRAMS_PART,
    SYSTEM_PART,
    VOICE_EFFECTS,
    Key,
    Part,
)
from picoreed.dialects.four_op.wt11_format import ACED, ACED2, GAP_MS, PCED, PCT, VCED, Group
from picoreed.dialects.framing import DUMP_BODY, REQUEST_NAME, bulk_dump, check_device, check_unprotected, checked_body
from picoreed.faults import Refused
from picoreed.memory.performance_format import BANK_PERFORMANCES, PROGRAMS, Flag, Setup
from picoreed.memory.preset_format import PRESET_VOICES
from picoreed.memory.settings_format import WT11_MODE
from picoreed.memory.storing import store_performance, store_voice
from picoreed.memory.tx81z import open_tx81z
from picoreed.memory.tx81z_format import NO_ENTRY, TX81Z_PERFORMANCES, System, Tx81z
from picoreed.midi.codes import Controller, Yamaha
from picoreed.midi.switches import Switch
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_NAME_SIZE = const(10)
_LAST_ENTRY = const(PRESET_VOICES + TX81Z_PERFORMANCES - 1)
_NO_SLOT = const(-1)
_RETIRED = const(1)  # values of Tx81z.HAS_PROGRAMS
_IN_FORCE = const(2)


class Tx81zEditor:
    def __init__(self, module: "Module") -> None:
        self._module, self._wt11 = module, module.wt11
        self._memory = open_tx81z(module.store)
        self._is_in_menu = False  # as a TX81Z would be, so that PLAY only brings it back
        self._is_store_down = False
        self._slot = _NO_SLOT  # that a store is being offered for
        self._performance = 0  # that PLAY goes back to
        self._last_part = len(PARTS)  # that was dumped
        self.take_up_programs()

    def receive(self, message: memoryview, port: "Port", table_change: bytes) -> bool:
        """`table_change` is what has just gone to the WT11's program table, if anything: see `_adopt`."""
        kind, device = message[2] & 0xF0, message[2] & 0x0F
        if kind == Yamaha.CHANGE:
            if message[3] == Group.PERFORMANCE:
                return self._change(message[4] - FIRST_PARAMETER, message[5:-1])
            return self._switch(message[4], message[5] >= Controller.SWITCH_ON, table_change, port, device)
        start = DUMP_BODY if kind == Yamaha.DUMP else REQUEST_NAME
        name = bytes(message[start : start + _NAME_SIZE])
        for number, part in enumerate(PARTS):
            if name == part[Part.NAME]:
                check_device(self._wt11, message, "TX81Z data")
                if kind == Yamaha.DUMP:
                    self._take(number, checked_body(message, "TX81Z dump")[_NAME_SIZE:])
                else:
                    self._module.send(port, self._dump(number, device))
                return True
        for effect_name, effect in VOICE_EFFECTS:
            if name == effect_name and kind == Yamaha.DUMP_REQUEST:
                check_device(self._wt11, message, "dump request")
                self._module.send(port, self._voice_after(bulk_dump(device, name, effect), device))
                return True
        return False

    def backup(self) -> Iterator[bytes | int]:
        """With the WT11's program table, for of the two it is the later that rules."""
        is_in_force = self._memory[Tx81z.HAS_PROGRAMS] == _IN_FORCE
        if is_in_force:
            yield from dumps(self._wt11, (PCT,), 0)
        for number, part in enumerate(PARTS):
            if number != PROGRAMS_PART or self._memory[Tx81z.HAS_PROGRAMS]:
                yield from bulk_dump(0, part[Part.NAME], self._view(number))
        if not is_in_force:
            yield from dumps(self._wt11, (PCT,), 0)

    def _voice_after(self, first: Iterator[bytes], device: int) -> Iterator[bytes | int]:
        yield from first
        yield GAP_MS
        yield from dumps(self._wt11, (ACED2, ACED, VCED), device)

    def _view(self, number: int) -> memoryview:
        """The system's tune and memory protect are the WT11's."""
        memory, setup = self._memory, self._wt11.setup
        memory[System.TUNE], memory[System.PROTECT] = setup[Setup.TUNE], setup[Setup.PROTECT]
        _, start, size = PARTS[number]
        return memoryview(memory)[start : start + size]

    def _dump(self, number: int, device: int) -> Iterator[bytes]:
        data = self._program_table() if number == PROGRAMS_PART else self._view(number)
        return bulk_dump(device, PARTS[number][Part.NAME], data)

    def _take(self, number: int, data: memoryview) -> None:
        view = self._view(number)
        if len(data) != len(view):
            raise Refused(f"wrong length: TX81Z dump has {len(data)} data bytes, should have {len(view)}")
        check_unprotected(self._wt11, "TX81Z dump")
        self._module.store.replacing("tx81z", number > self._last_part)
        self._last_part = number
        if number == SYSTEM_PART:
            self._module.store.replacing("setup", is_continued=True)
        view[:] = data
        if number == SYSTEM_PART:  # not its protect, which would shut out the dumps that follow
            self._share(System.TUNE, Setup.TUNE)
        elif number == PROGRAMS_PART:
            self._memory[Tx81z.HAS_PROGRAMS] = _IN_FORCE
            self.take_up_programs()
        self._changed()

    def _change(self, choice: int, data: memoryview) -> bool:
        if not 0 <= choice < len(CHANGED_PARTS):
            return False
        number = CHANGED_PARTS[choice]
        view, width = self._view(number), 1 + (number >= OCTAVE_PART)
        start = data[0] * width
        if start >= len(view):  # a DX11 has more
            return False
        expect(len(data), 1 + width)
        if number != SYSTEM_PART:
            check_unprotected(self._wt11, "TX81Z parameter change")
            self._module.store.replacing("tx81z", is_continued=True)
        view[start : start + width] = data[1:]
        if number == SYSTEM_PART:
            self._share(System.TUNE, Setup.TUNE)
            self._share(System.PROTECT, Setup.PROTECT)
        self._is_in_menu = True
        self._changed()
        return True

    def _share(self, place: int, in_setup: int) -> None:
        self._wt11.setup[in_setup] = self._memory[place]
        self._wt11.changed("setup")

    def _changed(self) -> None:
        self._module.store.unsaved.add("tx81z")
        if self._module.wt11_mode:
            self._module.wt11_mode.refresh(True)

    def _entries(self) -> bytearray:
        wt11 = self._wt11
        wt11.tx81z_programs = wt11.tx81z_programs or bytearray((NO_ENTRY,) * PROGRAMS)
        return wt11.tx81z_programs

    def take_up_programs(self) -> None:
        self._wt11.tx81z_programs = None
        if self._memory[Tx81z.HAS_PROGRAMS] == _IN_FORCE:
            stored, entries = self._view(PROGRAMS_PART), self._entries()
            for program in range(PROGRAMS):
                entries[program] = min(stored[2 * program] << 7 | stored[2 * program + 1], _LAST_ENTRY)

    def retire_programs(self) -> None:
        """The WT11's table has arrived, and rules from now on."""
        self._wt11.tx81z_programs = None
        if self._memory[Tx81z.HAS_PROGRAMS] == _IN_FORCE:
            self._module.store.replacing("tx81z", is_continued=True)
            self._memory[Tx81z.HAS_PROGRAMS] = _RETIRED
            self._last_part = -1  # in a backup, all of them may follow
            self._module.store.unsaved.add("tx81z")

    def _program_table(self) -> bytearray | memoryview:
        """An editor goes by it, so it tells what program changes really do."""
        programs, entries = self._wt11.programs, self._wt11.tx81z_programs
        if self._memory[Tx81z.HAS_PROGRAMS] == _IN_FORCE:
            return self._view(PROGRAMS_PART)
        table = bytearray()
        for program in range(PROGRAMS):
            entry = entries[program] if entries else NO_ENTRY
            if entry == NO_ENTRY:
                entry = PRESET_VOICES + (programs[2 * program] << 7 | programs[2 * program + 1])
            table += bytes(divmod(min(entry, _LAST_ENTRY), 128))
        return table

    def set_entry(self, change: bytes | memoryview) -> None:
        """A program, and the two bytes of what it is to select."""
        program, high, low = change
        self._entries()[program] = min(high << 7 | low, _LAST_ENTRY)
        self._is_in_menu = True
        if self._memory[Tx81z.HAS_PROGRAMS] == _IN_FORCE and not self._wt11.setup[Setup.PROTECT]:
            self._module.store.replacing("tx81z", is_continued=True)
            self._view(PROGRAMS_PART)[2 * program : 2 * program + 2] = change[1:]
            self._module.store.unsaved.add("tx81z")

    def _adopt(self, table_change: bytes) -> None:
        """PLAY shows that it was meant for a TX81Z. After its three bytes come the two that the WT11's table had."""
        program = table_change[0]
        self._wt11.programs[2 * program : 2 * program + 2] = table_change[3:]
        self._wt11.changed("programs")
        self.set_entry(table_change[:3])
        self._module.set_mode(WT11_MODE)

    def _switch(self, key: int, is_down: bool, table_change: bytes, port: "Port", device: int) -> bool:
        if not (Key.POWER <= key <= Key.CURSOR or Key.SINGLE <= key <= Key.PERFORM):
            return False
        if key == Key.STORE:
            self._is_store_down = is_down
        if not is_down:
            return True
        slot, self._slot = self._slot, _NO_SLOT
        if self._is_store_down and key in (Key.DEC, Key.INC):  # the first press only shows the slot
            step = 1 if key == Key.INC else -1
            self._slot = (self._selected() if slot == _NO_SLOT else slot + step) % BANK_PERFORMANCES
        elif slot != _NO_SLOT:
            if key == Key.INC:
                self._store(slot)
        elif key == Key.PLAY or key >= Key.SINGLE:
            if table_change:
                self._adopt(table_change)
            self._play(key, port, device)
        elif key != Key.STORE:
            self._is_in_menu |= key in (Key.UTIL, Key.EDIT)
            self._press(key)
        return True

    def _press(self, key: int) -> None:
        keys = (Key.POWER, Key.UTIL, Key.EDIT, Key.DEC, Key.INC, Key.NEXT_PAGE, Key.CURSOR)
        switches = (Switch.POWER, Switch.UTIL, Switch.EDIT, Switch.DEC, Switch.INC, Switch.BANK, Switch.BANK)
        if key in keys:
            self._module.panel.switch(switches[keys.index(key)], True)

    def _play(self, key: int, port: "Port", device: int) -> None:
        """Leave a menu; or else change between a single voice and a performance, and send it as a TX81Z does."""
        module, wt11 = self._module, self._wt11
        was_in_menu, self._is_in_menu = self._is_in_menu, False
        if was_in_menu:
            module.panel.switch(Switch.PLAY, True)
            return
        if key != Key.PLAY and wt11.is_single() == (key == Key.SINGLE):
            return
        if wt11.is_single():
            wt11.select(self._performance)
        else:
            self._performance = wt11.selected()
            wt11.select_voice(0, wt11.lead_voice_number() % PRESET_VOICES)
        wt11.last_program = -1
        module.set_mode(WT11_MODE)
        module.restart()
        module.send(port, dumps(wt11, (ACED, VCED) if wt11.is_single() else (PCED,), device))

    def _selected(self) -> int:
        """An editor that knows no table takes program 5 for slot 5."""
        wt11, entries = self._wt11, self._wt11.tx81z_programs
        if wt11.last_program >= 0 and not (entries and entries[wt11.last_program] != NO_ENTRY):
            return wt11.last_program
        return wt11.lead_voice_number() if wt11.is_single() else wt11.selected()

    def _store(self, slot: int) -> None:
        module, wt11 = self._module, self._wt11
        check_unprotected(wt11, "store")
        if wt11.is_single() or wt11.edits() == Flag.VOICE_EDITED:
            store_voice(wt11, module.store, 0, slot)
        else:
            store_performance(wt11, module.store, slot)
        module.refresh()
