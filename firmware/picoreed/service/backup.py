"""The board's half of `picoreed backup`: jobs, as board/tool_session.py describes them."""

import os
from binascii import crc32
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, cast

from picoreed.dialects.four_op.wt11_format import (
    ACED,
    ACED2,
    PCED,
    PCED2,
    PCED2_PARAMETER,
    PCT,
    PMEM,
    PMEM2,
    SETUP,
    VCED,
    VMEM,
    Group,
)
from picoreed.dialects.framing import bulk_dump
from picoreed.dialects.native.own_format import PREFIX, Own
from picoreed.dialects.native.set_lists import place_message, set_list_messages
from picoreed.faults import STORAGE, Refused
from picoreed.kernels import classify
from picoreed.memory.binding_format import BINDINGS_FILE
from picoreed.memory.library_format import LIBRARY_FOLDER
from picoreed.memory.library_voices import bank_file
from picoreed.memory.performance_format import (
    FIRST_LIBRARY_BANK,
    FIRST_MARK,
    NOTES,
    PCED_SIZE,
    PERFORMANCE_SIZE,
    SOURCE_SHIFT,
    Flag,
    Performance,
)
from picoreed.memory.performances import lead_voice, set_voice_source, unpack_performance
from picoreed.memory.preset_format import PRESET_VOICES
from picoreed.memory.six_op_format import FIRST_FUNCTION, INIT_SIX_FUNCTIONS, SIX_FUNCTION_GROUP, SixDump
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.tuning_format import TUNING_FILE
from picoreed.memory.voice_format import BANK_VOICES, VOICE_SIZE
from picoreed.midi.codes import YAMAHA, Status, Yamaha
from picoreed.midi.port import Port
from picoreed.midi.sysex_kinds import NAME_BITS, SYSEX_KINDS, UNITS, Name
from picoreed.portable import const
from picoreed.service.protocol import Ask

if TYPE_CHECKING:
    from picoreed.dialects.four_op.wt11 import Wt11Dialect
    from picoreed.module import Module
    from picoreed.protocols import Archivist

_UNIT_FOLDERS = ("01v", "fx770")  # what their names begin with
_OPTIONAL_MEMORIES = ("tx81z", TUNING_FILE, BINDINGS_FILE, LIBRARY_FOLDER, "01v")
_ENOENT = const(2)
_PAST_ANY_PAUSE_MS = const(10_000)


def _at_once(chunks: Iterator[Any]) -> tuple[bytearray]:
    """In one piece, for a list of many would leave the heap in many."""
    whole = bytearray()
    for chunk in chunks:
        if not isinstance(chunk, int):
            whole.extend(chunk)
    return (whole,)


