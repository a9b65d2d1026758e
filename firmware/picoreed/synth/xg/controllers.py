"""An XG part's controllers and mode messages. `values` is its Channel, and `offset` its place in `core`."""

from picoreed.dsp.layout import Core, Hold, Input, Lane, Part
from picoreed.dsp.tables import CONTROLLER_PARAMETER, CONTROLLER_SWITCH
from picoreed.memory.xg_format import RANDOM_PAN, Multi
from picoreed.memory.xg_layout import Channel
from picoreed.midi.codes import Controller
from picoreed.portable import const, halves, micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import add_hold, drop_holds, next_voice
from picoreed.synth.keys import all_notes_off, all_sound_off, sustain, take_breath
from picoreed.synth.lanes import enters_data
from picoreed.synth.orders import NO_KEY
from picoreed.synth.xg.data_entry import enter_data
from picoreed.synth.xg.notes import slide_in_tune
from picoreed.synth.xg.parameters import apply_parameters
from picoreed.synth.xg.routing import press_key, route_xg

# What has to be worked out again after a controller; a bit each.
_ROUTING = const(1)
_PARAMETERS = const(2)


@micropython.viper
def _sostenuto(core: ptr32, offset: int, values: ptr8, down: int) -> None:
    if not down:
        drop_holds(core, offset, Hold.SOSTENUTO)
    elif not values[Channel.SOSTENUTO]:  # a pedal that streams its position must catch keys only once
        add_hold(core, offset, Hold.KEY, Hold.SOSTENUTO)
    values[Channel.SOSTENUTO] = down


@micropython.viper
def centre_controllers(core: ptr32, offset: int, values: ptr8) -> None:
    inputs = words(core, offset + Part.INPUTS)
    for kind in range(Input.WHEEL, Input.ASSIGNABLE2 + 1):
        inputs[kind] = 0
    inputs[Input.SOFT] = 0
    inputs[Input.EXPRESSION] = 127
    inputs[Input.FOOT] = 127
    for byte in range(Channel.NRPN_FINE, Channel.RPN + 1):
        values[byte] = 0x7F  # the null number
    values[Channel.GLIDE_FROM] = NO_KEY
    sustain(core, offset, 0)
    _sostenuto(core, offset, values, 0)


@micropython.viper
def _mode_message(core: ptr32, tables: ptr32, offset: int, values: ptr8, number: int) -> None:
    if number == Controller.RESET_ALL:
        centre_controllers(core, offset, values)
        values[Multi.PORTAMENTO] = 0
        slot = int(next_voice(core, offset, 0))
        while slot:
            press_key(core, tables, values, slot, 0)
            slot = int(next_voice(core, offset, slot))
    elif number >= Controller.ALL_NOTES_OFF and number <= Controller.OMNI_ON:
        all_notes_off(core, offset)
    elif number != Controller.LOCAL:
        all_sound_off(core, offset)
        if number >= Controller.MONO:
            values[Multi.POLY] = number - Controller.MONO


@micropython.viper
def _pedal(core: ptr32, offset: int, values: ptr8, number: int, down: int) -> None:
    if values[Multi.MODE]:  # no pedal holds a drum
        down = 0
    if number == Controller.SUSTAIN:
        sustain(core, offset, down)
    else:
        _sostenuto(core, offset, values, down)


@micropython.viper
def _command(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, number: int, value: int) -> int:
    """A controller that is neither an Input nor a parameter. Returns what it has changed."""
    if number == Controller.PORTAMENTO_CONTROL:
        values[Channel.GLIDE_FROM] = value
    elif number == Controller.SUSTAIN or number == Controller.SOSTENUTO:
        _pedal(core, offset, values, number, value >> Controller.SWITCH_BIT)
    elif number == Controller.SOFT:
        core[offset + Part.INPUTS + Input.SOFT] = value >> Controller.SWITCH_BIT
    elif number == Controller.PORTAMENTO:
        values[Multi.PORTAMENTO] = value >> Controller.SWITCH_BIT
        return _PARAMETERS
    elif number >= Controller.NRPN_FINE and number <= Controller.RPN:
        values[Channel.NRPN_FINE - Controller.NRPN_FINE + number] = value
        values[Channel.IS_REGISTERED] = (number - Controller.NRPN_FINE) >> 1
    elif int(enters_data(number)):
        enter_data(tables, state, words(core, offset + Part.INPUTS), values, number, value)
        return _PARAMETERS
    return 0


@micropython.viper
def _take(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, number: int, value: int) -> int:
    """Returns what the controller has changed."""
    table_bytes = octets(tables, 0)
    if not values[Multi.RECEIVE_CONTROLLERS] or not values[table_bytes[CONTROLLER_SWITCH + number]]:
        return 0
    inputs = words(core, offset + Part.INPUTS)
    changed = 0
    if number == values[Multi.AC1_CONTROLLER]:
        inputs[Input.ASSIGNABLE1] = value
        changed = _ROUTING
    if number == values[Multi.AC2_CONTROLLER]:
        inputs[Input.ASSIGNABLE2] = value
        changed = _ROUTING
    parameter = table_bytes[CONTROLLER_PARAMETER + number]
    if number == Controller.PAN and value == RANDOM_PAN:
        values[parameter] = 1  # as a controller, 0 is hard left
    elif parameter:
        values[parameter] = value
        if parameter == Multi.PORTAMENTO_TIME or (parameter >= Multi.VIBRATO_RATE and parameter <= Multi.VIBRATO_DELAY):
            return _PARAMETERS
    elif number == Controller.WHEEL:
        inputs[Input.WHEEL] = value
    elif number == Controller.BREATH:
        lane = halves(core, 2 * Core.LANES + values[Multi.CHANNEL] * Lane.HALVES)
        if not values[Multi.MODE]:
            stroke = int(take_breath(core, offset, lane))
            slide_in_tune(core, tables, offset, values, stroke & 0xFF, stroke)
    elif number == Controller.FOOT:
        inputs[Input.FOOT] = value
    elif number == Controller.EXPRESSION:
        inputs[Input.EXPRESSION] = value
    else:
        return changed | int(_command(core, tables, state, offset, values, number, value))
    return _ROUTING


@micropython.viper
def control(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, number: int, value: int) -> None:
    changed = _PARAMETERS
    if number >= Controller.ALL_SOUND_OFF:
        _mode_message(core, tables, offset, values, number)
    else:
        changed = int(_take(core, tables, state, offset, values, number, value))
    if changed & _PARAMETERS:
        apply_parameters(core, tables, state, offset, values)
    elif changed:
        route_xg(core, tables, offset, values)
