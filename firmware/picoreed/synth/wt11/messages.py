"""What WT11 mode does with notes and controllers."""

from picoreed.dsp.layout import ANY, NO_BREATH, NO_RANGE, UNMAPPED, Core, Input, Lane, Part, Voice, VoiceByte
from picoreed.dsp.ranges import within
from picoreed.dsp.tables import CONTROLLER_PARAMETER
from picoreed.memory.packing import copy_bytes
from picoreed.memory.performance_format import INSTRUMENTS, LFO_BY_BREATH, LFO_BY_LIP, OMNI, Inst, Performance
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.tx81z_format import CHORD_NOTES
from picoreed.memory.xg_format import CENTRE, Multi
from picoreed.midi.codes import Controller, Status
from picoreed.portable import const, halves, micropython, octets, ptr8, ptr16, ptr32, signed16, words
from picoreed.synth.keys import (
    all_notes_off,
    all_sound_off,
    is_outside,
    sustain,
    take_breath,
)
from picoreed.synth.knobs import Knob, Sound
from picoreed.synth.lanes import enters_data
from picoreed.synth.orders import NO_KEY, Order
from picoreed.synth.tuning import program_pitch, retune
from picoreed.synth.wt11.layout import ECHO_PART, END_OF_ECHOES, NO_CHANNEL, REMEMBERED, SPARE_PARTS, Instrument, Wt11
from picoreed.synth.wt11.leftovers import end_leftovers
from picoreed.synth.wt11.midi_effects import chord_key, echo, lift_keys, note_stroke, pan_by, pan_for_note
from picoreed.synth.wt11.notes import press, release_note, slide_note, start_note, unison_tune
from picoreed.synth.wt11.performance import (
    configure_instruments,
    reload_next_voice,
    reset_instruments,
    set_portamento,
    use_patch,
    use_patches,
)
from picoreed.synth.wt11.routing import route_wt11

_NO_KNOB = const(-1)


@micropython.viper
def _listens(instrument: ptr8, channel: int) -> int:
    if instrument[Instrument.CHANNEL] == channel or instrument[Instrument.CHANNEL] == OMNI:
        return 1
    return 0


@micropython.viper
def _press_with_effect(
    core: ptr32, tables: ptr32, state: ptr8, offset: int, instrument: ptr8, key: int, velocity: int
) -> None:
    note_stroke(state, key, velocity)
    for place in range(CHORD_NOTES):
        played = int(chord_key(state, key, place))
        if played != NO_KEY:
            press(core, tables, offset, instrument, played, velocity)


@micropython.viper
def _alternate_with_effect(core: ptr32, tables: ptr32, state: ptr8, channel: int, key: int, velocity: int) -> None:
    """The instruments count as one, and all have the same channel."""
    if int(_listens(octets(state, Wt11.FIRST_INSTRUMENT + state[Wt11.ROTATION] * Instrument.SIZE), channel)):
        note_stroke(state, key, velocity)
        for place in range(CHORD_NOTES):
            played = int(chord_key(state, key, place))
            if played != NO_KEY:
                _alternate(core, tables, state, played, velocity)


@micropython.viper
def _alternate(core: ptr32, tables: ptr32, state: ptr8, key: int, velocity: int) -> None:
    """Give the note to the next instrument in turn that will have it."""
    if not velocity:  # any one of them may have it
        release_note(core, ANY, key)
        return
    for _ in range(state[Wt11.ROTATION_SIZE]):
        turn = state[Wt11.TURN]
        number = state[Wt11.ROTATION + turn]
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        turn += 1
        if turn == state[Wt11.ROTATION_SIZE]:
            turn = 0
        state[Wt11.TURN] = turn
        if not int(is_outside(key, octets(instrument, Inst.LOW_KEY))):
            start_note(core, tables, Core.PARTS + number * Part.WORDS, instrument, key, velocity)
            return


@micropython.viper
def _remember(state: ptr8, channel: int, kind: int, value: int) -> None:
    remembered = halves(state, Wt11.INPUTS // 2 + kind)
    remembered[channel * REMEMBERED] = value
    remembered[OMNI * REMEMBERED] = value


@micropython.viper
def _set(core: ptr32, state: ptr8, channel: int, kind: int, value: int) -> None:
    """Set an Input. A channel's are remembered even while nothing listens to it."""
    if kind < REMEMBERED:
        _remember(state, channel, kind, value)
    for number in range(INSTRUMENTS):
        if int(_listens(octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE), channel)):
            core[Core.PARTS + Part.INPUTS + number * Part.WORDS + kind] = value


@micropython.viper
def _move(core: ptr32, tables: ptr32, state: ptr8, channel: int, kind: int, value: int) -> None:
    """Set an Input, and make it heard with any that were set before."""
    _set(core, state, channel, kind, value)
    for number in range(INSTRUMENTS):
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if int(_listens(instrument, channel)):
            route_wt11(words(core, Core.PARTS + number * Part.WORDS), tables, state, instrument)


