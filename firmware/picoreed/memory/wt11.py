"""The WT11's memories and edit buffers. They hold bytes just as received; what is played is a safe copy."""

from typing import TYPE_CHECKING

from picoreed.kernels import clamp_fields
from picoreed.memory.performance_format import (
    ALL_PERFORMANCES,
    BANK_PERFORMANCES,
    INIT_PERFORMANCE,
    INIT_SETUP,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    OMNI,
    PACKED_PERFORMANCE_SIZE,
    PERFORMANCE_SIZE,
    PMEM2_BANK_SIZE,
    PMEM2_SIZE,
    PMEM_BANK_SIZE,
    PMEM_SIZE,
    PROGRAM_TABLE_SIZE,
    SETUP_PLAN,
    SETUP_SIZE,
    Inst,
    Performance,
)
from picoreed.memory.performances import pack_performance, safe_performance, unpack_performance
from picoreed.memory.preset_format import PERFORMANCES_START, PRESET_VOICES, VOICES_START
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE, PATCH_SIZE, VOICE_SIZE, Patch
from picoreed.memory.voices import make_playable, unpack_built_in, unpack_voice
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets
    from picoreed.memory.store import Store

# The bytes of `_current`, the memory that holds what is being played.
_SELECTED = const(0)
_VOICE_NUMBER = const(1)  # that the voice edit buffer stands in for
_EDITED = const(2)  # bits: the buffer differs from what it was loaded from
_VOICE = const(3)
_PERFORMANCE = const(_VOICE + VOICE_SIZE)
_CURRENT_SIZE = const(_PERFORMANCE + PERFORMANCE_SIZE)

_VOICE_EDITED = const(1)
_PERFORMANCE_EDITED = const(2)


