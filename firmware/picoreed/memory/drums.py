"""Drums and their setups, in XG mode's state."""

from picoreed.dsp.tables import DRUM_SETUP_DEFAULTS, KIT_PLAN, SFX_KIT_KEYS
from picoreed.memory.kit_format import (
    DRUM_NOTE,
    DRUM_SETUP,
    KIT_DRUM_SIZE,
    KIT_DRUMS,
    KIT_FIELD_COUNT,
    KIT_KEYS,
    KIT_SHIFT,
    KitRow,
)
from picoreed.memory.packing import copy_bytes
from picoreed.memory.preset_format import DRUM_KEYS, FIRST_DRUM_KEY, MOST_KIT_KEYS, NO_DRUM, KitKey, Second
from picoreed.memory.sfx_format import FIRST_LOW_DRUM, LOW_DRUM_BITS, LOW_DRUM_COUNT, LOW_DRUMS, KeyMap
from picoreed.memory.xg_format import DRUM_SETUP_SIZE, DrumSetup, Standard
from picoreed.memory.xg_layout import Xg
from picoreed.portable import micropython, octets, ptr8, ptr32


@micropython.viper
def _unpack_bits(plan: ptr8, packed: ptr8, drum: ptr8, column: int) -> None:
    """`column` is the one of KitRow that gives the fields' bits."""
    bits = 0
    count = 0
    for _ in range(KIT_FIELD_COUNT):
        width = plan[column]
        if count < width:
            bits |= packed[0] << count
            packed = octets(packed, 1)
            count += 8
        drum[plan[KitRow.PLACE]] = bits & ((1 << width) - 1)
        bits >>= width
        count -= width
        plan = octets(plan, KitRow.WIDTH)


@micropython.viper
def fetch_second(state: ptr8, tables: ptr32, second: ptr8) -> None:
    """Unpack a part's second voice to Xg.DRUM."""
    _unpack_bits(octets(tables, KIT_PLAN), octets(second, Second.VOICE), octets(state, Xg.DRUM), KitRow.SECOND_BITS)


@micropython.viper
def _unpack_drum(state: ptr8, tables: ptr32, number: int) -> None:
    packed = octets(state, Xg.KIT + KIT_DRUMS + number * KIT_DRUM_SIZE)
    _unpack_bits(octets(tables, KIT_PLAN), packed, octets(state, Xg.DRUM), KitRow.DRUM_BITS)


@micropython.viper
def _fetch_from_kit(state: ptr8, tables: ptr32, kit: int, key: int) -> int:
    """Returns 0 if the kit has the standard drum there."""
    row = octets(state, Xg.KIT + KIT_KEYS)
    for _ in range(MOST_KIT_KEYS):
        if row[KitKey.KEY] == key and row[KitKey.KIT] == kit:
            _unpack_drum(state, tables, row[KitKey.DRUM])
            if row[KitKey.NOTE]:
                state[Xg.DRUM + DRUM_NOTE] = row[KitKey.NOTE]
            if row[KitKey.PAN]:
                state[Xg.DRUM + DRUM_SETUP + DrumSetup.PAN] = row[KitKey.PAN]
            return 1
        row = octets(row, KitKey.WIDTH)
    return 0


@micropython.viper
def fetch_drum(state: ptr8, tables: ptr32, key_map: int, key: int) -> int:
    """Unpack a drum of the kit to Xg.DRUM. Returns 0 if the key has none, and then only its setup is filled in."""
    copy_bytes(octets(tables, DRUM_SETUP_DEFAULTS), 0, octets(state, Xg.DRUM + DRUM_SETUP), DRUM_SETUP_SIZE)
    if key_map >> KIT_SHIFT and int(_fetch_from_kit(state, tables, key_map >> KIT_SHIFT, key)):
        return 1
    key_map &= (1 << KIT_SHIFT) - 1
    low = key - FIRST_LOW_DRUM
    if low >= 0 and low < LOW_DRUM_COUNT and key_map == KeyMap.GM2 and state[Xg.STANDARD] == Standard.GS:
        key = (LOW_DRUMS >> (low * LOW_DRUM_BITS)) & ((1 << LOW_DRUM_BITS) - 1)
        key_map = KeyMap.XG
    key -= FIRST_DRUM_KEY
    if key < 0 or key >= DRUM_KEYS:
        return 0
    if key_map >= KeyMap.SFX1:
        stand_ins = octets(tables, SFX_KIT_KEYS + (key_map - KeyMap.SFX1) * DRUM_KEYS)
        if not stand_ins[key]:
            return 0
        key = stand_ins[key] - FIRST_DRUM_KEY
        key_map = KeyMap.XG
    number = state[Xg.KIT + key_map * DRUM_KEYS + key]
    if number == NO_DRUM:
        return 0
    _unpack_drum(state, tables, number)
    return 1


@micropython.viper
def open_drum_setup(state: ptr8, tables: ptr32, setup: int, key: int) -> int:
    """Fills in one key's parameters unless they are in use. Returns where they are, or 0 outside the drum range."""
    if key < FIRST_DRUM_KEY or key >= FIRST_DRUM_KEY + DRUM_KEYS:
        return 0
    index = setup * DRUM_KEYS + key - FIRST_DRUM_KEY
    start = Xg.SETUPS + index * DRUM_SETUP_SIZE
    if not state[Xg.IS_EDITED + index]:
        fetch_drum(state, tables, state[Xg.SETUP_KEY_MAPS + setup], key)
        copy_bytes(state, Xg.DRUM + DRUM_SETUP, octets(state, start), DRUM_SETUP_SIZE)
        state[Xg.IS_EDITED + index] = 1  # last, or core 0 might edit it too soon
    return start


@micropython.viper
def follow_drum_setup(state: ptr8, setup: int, key: int) -> None:
    """Give the drum just fetched for this key any edits that the setup has."""
    index = setup * DRUM_KEYS + key - FIRST_DRUM_KEY
    if state[Xg.IS_EDITED + index]:
        copy_bytes(state, Xg.SETUPS + index * DRUM_SETUP_SIZE, octets(state, Xg.DRUM + DRUM_SETUP), DRUM_SETUP_SIZE)
