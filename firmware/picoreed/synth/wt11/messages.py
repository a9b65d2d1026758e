"""What WT11 mode does with notes and controllers."""

from picoreed.dsp.layout import NO_BREATH, Core, Hold, Input, Part
from picoreed.memory.performance_format import INSTRUMENTS, LFO_BY_BREATH, LFO_BY_LIP, OMNI, Inst, Performance
from picoreed.midi.codes import Controller, Status
from picoreed.portable import const, halves, micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import claim_voice, drop_holds, start_voice
from picoreed.synth.keys import all_notes_off, all_sound_off, is_outside, lift_key, push_key, slide, sustain
from picoreed.synth.loading import load_voice, within
from picoreed.synth.orders import Order
from picoreed.synth.wt11.layout import LEFT, REMEMBERED, RIGHT, Instrument, Wt11
from picoreed.synth.wt11.performance import (
    configure_instruments,
    mix_instrument,
    reset_instruments,
    set_portamento,
    use_patches,
)
from picoreed.synth.wt11.routing import route_wt11

_BEND_CENTRE = const(64)
_LAST_LEFT = const(42)  # of CC10
_LAST_CENTRE = const(85)


@micropython.viper
def _listens(instrument: ptr8, channel: int) -> int:
    if instrument[Instrument.CHANNEL] == channel or instrument[Instrument.CHANNEL] == OMNI:
        return 1
    return 0


@micropython.viper
def _start_note(core: ptr32, tables: ptr32, offset: int, instrument: ptr8, key: int, velocity: int) -> int:
    """Returns 0 if the key is not the instrument's."""
    if int(is_outside(key, octets(instrument, Inst.LOW_KEY))):
        return 0
    patch = octets(instrument, Instrument.PATCH)
    if not int(slide(core, offset, patch, int(push_key(words(core, offset), key)), key, 0)):
        slot = int(claim_voice(core, offset, key, velocity))
        load_voice(core, tables, patch, slot)
        start_voice(core, slot)
    return 1


@micropython.viper
def _alternate(core: ptr32, tables: ptr32, state: ptr8, channel: int, key: int, velocity: int) -> None:
    """Give the note to the next instrument in turn that will have it."""
    for _ in range(state[Wt11.ROTATION_SIZE]):
        turn = state[Wt11.TURN]
        number = state[Wt11.ROTATION + turn]
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if not int(_listens(instrument, channel)):  # they all have the same channel
            return
        turn += 1
        if turn == state[Wt11.ROTATION_SIZE]:
            turn = 0
        state[Wt11.TURN] = turn
        if int(_start_note(core, tables, Core.PARTS + number * Part.WORDS, instrument, key, velocity)):
            return


