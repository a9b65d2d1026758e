"""Where a WT11 instrument's controllers go, as its voice routes them."""

from picoreed.dsp.layout import FULL, NO_BREATH, NO_RANGE, Control, Input, Part
from picoreed.dsp.ranges import stretch
from picoreed.dsp.tables import PITCH_BIAS
from picoreed.memory.six_op_layout import SixPatch
from picoreed.memory.voice_format import Patch
from picoreed.memory.xg_format import CENTRE
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words
from picoreed.synth.expression import (
    bend_by,
    bend_within,
    darkness_of_brightness,
    follow_breath,
    share,
    volume_of,
)
from picoreed.synth.knobs import Knob, Sound
from picoreed.synth.wt11.layout import Instrument, Wt11

# The WT11's chart says 12-107 and the TX81Z plays 13-108, so both ends sound at their true pitch.
_LOW_NOTE = const(12)
_HIGH_NOTE = const(108)
_BEND_BITS = const(13)
_FULL_BEND = const(1 << _BEND_BITS)
_NO_PITCH_BIAS = const(50)
_TREMOLO_AFTER_VIBRATO = const(Patch.WHEEL_TREMOLO - Patch.WHEEL_VIBRATO)  # for each of the four controllers


@micropython.viper
def _pitch_bias(table_bytes: ptr8, setting: int, controller: int) -> int:
    """For a controller of 14 bits."""
    scale = (controller * 10923) >> 7  # 1/512 semitone is this many 4096ths of a Control.BEND
    if setting < _NO_PITCH_BIAS:
        return 0 - ((table_bytes[PITCH_BIAS + _NO_PITCH_BIAS - setting] * scale) >> 12)
    return (table_bytes[PITCH_BIAS + setting - _NO_PITCH_BIAS] * scale) >> 12


@micropython.viper
def _lfo_depth(ranges: ptr8, inputs: ptr32) -> int:
    depth = int(stretch(ranges[Patch.WHEEL_VIBRATO])) * inputs[Input.WHEEL]
    depth += int(stretch(ranges[Patch.BREATH_VIBRATO])) * inputs[Input.LFO_DRIVE]
    depth += int(stretch(ranges[Patch.FOOT_VIBRATO])) * inputs[Input.FOOT]
    depth += int(stretch(ranges[Patch.PRESSURE_VIBRATO])) * inputs[Input.PRESSURE]
    return 2 * depth


@micropython.viper
def _bend_in_steps(bend: int, step: int) -> int:
    """Of so many semitones, as far as an octave either way."""
    wanted = (bend * 12 + (_FULL_BEND >> 1)) >> _BEND_BITS
    semitones = 0
    while semitones + step <= wanted:
        semitones += step
    while semitones - step >= wanted:
        semitones -= step
    return int(bend_by(_FULL_BEND, semitones))


@micropython.viper
def route_wt11(part: ptr32, tables: ptr32, state: ptr8, instrument: ptr8) -> None:
    """Work out the part's control targets from its inputs and its knobs."""
    patch = octets(instrument, Instrument.PATCH)
    knobs = octets(instrument, Instrument.KNOBS)
    inputs = words(part, Part.INPUTS)
    targets = words(part, Part.TARGETS)
    table_bytes = octets(tables, 0)

    bend = inputs[Input.TUNE]
    if inputs[Input.BEND_RANGE] == NO_RANGE:
        if patch[SixPatch.BEND_STEP]:
            bend += int(_bend_in_steps(inputs[Input.BEND], patch[SixPatch.BEND_STEP]))
        else:
            bend += int(bend_by(inputs[Input.BEND], patch[Patch.BEND_RANGE]))
        part[Part.LOW_NOTE] = _LOW_NOTE
        part[Part.HIGH_NOTE] = _HIGH_NOTE
    else:  # a wide bend must not be folded
        bend += int(bend_within(inputs[Input.BEND], inputs[Input.BEND_RANGE]))
        part[Part.LOW_NOTE] = 0
        part[Part.HIGH_NOTE] = 127
    bend += int(_pitch_bias(table_bytes, patch[Patch.PRESSURE_PITCH_BIAS], inputs[Input.PRESSURE] << 7))
    if inputs[Input.BREATH] != NO_BREATH:
        bend += int(_pitch_bias(table_bytes, patch[Patch.BREATH_PITCH_BIAS], inputs[Input.BREATH]))
    targets[Control.BEND] = bend

    volume = (inputs[Input.VOLUME] << 8) - int(share(int(stretch(patch[Patch.FOOT_VOLUME])), 127 - inputs[Input.FOOT]))
    if volume < 0:
        volume = 0
    pedals = int(volume_of(knobs[Knob.VOLUME], knobs[Knob.EXPRESSION], 127 - state[Wt11.MASTER_CUT]))
    if pedals < FULL - 0xFF:
        volume = ((volume >> 1) * (pedals + (pedals >> 8))) >> 15
    targets[Control.VOLUME] = volume
    targets[Control.DARKNESS] = int(darkness_of_brightness(knobs[Sound.CUTOFF] - CENTRE))
    follow_breath(part, tables, patch)
    targets[Control.VIBRATO] = int(_lfo_depth(patch, inputs))
    targets[Control.TREMOLO] = int(_lfo_depth(octets(patch, _TREMOLO_AFTER_VIBRATO), inputs))