@micropython.viper
def _blow(core: ptr32, tables: ptr32, state: ptr8, lane: ptr16, channel: int) -> None:
    breath = signed16(lane[Lane.BREATH])
    for number in range(INSTRUMENTS):
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if int(_listens(instrument, channel)):
            offset = Core.PARTS + number * Part.WORDS
            stroke = int(take_breath(core, offset, lane))
            slide_note(core, tables, offset, instrument, stroke & 0xFF, stroke)
            if state[Wt11.PERFORMANCE + Performance.LFO_CONTROL] == LFO_BY_BREATH:
                core[offset + Part.INPUTS + Input.LFO_DRIVE] = int(within(breath >> 7, 0, 127))
            route_wt11(words(core, offset), tables, state, instrument)
    _remember(state, channel, Input.BREATH, breath)
    _remember(state, channel, Input.IS_BLOWN, lane[Lane.IS_BLOWN])


@micropython.viper
def _knob_of(parameters: ptr8, controller: int) -> int:
    """`parameters` are those that each controller sets in XG mode."""
    if controller >= Controller.RESONANCE and controller <= Controller.VIBRATO_DELAY:
        return parameters[controller] - Multi.VIBRATO_RATE
    if controller == Controller.VOLUME:
        return Knob.VOLUME
    if controller == Controller.EXPRESSION:
        return Knob.EXPRESSION
    if controller == Controller.PAN:
        return Knob.PAN
    if controller == Controller.REVERB:
        return Knob.REVERB
    if controller == Controller.CHORUS:
        return Knob.CHORUS
    if controller == Controller.PORTAMENTO_TIME:
        return Knob.PORTAMENTO_TIME
    return _NO_KNOB


@micropython.viper
def _set_knob(state: ptr8, channel: int, knob: int, value: int) -> None:
    state[Wt11.KNOBS + channel * Knob.SIZE + knob] = value
    state[Wt11.KNOBS + OMNI * Knob.SIZE + knob] = value


@micropython.viper
def _turn(core: ptr32, tables: ptr32, state: ptr8, channel: int, knob: int, value: int) -> None:
    """Set a Knob, and make it heard."""
    _set_knob(state, channel, knob, value)
    for number in range(INSTRUMENTS):
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        if int(_listens(instrument, channel)):
            instrument[Instrument.KNOBS + knob] = value
            offset = Core.PARTS + number * Part.WORDS
            if knob == Knob.VOLUME or knob == Knob.EXPRESSION or knob == Sound.CUTOFF:
                route_wt11(words(core, offset), tables, state, instrument)
            else:
                use_patch(core, tables, offset, state, instrument)


@micropython.viper
def _bend(core: ptr32, tables: ptr32, state: ptr8, lane: ptr16, channel: int) -> None:
    bend = signed16(lane[Lane.BEND])
    size = bend >> 7
    if bend < 0:
        size = 0 - size
    if state[Wt11.PERFORMANCE + Performance.LFO_CONTROL] == LFO_BY_LIP:
        _move(core, tables, state, channel, Input.LFO_DRIVE, int(within(2 * size, 0, 127)))
        return
    _set(core, state, channel, Input.BEND_RANGE, signed16(lane[Lane.BEND_RANGE]))
    _move(core, tables, state, channel, Input.BEND, bend)


@micropython.viper
def _reset_controllers(core: ptr32, tables: ptr32, state: ptr8, lane: ptr16, channel: int) -> None:
    _turn(core, tables, state, channel, Knob.EXPRESSION, 127)
    _set_knob(state, channel, Knob.SUSTAIN, 0)
    _set(core, state, channel, Input.WHEEL, 0)
    _set(core, state, channel, Input.PRESSURE, 0)
    _set(core, state, channel, Input.FOOT, 127)
    _bend(core, tables, state, lane, channel)


@micropython.viper
def _switch(core: ptr32, tables: ptr32, offset: int, state: ptr8, instrument: ptr8, number: int, value: int) -> None:
    if number == Controller.SUSTAIN:
        sustain(core, offset, value & Controller.SWITCH_ON)
    elif number == Controller.PORTAMENTO:
        instrument[Instrument.PORTAMENTO_ON] = value >> Controller.SWITCH_BIT
        set_portamento(words(core, offset), tables, instrument)
    elif number == Controller.RESET_ALL:
        sustain(core, offset, 0)
        instrument[Instrument.PORTAMENTO_ON] = 1  # as after a program change
        set_portamento(words(core, offset), tables, instrument)
    elif number >= Controller.ALL_NOTES_OFF:  # which each mode message implies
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
        has_effect = state[Wt11.EFFECT_KIND]
        if number != state[Wt11.ROTATION]:
            has_effect = 0
        if kind == Status.CONTROL:
            _switch(core, tables, offset, state, instrument, first, second)
            if has_effect and (first == Controller.ALL_SOUND_OFF or first >= Controller.ALL_NOTES_OFF):
                note_stroke(state, END_OF_ECHOES, 0)
                _switch(core, tables, ECHO_PART, state, instrument, first, second)
        elif second and int(is_outside(first, octets(instrument, Inst.LOW_KEY))):
            continue
        elif has_effect:
            _press_with_effect(core, tables, state, offset, instrument, first, second)
        else:
            press(core, tables, offset, instrument, first, second)


