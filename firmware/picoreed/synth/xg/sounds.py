"""From a bank and program to a patch."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import VoiceKind
from picoreed.kernels import copy_bytes
from picoreed.memory.kit_format import PROGRAM_SIZE, SECOND_SIZE
from picoreed.memory.preset_format import (
    DRUM_VOICE_SIZE,
    PANEL_BANK,
    PANEL_VOICES,
    PROGRAMS_START,
    VARIATION_INDEX_SIZE,
    VARIATIONS_START,
    Second,
    Variation,
)
from picoreed.memory.settings_format import Setting
from picoreed.memory.sfx_format import SFX_PROGRAMS, SILENT
from picoreed.memory.voice_format import BANK_VOICES, INIT_VOICE, PATCH_SIZE, VOICE_SIZE, Patch
from picoreed.memory.voices import follow_breath, make_playable, unpack_built_in
from picoreed.memory.xg_format import KINDRED_BANKS, Bank, Multi, Standard
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.portable import const
from picoreed.synth.xg.user_voices import user_voice

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets
    from picoreed.memory.wt11 import Wt11Memory
    from picoreed.synth.xg.part import XgPart

_GM_PROGRAMS = const(128)


def _panel_record(bank_fine: int, program: int) -> int:
    return _GM_PROGRAMS + PANEL_VOICES.index((bank_fine, program))


class Sounds:
    def __init__(self, presets: "Presets", wt11: "Wt11Memory", settings: bytearray) -> None:
        self._presets = presets
        self._wt11 = wt11
        self._settings = settings
        self._packed = bytearray(PROGRAM_SIZE)
        self._second = memoryview(self._packed)[DRUM_VOICE_SIZE:]
        self._index = bytearray(VARIATION_INDEX_SIZE)
        self.edited_voice = -1  # the key of one that has been edited in this mode
        self._record = -1  # that is in `_packed`; a reset asks for the same one 15 times

    def load(self, part: "XgPart", patch: memoryview) -> None:
        """Fill in the patch, and the Second after it, that the part's parameters name."""
        values = part.values
        patch[Patch.KIND], patch[PATCH_SIZE + Second.USE] = VoiceKind.FOUR_OP, Second.NONE
        if values[Multi.MODE]:
            values[Channel.IS_AUDIBLE] = True
            values[Channel.KEY_MAP] = part.key_map()
            copy_bytes(INIT_VOICE, 0, patch, VOICE_SIZE)  # for its LFO
        else:
            values[Channel.IS_AUDIBLE] = self._read(part, patch)

    def _read(self, part: "XgPart", patch: memoryview) -> bool:
        """False where XG asks for silence. Otherwise a bank that has no such voice plays the GM program."""
        bank, program = part.values[Multi.BANK], part.values[Multi.PROGRAM]
        standard = part.memory.state[Xg.STANDARD]
        edited = self.edited_voice
        if edited >= 0 and edited == user_voice(part.values) and self._wt11.has_edit_of(edited):
            self._wt11.read_patch(self._wt11.edited_voice(), patch)
        elif bank == Bank.USER and program < BANK_VOICES:
            self._wt11.read_stored_patch(part.values[Multi.BANK_FINE], program, patch)
            make_playable(patch)
        elif bank == Bank.SIX_OP and program < BANK_VOICES:
            self._wt11.six_op.read_patch(self._wt11.banks, 0, program, patch)
        elif bank == PANEL_BANK and (part.values[Multi.BANK_FINE], program) in PANEL_VOICES:
            self._read_built_in(_panel_record(part.values[Multi.BANK_FINE], program), patch)
        elif bank == Bank.SFX and standard <= Standard.XG and SFX_PROGRAMS[program] != SILENT:
            self._read_built_in(SFX_PROGRAMS[program], patch)
        elif standard != Standard.XG or bank in (Bank.NORMAL, Bank.GM2_NORMAL) or bank in KINDRED_BANKS:
            # GS varies by the high byte. To a Sound Canvas the low byte says whose sounds to use, and to GM nothing.
            is_by_fine = bank == Bank.GM2_NORMAL or (not bank and standard <= Standard.XG)
            variation = part.values[Multi.BANK_FINE] if is_by_fine else bank
            self._read_built_in(self._varied(bank, variation, program) if variation else program, patch)
        else:
            patch[:] = part.patch
            return False
        if self._settings[Setting.BREATH_FOLLOW]:
            follow_breath(patch)
            patch[PATCH_SIZE + Second.USE] = Second.NONE
        return True

    def _read_built_in(self, record: int, patch: memoryview) -> None:
        if record != self._record:
            self._presets.read(PROGRAMS_START + record * PROGRAM_SIZE, self._packed)
            self._record = record
        unpack_built_in(self._packed, patch)
        if self._second[Second.USE]:
            patch[PATCH_SIZE : PATCH_SIZE + SECOND_SIZE] = self._second

    def _varied(self, bank: int, variation: int, program: int) -> int:
        """The record of the program's variation that a bank names, or else of the program."""
        standard = Variation.GM2 if bank == Bank.GM2_NORMAL else Variation.GS if bank else Variation.XG
        index = self._index
        self._presets.read(VARIATIONS_START + program * VARIATION_INDEX_SIZE, index)
        for row in range(0, VARIATION_INDEX_SIZE, Variation.WIDTH):
            if index[row + Variation.STANDARD] == standard and index[row + Variation.BANK] == variation:
                return index[row + Variation.RECORD]
        return program
