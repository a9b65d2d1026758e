"""Learnt controllers: each plays a parameter change of another dialect. See docs/more-sysex.md."""

from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.four_op.wt11_format import Group
from picoreed.dialects.native.own_format import PREFIX, Own
from picoreed.dsp.layout import WATCHED, Core, VoiceKind
from picoreed.faults import REFUSED, Refused
from picoreed.kernels import classify, copy_bytes
from picoreed.memory.binding_format import (
    ANY_CONTROLLER,
    BINDINGS,
    BINDINGS_FILE,
    LONGEST_ADDRESS,
    NEVER_LEARNT,
    NOT_BY_MOVING,
    SHORTEST_ADDRESS,
    Binding,
)
from picoreed.memory.store import blank
from picoreed.midi.codes import YAMAHA, Controller, Status, Yamaha
from picoreed.midi.sysex_kinds import NAME_BITS, PACE_BITS, SYSEX_HEAD, SYSEX_KINDS, Name, Pace
from picoreed.portable import const, micropython, ptr16

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module

_END = const(BINDINGS * Binding.SIZE)
_SHORTEST = const(SHORTEST_ADDRESS + 3)  # bytes of a message
_LONGEST = const(LONGEST_ADDRESS + 4)


@micropython.viper
def _watched(core: ptr16, controller: int) -> int:
    return core[2 * Core.LEARNT + controller]


@micropython.viper
def _watch(core: ptr16, controller: int, mark: int) -> None:
    core[2 * Core.LEARNT + controller] = mark


