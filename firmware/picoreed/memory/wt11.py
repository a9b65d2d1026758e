"""The WT11's memories and edit buffers. They hold bytes just as received; what is played is a safe copy."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import VoiceKind
from picoreed.kernels import clamp_fields, copy_bytes
from picoreed.memory.factory import fill_performances, fill_programs
from picoreed.memory.library_format import BANK_FILE_SIZE
from picoreed.memory.library_voices import BankFiles
from picoreed.memory.performance_format import (
    ALL_PERFORMANCES,
    BANK_E,
    BANK_PERFORMANCES,
    INIT_SETUP,
    INIT_SINGLE,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    NUMBER_BITS,
    PACKED_PERFORMANCE_SIZE,
    PERFORMANCE_SIZE,
    PMEM2_BANK_SIZE,
    PMEM_BANK_SIZE,
    PROGRAM_TABLE_SIZE,
    SETUP_PLAN,
    SETUP_SIZE,
    SOURCE_SHIFT,
    Flag,
    Inst,
    Performance,
)
from picoreed.memory.performances import (
    gather_performance,
    lead_voice,
    safe_performance,
    set_voice_source,
    unpack_performance,
    voice_key,
)
from picoreed.memory.preset_format import PERFORMANCES_START, PRESET_VOICES, VOICES_START
from picoreed.memory.set_list_format import Place
from picoreed.memory.six_op import SixOpMemory
from picoreed.memory.six_op_format import SixKept
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.six_op_voices import make_six_op_patch
from picoreed.memory.store import CURRENT_FILE, HEADER_SIZE
from picoreed.memory.tx81z_format import NO_ENTRY
from picoreed.memory.voice_format import BANK_VOICES, NAME_LENGTH, NO_TRANSPOSE, PACKED_VOICE_SIZE, VOICE_SIZE, Patch
from picoreed.memory.voices import make_playable, unpack_built_in, unpack_voice
from picoreed.portable import const, micropython, octets, ptr8

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets
    from picoreed.memory.store import Store

# The bytes of `_current`, the memory that holds what is being played.
_SELECTED = const(0)  # a performance; or for a single voice its bank of the library, or 0
_VOICE_NUMBER = const(1)  # that the voice edit buffer stands in for
_FLAGS = const(2)
_VOICE = const(3)
_PERFORMANCE = const(_VOICE + VOICE_SIZE)
_PROGRAM_BANK = const(_PERFORMANCE + PERFORMANCE_SIZE)  # before version 4 the memory ended here
_SIX_OP = const(_PROGRAM_BANK + 1)
_PLACE = const(_SIX_OP + SixKept.SIZE)
_VOICE_SOURCE = const(_PLACE + Place.SIZE)  # the rest of the key of _VOICE_NUMBER
_CURRENT_SIZE = const(_VOICE_SOURCE + 1)
_BANK_BITS = const(ALL_PERFORMANCES - 1)


@micropython.viper
def _select_alone(current: ptr8, single: ptr8, bank: int, number: int) -> None:
    """The voice, in a copy of the performance `single`."""
    current[_SELECTED] = bank
    current[_VOICE_NUMBER] = number
    current[_VOICE_SOURCE] = 0
    current[_PLACE + Place.SHIFT] = NO_TRANSPOSE
    performance = octets(current, _PERFORMANCE)
    copy_bytes(single, 0, performance, PERFORMANCE_SIZE)
    performance[Performance.INST1_VOICE_HIGH] = number >> 7
    performance[Performance.INST1_VOICE_LOW] = number & 0x7F


class Wt11Memory:
    """After writing to a buffer, call its `..._changed` method, and then have the mode refresh."""

    def __init__(self, store: "Store", presets: "Presets") -> None:
        self._store = store
        self.presets = presets
        self.voices = bytearray(BANK_VOICES * PACKED_VOICE_SIZE)  # VMEM
        self.performances = bytearray(PMEM_BANK_SIZE + PMEM2_BANK_SIZE)  # PMEM, then PMEM2
        self.programs = bytearray(PROGRAM_TABLE_SIZE)  # PCT
        self.setup = bytearray(SETUP_SIZE)
        self._current = bytearray(_CURRENT_SIZE)
        self.voice = memoryview(self._current)[_VOICE:_PERFORMANCE]  # VCED, ACED and ACED2
        self.performance = memoryview(self._current)[_PERFORMANCE:_PROGRAM_BANK]  # PCED and PCED2
        self._performance_name = self.performance[Performance.NAME0 : Performance.NAME9 + 1]
        self.banks = BankFiles(store)
        # Room for reading, so that a program change makes no garbage.
        self._packed, self._patch = bytearray(PACKED_VOICE_SIZE), bytearray(ANY_PATCH_SIZE)
        self._packed_performance = bytearray(PACKED_PERFORMANCE_SIZE)
        self.six_op = SixOpMemory(memoryview(self._current)[_SIX_OP:_PLACE], presets, self._packed)
        self.place = memoryview(self._current)[_PLACE:_VOICE_SOURCE]  # in a set list
        self.place[Place.SHIFT] = NO_TRANSPOSE
        self._single = bytearray(INIT_SINGLE)  # the performance of a voice that plays alone
        self.muted_operators = 0  # of the voice edit buffer
        self.effect_bypassed = False
        self.takes_any_device = False  # while a tool loads a file: device numbers and channels do not apply
        self.last_program = -1  # on any channel, in either mode
        self.tx81z_programs: bytearray | None = None  # entries that rule in place of `programs`: see tx81z_format.py
        store.keep("voices", self.voices, lambda: presets.read(VOICES_START, self.voices))
        store.keep("performances", self.performances, lambda: fill_performances(self.performances))
        store.keep("programs", self.programs, lambda: fill_programs(self.programs))
        store.keep("setup", self.setup, lambda: copy_bytes(INIT_SETUP, 0, self.setup, SETUP_SIZE))
        store.keep(CURRENT_FILE, self._current, self._reset_current, _PROGRAM_BANK)
        # A power cut can fall between the saves of a bank and of `current`.
        self._reload_unedited()

    def _reset_current(self) -> None:
        self.six_op.reset()
        self.set_program_bank(0)
        self.set_place(0, 0)
        self.select(0)

    def selected(self) -> int:
        """The performance last selected or stored: 0-31 is bank I, then A, B and C. But see `library_bank`."""
        return self._current[_SELECTED] % ALL_PERFORMANCES

    def selection(self) -> bytes:
        """For an editor: Flags, `selected`, the edit buffer's voice in two bytes, its mutes, and the functions."""
        current, six_op = self._current, self.six_op
        has_own = self.is_six_op() and six_op.settings() is not six_op.functions
        flags, number = current[_FLAGS] | Flag.OWN_SETTINGS * has_own, current[_VOICE_NUMBER]
        selection = bytes((flags, self.selected(), number >> 7, number & 0x7F, self.muted_operators))
        return selection + bytes(six_op.functions)

    def is_single(self) -> bool:
        return bool(self._current[_FLAGS] & Flag.SINGLE)

    def library_bank(self) -> int:
        """The one that stands in for bank I while a single voice is selected from it; or 0."""
        return self.selected() if self.is_single() else 0

    def is_six_op(self) -> bool:
        """Whether the voice edit buffer is `six_op.voice`."""
        return bool(self._current[_FLAGS] & Flag.SIX_OP)

    def is_six_op_alone(self) -> bool:
        return self.is_six_op() and self.is_single()

    def voice_bank(self) -> int:
        """Of the library, that the edit buffer's voice is from; or 0."""
        return self._source_of(self.edited_voice()) & _BANK_BITS

    def _source_of(self, key: int) -> int:
        """A voice that plays alone brings its bank, which stands in for bank I."""
        current = self._current
        if key >= BANK_VOICES or not current[_FLAGS] & Flag.SINGLE:
            return key >> SOURCE_SHIFT
        return current[_SELECTED] & _BANK_BITS or (BANK_E if current[_FLAGS] & Flag.SIX_OP else 0)

    def set_solo_effect(self, effect: int, time: int, balance: int) -> None:
        """For every voice that plays alone, until its performance is edited."""
        is_heard = self._current[_FLAGS] & (Flag.SINGLE | Flag.PERFORMANCE_EDITED) == Flag.SINGLE
        for performance in (self._single, self.performance) if is_heard else (self._single,):
            performance[Performance.EFFECT] = effect
            performance[Performance.EFFECT_TIME], performance[Performance.EFFECT_BALANCE] = time, balance

    def spell_out_sources(self) -> None:
        """Have the performance of a voice that plays alone name its bank, so that it can be stored."""
        for instrument in range(INSTRUMENTS):
            if self.performance[instrument * INSTRUMENT_SIZE + Inst.NOTES]:
                set_voice_source(self.performance, instrument, self._source_of(voice_key(self.performance, instrument)))
        self._current[_VOICE_SOURCE] = self._source_of(self.edited_voice())

    def program_bank(self) -> int:
        """Of the library, that programs 1-32 play until a bank select comes; or 0."""
        return self._current[_PROGRAM_BANK] & _BANK_BITS

    def set_program_bank(self, bank: int) -> None:
        self._current[_PROGRAM_BANK] = bank
        self._store.unsaved.add(CURRENT_FILE)

    def set_place(self, set_list: int, position: int) -> None:
        self.place[Place.LIST], self.place[Place.POSITION] = set_list, position
        self._store.unsaved.add(CURRENT_FILE)

    def six_op_bank(self) -> int:
        """That an editor is to take for a DX7's memory: one of the library, or 0 for the built-in voices."""
        bank = self.voice_bank() if self.is_six_op() else self.program_bank()
        return bank if bank and self.banks.length(bank) > BANK_FILE_SIZE else 0

    def edits(self) -> int:
        return self._current[_FLAGS] & (Flag.VOICE_EDITED | Flag.PERFORMANCE_EDITED)

    def edited_voice(self) -> int:
        """The key of the voice that the edit buffer stands in for."""
        return self._current[_VOICE_SOURCE] << SOURCE_SHIFT | self._current[_VOICE_NUMBER]

    def plays_as_stored(self) -> bool:
        """Whether each instrument plays its voice as stored, with no edit and no stand-in for bank I."""
        return not self._current[_FLAGS] & (Flag.SINGLE | Flag.VOICE_EDITED)

    def is_editing(self, key: int) -> bool:
        return key == self.edited_voice()

    def has_edit_of(self, key: int) -> bool:
        """For an XG part, whose voice's key has its source whatever is selected here."""
        edited = self.edited_voice()
        return bool(self.edits() & Flag.VOICE_EDITED) and key == self._source_of(edited) << SOURCE_SHIFT | edited

    def select(self, number: int) -> None:
        self._current[_SELECTED], self._current[_PLACE + Place.SHIFT] = number, NO_TRANSPOSE
        self._current[_FLAGS] = self.muted_operators = 0
        self._reload_unedited()

    def select_voice(self, bank: int, number: int) -> bool:
        """To play alone: from a bank of the library, or with 0 one of I01-E32. False if that bank is empty."""
        is_six_op = self.banks.length(bank) > BANK_FILE_SIZE if bank else number >= PRESET_VOICES
        if is_six_op and self.six_op.load(self.banks, bank, number % BANK_VOICES):
            self._play_alone(bank, number % BANK_VOICES, Flag.SIX_OP)
        elif self.read_stored_voice(bank, number, self._patch):
            copy_bytes(self._patch, 0, self.voice, VOICE_SIZE)
            self._play_alone(bank, number, 0)
        else:
            return False
        return True

    def _play_alone(self, bank: int, number: int, kind_flag: int) -> None:
        _select_alone(self._current, self._single, bank, number)
        self._current[_FLAGS], self.muted_operators = Flag.SINGLE | kind_flag, 0
        if bank and number < BANK_VOICES:
            self.banks.read(bank, HEADER_SIZE, self._performance_name)
        self._store.unsaved.add(CURRENT_FILE)

    def select_program(self, program: int, is_ours: bool) -> bool:
        """False if no table assigns anything to it. The WT11's serves only if the program `is_ours`, by its channel."""
        entry = self.tx81z_programs[program] if self.tx81z_programs else NO_ENTRY
        if entry < PRESET_VOICES:
            self.select_voice(0, entry)
        elif entry != NO_ENTRY:
            self.select(entry - PRESET_VOICES)
        elif is_ours and not self.programs[2 * program]:
            self.select(self.programs[2 * program + 1] % ALL_PERFORMANCES)
        else:
            return False
        return True

    def stored(self, selected: int, kept_flags: int) -> None:
        """An edit buffer has been copied to its memory."""
        self._current[_SELECTED] = selected
        self._current[_FLAGS] &= kept_flags
        self._reload_unedited()

    def changed(self, name: str) -> None:
        """For "voices", "performances", "programs" and "setup"."""
        self._store.unsaved.add(name)
        self._reload_unedited()

    def performance_changed(self, is_dump: bool = False) -> None:
        if is_dump and self.is_single():
            self._leave_six_op()
            self._current[_SELECTED] = 0
            self._current[_FLAGS] &= ~Flag.SINGLE
        self._current[_FLAGS] |= Flag.PERFORMANCE_EDITED
        self._reload_unedited()

    def begin_voice_edit(self, is_dump: bool) -> int:
        """Call before writing to `voice`. Returns the key of the voice that it then stands in for.

        That is the first active instrument's. If it has become another since the last edit, a parameter change starts
        from it, and a dump does not.
        """
        current = self._current
        if current[_FLAGS] & Flag.SIX_OP:
            self._leave_six_op()
        lead = lead_voice(self.performance)
        if not (is_dump or lead == current[_VOICE_SOURCE] << SOURCE_SHIFT | current[_VOICE_NUMBER]):
            self._load_voice(lead)
        current[_VOICE_SOURCE], current[_VOICE_NUMBER] = lead >> SOURCE_SHIFT, lead & NUMBER_BITS
        current[_FLAGS] = current[_FLAGS] & ~Flag.SIX_OP | Flag.VOICE_EDITED
        self._store.unsaved.add(CURRENT_FILE)
        return lead

    def begin_part_edit(self, key: int) -> None:
        """Call before writing to the edit buffer of its kind, for the voice of an XG part."""
        if not self.has_edit_of(key):
            source, number = key >> SOURCE_SHIFT, key & NUMBER_BITS
            if not self.is_single():
                self.muted_operators = 0
                self._load_voice(key)
            elif not self.select_voice(source & _BANK_BITS, number + PRESET_VOICES * (source == BANK_E)):
                self.select_voice(0, number)
        self._current[_FLAGS] |= Flag.VOICE_EDITED
        self._store.unsaved.add(CURRENT_FILE)

    def _leave_six_op(self) -> None:
        """For the voice in that slot of bank I."""
        if self.is_six_op_alone():
            self._current[_SELECTED] = self.muted_operators = 0
            self._current[_FLAGS] &= ~(Flag.SIX_OP | Flag.VOICE_EDITED)
            copy_bytes(INIT_SINGLE, Performance.NAME0, self._performance_name, NAME_LENGTH)
            self._reload_unedited()

    def begin_six_op_edit(self, is_dump: bool) -> bool:
        """Call before writing to `six_op.voice`. Unless the first active instrument has such a voice, it then plays
        alone. True if the mode must restart for that.
        """
        current, lead = self._current, lead_voice(self.performance)
        is_lead = lead == current[_VOICE_SOURCE] << SOURCE_SHIFT | current[_VOICE_NUMBER]
        if lead >> SOURCE_SHIFT and not (is_lead and current[_FLAGS] & Flag.SIX_OP):
            current[_FLAGS] &= ~Flag.VOICE_EDITED
            self._load_voice(lead)
            is_lead = True
        is_playing = is_lead and current[_FLAGS] & Flag.SIX_OP
        is_new = not is_playing or bool(is_dump and current[_FLAGS] & Flag.PERFORMANCE_EDITED and lead < BANK_VOICES)
        if is_new:
            self._play_alone(is_playing and self.library_bank(), is_playing and current[_VOICE_NUMBER], Flag.SIX_OP)
        current[_FLAGS] |= Flag.VOICE_EDITED
        self.last_program = -1
        self._store.unsaved.add(CURRENT_FILE)
        return is_new

    def change_function(self, number: int, value: int) -> None:
        self.six_op.change_function(number, value)
        self._store.unsaved.add(CURRENT_FILE)
        self._store.unsaved.add("settings")  # so that it is saved as promptly as one of those

    def safe_performance(self) -> bytearray:
        return safe_performance(self.performance)

    def safe_setup(self) -> bytearray:
        safe = bytearray(SETUP_SIZE)
        clamp_fields(SETUP_PLAN, self.setup, safe, SETUP_SIZE)
        return safe

    def read_patch(self, key: int, patch: bytearray | memoryview) -> None:
        """The voice that an instrument with this voice key plays."""
        current = self._current
        if key != current[_VOICE_SOURCE] << SOURCE_SHIFT | current[_VOICE_NUMBER]:
            bank = key >> SOURCE_SHIFT or (current[_SELECTED] & _BANK_BITS if current[_FLAGS] & Flag.SINGLE else 0)
            self.read_stored_patch(bank, key & NUMBER_BITS, patch)
        elif current[_FLAGS] & Flag.SIX_OP:
            make_six_op_patch(self.six_op.voice, self.six_op.settings(), patch, ~self.muted_operators)
        else:  # the edit buffer has it, edited or not
            copy_bytes(self.voice, 0, patch, VOICE_SIZE)
            patch[Patch.KIND] = VoiceKind.FOUR_OP
            patch[Patch.MUTED_OPERATORS] = self.muted_operators if current[_FLAGS] & Flag.VOICE_EDITED else 0
        make_playable(patch)

    def read_stored_patch(self, bank: int, number: int, patch: bytearray | memoryview) -> None:
        """Of either kind, and of BANK_E too. It is not yet safe to play."""
        if not (bank and number < BANK_VOICES and self.six_op.read_patch(self.banks, bank & _BANK_BITS, number, patch)):
            self._read_four_op(bank, number, patch)

    def _read_four_op(self, bank: int, number: int, patch: bytearray | memoryview) -> None:
        """Bank I stands in for a bank of the library that has no such voices."""
        if not self.read_stored_voice(bank, number, patch):
            self.read_stored_voice(0, number, patch)

    def read_stored_voice(self, bank: int, number: int, patch: bytearray | memoryview) -> bool:
        number %= PRESET_VOICES
        packed = self._packed
        if number >= BANK_VOICES:
            self.presets.read(VOICES_START + number * PACKED_VOICE_SIZE, packed)
            unpack_built_in(packed, patch)
            return True
        if not bank:
            copy_bytes(self.voices, number * PACKED_VOICE_SIZE, packed, PACKED_VOICE_SIZE)
        elif self.banks.length(bank) > BANK_FILE_SIZE or not self.banks.read_voice(bank, number, packed):
            return False
        unpack_voice(packed, patch)
        return True

    def read_voice_name(self, key: int, name: bytearray) -> None:
        self.read_patch(key, self._patch)
        copy_bytes(self._patch, Patch.NAME0, name, NAME_LENGTH)

    def lead_voice_number(self) -> int:
        return lead_voice(self.performance) & NUMBER_BITS

    def _reload_unedited(self) -> None:
        """An edit buffer follows its source until someone edits it, so a new bank is heard at once."""
        current = self._current
        if not current[_FLAGS] & (Flag.PERFORMANCE_EDITED | Flag.SINGLE):
            self._read_performance(current[_SELECTED] % ALL_PERFORMANCES, self._packed_performance)
            unpack_performance(self._packed_performance, self.performance)
        if not current[_FLAGS] & Flag.VOICE_EDITED:
            self._load_voice(lead_voice(self.performance))
        self._store.unsaved.add(CURRENT_FILE)

    def _load_voice(self, key: int) -> None:
        """Into the edit buffer of its kind."""
        current, number = self._current, key & NUMBER_BITS
        source = self._source_of(key) if current[_FLAGS] & Flag.SINGLE else key >> SOURCE_SHIFT
        current[_VOICE_SOURCE], current[_VOICE_NUMBER] = key >> SOURCE_SHIFT, number
        current[_FLAGS] &= ~Flag.SIX_OP
        is_six_op = source and (source == BANK_E or self.banks.length(source & _BANK_BITS) > BANK_FILE_SIZE)
        if is_six_op and self.six_op.load(self.banks, source & _BANK_BITS, number):
            current[_FLAGS] |= Flag.SIX_OP
        self._read_four_op(source & _BANK_BITS, number, self._patch)
        copy_bytes(self._patch, 0, self.voice, VOICE_SIZE)

    def packed_performance(self, number: int) -> bytearray:
        packed = bytearray(PACKED_PERFORMANCE_SIZE)
        self._read_performance(number, packed)
        return packed

    def _read_performance(self, number: int, packed: bytearray) -> None:
        if number < BANK_PERFORMANCES:
            gather_performance(self.performances, number, packed)
        else:
            self.presets.read(PERFORMANCES_START + (number - BANK_PERFORMANCES) * PACKED_PERFORMANCE_SIZE, packed)