@micropython.viper
def _control(core: ptr32, tables: ptr32, state: ptr8, lane: ptr16, channel: int, number: int, value: int) -> None:
    knob = int(_knob_of(octets(tables, CONTROLLER_PARAMETER), number))
    if number == Controller.BREATH:
        _blow(core, tables, state, lane, channel)
    elif knob != _NO_KNOB:
        _turn(core, tables, state, channel, knob, value)
    elif number == Controller.WHEEL:
        _move(core, tables, state, channel, Input.WHEEL, value)
    elif number == Controller.FOOT:
        _move(core, tables, state, channel, Input.FOOT, value)
    elif int(enters_data(number)) and signed16(lane[Lane.BEND_RANGE]) != NO_RANGE:
        _bend(core, tables, state, lane, channel)
    else:
        if number == Controller.RESET_ALL:
            _reset_controllers(core, tables, state, lane, channel)
        elif number == Controller.SUSTAIN:
            _set_knob(state, channel, Knob.SUSTAIN, value >> Controller.SWITCH_BIT)
        _tell_listeners(core, tables, state, Status.CONTROL, channel, number, value)


@micropython.viper
def play_wt11(
    core: ptr32, tables: ptr32, state: ptr8, lane: ptr16, kind: int, channel: int, first: int, second: int
) -> None:
    if kind == Status.NOTE_ON:
        if int(program_pitch(core, core[Core.CHANNEL], first)) == UNMAPPED:
            return
        pan_for_note(core, tables, state, first, second)
    elif kind == Status.NOTE_OFF:
        second = 0
    if kind == Status.NOTE_OFF or (
        kind == Status.CONTROL and (first == Controller.SUSTAIN or first >= Controller.ALL_SOUND_OFF)
    ):
        end_leftovers(core, state, kind, channel, first, second)
    if kind == Status.CONTROL:
        _control(core, tables, state, lane, channel, first, second)
    elif kind == Status.PRESSURE:
        _move(core, tables, state, channel, Input.PRESSURE, first)
    elif kind == Status.BEND:
        _bend(core, tables, state, lane, channel)
    elif kind > Status.NOTE_ON:
        return
    elif state[Wt11.ROTATION_SIZE]:
        _alternate_with_effect(core, tables, state, channel, first, second)
    else:
        _tell_listeners(core, tables, state, kind, channel, first, second)


@micropython.viper
def _retune_all(core: ptr32) -> None:
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        if core[slot + Voice.ACTIVE]:
            voice_bytes = octets(core, 4 * slot)
            retune(core, words(core, slot), int(unison_tune(core, voice_bytes[VoiceByte.KEY])))


@micropython.viper
def _forget_inputs(state: ptr8) -> None:
    for spare in range(SPARE_PARTS):
        state[Wt11.SPARE_CHANNELS + spare] = NO_CHANNEL
    for channel in range(OMNI + 1):
        remembered = halves(state, Wt11.INPUTS // 2 + channel * REMEMBERED)
        for kind in range(REMEMBERED):
            remembered[kind] = 0
        remembered[Input.BREATH] = NO_BREATH
        remembered[Input.BEND_RANGE] = NO_RANGE
        remembered[Input.FOOT] = 127
        knobs = octets(state, Wt11.KNOBS + channel * Knob.SIZE)
        for knob in range(Sound.SIZE):
            knobs[knob] = CENTRE
        knobs[Knob.VOLUME] = 127
        knobs[Knob.EXPRESSION] = 127
        knobs[Knob.CHORUS] = 0
        knobs[Knob.SUSTAIN] = 0
    state[Wt11.MASTER_CUT] = 0


@micropython.viper
def obey_wt11(core: ptr32, tables: ptr32, state: ptr8, order: int, first: int, second: int) -> None:
    if order == Order.FORGET_INPUTS:
        _forget_inputs(state)
    elif order == Order.RESET:
        reset_instruments(core, state)
    elif order == Order.CONFIGURE:
        configure_instruments(core, state)
        use_patches(core, tables, state)
    elif order == Order.CATCH_UP:
        reload_next_voice(core, tables, state)
    elif order == Order.TAKE_PATCH:
        patch = octets(state, Wt11.FIRST_INSTRUMENT + Instrument.PATCH + second * Instrument.SIZE)
        copy_bytes(state, Wt11.NEW_PATCH, patch, ANY_PATCH_SIZE)
    elif order == Order.RETUNE:
        _retune_all(core)
    elif order == Order.LIFT_KEYS:
        lift_keys(core)
    elif order == Order.END_ECHOES:
        all_notes_off(core, ECHO_PART)
    elif order == Order.PAN:
        pan_by(core, tables, state, second)
    elif order == Order.ECHO:
        echo(core, tables, state, first, second)
    else:
        use_patches(core, tables, state)