class Wt11Memory:
    """After writing to a buffer, call its `..._changed` method, and then have the mode refresh."""

    def __init__(self, store: "Store", presets: "Presets") -> None:
        self._store = store
        self._presets = presets
        self.voices = bytearray(BANK_VOICES * PACKED_VOICE_SIZE)  # VMEM
        self.performances = bytearray(PMEM_BANK_SIZE + PMEM2_BANK_SIZE)  # PMEM, then PMEM2
        self.programs = bytearray(PROGRAM_TABLE_SIZE)  # PCT
        self.setup = bytearray(SETUP_SIZE)
        self._current = bytearray(_CURRENT_SIZE)
        self.voice = memoryview(self._current)[_VOICE:_PERFORMANCE]  # VCED, ACED and ACED2
        self.performance = memoryview(self._current)[_PERFORMANCE:]  # PCED and PCED2
        self.muted_operators = 0  # of the voice edit buffer
        self.effect_bypassed = False
        store.keep("voices", self.voices, lambda: presets.read(VOICES_START, self.voices))
        store.keep("performances", self.performances, self._factory_performances)
        store.keep("programs", self.programs, self._factory_programs)
        store.keep("setup", self.setup, self._factory_setup)
        store.keep("current", self._current, lambda: self.select(0))
        # A power cut can fall between the saves of a bank and of `current`.
        self._reload_unedited()

    def _factory_performances(self) -> None:
        performance = bytearray(INIT_PERFORMANCE)
        performance[Performance.INST1_CHANNEL] = OMNI
        for number in range(BANK_PERFORMANCES):
            performance[Performance.INST1_VOICE_LOW] = number
            performance[Performance.NAME0 : Performance.NAME9 + 1] = f"VOICE I{number + 1:02} ".encode()
            self._put_performance(number, pack_performance(performance))

    def _factory_programs(self) -> None:
        for byte in range(PROGRAM_TABLE_SIZE):
            self.programs[byte] = byte >> 1 if byte & 1 else 0

    def _factory_setup(self) -> None:
        self.setup[:] = INIT_SETUP

    def selected(self) -> int:
        """The performance last selected or stored: 0-31 is bank I, then A, B and C."""
        return self._current[_SELECTED] % ALL_PERFORMANCES

    def is_edited(self) -> bool:
        return bool(self._current[_EDITED])

    def is_editing(self, voice_number: int) -> bool:
        return voice_number == self._current[_VOICE_NUMBER]

    def select(self, number: int) -> None:
        self._current[_SELECTED] = number
        self._current[_EDITED] = self.muted_operators = 0
        self._reload_unedited()

    def select_program(self, program: int) -> bool:
        """False if the table assigns no performance to it."""
        if self.programs[2 * program]:
            return False
        self.select(self.programs[2 * program + 1] % ALL_PERFORMANCES)
        return True

    def store_performance(self, number: int) -> None:
        """Copy the edit buffer to bank I."""
        self._put_performance(number, pack_performance(self.safe_performance()))
        self._current[_SELECTED] = number
        self._current[_EDITED] &= ~_PERFORMANCE_EDITED
        self.changed("performances")

    def changed(self, name: str) -> None:
        """For "voices", "performances", "programs" and "setup"."""
        self._store.unsaved.add(name)
        self._reload_unedited()

    def performance_changed(self) -> None:
        self._current[_EDITED] |= _PERFORMANCE_EDITED
        self._reload_unedited()

    def begin_voice_edit(self, is_dump: bool) -> None:
        """Call before writing to `voice`, which then stands in for the voice of the first active instrument.

        If that has become another voice since the last edit, a parameter change starts from it, and a dump does not.
        """
        lead = self.lead_voice_number()
        if not (is_dump or self.is_editing(lead)):
            self._current[_EDITED] &= ~_VOICE_EDITED
            self._reload_unedited()
        self._current[_VOICE_NUMBER] = lead
        self._current[_EDITED] |= _VOICE_EDITED
        self._store.unsaved.add("current")

    def safe_performance(self) -> bytearray:
        return safe_performance(self.performance)

    def safe_setup(self) -> bytearray:
        safe = bytearray(SETUP_SIZE)
        clamp_fields(SETUP_PLAN, self.setup, safe, SETUP_SIZE)
        return safe

    def read_patch(self, number: int, patch: bytearray | memoryview) -> None:
        """The voice that an instrument with this voice number plays."""
        if self.is_editing(number) and self._current[_EDITED] & _VOICE_EDITED:
            patch[:VOICE_SIZE] = self.voice
            patch[Patch.NOISE] = 0
            patch[Patch.MUTED_OPERATORS] = self.muted_operators
            make_playable(patch)
        else:
            self.read_stored_patch(number, patch)

    def read_stored_patch(self, number: int, patch: bytearray | memoryview) -> None:
        start = number % PRESET_VOICES * PACKED_VOICE_SIZE
        if start < len(self.voices):
            unpack_voice(memoryview(self.voices)[start : start + PACKED_VOICE_SIZE], patch)
        else:
            packed = bytearray(PACKED_VOICE_SIZE)
            self._presets.read(VOICES_START + start, packed)
            unpack_built_in(packed, patch)

    def lead_voice_number(self) -> int:
        performance = self.safe_performance()
        starts = range(0, INSTRUMENTS * INSTRUMENT_SIZE, INSTRUMENT_SIZE)
        lead = ([start for start in starts if performance[start + Inst.NOTES]] or [0])[0]
        return performance[lead + Inst.VOICE_HIGH] << 7 | performance[lead + Inst.VOICE_LOW]

    def _reload_unedited(self) -> None:
        """An edit buffer follows its source until someone edits it, so a new bank is heard at once."""
        if not self._current[_EDITED] & _PERFORMANCE_EDITED:
            unpack_performance(self.packed_performance(self.selected()), self.performance)
        if not self._current[_EDITED] & _VOICE_EDITED:
            self._current[_VOICE_NUMBER] = number = self.lead_voice_number()
            patch = bytearray(PATCH_SIZE)
            self.read_stored_patch(number, patch)
            self.voice[:] = memoryview(patch)[:VOICE_SIZE]
        self._store.unsaved.add("current")

    def _halves(self, number: int) -> tuple[memoryview, memoryview]:
        view = memoryview(self.performances)
        first, second = number * PMEM_SIZE, PMEM_BANK_SIZE + number * PMEM2_SIZE
        return view[first : first + PMEM_SIZE], view[second : second + PMEM2_SIZE]

    def packed_performance(self, number: int) -> bytearray:
        packed = bytearray(PACKED_PERFORMANCE_SIZE)
        if number < BANK_PERFORMANCES:
            packed[:PMEM_SIZE], packed[PMEM_SIZE:] = self._halves(number)
        else:
            self._presets.read(PERFORMANCES_START + (number - BANK_PERFORMANCES) * PACKED_PERFORMANCE_SIZE, packed)
        return packed

    def _put_performance(self, number: int, packed: bytearray) -> None:
        first, second = self._halves(number)
        first[:], second[:] = packed[:PMEM_SIZE], packed[PMEM_SIZE:]
