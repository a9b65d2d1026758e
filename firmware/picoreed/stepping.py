"""Stepping through a set list, by pedal, panel or SysEx. A step is as quick as a program change."""

from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.cores.handover import tell
from picoreed.dsp.layout import Core
from picoreed.faults import REFUSED
from picoreed.memory.set_list_format import (
    IS_LEARNING,
    LEARN,
    NO_PEDAL,
    NO_PEDALS,
    SET_NAME_SIZE,
    Entry,
    Place,
    Sound,
)
from picoreed.memory.set_lists import SetLists
from picoreed.memory.settings_format import WT11_MODE, Setting
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.midi.codes import Controller, Status
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.protocols import Stage

_REPEAT_MS = const(150)  # between two presses of a button that sends no release
_LAST_HOLD_PEDAL = const(69)
_UNKNOWN = const(0)  # what a pedal has sent: nothing yet
_ONLY_PRESSES = const(1)
_RELEASED = const(2)
_PRESSED = const(3)


class Stepper:
    def __init__(self, module: "Stage") -> None:
        self._module = module
        self.lists = SetLists(module.store)
        self._chosen = -1  # the setting, when the list in RAM was loaded
        self._pedals = bytearray(2)  # next, then previous
        self._heard = self._heard_at = 0  # the pedals' last controller and value

    def take_up_lists(self) -> None:
        """After one has been changed. The sound stays."""
        self._chosen = self._module.settings[Setting.SET_LIST]
        self.lists.load(self._chosen)

    def take_up_settings(self) -> None:
        module = self._module
        if module.settings[Setting.SET_LIST] != self._chosen:
            self.take_up_lists()
        pedals = 0
        for pedal in range(2):
            controller = module.settings[Setting.NEXT_CC + pedal]
            pedals |= (controller if 0 < controller < LEARN else NO_PEDAL) << 8 * pedal
            pedals |= IS_LEARNING if controller == LEARN else 0
        pedals = 0 if pedals == NO_PEDAL << 8 | NO_PEDAL else pedals
        if pedals != module.core[Core.PEDALS]:
            module.core[Core.PEDALS] = pedals
            self._pedals[0] = self._pedals[1] = _UNKNOWN
            if module.mode_number >= 0:
                module.reception.set_stage()

    def is_on(self) -> bool:
        """Whether a list with entries has been chosen."""
        return self._chosen > 0 and self.lists.length > 0

    def position(self) -> int:
        place = self._module.wt11.place
        return min(place[Place.POSITION], self.lists.length) if place[Place.LIST] == self.lists.number else 0

    def step(self, is_back: bool) -> None:
        """Either end leads round to the other."""
        position, length = self.position(), self.lists.length
        if length:
            self.go_to((position - 1 if position > 1 else length) if is_back else position % length + 1)

    def go_to(self, position: int) -> None:
        module, data, start = self._module, self.lists.data, SET_NAME_SIZE + (position - 1) * Entry.SIZE
        memory = module.wt11
        memory.set_place(self.lists.number, position)
        if self._select(data[start + Entry.KIND], data[start + Entry.BANK], data[start + Entry.SLOT]):
            memory.place[Place.SHIFT] = data[start + Entry.SHIFT]
            memory.last_program = -1
            module.restart()
            module.set_mode(WT11_MODE)

    def _select(self, kind: int, bank: int, slot: int) -> bool:
        memory = self._module.wt11
        if kind == Sound.PERFORMANCE:
            memory.select(bank * BANK_VOICES + slot)
        elif kind == Sound.VOICE:
            memory.select_voice(0, bank * BANK_VOICES + slot)
        elif not memory.select_voice(bank, slot):
            self._module.faults.report(REFUSED, "empty memory: library bank " + str(bank))
            return False
        return True

    def hear(self, channel: int, controller: int, value: int) -> None:
        """A pedal's controller; or while one is being learnt, any."""
        module, settings = self._module, self._module.settings
        is_back = controller != settings[Setting.NEXT_CC]
        if controller >= LEARN or not controller:
            return
        if is_back and controller != settings[Setting.PREVIOUS_CC]:
            self._learn(channel, controller, value)
        elif self._is_new_press(is_back, value) and not module.is_playing_song():
            self.step(is_back)

    def _is_new_press(self, pedal: int, value: int) -> bool:
        """A pedal with travel sends many values in one press, and a button may send no release at all."""
        module, was = self._module, self._pedals[pedal]
        is_repeat = self._heard == pedal << 8 | value and since(self._heard_at, module.now) >= _REPEAT_MS
        is_other = self._heard >> 8 != pedal
        self._heard, self._heard_at = pedal << 8 | value, module.now
        if (value >= Controller.SWITCH_ON) == bool(module.settings[Setting.STEP_AT_ZERO]):
            self._pedals[pedal] = _RELEASED
            return False
        self._pedals[pedal] = _ONLY_PRESSES if was <= _ONLY_PRESSES else _PRESSED
        return is_repeat or is_other if was == _ONLY_PRESSES else was != _PRESSED

    def _learn(self, channel: int, controller: int, value: int) -> None:
        """A normally closed pedal sends 0 when it is pressed."""
        module = self._module
        pedal = int(module.settings[Setting.NEXT_CC] != LEARN)
        if controller in NO_PEDALS or module.settings[Setting.NEXT_CC + pedal] != LEARN or module.is_playing_song():
            return
        if Controller.SUSTAIN <= controller <= _LAST_HOLD_PEDAL:  # its release will not be played
            tell(module.core, module.mode.state, (Status.CONTROL + channel) << 16 | controller << 8)
        if not pedal:
            module.change_settings(Setting.STEP_AT_ZERO, bytes((not value,)))
        module.change_settings(Setting.NEXT_CC + pedal, bytes((controller,)))
        self._is_new_press(pedal, value)
