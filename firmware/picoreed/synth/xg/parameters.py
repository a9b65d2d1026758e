"""Making an XG part's parameters heard. `values` is its Channel, and `offset` its place in `core`."""

from picoreed.dsp.layout import BEND_OCTAVE, MAX_VOICES, NO_RANGE, Input, Part
from picoreed.dsp.ranges import within
from picoreed.memory.performance_format import FIRST_LFO
from picoreed.memory.voice_format import Patch
from picoreed.memory.xg_format import CENTRE, IN_TUNE, Bank, Multi, System
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words
from picoreed.synth.expression import bend_by, glide_rate
from picoreed.synth.keys import all_sound_off, set_mono, sustain
from picoreed.synth.sound_controls import load_lfo, set_vibrato_depth
from picoreed.synth.xg.routing import route_xg

_TENTH_OF_CENT_Q14 = const(((BEND_OCTAVE << 14) + 6000) // 12000)
_FULL_BEND = const(1 << 13)


@micropython.viper
def set_glide(part: ptr32, tables: ptr32, values: ptr8, on: int) -> None:
    rate = 0
    if on and not values[Multi.MODE]:
        rate = int(glide_rate(tables, values[Multi.PORTAMENTO_TIME]))
    part[Part.GLIDE_RATE] = rate
    part[Part.LEGATO_GLIDE_RATE] = rate


@micropython.viper
def _master_tune(system: ptr8) -> int:
    """BEND_OCTAVE an octave."""
    tenths = 0
    for nibble in range(System.MASTER_TUNE, System.MASTER_VOLUME):
        tenths = (tenths << 4) | system[nibble]
    return (int(within(tenths - IN_TUNE, -IN_TUNE, IN_TUNE - 1)) * _TENTH_OF_CENT_Q14 + (1 << 13)) >> 14


@micropython.viper
def _follow_system(part: ptr32, state: ptr8, values: ptr8) -> None:
    system = octets(state, Xg.SYSTEM)
    inputs = words(part, Part.INPUTS)
    tune = int(bend_by(_FULL_BEND, inputs[Input.COARSE_TUNE])) + int(bend_by(inputs[Input.FINE_TUNE], 1))
    transpose = 0
    if not values[Multi.MODE]:
        transpose = values[Multi.NOTE_SHIFT] + system[System.TRANSPOSE] + state[Xg.PLAYER_TRANSPOSE] - 3 * CENTRE
        tune += int(_master_tune(system))
    part[Part.TRANSPOSE] = transpose
    inputs[Input.TUNE] = tune
    inputs[Input.VOLUME] = system[System.MASTER_VOLUME]


@micropython.viper
def apply_parameters(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8) -> None:
    """All but the choice of sound."""
    if values[Channel.LISTENING] != values[Multi.CHANNEL]:  # Note Offs would no longer reach it
        values[Channel.LISTENING] = values[Multi.CHANNEL]
        all_sound_off(core, offset)
        sustain(core, offset, 0)
    part = words(core, offset)
    if values[Channel.RPN_BEND_PITCH] != values[Multi.BEND_PITCH]:
        part[Part.INPUTS + Input.BEND_RANGE] = NO_RANGE
    patch = octets(values, Channel.PATCH)
    if values[Multi.MODE]:  # breath plays no drums
        part[Part.INPUTS + Input.IS_BLOWN] = 0
    mono = 0
    bank = values[Multi.BANK]
    if not values[Multi.MODE] and (
        not values[Multi.POLY] or (patch[Patch.MONO] and (bank == Bank.USER or bank == Bank.SIX_OP))
    ):
        mono = 1
    set_mono(part, mono, MAX_VOICES)
    _follow_system(part, state, values)
    set_glide(part, tables, values, values[Multi.PORTAMENTO])
    load_lfo(part, tables, patch, FIRST_LFO, octets(values, Multi.VIBRATO_RATE))
    set_vibrato_depth(part, values[Multi.VIBRATO_DEPTH])
    route_xg(core, tables, offset, values)