class Backup:
    def __init__(self, module: "Module") -> None:
        self._module = module
        self._port = Port("the computer", bytearray(1))  # for its outbox
        self._storage_faults = module.faults.counts[STORAGE]
        self.faults: list[str] = []  # in reading the memories
        self.crc = 0
        self._listener = self._hear_fault
        module.faults.listeners.append(self._listener)

    def close(self) -> None:
        self._module.faults.listeners.remove(self._listener)

    def job(self, ask: int, data: bytes) -> "Iterator[Any] | None":
        if ask == Ask.BACK_UP or ask == Ask.REQUEST:
            return self.chunks(data)
        return iter(((self.crc, self.faults),)) if ask == Ask.CHECK else None

    def _hear_fault(self, text: str) -> None:
        if self._module.faults.counts[STORAGE] != self._storage_faults:
            self._storage_faults += 1
            self.faults.append(text)

    def chunks(self, request: bytes) -> Iterator[bytes | None]:
        """Of the replies to a SysEx message; or with none, of the backup."""
        banks, self.crc = self._crc_of_banks(), 0
        for section in self._replies(request) if request else self._sections():
            yield None
            for chunk in section:
                if isinstance(chunk, int):  # a pause, which only a MIDI cable needs
                    yield None
                else:
                    self.crc = crc32(chunk, self.crc)
                    yield bytes(chunk)
        if self._crc_of_banks() != banks:
            raise Refused("a bank changed while it was being backed up; try again")

    def _crc_of_banks(self) -> int:
        memory = self._module.wt11
        return crc32(memory.voices, crc32(memory.performances, crc32(memory.programs)))

    def _sections(self) -> Iterator[Iterable[Any]]:
        """The banks come first, so that a protected module refuses it before anything has changed. The setup and the
        settings come last, because they can shut out the rest.
        """
        yield self._dumps(VMEM, PMEM2, PMEM)
        names = self._memory_names()
        yield self._memories_of(Name.WT11) if "tx81z" in names else self._dumps(PCT)
        # Asking the units takes seconds, even if they are empty.
        has_units = any(name.startswith(folder) for name in names for folder in _UNIT_FOLDERS)
        for name in (
            (Name.LIBRARY,) * (LIBRARY_FOLDER in names) + (Name.TUNING,) * (TUNING_FILE in names) + UNITS * has_units
        ):
            yield self._memories_of(name)
        if BINDINGS_FILE in names:
            yield self._memories_of(Name.LEARNING)
        yield set_list_messages(self._module)
        yield _at_once(self._dx7_settings())
        yield _at_once(self._what_is_playing())  # or a program change could fall in the middle
        if self._module.stepper.position():
            yield (place_message(self._module),)
        yield self._dumps(SETUP)
        yield from self._replies(_own(Own.DUMP_REQUEST))

    def _memories_of(self, dialect: int) -> Iterable[Any]:
        return cast("Archivist", self._module.router.dialect(dialect)).backup()

    def _replies(self, request: bytes) -> Iterator[Iterable[Any]]:
        name = classify(SYSEX_KINDS, request, len(request)) & NAME_BITS
        self._module.router.route(name, memoryview(request), self._port)
        yield self._reply()

    def _memory_names(self) -> list[str]:
        store = self._module.store
        try:
            saved = os.listdir(store.folder)
        except OSError as error:
            saved = [] if error.errno == _ENOENT else list(_OPTIONAL_MEMORIES)  # any may be there
        return saved + list(store.unsaved)

    def _dx7_settings(self) -> Iterator[bytes]:
        """If they are not the factory's."""
        memory = self._module.wt11
        if bytes(memory.six_op.functions) != INIT_SIX_FUNCTIONS:
            for number, value in enumerate(memory.six_op.functions):
                yield _change_in(SIX_FUNCTION_GROUP, FIRST_FUNCTION + number, value)
        if memory.program_bank():
            yield _own(Own.PROGRAM_BANK, memory.program_bank())

    def _six_op_voice(self) -> Iterator[bytes]:
        """A dump would part it from the settings that it came with."""
        six_op = self._module.wt11.six_op
        if six_op.settings() is six_op.functions:
            yield from bulk_dump(0, b"", six_op.voice, SixDump.VOICE)
        else:
            for number, value in enumerate(six_op.voice):
                yield _change_in(number >> 7, number & 0x7F, value)

    def _what_is_playing(self) -> Iterator[Any]:
        """Selecting a performance drops any edits, so an edit buffer goes after the selection only if it has some."""
        memory = self._module.wt11
        source, voice_number = divmod(memory.edited_voice(), 1 << SOURCE_SHIFT)
        if memory.is_single():
            yield from self._single_voice(voice_number)
            return
        patch, performance = bytearray(ANY_PATCH_SIZE), bytearray(PERFORMANCE_SIZE)
        memory.read_stored_patch(source, voice_number, patch)
        unpack_performance(memory.packed_performance(memory.selected()), performance)
        is_voice_edited = patch[:VOICE_SIZE] != bytes(memory.voice)
        if memory.is_six_op():
            is_voice_edited = bool(memory.edits() & Flag.VOICE_EDITED)
        is_voice_displaced = is_voice_edited and not memory.is_editing(lead_voice(memory.performance))
        is_performance_edited = is_voice_displaced or performance != bytes(memory.performance)

        if not is_performance_edited:
            yield from self._dumps(PCED2, PCED)
        if not is_voice_edited:
            yield from self._dumps(ACED2, ACED, VCED)
        yield _own(Own.SELECT, memory.selected())
        if is_voice_edited:
            if is_performance_edited:  # a voice dump stands in for the voice of the first active instrument
                yield _change(Performance.INST1_NOTES, NOTES)
                yield _change(Performance.INST1_VOICE_HIGH, voice_number >> 7)
                yield _change(Performance.INST1_VOICE_LOW, voice_number & 0x7F)
                set_voice_source(performance, 0, source)
                for place in (FIRST_LIBRARY_BANK, FIRST_MARK) if source else ():
                    yield _change(PCED2_PARAMETER, place - PCED_SIZE, performance[place])
            yield from self._six_op_voice() if memory.is_six_op() else self._dumps(ACED2, ACED, VCED)
        if is_performance_edited:
            yield from self._dumps(PCED2, PCED)

    def _single_voice(self, number: int) -> Iterator[Any]:
        """Its performance goes as changes, because a dump of one would end the selection."""
        memory = self._module.wt11
        bank = memory.library_bank() if self._module.store.has(bank_file(memory.library_bank())) else 0
        number = number % PRESET_VOICES + PRESET_VOICES * (memory.is_six_op() and not bank)
        yield _own(Own.SELECT_VOICE, bank if number < BANK_VOICES else 0, *divmod(number, 128))
        if memory.edits() & Flag.VOICE_EDITED:
            yield from self._six_op_voice() if memory.is_six_op() else self._dumps(ACED2, ACED, VCED)
        for place, value in enumerate(memory.performance if memory.edits() & Flag.PERFORMANCE_EDITED else b""):
            yield _change(place, value) if place < PCED_SIZE else _change(PCED2_PARAMETER, place - PCED_SIZE, value)

    def _dumps(self, *numbers: int) -> Iterator[Any]:
        cast("Wt11Dialect", self._module.router.dialect(Name.WT11)).send(self._port, numbers, 0)
        return self._reply()

    def _reply(self) -> Iterator[Any]:
        """What the module has queued for this port."""
        outbox, now = self._port.outbox, 0
        chunks: list[Any] = []

        def take_one(chunk: bytes | bytearray | memoryview, start: int) -> int:
            if chunks:
                return start
            chunks.append(chunk)
            return len(chunk)

        while outbox.busy:
            now += _PAST_ANY_PAUSE_MS
            outbox.pump(now, take_one)
            if chunks:
                yield chunks.pop()


def _change(*data: int) -> bytes:
    return _change_in(Group.PERFORMANCE, *data)


def _change_in(group: int, *data: int) -> bytes:
    return bytes((Status.SYSEX, YAMAHA, Yamaha.CHANGE, group) + data + (Status.END_OF_SYSEX,))


def _own(*data: int) -> bytes:
    return PREFIX + bytes(data + (Status.END_OF_SYSEX,))
