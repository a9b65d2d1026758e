"""A part's LFO as the DX7 has it."""

from picoreed.dsp.layout import (
    BEND_OCTAVE,
    CYCLE_BITS,
    DELAY_BITS,
    LFO_BITS,
    LFO_PEAK,
    WAVE_BITS,
    Core,
    LfoWave,
    Part,
    Voice,
)
from picoreed.dsp.ranges import stretch, within
from picoreed.dsp.tables import NEGATIVE_SINE, SIX_LFO_UNIT, SIX_VIBRATO_SPAN
from picoreed.memory.performance_format import NO_LFO
from picoreed.memory.voice_format import Patch
from picoreed.portable import const, halves, inline, micropython, octets, ptr8, ptr32, signed16, words

_HALF_CYCLE = const(1 << (CYCLE_BITS - 1))
_STEP_BITS = const(LFO_BITS - 7)  # the DX7's LFO runs from -128 to 127
_TOP = const(127 << _STEP_BITS)
_TRIANGLE = const(LfoWave.SIX_OP)
_SAW_DOWN = const(_TRIANGLE + 1)
_SAW_UP = const(_TRIANGLE + 2)
_SQUARE = const(_TRIANGLE + 3)
_SINE = const(_TRIANGLE + 4)
_FAST = const(160)  # above this stretched speed, the LFO quickens faster
_NO_DELAY = const(2 << DELAY_BITS)


@micropython.viper
def follow_six_op_lfo(part: ptr32, tables: ptr32, last_phase: int) -> None:
    """Set LFO_PITCH and LFO_LOSS for the phase that it has just moved on to."""
    phase = part[Part.LFO_PHASE]
    saw = ((phase ^ _HALF_CYCLE) >> (CYCLE_BITS - 1 - LFO_BITS)) - LFO_PEAK  # rises from 0, and jumps half way
    wave = part[Part.LFO_WAVE]
    if wave == _TRIANGLE:
        value = 2 * (saw ^ (saw >> 31)) - LFO_PEAK
    elif wave == _SAW_DOWN:
        value = ~saw
    elif wave == _SAW_UP:
        value = saw
    elif wave == _SQUARE:
        value = _TOP
        if saw < 0:
            value = 0 - LFO_PEAK
    elif wave == _SINE:
        sine = halves(tables, NEGATIVE_SINE)
        value = 0 - 2 * signed16(sine[phase >> (CYCLE_BITS - WAVE_BITS)])
    elif phase & ~last_phase & _HALF_CYCLE:  # sample and hold: the value is its own seed
        value = (((179 * (part[Part.LFO_PITCH] >> _STEP_BITS) + 17 + 128) & 0xFF) - 128) << _STEP_BITS
    else:
        return
    if value > _TOP:
        value = _TOP
    part[Part.LFO_PITCH] = value
    part[Part.LFO_LOSS] = (_TOP - value) >> 1


@inline
@micropython.viper
def write_six_op_lfo(part: ptr32, tables: ptr32, patch: ptr8, choice: int, speed: int, delay: int) -> None:
    """A modulation step is within 0.4 % of the DX7's tick, so the delay counts those."""
    speed = int(stretch(speed))
    factor = 11
    if speed >= _FAST:
        factor += (speed - _FAST) >> 2
    elif not speed:
        speed = 1
    part[Part.LFO_STEP] = speed * factor * SIX_LFO_UNIT
    part[Part.LFO_WAVE] = LfoWave.SIX_OP + patch[Patch.LFO_WAVE]
    part[Part.LFO_SYNC] = patch[Patch.LFO_SYNC] * _HALF_CYCLE
    waiting = int(_NO_DELAY)
    fading = waiting
    if delay:
        haste = (16 + ((99 - delay) & 15)) << (2 + ((99 - delay) >> 4))  # of 65536, a tick
        waiting = haste << (DELAY_BITS - 16)
        fading = int(within(haste >> 8, 1, 255)) << (DELAY_BITS - 8)
    part[Part.LFO_DELAY_STEP] = waiting
    part[Part.LFO_FADE_STEP] = fading
    part[Part.VIBRATO_DEPTH] = (int(stretch(patch[Patch.VIBRATO_DEPTH])) * 255) >> 8  # the fade stops one short
    part[Part.TREMOLO_DEPTH] = int(stretch(patch[Patch.TREMOLO_DEPTH]))
    is_felt = 1
    if choice == NO_LFO:
        is_felt = 0
    spans = octets(tables, SIX_VIBRATO_SPAN)
    part[Part.VIBRATO_SPAN] = is_felt * spans[patch[Patch.VIBRATO_SENSITIVITY]] * (BEND_OCTAVE >> 8)
    part[Part.TREMOLO_SPAN] = is_felt  # each operator has its own sensitivity


@inline
@micropython.viper
def restart_lfo_delay(core: ptr32, part_offset: int) -> None:
    """A DX7 has one delay for all its notes."""
    if core[core[part_offset + Part.LFO_PART] + Part.LFO_DELAY_STEP] != _NO_DELAY:
        for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
            voice = words(core, slot)
            if voice[Voice.PART] == part_offset:
                voice[Voice.LFO_DELAY] = 0
