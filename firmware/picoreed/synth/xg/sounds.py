"""From a bank and program to a patch."""

from typing import TYPE_CHECKING

from picoreed.memory.preset_format import PANEL_BANK, PANEL_VOICES, PROGRAMS_START
from picoreed.memory.settings_format import Setting
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE
from picoreed.memory.voices import follow_breath, unpack_built_in
from picoreed.memory.xg_format import Bank
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets
    from picoreed.memory.wt11 import Wt11Memory

_GM_PROGRAMS = const(128)


def _panel_record(bank_fine: int, program: int) -> int:
    return _GM_PROGRAMS + PANEL_VOICES.index((bank_fine, program))


class Sounds:
    def __init__(self, presets: "Presets", wt11: "Wt11Memory", settings: bytearray) -> None:
        self._presets = presets
        self._wt11 = wt11
        self._settings = settings
        self._packed = bytearray(PACKED_VOICE_SIZE)
        self._record = -1  # that is in `_packed`; a reset asks for the same one 15 times

    def read(self, bank: int, bank_fine: int, program: int, patch: bytearray, always_sounds: bool) -> bool:
        """False where XG asks for silence. With `always_sounds`, as in GS, a missing variation plays the GM voice."""
        if bank == Bank.USER and program < BANK_VOICES:
            self._wt11.read_stored_patch(program, patch)
        elif bank == PANEL_BANK and (bank_fine, program) in PANEL_VOICES:
            self._read_built_in(_panel_record(bank_fine, program), patch)
        elif bank == Bank.NORMAL or bank == Bank.GM2_NORMAL or always_sounds:
            self._read_built_in(program, patch)
        else:
            return False
        if self._settings[Setting.BREATH_FOLLOW]:
            follow_breath(patch)
        return True

    def _read_built_in(self, record: int, patch: bytearray) -> None:
        if record != self._record:
            self._presets.read(PROGRAMS_START + record * PACKED_VOICE_SIZE, self._packed)
            self._record = record
        unpack_built_in(self._packed, patch)
