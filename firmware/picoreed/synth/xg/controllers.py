"""An XG part's controllers and mode messages. `values` is its Channel, and `offset` its place in `core`."""

from picoreed.dsp.layout import ANY, Hold, Input, Part
from picoreed.dsp.tables import CONTROLLER_PARAMETER, CONTROLLER_SWITCH
from picoreed.memory.xg_format import RANDOM_PAN, Multi
from picoreed.memory.xg_layout import Channel
from picoreed.midi.codes import Controller
from picoreed.portable import micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import add_hold, drop_holds, next_voice
from picoreed.synth.keys import all_notes_off, all_sound_off, sustain
from picoreed.synth.orders import NO_KEY
from picoreed.synth.xg.data_entry import enter_data
from picoreed.synth.xg.routing import press_key


@micropython.viper
def _sostenuto(core: ptr32, offset: int, values: ptr8, down: int) -> None:
    if not down:
        drop_holds(core, offset, ANY, Hold.SOSTENUTO)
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
def _set_switch(core: ptr32, offset: int, values: ptr8, number: int, on: int) -> None:
    if number == Controller.SOFT:
        core[offset + Part.INPUTS + Input.SOFT] = on
    elif number == Controller.PORTAMENTO:
        values[Multi.PORTAMENTO] = on
    else:
        if values[Multi.MODE]:  # no pedal holds a drum
            on = 0
        if number == Controller.SUSTAIN:
            sustain(core, offset, on)
        else:
            _sostenuto(core, offset, values, on)


@micropython.viper
def control(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, number: int, value: int) -> None:
    """Follow it with `apply_parameters`."""
    table_bytes = octets(tables, 0)
    if number >= Controller.ALL_SOUND_OFF:
        _mode_message(core, tables, offset, values, number)
        return
    if not values[Multi.RECEIVE_CONTROLLERS] or not values[table_bytes[CONTROLLER_SWITCH + number]]:
        return
    inputs = words(core, offset + Part.INPUTS)
    if number == values[Multi.AC1_CONTROLLER]:
        inputs[Input.ASSIGNABLE1] = value
    if number == values[Multi.AC2_CONTROLLER]:
        inputs[Input.ASSIGNABLE2] = value
    parameter = table_bytes[CONTROLLER_PARAMETER + number]
    if number == Controller.PAN and value == RANDOM_PAN:
        values[parameter] = 1  # as a controller, 0 is hard left
    elif parameter:
        values[parameter] = value
    elif number == Controller.WHEEL:
        inputs[Input.WHEEL] = value
    elif number == Controller.BREATH:
        inputs[Input.BREATH] = value
    elif number == Controller.EXPRESSION:
        inputs[Input.EXPRESSION] = value
    elif number == Controller.BANK:
        values[Channel.NEXT_BANK] = value
    elif number == Controller.BANK_FINE:
        values[Channel.NEXT_BANK_FINE] = value
    elif number == Controller.PORTAMENTO_CONTROL:
        values[Channel.GLIDE_FROM] = value
    elif number >= Controller.SUSTAIN and number <= Controller.SOFT:
        _set_switch(core, offset, values, number, value >> Controller.SWITCH_BIT)
    elif number >= Controller.NRPN_FINE and number <= Controller.RPN:
        values[Channel.NRPN_FINE - Controller.NRPN_FINE + number] = value
        values[Channel.IS_REGISTERED] = (number - Controller.NRPN_FINE) >> 1
    elif (
        number == Controller.DATA_ENTRY
        or number == Controller.DATA_ENTRY_FINE
        or number == Controller.INCREMENT
        or number == Controller.DECREMENT
    ):
        enter_data(tables, state, inputs, values, number, value)
