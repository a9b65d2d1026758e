"""The way in for every note and controller. On the chip, all that this calls is one piece of assembler."""

from picoreed.dsp.layout import Core, Part
from picoreed.memory.settings_format import XG_MODE
from picoreed.midi.codes import Controller, Status
from picoreed.portable import micropython, ptr8, ptr32
from picoreed.synth.keys import all_sound_off
from picoreed.synth.orders import MODE_BYTE, Order
from picoreed.synth.wt11.messages import obey_wt11, play_wt11
from picoreed.synth.xg.messages import obey_xg, play_xg


@micropython.viper
def _bowed(value: int, quarters: int) -> int:
    return value + ((quarters * value * (127 - value) * 8257) >> 22)  # over 4 * 127


@micropython.viper
def perform(core: ptr32, tables: ptr32, state: ptr8, message: int) -> None:
    """Act on a channel message from the parser, or on an Order, in the mode whose `state` this is.

    Program changes are ignored: they need flash, so they are for the mode's Python.
    """
    kind = message >> 16
    first = (message >> 8) & 0x7F
    second = message & 0x7F
    if kind == Order.SILENCE:
        for offset in range(Core.PARTS, Core.BUSES, Part.WORDS):
            all_sound_off(core, offset)
        return
    if kind < Status.NOTE_OFF:
        if state[MODE_BYTE] == XG_MODE:
            obey_xg(core, tables, state, kind, second)
        else:
            obey_wt11(core, tables, state, kind)
        return

    core[Core.PLAYED] = 1
    channel = kind & 0x0F
    kind -= channel
    # The source of breath loses its usual meaning, or its effect would be heard twice. CC2 itself always counts.
    if kind == Status.PRESSURE and core[Core.BREATH_SOURCE] == Status.PRESSURE:
        kind = Status.CONTROL
        second = first
        first = Controller.BREATH
    if kind == Status.CONTROL and (first == Controller.BREATH or first == core[Core.BREATH_SOURCE]):
        first = Controller.BREATH
        second = int(_bowed(second, core[Core.BREATH_BOW]))
    if state[MODE_BYTE] == XG_MODE:
        play_xg(core, tables, state, kind, channel, first, second)
    else:
        play_wt11(core, tables, state, kind, channel, first, second)
