"""The way in for every note and controller. On the chip, all that this calls is one piece of assembler."""

from picoreed.dsp.effects.settings import publish_settings, ring_out, start_gliding
from picoreed.dsp.layout import SERIAL_MASK, WATCHED, Core, Lane, Part
from picoreed.dsp.ranges import within
from picoreed.memory.settings_format import BREATH_CC7, BREATH_CC11, BREATH_PRESSURE, XG_MODE
from picoreed.midi.codes import CHANNELS, Controller, Rpn, Status
from picoreed.portable import const, halves, inline, micropython, ptr8, ptr16, ptr32, signed16, words
from picoreed.synth.bank_select import select_bank
from picoreed.synth.breath import is_song, sense_breath
from picoreed.synth.keys import all_sound_off
from picoreed.synth.lanes import follow_controller, reset_lanes
from picoreed.synth.mpe import configure_zone, take_from_member, zone_of
from picoreed.synth.orders import HAS_CHANGED, IS_TAKEN, MODE_BYTE, NEUTRAL_BRIGHTNESS, Order
from picoreed.synth.watching import watch_message
from picoreed.synth.wt11.messages import obey_wt11, play_wt11
from picoreed.synth.xg.messages import obey_xg, play_xg

_BEND_CENTRE = const(1 << 13)
_XG_VOLUME = const(100)  # after a reset


@micropython.viper
def _obey(core: ptr32, tables: ptr32, state: ptr8, order: int, first: int, second: int) -> None:
    if order == Order.SILENCE:
        core[Core.STALE_PARTS] = 0
        for offset in range(Core.PARTS, Core.BUSES, Part.WORDS):
            all_sound_off(core, offset)
    elif order == Order.RESET_LANES:
        reset_lanes(core)
    elif order == Order.LOWER_ZONE:
        configure_zone(core, 0, second)
    elif order == Order.PUBLISH:
        publish_settings(core, second)
    elif order == Order.GLIDE:
        start_gliding(core, second)
    elif order == Order.RING_OUT:
        ring_out(core)
    elif order == Order.NOTHING:
        return
    elif state[MODE_BYTE] == XG_MODE:
        obey_xg(core, tables, state, order, first, second)
    else:
        obey_wt11(core, tables, state, order, first, second)


@micropython.viper
def _play(
    core: ptr32, tables: ptr32, state: ptr8, lane: ptr16, kind: int, channel: int, first: int, second: int
) -> None:
    if state[MODE_BYTE] == XG_MODE:
        play_xg(core, tables, state, kind, channel, first, second)
    else:
        play_wt11(core, tables, state, lane, kind, channel, first, second)


@micropython.viper
def _play_breath(core: ptr32, tables: ptr32, state: ptr8, lane: ptr16, channel: int, news: int) -> None:
    """What a controller did before it proved to be breath is undone, or breath would be heard twice."""
    if news & (1 << BREATH_CC11):
        _play(core, tables, state, lane, Status.CONTROL, channel, Controller.EXPRESSION, 127)
    if news & (1 << BREATH_CC7):
        volume = 127
        if state[MODE_BYTE] == XG_MODE:
            volume = _XG_VOLUME
        _play(core, tables, state, lane, Status.CONTROL, channel, Controller.VOLUME, volume)
    if news & (1 << BREATH_PRESSURE):
        _play(core, tables, state, lane, Status.PRESSURE, channel, 0, 0)
    if news & HAS_CHANGED:
        breath = int(within(signed16(lane[Lane.BREATH]) >> 7, 0, 127))
        _play(core, tables, state, lane, Status.CONTROL, channel, Controller.BREATH, breath)


@micropython.viper
def _undo_expression(core: ptr32, tables: ptr32, state: ptr8) -> None:
    """What an MPE controller sent before it was recognised has reached the instruments that listen on every channel."""
    if state[MODE_BYTE] != XG_MODE:
        manager = halves(core, 2 * Core.LANES)
        play_wt11(core, tables, state, manager, Status.BEND, 0, 0, 0)  # as the lane has it
        play_wt11(core, tables, state, manager, Status.PRESSURE, 0, 0, 0)
        play_wt11(core, tables, state, manager, Status.CONTROL, 0, Controller.BRIGHTNESS, NEUTRAL_BRIGHTNESS)


@micropython.viper
def _note_turn(core: ptr32, controller: int, value: int) -> int:
    """Returns whether the controller has been learnt. If so it is for the Python to play."""
    marks = halves(core, 2 * Core.LEARNT)
    if not marks[controller]:
        return 0
    core[Core.TURNED_AT] = core[Core.BLOCK]
    marks[controller] = ((marks[controller] + 0x100) & 0x7F00) | 0x8000 | WATCHED | value
    core[Core.TURNS] = (core[Core.TURNS] + 1) & SERIAL_MASK  # last
    return 1


@micropython.viper
def _curved(core: ptr32, velocity: int) -> int:
    velocity += (core[Core.VELOCITY_BOW] * velocity * (127 - velocity)) >> 9
    return int(within((velocity * core[Core.VELOCITY_TOP] * 516 + (1 << 15)) >> 16, 1, 127))


@inline
@micropython.viper
def _take_message(core: ptr32, tables: ptr32, state: ptr8, message: int) -> None:
    kind = (message >> 16) & 0xFF
    first = (message >> 8) & 0x7F
    second = message & 0x7F
    if kind == Order.STALE:
        core[Core.STALE_PARTS] |= message & 0xFFFF
        core[Core.STALE_SLOTS] = core[Core.END] - Core.VOICES
        return
    if kind < Status.NOTE_OFF:
        _obey(core, tables, state, kind, first, second)
        return

    channel = kind & 0x0F
    kind -= channel
    core[Core.PLAYED] = 1
    if kind == Status.CONTROL and not first & ~Controller.FINE:
        select_bank(core, state, message)
        return
    core[Core.CHANNEL] = channel
    lane = halves(core, 2 * Core.LANES + channel * Lane.HALVES)
    rpn = Rpn.NULL
    if kind == Status.BEND:
        lane[Lane.BEND] = (second << 7) + first - _BEND_CENTRE
    elif kind == Status.CONTROL:
        rpn = int(follow_controller(lane, first, second))
        if rpn == Rpn.MPE_ZONE and first == Controller.DATA_ENTRY:
            configure_zone(core, channel, second)

    if int(watch_message(core, lane, channel, kind, first, second)):
        _undo_expression(core, tables, state)
    zone = int(zone_of(core, channel))
    if zone:
        if int(take_from_member(core, words(core, zone), lane, kind, first, second, rpn)):
            return
        channel = 0
        if zone == Core.UPPER_ZONE:
            channel = CHANNELS - 1
        lane = halves(core, 2 * Core.LANES + channel * Lane.HALVES)

    news = int(sense_breath(core, lane, channel, kind, first, second))
    if news & ~IS_TAKEN:
        _play_breath(core, tables, state, lane, channel, news)
    if not int(is_song(core)):  # which was not made for this player's knobs and touch
        if kind == Status.CONTROL and int(_note_turn(core, first, second)):
            return
        if kind == Status.NOTE_ON:
            second = int(_curved(core, second))
    if not news & IS_TAKEN:
        _play(core, tables, state, lane, kind, channel, first, second)


@micropython.viper
def perform(core: ptr32, tables: ptr32, state: ptr8, message: int) -> None:
    """Act on a channel message from the parser, or on an Order, in the mode whose `state` this is.

    Program changes are only counted: they need flash, so the rest is for the mode's Python.
    """
    _take_message(core, tables, state, message)
    core[Core.HAS_PERFORMED] = 1
