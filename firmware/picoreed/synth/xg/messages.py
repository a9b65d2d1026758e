"""Handing each channel message to the XG parts that listen for it."""

from picoreed.dsp.layout import LAYER_KEY, MAX_PARTS, NO_BREATH, NO_RANGE, Core, Input, Part
from picoreed.memory.drums import fetch_drum, open_drum_setup
from picoreed.memory.kit_format import DRUM_SETUP, SOUND_SIZE
from picoreed.memory.packing import copy_bytes
from picoreed.memory.xg_format import CENTRE, DrumSetup, Multi, Standard
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.midi.codes import Status
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import find_voice
from picoreed.synth.keys import reset_part
from picoreed.synth.orders import Order
from picoreed.synth.xg.controllers import centre_controllers, control
from picoreed.synth.xg.notes import note_off, note_on, retune_part
from picoreed.synth.xg.parameters import apply_parameters
from picoreed.synth.xg.routing import press_key, route_xg

_GM2_WHEEL_DEPTH = const(64)  # 50 cents


@micropython.viper
def play_xg(core: ptr32, tables: ptr32, state: ptr8, kind: int, channel: int, first: int, second: int) -> None:
    for number in range(MAX_PARTS):
        values = octets(state, Xg.CHANNELS + number * Channel.SIZE)
        if values[Multi.CHANNEL] != channel:
            continue
        offset = Core.PARTS + number * Part.WORDS
        if (core[Core.STALE_PARTS] >> number) & 1:
            _obey_for_part(core, tables, state, Order.APPLY, number)
        if kind == Status.NOTE_ON:
            note_on(core, tables, state, offset, values, first, second)
        elif kind == Status.NOTE_OFF:
            note_off(core, tables, offset, values, first)
        elif kind == Status.CONTROL:
            control(core, tables, state, offset, values, first, second)
        elif kind == Status.BEND and values[Multi.RECEIVE_BEND]:
            core[offset + Part.INPUTS + Input.BEND] = ((second - CENTRE) << 7) + first
            route_xg(core, tables, offset, values)
        elif kind == Status.PRESSURE and values[Multi.RECEIVE_PRESSURE]:
            core[offset + Part.INPUTS + Input.PRESSURE] = first
            route_xg(core, tables, offset, values)
        elif kind == Status.KEY_PRESSURE and values[Multi.RECEIVE_KEY_PRESSURE] and not values[Multi.MODE]:
            for key in range(first, 2 * LAYER_KEY, LAYER_KEY):
                slot = int(find_voice(core, offset, key))
                if slot:
                    press_key(core, tables, values, slot, second)


@micropython.viper
def _reset_channel(core: ptr32, state: ptr8, offset: int, values: ptr8) -> None:
    reset_part(core, offset)
    centre_controllers(core, offset, values)
    part = words(core, offset)
    part[Part.DETUNE] = 0
    part[Part.LFO_PART] = offset
    part[Part.INPUTS + Input.BREATH] = NO_BREATH
    part[Part.INPUTS + Input.BEND_RANGE] = NO_RANGE
    part[Part.INPUTS + Input.WHEEL_DEPTH] = _GM2_WHEEL_DEPTH
    values[Channel.HAS_LAYERED] = 0
    values[Channel.HAS_WHEEL_DEPTH] = 0
    if state[Xg.STANDARD] == Standard.GM2:
        values[Channel.HAS_WHEEL_DEPTH] = 1


@micropython.viper
def obey_xg(core: ptr32, tables: ptr32, state: ptr8, order: int, first: int, second: int) -> None:
    if order == Order.OPEN_DRUM:
        open_drum_setup(state, tables, first, second)
    elif order == Order.KIT_LEVEL:
        is_there = int(fetch_drum(state, tables, first, second))
        state[Xg.ANSWER] = is_there * state[Xg.DRUM + DRUM_SETUP + DrumSetup.LEVEL]
    elif order == Order.CATCH_UP:
        number = 0
        while number < MAX_PARTS - 1 and not (core[Core.STALE_PARTS] >> number) & 1:
            number += 1
        _obey_for_part(core, tables, state, Order.APPLY, number)
    else:
        _obey_for_part(core, tables, state, order, second)


@micropython.viper
def _obey_for_part(core: ptr32, tables: ptr32, state: ptr8, order: int, number: int) -> None:
    offset = Core.PARTS + number * Part.WORDS
    values = octets(state, Xg.CHANNELS + number * Channel.SIZE)
    if order == Order.RESET:
        _reset_channel(core, state, offset, values)
    elif order == Order.RETUNE:
        retune_part(core, offset, values)
    else:
        if order == Order.TAKE_PATCH:
            copy_bytes(state, Xg.NEW_PATCH, octets(values, Channel.PATCH), SOUND_SIZE)
        core[Core.STALE_PARTS] &= ~(1 << number)
        apply_parameters(core, tables, state, offset, values)
