"""WT11 mode's Python: it brings the performance and its voices from the memories, for `perform` to play."""

from array import array
from typing import TYPE_CHECKING

from picoreed.cores.handover import give_order, is_settled, is_shared, make_stale, settle, tell
from picoreed.dsp.layout import Core, Lane
from picoreed.kernels import clamp_fields
from picoreed.memory.performance_format import INSTRUMENT_SIZE, INSTRUMENTS, PERFORMANCE_PLAN, SETUP_PLAN, SETUP_SIZE
from picoreed.memory.preset_format import PRESET_VOICES
from picoreed.memory.set_list_format import HIGHEST_SHIFT, Place
from picoreed.memory.settings_format import WT11_MODE, Setting
from picoreed.memory.voice_format import BANK_VOICES, VOICE_RULES
from picoreed.memory.voices import follow_breath
from picoreed.memory.xg_format import Bank
from picoreed.midi.codes import Controller
from picoreed.portable import const
from picoreed.synth.effects.wt11 import set_wt11_chorus
from picoreed.synth.effects.wt11_tails import Wt11Effects
from picoreed.synth.orders import Order
from picoreed.synth.wt11.extras import Extras
from picoreed.synth.wt11.layout import CHORUS_SEND, HALL_SEND, ROOM_SEND, Wt11
from picoreed.synth.wt11.loading import (
    NO_VOICE,
    follow_voices,
    give_built_in,
    give_from_bank_i,
    give_from_library,
    give_patch,
    playing,
    take_performance,
)

if TYPE_CHECKING:
    from picoreed.memory.store import Store
    from picoreed.memory.wt11 import Wt11Memory
    from picoreed.synth.effects import Rack

