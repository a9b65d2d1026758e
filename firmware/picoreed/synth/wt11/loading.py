"""Taking up a performance, and giving its instruments their patches.

Each patch is made apart, because core 1 must never see one out of range.
"""

from picoreed.memory.library_format import BANK_FILE_SIZE, FIRST_BANK, LAST_BANK
from picoreed.memory.library_voices import spread_in_place
from picoreed.memory.packing import copy_bytes
from picoreed.memory.performance_format import INSTRUMENT_SIZE, INSTRUMENTS, NOTES, SOURCE_SHIFT, Inst, Performance
from picoreed.memory.performances import clamp_performance, voice_key
from picoreed.memory.preset_format import PRESET_VOICES, VOICES_START
from picoreed.memory.presets import COUNT, read_pieces
from picoreed.memory.voice_format import BANK_VOICES, PACKED_VOICE_SIZE, Patch
from picoreed.memory.voices import mend_patch, unpack_patch
from picoreed.portable import const, micropython, octets, ptr8, ptr16, ptr32
from picoreed.synth.wt11.layout import Instrument, Wt11

NO_VOICE = const(0xFFFF)


@micropython.viper
def take_performance(state: ptr8, performance: ptr8, plan: ptr8, is_effect_bypassed: int) -> int:
    """As Wt11.PERFORMANCE. `plan` is PERFORMANCE_PLAN. Returns its effect << 8 | the effect's time."""
    safe = octets(state, Wt11.PERFORMANCE)
    clamp_performance(plan, performance, safe)
    effect = safe[Performance.EFFECT]
    if is_effect_bypassed or not effect:
        effect = 0
        safe[Performance.EFFECT_BALANCE] = 0
    return (effect << 8) | safe[Performance.EFFECT_TIME]


@micropython.viper
def follow_voices(performance: ptr8, voices: ptr16) -> int:
    """Note which voice each instrument that gets any notes plays. Returns those for which that has changed."""
    changed = 0
    given = 0
    for number in range(INSTRUMENTS):
        start = number * INSTRUMENT_SIZE
        voice = NO_VOICE
        if performance[start + Inst.NOTES] and given < NOTES:
            voice = int(voice_key(performance, number))
        given += performance[start + Inst.NOTES]
        if voice != voices[number]:
            voices[number] = voice
            changed |= 1 << number
    return changed


@micropython.viper
def playing(voices: ptr16, voice: int) -> int:
    """A bit for each instrument that has this voice."""
    instruments = 0
    for number in range(INSTRUMENTS):
        if voices[number] == voice:
            instruments |= 1 << number
    return instruments


@micropython.viper
def give_patch(state: ptr8, number: int) -> int:
    """Wt11.NEW_PATCH, to an instrument. Returns 0 if it has one of the other kind: half of each would be unsafe."""
    patch = octets(state, Wt11.FIRST_INSTRUMENT + Instrument.PATCH + number * Instrument.SIZE)
    if patch[Patch.KIND] != state[Wt11.NEW_PATCH + Patch.KIND]:
        return 0
    copy_bytes(state, Wt11.NEW_PATCH, patch, Instrument.SIZE - Instrument.PATCH)
    return 1


@micropython.viper
def _wanted_key(state: ptr8, number: int) -> int:
    if not state[Wt11.PERFORMANCE + number * INSTRUMENT_SIZE + Inst.NOTES]:
        return NO_VOICE
    return int(voice_key(octets(state, Wt11.PERFORMANCE), number))


@micropython.viper
def _give_packed(state: ptr8, number: int, packed: ptr8, rules: ptr8) -> int:
    patch = octets(state, Wt11.NEW_PATCH)
    unpack_patch(rules, packed, patch, 1)
    mend_patch(rules, patch)
    return int(give_patch(state, number))


@micropython.viper
def give_from_bank_i(state: ptr8, voices: ptr16, bank: ptr8, rules: ptr8) -> int:
    """In one call, for a note may be waiting for eight. Returns the instruments that still need their voices."""
    left = 0
    for number in range(INSTRUMENTS):
        key = voices[number]
        if key < BANK_VOICES and int(_give_packed(state, number, octets(bank, key * PACKED_VOICE_SIZE), rules)):
            continue
        if key != NO_VOICE:
            left |= 1 << number
    return left


@micropython.viper
def give_built_in(state: ptr8, presets: ptr8, plan: ptr32, rules: ptr8) -> int:
    """Likewise for banks A to D, read as `read_pieces` does. Returns the instruments that have taken a voice."""
    given = 0
    packed = octets(state, Wt11.NEW_VOICE)
    plan[int(COUNT)] = PACKED_VOICE_SIZE
    for number in range(INSTRUMENTS):
        key = int(_wanted_key(state, number))
        if key >= BANK_VOICES and key < PRESET_VOICES:
            read_pieces(presets, plan, packed, VOICES_START + key * PACKED_VOICE_SIZE)
            given |= int(_give_packed(state, number, packed, rules)) << number
    return given


@micropython.viper
def give_from_library(state: ptr8, flash: ptr8, places: ptr16, rules: ptr8) -> int:
    """And for its 4-operator banks, read as `spread_in_place` does."""
    given = 0
    packed = octets(state, Wt11.NEW_VOICE)
    for number in range(INSTRUMENTS):
        key = int(_wanted_key(state, number))
        bank = key >> SOURCE_SHIFT
        if bank >= FIRST_BANK and bank <= LAST_BANK and places[2 * bank + 1] == BANK_FILE_SIZE:
            spread_in_place(flash, places, key, packed)
            given |= int(_give_packed(state, number, packed, rules)) << number
    return given