@micropython.viper
def _move(core: ptr32, tables: ptr32, state: ptr8, channel: int, kind: int, value: int) -> None:
    """Set an Input. A channel's are remembered even while nothing listens to it."""
    if kind < REMEMBERED:
        remembered = halves(state, Wt11.INPUTS // 2 + kind)
        remembered[channel * REMEMBERED] = value
        remembered[OMNI * REMEMBERED] = value
    for number in range(INSTRUMENTS):
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if int(_listens(instrument, channel)):
            part = words(core, Core.PARTS + number * Part.WORDS)
            part[Part.INPUTS + kind] = value
            if kind == Input.BREATH and state[Wt11.PERFORMANCE + Performance.LFO_CONTROL] == LFO_BY_BREATH:
                part[Part.INPUTS + Input.LFO_DRIVE] = value
            route_wt11(part, tables, octets(instrument, Instrument.PATCH))


@micropython.viper
def _bend(core: ptr32, tables: ptr32, state: ptr8, channel: int, bend: int) -> None:
    size = bend
    if bend < 0:
        size = 0 - bend
    if state[Wt11.PERFORMANCE + Performance.LFO_CONTROL] == LFO_BY_LIP:
        _move(core, tables, state, channel, Input.LFO_DRIVE, int(within(2 * size, 0, 127)))
    elif size > 1:
        _move(core, tables, state, channel, Input.BEND, bend << 7)
    else:
        _move(core, tables, state, channel, Input.BEND, 0)


@micropython.viper
def _switch(core: ptr32, tables: ptr32, offset: int, state: ptr8, instrument: ptr8, number: int, value: int) -> None:
    if number == Controller.SUSTAIN:
        sustain(core, offset, value & Controller.SWITCH_ON)
    elif number == Controller.PORTAMENTO:
        instrument[Instrument.PORTAMENTO_ON] = value >> Controller.SWITCH_BIT
        set_portamento(words(core, offset), tables, instrument)
    elif number == Controller.PAN and instrument[Instrument.OUTPUT]:
        output = LEFT | RIGHT
        if value <= _LAST_LEFT:
            output = LEFT
        elif value > _LAST_CENTRE:
            output = RIGHT
        instrument[Instrument.OUTPUT] = output
        mix_instrument(words(core, offset), state, output)
    elif number == Controller.ALL_NOTES_OFF:
        all_notes_off(core, offset)
    elif number == Controller.ALL_SOUND_OFF:  # not in the WT11's chart, but it is what a panic button sends
        all_sound_off(core, offset)


@micropython.viper
def _tell_listeners(core: ptr32, tables: ptr32, state: ptr8, kind: int, channel: int, first: int, second: int) -> None:
    for number in range(INSTRUMENTS):
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if not int(_listens(instrument, channel)):
            continue
        offset = Core.PARTS + number * Part.WORDS
        if kind == Status.NOTE_ON:
            _start_note(core, tables, offset, instrument, first, second)
        elif kind == Status.NOTE_OFF:
            back_to = int(lift_key(words(core, offset), first))
            slide(core, offset, octets(instrument, Instrument.PATCH), first, back_to, 0)
            drop_holds(core, offset, first, Hold.KEY)
        elif kind == Status.CONTROL:
            _switch(core, tables, offset, state, instrument, first, second)


@micropython.viper
def play_wt11(core: ptr32, tables: ptr32, state: ptr8, kind: int, channel: int, first: int, second: int) -> None:
    if kind == Status.NOTE_ON and state[Wt11.ROTATION_SIZE]:
        _alternate(core, tables, state, channel, first, second)
    elif kind == Status.PRESSURE:
        _move(core, tables, state, channel, Input.PRESSURE, first)
    elif kind == Status.BEND:
        _bend(core, tables, state, channel, second - _BEND_CENTRE)
    elif kind == Status.CONTROL and first == Controller.BREATH:
        _move(core, tables, state, channel, Input.BREATH, second)
    elif kind == Status.CONTROL and first == Controller.WHEEL:
        _move(core, tables, state, channel, Input.WHEEL, second)
    elif kind == Status.CONTROL and first == Controller.FOOT:
        _move(core, tables, state, channel, Input.FOOT, second)
    elif kind == Status.CONTROL and first == Controller.VOLUME:
        _move(core, tables, state, channel, Input.VOLUME, 2 * second + 1)
    else:
        _tell_listeners(core, tables, state, kind, channel, first, second)


@micropython.viper
def _forget_inputs(state: ptr8) -> None:
    for channel in range(OMNI + 1):
        remembered = halves(state, Wt11.INPUTS // 2 + channel * REMEMBERED)
        for kind in range(REMEMBERED):
            remembered[kind] = 0
        remembered[Input.BREATH] = NO_BREATH
        remembered[Input.FOOT] = 127


@micropython.viper
def obey_wt11(core: ptr32, tables: ptr32, state: ptr8, order: int) -> None:
    if order == Order.FORGET_INPUTS:
        _forget_inputs(state)
    elif order == Order.RESET:
        reset_instruments(core, state)
    elif order == Order.CONFIGURE:
        configure_instruments(core, state)
    else:
        use_patches(core, tables, state)
