"""The sounds that every module has."""

from functools import cache

from picoreed.memory.performance_format import PACKED_PERFORMANCE_SIZE
from picoreed.memory.preset_format import PERFORMANCES_FILE, PRESET_VOICES, SIX_OP_FILE, SIX_OP_RECORD_SIZE, VOICES_FILE
from picoreed.memory.storing import pack_voice
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE, PATCH_SIZE
from picoreed.memory.voices import unpack_built_in
from picoreed_tools import paths
from picoreed_tools.library.banks import Bank, voices_of
from picoreed_tools.presets import compile_presets
from picoreed_tools.sysex.voice_kinds import SIX_OP

from .records import PERFORMANCE

LETTERS = "IABCDE"  # of the banks, by number
SIX_OP_BANK = PRESET_VOICES // BANK_VOICES


@cache
def _presets() -> dict[str, bytes]:
    return compile_presets(paths.PRESETS)


@cache
def _patches() -> list[bytearray]:
    packed = voices_of(_presets()[VOICES_FILE])
    patches = [bytearray(PATCH_SIZE) for _ in packed]
    for voice, patch in zip(packed, patches, strict=True):
        unpack_built_in(bytearray(voice), patch)
    return patches


def voice_banks() -> dict[int, Bank]:
    """From 1, which is bank A."""
    voices = tuple(bytes(pack_voice(patch)) for patch in _patches())
    banks = {
        number: Bank(f"Bank {LETTERS[number]}", voices[number * BANK_VOICES :][:BANK_VOICES])
        for number in range(1, SIX_OP_BANK)
    }
    voices = tuple(each[:PACKED_VOICE_SIZE] for each in voices_of(_presets()[SIX_OP_FILE], SIX_OP_RECORD_SIZE))
    return banks | {SIX_OP_BANK: Bank(f"Bank {LETTERS[SIX_OP_BANK]}", voices, SIX_OP)}


@cache
def performances() -> list[bytes]:
    data, size = _presets()[PERFORMANCES_FILE], PACKED_PERFORMANCE_SIZE
    return [PERFORMANCE.unpack(data[start : start + size]) for start in range(0, len(data), size)]