_EVERY = const((1 << INSTRUMENTS) - 1)  # instruments go by a bit each
_HALL = const(1 << 8 | 17)  # for CC91 and for a voice's room, in a performance that has no effect
_ROOM = const(2 << 8 | 7)
_BANK_SELECT = const(Core.LANES + Lane.BANK // 2)  # of the first channel; its low byte is in the high half
_UNSELECTED = const(0x80)  # there, no bank select has come since the memory was given its program bank


class Wt11Mode:
    """Changes are heard on held notes too. None of them makes garbage."""

    on_lost_sender = (Controller.ALL_NOTES_OFF, Controller.SUSTAIN)  # each is played with the value 0

    def __init__(
        self, rack: "Rack", state: bytearray, memory: "Wt11Memory", store: "Store", settings: bytearray
    ) -> None:
        self._rack, self._core = rack, rack.core
        self._memory = memory
        self._settings = settings
        self.state = state
        state[Wt11.MODE] = WT11_MODE
        view = memoryview(state)
        self._new_patch = view[Wt11.NEW_PATCH : Wt11.PERFORMANCE]
        self._performance, self._setup = view[Wt11.PERFORMANCE : Wt11.SETUP], view[Wt11.SETUP : Wt11.FIRST_INSTRUMENT]
        self._voices = array("H", bytes(2 * INSTRUMENTS))  # that the instruments have
        self._effect = self._wanted_effect = 0  # its number << 8 | its time
        self._effects = Wt11Effects(rack)  # play that, or one that stands in for none
        self._keeps_tail = False  # when the effect next changes
        self._sends = 0  # as Wt11.SENDS, for which there are effects
        self._is_retuned = False
        self.extras = Extras(rack.core, state, store)

    def enter(self) -> None:
        tell(self._core, self.state, Order.RESET_LANES << 16)
        tell(self._core, self.state, Order.FORGET_INPUTS << 16)
        self.await_bank_select()
        self._rack.silence()
        self._effect = self._sends = 0
        self._effects.forget()
        self.extras.forget()
        self._take_up_setup()
        self.restart()
        self._take_up_effect()

    def leave(self) -> None:
        give_order(self._core, self.state, Order.SILENCE, 0)
        self.state[Wt11.EFFECT_KIND] = 0

    def tick(self, now: int) -> bool:
        return self.extras.tick(now)

    def set_up_effects(self) -> bool:
        effects = self._effects
        if effects.steps_left:
            effects.take_step()
        elif (self._effect != self._wanted_effect or self._sends != self.state[Wt11.SENDS]) and is_settled(self._core):
            self._take_up_effect()
        elif effects.is_unfinished and is_settled(self._core):
            effects.finish()
        else:
            return False
        return effects.is_half_way()

    def retune(self) -> None:
        give_order(self._core, self.state, Order.RETUNE, 0)

    def await_bank_select(self) -> None:
        if self._memory.program_bank():
            settle(self._core)
            self._core[_BANK_SELECT] = _UNSELECTED

    def program(self, channel: int, program: int) -> None:
        is_voice = not channel and program < BANK_VOICES and self._select_voice(program)
        if is_voice or self._memory.select_program(program, not channel):
            self.restart()

    def _select_voice(self, program: int) -> bool:
        """False if the program is for a performance."""
        memory, high, low = self._memory, self._core[_BANK_SELECT] & 0xFFFF, self._core[_BANK_SELECT] >> 16
        if bank := memory.program_bank():
            if high == _UNSELECTED and memory.select_voice(bank, program):
                return True
            memory.set_program_bank(0)
        if high == Bank.SIX_OP:
            return memory.select_voice(0, PRESET_VOICES + program)
        return high == Bank.USER and low > 0 and memory.select_voice(low, program)

    def restart(self) -> None:
        """Take up a newly selected performance or voice."""
        tell(self._core, self.state, Order.RESET << 16)
        self._keeps_tail = True
        self._take_up_performance(True)
        if self._memory.plays_as_stored() and not self._settings[Setting.BREATH_FOLLOW]:
            instruments = self._give_as_stored()
        else:
            instruments = _EVERY ^ playing(self._voices, NO_VOICE)
        self._take_up_voices(instruments, Order.CONFIGURE)

    def _give_as_stored(self) -> int:
        """The quick way, for 4-operator voices. Returns the instruments that still need their voices."""
        left = give_from_bank_i(self.state, self._voices, self._memory.voices, VOICE_RULES)
        if left:
            presets = self._memory.presets
            left &= ~give_built_in(self.state, presets.lowest, presets.plan, VOICE_RULES)
        if left and (in_place := self._memory.banks.in_place):
            left &= ~give_from_library(self.state, in_place[0], in_place[1], VOICE_RULES)
        return left

    def refresh(self, is_afresh: bool = False) -> None:
        """Take up any change to the memories. `is_afresh` is for a change to the TX81Z's memory as well."""
        self._keeps_tail = False
        self._take_up_setup()
        self._take_up_performance(is_afresh)
        self._take_up_voices(_EVERY, Order.CONFIGURE)
        make_stale(self._core, self.state, _EVERY)

    def performance_edited(self, place: int) -> None:
        self._keeps_tail = False
        changed = self._take_up_performance(False)
        self._take_up_voices(changed, Order.CONFIGURE)
        if place < INSTRUMENTS * INSTRUMENT_SIZE:
            changed |= 1 << place // INSTRUMENT_SIZE
        if changed:
            make_stale(self._core, self.state, changed)

    def voice_edited(self, key: int) -> None:
        """The edit buffer, which stands in for the voice with this key."""
        instruments = playing(self._voices, key)
        self._take_up_voices(instruments, Order.APPLY)
        make_stale(self._core, self.state, instruments)

    def _take_up_setup(self) -> None:
        clamp_fields(SETUP_PLAN, self._memory.setup, self._setup, SETUP_SIZE)

    def _take_up_performance(self, is_afresh: bool) -> int:
        """Returns the instruments that are to play another voice."""
        memory, performance = self._memory, self._performance
        self._wanted_effect = take_performance(self.state, memory.performance, PERFORMANCE_PLAN, memory.effect_bypassed)
        self.state[Wt11.ENTRY_SHIFT] = min(memory.place[Place.SHIFT], HIGHEST_SHIFT)
        if not is_shared(self._core):  # otherwise it is left to `set_up_effects`, so that no note waits for it
            self._take_up_effect()
        self._is_retuned = self.extras.follow(performance, is_afresh)
        return follow_voices(performance, self._voices)

    def _take_up_effect(self) -> None:
        self._effects.take_all_steps()  # before the rack's draft is put to another use
        sends, effect = self.state[Wt11.SENDS], self._wanted_effect
        if (sends ^ self._sends) & CHORUS_SEND:
            set_wt11_chorus(self._rack, bool(sends & CHORUS_SEND))
        self._sends, self._effect = sends, effect
        if not effect >> 8:
            effect = _HALL if sends & HALL_SEND else _ROOM if sends & ROOM_SEND else 0
        self._effects.change_to(effect, self._keeps_tail)

    def set_master_volume(self, volume: int) -> None:
        self.state[Wt11.MASTER_CUT] = 127 - volume
        tell(self._core, self.state, Order.APPLY << 16)

    def _take_up_voices(self, instruments: int, order: int) -> None:
        state, patch, number = self.state, self._new_patch, 0
        while instruments >> number:
            if instruments >> number & 1 and self._voices[number] != NO_VOICE:
                self._memory.read_patch(self._voices[number], patch)
                if self._settings[Setting.BREATH_FOLLOW]:
                    follow_breath(patch)
                if not give_patch(state, number):
                    give_order(self._core, state, Order.TAKE_PATCH, number)
            number += 1
        tell(self._core, state, order << 16)
        if self._is_retuned:
            self._is_retuned = False
            tell(self._core, state, Order.RETUNE << 16)
