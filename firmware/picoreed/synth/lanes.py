"""What each MIDI channel remembers, whichever mode plays: see Lane."""

from picoreed.dsp.layout import (
    FIRST_TUNING,
    NO_BREATH,
    NO_PRESSURE,
    NO_RANGE,
    USUAL_RANGE,
    Core,
    Lane,
    Tuning,
    Watch,
    Zone,
)
from picoreed.midi.codes import CHANNELS, Controller, Rpn
from picoreed.portable import const, halves, micropython, ptr16, ptr32, signed16

_WIDEST_RANGE = const(96 << 7)


@micropython.viper
def entered(old: int, controller: int, value: int) -> int:
    """A 14-bit value after a data entry, increment or decrement."""
    if controller == Controller.DATA_ENTRY:
        return value << 7
    if controller == Controller.DATA_ENTRY_FINE:
        return (old & 0x3F80) | value
    new = old - (1 << 7)
    if controller == Controller.INCREMENT:
        new = old + (1 << 7)
    if new >> 14:
        return old
    return new


@micropython.viper
def entered_coarse(old: int, controller: int, value: int) -> int:
    return int(entered(old << 7, controller, value)) >> 7


@micropython.viper
def entered_range(old: int, controller: int, value: int) -> int:
    if old == NO_RANGE:
        old = USUAL_RANGE
    new = int(entered(old, controller, value))
    if new > _WIDEST_RANGE:
        return _WIDEST_RANGE
    return new


@micropython.viper
def enters_data(controller: int) -> int:
    if controller & ~Controller.FINE == Controller.DATA_ENTRY or controller & ~1 == Controller.INCREMENT:
        return 1
    return 0


@micropython.viper
def centre_lane(lane: ptr16) -> None:
    lane[Lane.RPN] = Rpn.NULL
    lane[Lane.RPN_FINE] = Rpn.NULL
    lane[Lane.BEND] = 0
    lane[Lane.PRESSURE] = NO_PRESSURE
    lane[Lane.BRIGHTNESS] = 0


@micropython.viper
def reset_lanes(core: ptr32) -> None:
    """This also undoes a song's passing changes to the first tuning program."""
    core[Core.CHANNELS_PLAYED] = 0
    if core[Core.WATCH + Watch.HAS_GUESSED_ZONE]:
        core[Core.LOWER_ZONE + Zone.MEMBERS] = 0
    for word in range(Core.WATCH + Watch.STRUCK, Core.WATCH + Watch.WORDS):
        core[word] = 0
    for channel in range(CHANNELS):
        lane = halves(core, 2 * Core.LANES + channel * Lane.HALVES)
        for field in range(Lane.IS_REGISTERED, Lane.HALVES):
            lane[field] = 0
        lane[Lane.BEND_RANGE] = NO_RANGE
        lane[Lane.BREATH] = NO_BREATH
        centre_lane(lane)
    for table in range(Core.TUNINGS, Core.VOICES, Tuning.WORDS):
        if core[table + Tuning.NUMBER] == FIRST_TUNING:
            core[table + Tuning.NUMBER] = 0


@micropython.viper
def follow_controller(lane: ptr16, controller: int, value: int) -> int:
    """Returns the RPN to which the controller has given data, or Rpn.NULL."""
    if controller >= Controller.NRPN_FINE and controller <= Controller.RPN:
        lane[Lane.IS_REGISTERED] = 0
        if controller >= Controller.RPN_FINE:
            lane[Lane.IS_REGISTERED] = 1
            lane[Lane.RPN_FINE + (controller - Controller.RPN_FINE)] = value
    elif controller == Controller.RESET_ALL:
        centre_lane(lane)
    elif lane[Lane.IS_REGISTERED] and not lane[Lane.RPN] and int(enters_data(controller)):
        number = lane[Lane.RPN_FINE]
        if number == Rpn.BEND_RANGE:
            lane[Lane.BEND_RANGE] = int(entered_range(signed16(lane[Lane.BEND_RANGE]), controller, value))
        elif number == Rpn.TUNING_PROGRAM or number == Rpn.TUNING_BANK:
            field = Lane.TUNING_PROGRAM - Rpn.TUNING_PROGRAM + number
            lane[field] = int(entered_coarse(lane[field], controller, value))
        return number
    return Rpn.NULL
