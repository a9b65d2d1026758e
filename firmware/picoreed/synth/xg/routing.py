"""Where an XG part's controllers go: its levels, and the matrix of sources and destinations."""

from picoreed.dsp.controls import square_loss
from picoreed.dsp.layout import (
    BEND_OCTAVE,
    CUTOFF_STEP,
    DARKNESS_OCTAVE,
    FULL,
    NO_RANGE,
    OCTAVE,
    UNITY,
    UNITY_BITS,
    Control,
    Core,
    Input,
    Mix,
    Part,
    Voice,
    VoiceHalf,
)
from picoreed.dsp.ranges import within
from picoreed.dsp.tables import PAN_GAIN
from picoreed.memory.xg_format import CENTRE, RANDOM_PAN, Destination, Multi
from picoreed.memory.xg_layout import Channel
from picoreed.portable import const, halves, micropython, octets, ptr8, ptr32, words
from picoreed.synth.expression import bend_by, bend_within, darkness_of, follow_breath, fraction, volume_of

_AMOUNT_BITS = const(13)  # of a controller's position, 7-bit ones too
_VIBRATO_STEP = const(BEND_OCTAVE // 2 // 127)  # 600 cents at most
_WAH_STEP = const(DARKNESS_OCTAVE // 127)
_TREMOLO_STEP = const(FULL // 127)


@micropython.viper
def _start_sums(sums: ptr32) -> None:
    for destination in range(Destination.COUNT):
        sums[destination] = 0


@micropython.viper
def _add_source(sums: ptr32, depths: ptr8, level_depth: int, amount: int) -> None:
    if not amount:
        return
    sums[Destination.PITCH] += int(bend_by(amount, depths[Destination.PITCH] - CENTRE))
    sums[Destination.CUTOFF] += (amount * (depths[Destination.CUTOFF] - CENTRE) * CUTOFF_STEP) >> _AMOUNT_BITS
    sixty_fourths = depths[Destination.AMPLITUDE] + level_depth - 2 * CENTRE
    sums[Destination.AMPLITUDE] += (amount * sixty_fourths) >> (_AMOUNT_BITS + 6 - UNITY_BITS)
    if amount < 0:
        amount = 0 - amount
    sums[Destination.VIBRATO] += (amount * depths[Destination.VIBRATO] * _VIBRATO_STEP) >> _AMOUNT_BITS
    sums[Destination.WAH] += (amount * depths[Destination.WAH] * _WAH_STEP) >> _AMOUNT_BITS
    sums[Destination.TREMOLO] += (amount * depths[Destination.TREMOLO] * _TREMOLO_STEP) >> _AMOUNT_BITS


@micropython.viper
def _amount(controller: int) -> int:
    return (controller * 8257) >> 7


@micropython.viper
def _route_matrix(sums: ptr32, inputs: ptr32, values: ptr8) -> None:
    _start_sums(sums)
    wheel = int(_amount(inputs[Input.WHEEL]))
    _add_source(sums, octets(values, Multi.WHEEL_PITCH), values[Multi.WHEEL_LEVEL], wheel)
    if values[Channel.HAS_WHEEL_DEPTH]:
        depth = int(bend_by(inputs[Input.WHEEL_DEPTH] << (_AMOUNT_BITS - 7), 1))
        sums[Destination.VIBRATO] = (wheel * depth) >> _AMOUNT_BITS
    unbent = sums[Destination.PITCH]
    _add_source(sums, octets(values, Multi.BEND_PITCH), values[Multi.BEND_LEVEL], inputs[Input.BEND])
    if inputs[Input.BEND_RANGE] != NO_RANGE:
        sums[Destination.PITCH] = unbent + int(bend_within(inputs[Input.BEND], inputs[Input.BEND_RANGE]))
    pressure = int(_amount(inputs[Input.PRESSURE]))
    _add_source(sums, octets(values, Multi.PRESSURE_PITCH), values[Multi.PRESSURE_LEVEL], pressure)
    _add_source(sums, octets(values, Multi.AC1_PITCH), values[Multi.AC1_LEVEL], int(_amount(inputs[Input.ASSIGNABLE1])))
    _add_source(sums, octets(values, Multi.AC2_PITCH), values[Multi.AC2_LEVEL], int(_amount(inputs[Input.ASSIGNABLE2])))


@micropython.viper
def _route_mix(gains: ptr32, tables: ptr32, values: ptr8, amplitude: int) -> None:
    amplitude >>= 1  # so that products fit
    left = (int(fraction(values[Multi.DRY])) * amplitude) >> UNITY_BITS
    right = left
    pan = values[Multi.PAN]
    if pan == RANDOM_PAN or values[Multi.MODE]:  # each note is placed for itself
        left <<= 1
        right <<= 1
    else:
        curve = halves(tables, PAN_GAIN)
        left = (left * curve[127 - pan]) >> (UNITY_BITS - 1)
        right = (right * curve[pan - 1]) >> (UNITY_BITS - 1)
    gains[Mix.LEFT] = left
    gains[Mix.RIGHT] = right
    gains[Mix.REVERB] = (
        int(fraction(values[Multi.REVERB])) * amplitude
    ) >> UNITY_BITS  # -6 dB: a hall returns as much as it gets
    gains[Mix.CHORUS] = (int(fraction(values[Multi.CHORUS])) * amplitude) >> (UNITY_BITS - 1)
    gains[Mix.VARIATION] = (int(fraction(values[Multi.VARIATION])) * amplitude) >> (UNITY_BITS - 1)


@micropython.viper
def route_xg(core: ptr32, tables: ptr32, offset: int, values: ptr8) -> None:
    """Work out the part's control targets from its inputs and its Channel, `values`."""
    inputs = words(core, offset + Part.INPUTS)
    targets = words(core, offset + Part.TARGETS)
    sums = words(core, Core.SUMS)
    _route_matrix(sums, inputs, values)
    targets[Control.BEND] = inputs[Input.TUNE] + sums[Destination.PITCH]
    cutoff = sums[Destination.CUTOFF] + (values[Multi.CUTOFF] - CENTRE) * (CUTOFF_STEP * 3 // 4)
    targets[Control.DARKNESS] = int(darkness_of(cutoff))
    targets[Control.PITCH_LFO] = sums[Destination.VIBRATO]
    targets[Control.TONE_LFO] = sums[Destination.WAH]
    targets[Control.LEVEL_LFO] = sums[Destination.TREMOLO]
    targets[Control.VOLUME] = int(volume_of(values[Multi.VOLUME], inputs[Input.EXPRESSION], inputs[Input.VOLUME]))
    follow_breath(words(core, offset), tables, octets(values, Channel.PATCH))
    amplitude = int(within(UNITY + sums[Destination.AMPLITUDE], 0, 2 * UNITY - 2))
    _route_mix(words(targets, Control.MIX_GAINS), tables, values, amplitude)


@micropython.viper
def press_key(core: ptr32, tables: ptr32, values: ptr8, slot: int, pressure: int) -> None:
    voice = words(core, slot)
    voice_halves = halves(voice, 0)
    sums = words(core, Core.SUMS)
    _start_sums(sums)
    amount = int(_amount(pressure))
    _add_source(sums, octets(values, Multi.KEY_PRESSURE_PITCH), values[Multi.KEY_PRESSURE_LEVEL], amount)
    voice[Voice.KEY_BEND] = sums[Destination.PITCH]
    voice[Voice.KEY_DARKNESS] = int(darkness_of(sums[Destination.CUTOFF]))
    voice_halves[VoiceHalf.KEY_PITCH_LFO] = sums[Destination.VIBRATO]
    voice_halves[VoiceHalf.KEY_TONE_LFO] = sums[Destination.WAH]
    voice_halves[VoiceHalf.KEY_LEVEL_LFO] = sums[Destination.TREMOLO]
    half_gain = int(within(UNITY + sums[Destination.AMPLITUDE], 0, 2 * UNITY))
    voice[Voice.KEY_LOSS] = (int(square_loss(tables, (half_gain * 255) >> 8)) >> 1) - OCTAVE
