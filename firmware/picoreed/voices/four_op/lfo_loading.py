"""From a patch to a part's LFO, as the TX81Z has it."""

from picoreed.dsp.layout import BEND_OCTAVE, DELAY_BITS, LfoWave, Part
from picoreed.dsp.ranges import stretch
from picoreed.dsp.tables import LFO_RATE, LFO_STEP_Q8, STEP_IN_TICKS_Q12, VIBRATO_SPAN
from picoreed.memory.performance_format import NO_LFO, OWN_VIBRATO
from picoreed.memory.voice_format import Patch
from picoreed.portable import halves, inline, micropython, octets, ptr8, ptr32


@micropython.viper
def _lfo_step(rate: int) -> int:
    return (((16 + (rate & 15)) * LFO_STEP_Q8) >> 8) << (rate >> 4)


@micropython.viper
def _lfo_delay_step(delay: int) -> int:
    if not delay:
        return 2 << DELAY_BITS
    speed = 99 - delay
    return (((16 + (speed & 15)) << (2 + (speed >> 4))) * STEP_IN_TICKS_Q12) >> (12 + 16 - DELAY_BITS)


@inline
@micropython.viper
def write_four_op_lfo(part: ptr32, tables: ptr32, patch: ptr8, choice: int, speed: int, delay: int) -> None:
    table_halves = halves(tables, 0)
    table_bytes = octets(tables, 0)
    wave = patch[Patch.LFO_WAVE]
    vibrato_span = table_halves[VIBRATO_SPAN + patch[Patch.VIBRATO_SENSITIVITY]]
    tremolo_span = (1 << patch[Patch.TREMOLO_SENSITIVITY]) >> 1
    if choice == OWN_VIBRATO:
        wave = LfoWave.TRIANGLE
        vibrato_span = BEND_OCTAVE // 12
        tremolo_span = 0
    elif choice == NO_LFO:
        vibrato_span = 0
        tremolo_span = 0
    rate = table_bytes[LFO_RATE + speed]
    if wave == LfoWave.SAMPLE_AND_HOLD:
        rate = int(stretch(speed))
    part[Part.LFO_WAVE] = wave
    part[Part.LFO_STEP] = int(_lfo_step(rate))
    part[Part.LFO_DELAY_STEP] = int(_lfo_delay_step(delay))
    part[Part.LFO_FADE_STEP] = part[Part.LFO_DELAY_STEP]
    part[Part.LFO_SYNC] = patch[Patch.LFO_SYNC]
    part[Part.VIBRATO_DEPTH] = int(stretch(patch[Patch.VIBRATO_DEPTH]))
    part[Part.TREMOLO_DEPTH] = int(stretch(patch[Patch.TREMOLO_DEPTH]))
    part[Part.VIBRATO_SPAN] = vibrato_span
    part[Part.TREMOLO_SPAN] = tremolo_span
