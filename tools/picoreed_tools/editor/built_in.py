"""The sounds that every module has."""

from functools import cache

from picoreed.memory.performance_format import PACKED_PERFORMANCE_SIZE
from picoreed.memory.preset_format import PERFORMANCES_FILE, VOICES_FILE
from picoreed.memory.storing import pack_voice
from picoreed.memory.voice_format import BANK_VOICES, PATCH_SIZE
from picoreed.memory.voices import unpack_built_in
from picoreed_tools import paths
from picoreed_tools.library.banks import Bank, voices_of
from picoreed_tools.presets import compile_presets
from picoreed_tools.presets.slots import slot_name

from .records import PERFORMANCE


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
    return {
        start // BANK_VOICES: Bank(f"Bank {slot_name(start)[0]}", voices[start : start + BANK_VOICES])
        for start in range(BANK_VOICES, len(voices), BANK_VOICES)
    }


@cache
def performances() -> list[bytes]:
    data, size = _presets()[PERFORMANCES_FILE], PACKED_PERFORMANCE_SIZE
    return [PERFORMANCE.unpack(data[start : start + size]) for start in range(0, len(data), size)]