class LearningDialect:
    """`perform` notes each move in Core.LEARNT, and `tick` plays only the latest, so no note waits behind a knob."""

    def __init__(self, module: "Module") -> None:
        self._module = module
        self._bindings = bytearray(_END)
        self._played = array("H", bytes(2 * BINDINGS))  # each one's mark in Core.LEARNT, when it was last played
        self._turns = 0  # Core.TURNS, likewise
        self._waiting: bytes | None = None  # a binding for the next controller that moves
        self._asker: Port | None = None
        self._message = bytearray(max(_LONGEST, SYSEX_HEAD))
        self._views = [memoryview(self._message)[:size] for size in range(_SHORTEST, _LONGEST + 1)]
        module.store.keep(BINDINGS_FILE, self._bindings, lambda: blank(self._bindings))
        self.take_up_memory()

    def receive(self, message: memoryview, port: "Port") -> bool:
        command, data = message[Own.COMMAND], bytes(message[Own.DATA : -1])
        if command == Own.LEARN and SHORTEST_ADDRESS <= len(data) - Binding.ADDRESS <= LONGEST_ADDRESS:
            self._learn(data + bytes(Binding.ADDRESS_SIZE - len(data)) + bytes((len(data) - Binding.ADDRESS,)), port)
        elif command == Own.FORGET and len(data) == 1:
            self._forget(data[0])
        elif command == Own.BINDINGS and not data:
            self._module.send(port, self.backup())
        else:
            raise Refused("unknown setting: no such command, number or length")
        return True

    def backup(self) -> Iterator[bytes]:
        yield PREFIX + bytes((Own.FORGET, ANY_CONTROLLER, Status.END_OF_SYSEX))
        for start in range(0, _END, Binding.SIZE):
            if self._bindings[start + Binding.ADDRESS_SIZE]:
                yield self._as_message(start)

    def _as_message(self, start: int) -> bytes:
        end = start + Binding.ADDRESS + self._bindings[start + Binding.ADDRESS_SIZE]
        return PREFIX + bytes((Own.LEARN,)) + bytes(self._bindings[start:end]) + bytes((Status.END_OF_SYSEX,))

    def take_up_memory(self) -> None:
        core, bindings = self._module.core, self._bindings
        for controller in range(Controller.ALL_SOUND_OFF):
            _watch(core, controller, WATCHED if self._waiting and controller not in NOT_BY_MOVING else 0)
        for number in range(BINDINGS):
            self._played[number] = WATCHED
            if bindings[number * Binding.SIZE + Binding.ADDRESS_SIZE]:
                _watch(core, bindings[number * Binding.SIZE], WATCHED)

    def _learn(self, binding: bytes, port: "Port") -> None:
        is_change = binding[Binding.ADDRESS] == YAMAHA and binding[Binding.ADDRESS + 1] & 0xF0 == Yamaha.CHANGE
        if not (is_change and 1 <= binding[Binding.VALUE_SIZE] <= 2 and self._compose(binding, 0, 0)):
            raise Refused("out of range: only a voice, performance or XG parameter can be learnt")
        self._place_for(binding)
        if binding[Binding.CONTROLLER] == ANY_CONTROLLER:
            self._waiting, self._asker = binding, port
            self.take_up_memory()
        elif binding[Binding.CONTROLLER] in NEVER_LEARNT:
            raise Refused(f"out of range: CC{binding[Binding.CONTROLLER]} cannot be learnt")
        else:
            self._bind(binding, binding[Binding.CONTROLLER])

    def _place_for(self, binding: bytes) -> int:
        """A parameter has one controller, but a controller may have many parameters."""
        bindings, free = self._bindings, -1
        for start in range(0, _END, Binding.SIZE):
            if bindings[start + Binding.ADDRESS : start + Binding.SIZE] == binding[Binding.ADDRESS :]:
                return start
            if free < 0 and not bindings[start + Binding.ADDRESS_SIZE]:
                free = start
        if free < 0:
            raise Refused(f"out of range: {BINDINGS} parameters are learnt already; forget one")
        return free

    def _bind(self, binding: bytes, controller: int) -> int:
        start = self._place_for(binding)
        self._begin_change()
        self._bindings[start : start + Binding.SIZE] = bytes((controller,)) + binding[1:]
        self.take_up_memory()
        return start

    def _forget(self, controller: int) -> None:
        self._begin_change()
        for start in range(0, _END, Binding.SIZE):
            if controller in (ANY_CONTROLLER, self._bindings[start]):
                self._bindings[start : start + Binding.SIZE] = bytes(Binding.SIZE)
        self.take_up_memory()

    def _begin_change(self) -> None:
        self._waiting = None
        self._module.store.replacing(BINDINGS_FILE, is_continued=True)
        self._module.store.unsaved.add(BINDINGS_FILE)

    def tick(self) -> None:
        core, bindings = self._module.core, self._bindings
        if core[Core.TURNS] == self._turns:
            return
        self._turns = core[Core.TURNS]
        if self._waiting:
            self._bind_what_moved(self._waiting)
        for number in range(BINDINGS):
            start = number * Binding.SIZE
            if bindings[start + Binding.ADDRESS_SIZE] and _watched(core, bindings[start]) != self._played[number]:
                self._played[number] = mark = _watched(core, bindings[start])
                self._play(start, mark & 0x7F)

    def _bind_what_moved(self, binding: bytes) -> None:
        for controller in range(Controller.ALL_SOUND_OFF):
            if _watched(self._module.core, controller) > WATCHED and controller not in NOT_BY_MOVING:
                reply = self._as_message(self._bind(binding, controller))
                if self._asker:
                    self._module.send(self._asker, (reply,))
                return

    def _compose(self, bindings: bytes | bytearray, start: int, position: int) -> int:
        """The message for a controller's position. Returns its dialect's Name, or 0 if it is too slow for a knob."""
        message, end = self._message, 1 + bindings[start + Binding.ADDRESS_SIZE]
        low = bindings[start + Binding.LOW] << 7 | bindings[start + Binding.LOW + 1]
        high = bindings[start + Binding.HIGH] << 7 | bindings[start + Binding.HIGH + 1]
        value = low + ((high - low) * position + 63) // 127
        copy_bytes(bindings, start + Binding.ADDRESS - 1, message, end)
        message[0], message[end] = Status.SYSEX, value >> 7
        end += bindings[start + Binding.VALUE_SIZE]
        message[end - 1], message[end] = value & 0x7F, Status.END_OF_SYSEX
        kind = classify(SYSEX_KINDS, message, end + 1)
        return kind & NAME_BITS if kind & PACE_BITS == Pace.QUICK else 0

    def _play(self, start: int, position: int) -> None:
        """A parameter of the other kind of voice is passed over, or it would change the sound for that kind."""
        module, bindings = self._module, self._bindings
        name, memory = self._compose(bindings, start, position), module.wt11
        is_four_op = name == Name.WT11 and self._message[3] != Group.PERFORMANCE
        is_other_kind = is_four_op if memory.is_six_op() else name == Name.DX7
        kind = VoiceKind.FOUR_OP if is_four_op else VoiceKind.SIX_OP
        if is_other_kind and module.part_voice(self._message[2] & 0x0F, kind) < 0:
            return
        size = bindings[start + Binding.ADDRESS_SIZE] + bindings[start + Binding.VALUE_SIZE] + 2
        module.saving.busy_at = module.now
        took_any, memory.takes_any_device = memory.takes_any_device, True
        try:
            module.router.route(name, self._views[size - _SHORTEST], module.ports[0])
        except Refused as refusal:
            module.faults.report(REFUSED, str(refusal))
        finally:
            memory.takes_any_device = took_any
