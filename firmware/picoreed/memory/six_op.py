"""The 6-operator edit buffer, the function settings, and reading such voices. Only storing makes garbage."""

from typing import TYPE_CHECKING

from picoreed.kernels import clamp_fields, copy_bytes, pack_fields, unpack_fields
from picoreed.memory.library_format import ADDITIONS_START, BANK_FILE_SIZE
from picoreed.memory.preset_format import SIX_OP_RECORD_SIZE, SIX_OP_START
from picoreed.memory.six_op_format import (
    AMEM_SIZE,
    INIT_AMEM,
    INIT_SIX_FUNCTIONS,
    INIT_SIX_VOICE,
    SIX_FUNCTIONS_SIZE,
    SIX_VOICE_PLAN,
    SIX_VOICE_SIZE,
    SixKept,
)
from picoreed.memory.six_op_voices import make_six_op_patch
from picoreed.memory.store import HEADER_SIZE
from picoreed.memory.voice_format import PACKED_VOICE_SIZE

if TYPE_CHECKING:
    from picoreed.memory.library_voices import BankFiles
    from picoreed.memory.presets import Presets


class SixOpMemory:
    """Here bank 0 is the built-in voices."""

    def __init__(self, stored: memoryview, presets: "Presets", packed: bytearray) -> None:
        """`packed` is room for reading a voice."""
        self._stored, self._presets, self._packed = stored, presets, packed
        self.voice = stored[:SIX_VOICE_SIZE]
        self.functions = stored[SixKept.FUNCTIONS : SixKept.OWN_SIZE]  # the instrument's
        self._own_amem = stored[SixKept.OWN :]
        self._own_functions = self._own_amem[:SIX_FUNCTIONS_SIZE]
        self._read_amem = memoryview(bytearray(AMEM_SIZE))
        self._read_functions = self._read_amem[:SIX_FUNCTIONS_SIZE]
        self.reset()

    def reset(self) -> None:
        self._stored[:] = INIT_SIX_VOICE + INIT_SIX_FUNCTIONS + bytes(SixKept.SIZE - SixKept.OWN_SIZE)

    def settings(self) -> memoryview:
        """That the edit buffer plays with: a DX7II's additions, a built-in voice's own, or else the instrument's."""
        size = self._stored[SixKept.OWN_SIZE]
        return self._own_amem if size == AMEM_SIZE else self._own_functions if size else self.functions

    def take(self, voice: memoryview) -> None:
        self.voice[:] = voice
        self._stored[SixKept.OWN_SIZE] = 0

    def change_function(self, number: int, value: int) -> None:
        """It is always heard, so a voice gives up its additions, which have no such numbers."""
        self.functions[number] = self._own_functions[number] = value
        if self._stored[SixKept.OWN_SIZE] == AMEM_SIZE:
            self._stored[SixKept.OWN_SIZE] = 0

    def _read(self, banks: "BankFiles", bank: int, number: int) -> memoryview | None:
        """Into `_packed`. Returns its settings, or None if that is no bank of this kind."""
        if not bank:
            start = SIX_OP_START + number * SIX_OP_RECORD_SIZE
            self._presets.read(start, self._packed)
            self._presets.read(start + PACKED_VOICE_SIZE, self._read_functions)
            return self._read_functions
        length, start = banks.length(bank), HEADER_SIZE + ADDITIONS_START + number * AMEM_SIZE
        if length <= BANK_FILE_SIZE or not banks.read_voice(bank, number, self._packed):
            return None
        has_additions = length > ADDITIONS_START and banks.read(bank, start, self._read_amem)
        return self._read_amem if has_additions else self.functions

    def load(self, banks: "BankFiles", bank: int, number: int) -> bool:
        """Into the edit buffer. False if that is no bank of this kind."""
        if settings := self._read(banks, bank, number):
            unpack_fields(SIX_VOICE_PLAN, self._packed, self.voice, SIX_VOICE_SIZE)
            self._stored[SixKept.OWN_SIZE] = 0 if settings is self.functions else len(settings)
            copy_bytes(settings, 0, self._own_amem, len(settings))
        return bool(settings)

    def read_patch(self, banks: "BankFiles", bank: int, number: int, patch: bytearray | memoryview) -> bool:
        """Ready to play. False if that is no bank of this kind."""
        if settings := self._read(banks, bank, number):
            make_six_op_patch(self._packed, settings, patch)
        return bool(settings)

    def for_storing(self) -> tuple[bytearray, bytes]:
        """The edit buffer, packed, and additions for it."""
        fields, packed, settings = bytearray(SIX_VOICE_SIZE), bytearray(PACKED_VOICE_SIZE), self.settings()
        clamp_fields(SIX_VOICE_PLAN, self.voice, fields, SIX_VOICE_SIZE)
        pack_fields(SIX_VOICE_PLAN, fields, packed, SIX_VOICE_SIZE)
        return packed, bytes(settings) if settings is self._own_amem else INIT_AMEM
