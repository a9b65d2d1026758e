"""Core 1's reading of the DIN ring.

Both cores parse the same ring, each for itself. Core 1 goes first and plays the channel messages. Core 0 follows, up to
Handover.PLAYED_TO, and sees to program changes and SysEx. What depends on one of those waits for Handover.DONE_TO,
and for the orders that core 0 has posted.
"""

from picoreed.cores.layout import DEFERRED_SLOTS, EVERY_CHANNEL, LINE_ERRORS, NONE_YET, Plane
from picoreed.dsp.layout import Core, Handover, Zone
from picoreed.memory.settings_format import XG_MODE
from picoreed.midi.classifying import classify
from picoreed.midi.codes import Status
from picoreed.midi.parser import next_message
from picoreed.midi.parser_layout import POSITION_MASK, WHOLE, Parser
from picoreed.midi.sysex_kinds import PACE_BITS
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words

_BYTES_AT_ONCE = const(16)  # so that a long SysEx cannot make a block late
_HALF_A_LAP = const((POSITION_MASK + 1) >> 1)


@micropython.viper
def _dependants(plane: ptr32, core: ptr32, message: int) -> int:
    """A bit for each channel whose later messages must wait until core 0 has acted on this one."""
    if message == (Status.SYSEX << 16) | WHOLE:
        kinds = octets(plane, 4 * Plane.SYSEX_KINDS)
        if int(classify(kinds, octets(plane, 4 * Plane.HEAD), plane[Plane.PARSER + Parser.LENGTH])) & PACE_BITS:
            return EVERY_CHANNEL
        return 0
    pedals = core[Core.PEDALS]
    if pedals and (message >> 16) & 0xF0 == Status.CONTROL:
        controller = (message >> 8) & 0x7F
        if controller == pedals & 0xFF or controller == (pedals >> 8) & 0xFF:
            return EVERY_CHANNEL
    if (message >> 16) & 0xF0 != Status.PROGRAM:
        return 0
    has_zone = core[Core.LOWER_ZONE + Zone.MEMBERS] | core[Core.UPPER_ZONE + Zone.MEMBERS]
    if core[Core.HANDOVER + Handover.DIN_MODE] == XG_MODE and not has_zone:
        return 1 << ((message >> 16) & 0x0F)
    return EVERY_CHANNEL


@micropython.viper
def forget_waiting(plane: ptr32) -> None:
    for field in range(Plane.WAITING, Plane.STALLED + 1):
        plane[field] = 0


@micropython.viper
def _admit(plane: ptr32, core: ptr32, message: int) -> int:
    """Returns the message if it is to be played now. Otherwise it is kept for later, if need be."""
    dependants = int(_dependants(plane, core, message))
    is_deferring = plane[Plane.DEFERRED_END]
    if dependants and is_deferring:
        plane[Plane.STALLED] = message
    elif dependants:
        plane[Plane.WAITING] |= dependants
        plane[Plane.WAIT_FOR] = plane[Plane.PARSER + Parser.POSITION]
        is_diverted = (core[Core.HANDOVER + Handover.DIVERTED] >> ((message >> 16) & 0x0F)) & 1
        if (message >> 16) & 0xF0 == Status.PROGRAM and not is_diverted:  # it counts towards recognising a song
            return message
    elif message >= Status.NOTE_OFF << 16 and message < Status.SYSEX << 16:
        if (core[Core.HANDOVER + Handover.DIVERTED] >> ((message >> 16) & 0x0F)) & 1:
            return NONE_YET
        if not (plane[Plane.WAITING] >> ((message >> 16) & 0x0F)) & 1:
            return message
        plane[Plane.DEFERRED + is_deferring] = message
        plane[Plane.DEFERRED_END] = is_deferring + 1
    return NONE_YET


@micropython.viper
def _next_deferred(plane: ptr32, core: ptr32) -> int:
    """Call once nothing is waited for. Returns 0 when all have gone."""
    first = plane[Plane.DEFERRED_FIRST]
    if first < plane[Plane.DEFERRED_END]:
        plane[Plane.DEFERRED_FIRST] = first + 1
        return plane[Plane.DEFERRED + first]
    stalled = plane[Plane.STALLED]
    forget_waiting(plane)
    if stalled:
        return int(_admit(plane, core, stalled))
    return 0


@micropython.viper
def next_from_din(plane: ptr32, core: ptr32, registers: ptr32, ring: ptr8) -> int:
    """A channel message to play before calling again, NONE_YET, or 0."""
    handover = words(core, Core.HANDOVER)
    parser = words(plane, Plane.PARSER)
    written = (0 - registers[plane[Plane.DIN_COUNT_REGISTER]]) & POSITION_MASK
    if (written - handover[Handover.DONE_TO]) & POSITION_MASK > parser[Parser.SAFE_BACKLOG] and plane[Plane.WAITING]:
        forget_waiting(plane)  # the writer has lapped core 0, which will find that out, and let go of the keys
        parser[Parser.POSITION] = written
        parser[Parser.STATUS] = 0
    past = (handover[Handover.DONE_TO] - plane[Plane.WAIT_FOR]) & POSITION_MASK  # first, for it is written last
    if past < _HALF_A_LAP and handover[Handover.TAKEN] == handover[Handover.GIVEN]:
        plane[Plane.WAITING] = 0
    if not plane[Plane.WAITING]:
        deferred = int(_next_deferred(plane, core))
        if deferred:
            return deferred

    position = parser[Parser.POSITION]
    if not plane[Plane.DEFERRED_END]:
        handover[Handover.PLAYED_TO] = position
    unread = (written - position) & POSITION_MASK
    is_blocked = plane[Plane.STALLED] | (registers[plane[Plane.DIN_EVENTS_REGISTER]] & LINE_ERRORS)
    if not unread or is_blocked or plane[Plane.WAITING] == EVERY_CHANNEL or plane[Plane.DEFERRED_END] == DEFERRED_SLOTS:
        return 0
    if unread > _BYTES_AT_ONCE:
        written = (position + _BYTES_AT_ONCE) & POSITION_MASK
    return int(_admit(plane, core, int(next_message(parser, ring, octets(plane, 4 * Plane.HEAD), written))))
