"""Storing the edit buffers. Have the mode refresh afterwards."""

from typing import TYPE_CHECKING

from picoreed.faults import Refused
from picoreed.kernels import clamp_fields, pack_fields
from picoreed.memory.library import Library
from picoreed.memory.performance_format import NUMBER_BITS, Flag, Setup
from picoreed.memory.performance_packing import put_performance
from picoreed.memory.set_list_format import Place
from picoreed.memory.voice_format import BIAS_VALUES, NO_BIAS, PACKED_VOICE_SIZE, VOICE_PLAN, VOICE_SIZE, Patch

if TYPE_CHECKING:
    from picoreed.memory.store import Store
    from picoreed.memory.wt11 import Wt11Memory


def pack_voice(voice: bytes | bytearray | memoryview) -> bytearray:
    fields, packed = bytearray(VOICE_SIZE), bytearray(PACKED_VOICE_SIZE)
    clamp_fields(VOICE_PLAN, voice, fields, VOICE_SIZE)
    fields[Patch.PRESSURE_PITCH_BIAS] = (fields[Patch.PRESSURE_PITCH_BIAS] - NO_BIAS) % BIAS_VALUES
    fields[Patch.OP1_EG_SHIFT] = 0  # it has none, and one would mark the voice as a DX21's
    pack_fields(VOICE_PLAN, fields, packed, VOICE_SIZE)
    return packed


def store_voice(memory: "Wt11Memory", store: "Store", bank: int, number: int) -> bool:
    """Bank 0 is bank I. Raises Refused, or returns False after a fault in saving."""
    if memory.setup[Setup.PROTECT]:
        raise Refused("memory protected: voice not stored")
    packed, amem = memory.six_op.for_storing() if memory.is_six_op() else (pack_voice(memory.voice), b"")
    if bank:
        if not Library(store).put_voice(bank, number, packed, amem):
            return False
    elif amem:
        raise Refused("other kind: bank I has 4-operator voices")
    else:
        store.replacing("voices")
        memory.voices[number * PACKED_VOICE_SIZE : (number + 1) * PACKED_VOICE_SIZE] = packed
        store.unsaved.add("voices")
    if memory.is_single() and not memory.edits() & Flag.PERFORMANCE_EDITED:
        shift = memory.place[Place.SHIFT]
        memory.select_voice(bank, number)
        memory.place[Place.SHIFT] = shift
    else:
        is_home = memory.edited_voice() & NUMBER_BITS == number and bank == memory.voice_bank()
        memory.stored(memory.selected(), ~Flag.VOICE_EDITED if is_home else ~0)
    return True


def store_performance(memory: "Wt11Memory", store: "Store", number: int) -> None:
    store.replacing("performances")
    memory.spell_out_sources()
    put_performance(memory.performances, number, memory.safe_performance())
    memory.stored(number, Flag.VOICE_EDITED | Flag.SIX_OP)
    memory.changed("performances")
