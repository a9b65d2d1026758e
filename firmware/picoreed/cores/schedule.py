"""What core 1 does next. Its whole program is a loop that asks `next_call`, and makes the Call that it names."""

from picoreed.cores.din import next_from_din
from picoreed.cores.layout import NONE_YET, Call, Half, Plane
from picoreed.dsp.layout import BLOCK_MICROS, HANDOVER_SLOTS, MODE_SHIFT, OPERATORS, PAUSED, SERIAL_MASK, Core, Handover
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.portable import const, micropython, ptr8, ptr32, words
from picoreed.synth.orders import Order

_MESSAGE_MICROS = const(70)  # at most, for one
_OPERATOR_HALF_MICROS = const(15)  # that each operator of a new voice adds to a block
_EFFECTS_MICROS = const(170)  # and the reverb and chorus
_SPARE_MICROS = const(BLOCK_MICROS * 10 // 100)  # here the control plane needs far less than its 15 % of one core
_RESTLESS_BLOCKS = const(15)  # but after so many without rest, it has all of that again
_DEAR_OPERATOR_MICROS = const(9)  # so too where one takes longer, for then fading a few voices would make a block late
_LONG_BACKLOG = const(13)  # bytes
_CATCHING_UP_MICROS = const(0 - BLOCK_MICROS * 7 // 100)  # and with a longer backlog, it has more still
_LONELY_BLOCKS = const(7_000_000 // BLOCK_MICROS)  # to fade out before the watchdog cuts the sound
_MICROS_MASK = const(0xFFFFF)


@micropython.viper
def _due_half(plane: ptr32, registers: ptr32) -> int:
    """The offset of a Half that has been played and needs filling, or 0."""
    done = registers[plane[Plane.INTERRUPTS_REGISTER]]
    last = plane[Plane.HALF]
    other = 2 * Plane.HALVES + Half.WORDS - last
    if done & plane[other + Half.DONE_BIT]:
        return other
    if done & plane[last + Half.DONE_BIT]:
        return last
    return 0


@micropython.viper
def _has_time(plane: ptr32, core: ptr32, registers: ptr32, due: int) -> int:
    """For one more message before the next block, which may be `due` already. Then it is heard a block sooner."""
    new_operators = ((core[Core.STARTED_OPERATORS] - plane[Plane.STARTED_OPERATORS]) & SERIAL_MASK) + OPERATORS
    # The allowances are for 200 MHz. Where an operator takes longer than its own, they grow by half.
    pace_halves = 2 - ((core[Core.SOUNDING_OPERATORS] * _OPERATOR_HALF_MICROS - 2 * core[Core.BUSY_MICROS]) >> 31)
    block = core[Core.BUSY_MICROS] + ((new_operators * _OPERATOR_HALF_MICROS * pace_halves) >> 2)
    if block > BLOCK_MICROS:
        return 0
    if due:
        waiting = due
        left = 0 - core[Core.IS_DRY] * (_EFFECTS_MICROS // 2) * pace_halves  # the message may wake them
    else:
        waiting = plane[Plane.HALF]
        left = BLOCK_MICROS
    playing = words(plane, 2 * Plane.HALVES + Half.WORDS - waiting)
    left += (registers[playing[Half.COUNT_REGISTER]] * plane[Plane.WORD_MICROS_Q8]) >> 8
    if left > block + (_MESSAGE_MICROS // 2) * pace_halves:
        return 1
    return 0


@micropython.viper
def _begin_block(plane: ptr32, core: ptr32, registers: ptr32, due: int) -> int:
    plane[Plane.HALF] = due
    plane[Plane.STARTED_OPERATORS] = core[Core.STARTED_OPERATORS]
    plane[Plane.STARTED] = registers[plane[Plane.TIMER_REGISTER]]
    registers[plane[Plane.INTERRUPTS_REGISTER]] = plane[due + Half.DONE_BIT]
    last_writer = Plane.RENDER
    if plane[Plane.SHAPE + Call.FUNCTION]:
        last_writer = Plane.SHAPE
    plane[last_writer + Call.THIRD] = plane[due + Half.RING]
    return Plane.RENDER


@micropython.viper
def _watch_core_0(plane: ptr32, core: ptr32) -> None:
    alone = plane[Plane.ALONE]
    heartbeat = core[Core.HANDOVER + Handover.HEARTBEAT]
    if heartbeat != plane[Plane.HEARTBEAT]:
        plane[Plane.HEARTBEAT] = heartbeat
        plane[Plane.ALONE] = 0
        if alone == _LONELY_BLOCKS:
            core[Core.HUSH] = 0
    elif alone < _LONELY_BLOCKS:
        plane[Plane.ALONE] = alone + 1
    else:
        core[Core.HUSH] = 1


@micropython.viper
def _end_block(plane: ptr32, core: ptr32, registers: ptr32) -> int:
    if registers[plane[plane[Plane.HALF] + Half.COUNT_REGISTER]]:  # the channel has started without us
        plane[Plane.MISSED] += 1
    plane[Plane.GOVERN + Call.SECOND] = (registers[plane[Plane.TIMER_REGISTER]] - plane[Plane.STARTED]) & _MICROS_MASK
    registers[plane[Plane.PENDING_REGISTER]] = -1
    backlog = (0 - registers[plane[Plane.DIN_COUNT_REGISTER]] - plane[Plane.PARSER + Parser.POSITION]) & POSITION_MASK
    spare = _SPARE_MICROS
    if plane[Plane.RESTLESS] and backlog > _LONG_BACKLOG:
        spare = _CATCHING_UP_MICROS
    elif (
        plane[Plane.RESTLESS] == _RESTLESS_BLOCKS
        or core[Core.SOUNDING_OPERATORS] * _DEAR_OPERATOR_MICROS < core[Core.BUSY_MICROS]
    ):
        spare = 0
    if plane[Plane.RESTLESS] < _RESTLESS_BLOCKS:
        plane[Plane.RESTLESS] += 1
    core[Core.SPARE_MICROS] = spare
    _watch_core_0(plane, core)
    return Plane.GOVERN


@micropython.viper
def _next_message(plane: ptr32, core: ptr32, registers: ptr32, ring: ptr8) -> int:
    """With its mode; or NONE_YET, or 0. DIN comes first, because its sender cannot be made to wait."""
    handover = words(core, Core.HANDOVER)
    mode = handover[Handover.DIN_MODE]
    if mode != PAUSED:
        message = int(next_from_din(plane, core, registers, ring))
        if message > 0:
            return (mode << MODE_SHIFT) | message
        if message:
            return message
    if handover[Handover.TAKEN] == handover[Handover.GIVEN]:
        return 0
    plane[Plane.IS_POSTED] = 1
    return handover[Handover.SLOTS + handover[Handover.TAKEN]]


@micropython.viper
def _choose(plane: ptr32, core: ptr32, registers: ptr32, ring: ptr8) -> int:
    message = NONE_YET
    due = 0
    while message == NONE_YET:
        due = int(_due_half(plane, registers))
        message = 0
        if int(_has_time(plane, core, registers, due)):
            message = int(_next_message(plane, core, registers, ring))
            if not message:
                plane[Plane.RESTLESS] = 0
                mode = core[Core.HANDOVER + Handover.DIN_MODE]
                if core[Core.STALE_PARTS] and mode != PAUSED and not due:
                    message = (mode << MODE_SHIFT) | (Order.CATCH_UP << 16)
    if message:
        call = Plane.PERFORM + ((message >> MODE_SHIFT) & 1) * Call.WORDS
        plane[call + Call.FOURTH] = message
        return call
    if due:
        return int(_begin_block(plane, core, registers, due))
    return Plane.SLEEP


@micropython.viper
def next_call(plane: ptr32, core: ptr32, registers: ptr32, ring: ptr8) -> int:
    """Returns the offset of a Call in `plane`. `registers` is address 0, and `ring` is DIN's."""
    last = plane[Plane.LAST_CALL]
    if plane[Plane.IS_POSTED]:
        plane[Plane.IS_POSTED] = 0
        taken = words(core, Core.HANDOVER + Handover.TAKEN)
        taken[0] = (taken[0] + 1) & (HANDOVER_SLOTS - 1)
    if last == Plane.RENDER and plane[Plane.SHAPE + Call.FUNCTION]:
        call = int(Plane.SHAPE)
    elif last == Plane.RENDER or last == Plane.SHAPE:
        call = int(_end_block(plane, core, registers))
    elif not core[Core.HANDOVER + Handover.IS_SHARED]:
        call = Plane.HALT
    else:
        call = int(_choose(plane, core, registers, ring))
    plane[Plane.LAST_CALL] = call
    return call
