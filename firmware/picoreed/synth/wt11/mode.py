"""WT11 mode's Python: it brings the performance and its voices from the memories, for `perform` to play."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import give_order, settle, tell
from picoreed.dsp.layout import Core, Lane, Voice, VoiceKind
from picoreed.memory.performance_format import INSTRUMENT_SIZE, INSTRUMENTS, Inst, Performance
from picoreed.memory.settings_format import WT11_MODE, Setting
from picoreed.memory.voice_format import BANK_VOICES, Patch
from picoreed.memory.voices import follow_breath
from picoreed.memory.xg_format import Bank
from picoreed.midi.codes import Controller
from picoreed.synth import effects
from picoreed.synth.effects.wt11 import set_wt11_effect
from picoreed.synth.orders import Order
from picoreed.synth.wt11.extras import take_up_extras
from picoreed.synth.wt11.layout import Instrument, Wt11

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.store import Store
    from picoreed.memory.wt11 import Wt11Memory
    from picoreed.synth.wt11.echoes import Echoes

_NO_EXTRAS = (0, -1, 0)  # as `take_up_extras` has them


class Wt11Mode:
    on_lost_sender = (Controller.ALL_NOTES_OFF, Controller.SUSTAIN)  # each is played with the value 0

    def __init__(
        self, core: "array[int]", state: bytearray, memory: "Wt11Memory", store: "Store", settings: bytearray
    ) -> None:
        self._core = core
        self._memory = memory
        self._settings = settings
        self._store = store
        self._effect = (0, 0)
        self._extras = _NO_EXTRAS
        self.echoes: Echoes | None = None
        self.state = state
        self._new_patch = memoryview(state)[Wt11.NEW_PATCH : Wt11.PERFORMANCE]
        self.state[Wt11.MODE] = WT11_MODE

    def _order(self, kind: int, number: int = 0) -> None:
        give_order(self._core, self.state, kind, number)

    def enter(self) -> None:
        self._order(Order.RESET_LANES)
        self._order(Order.FORGET_INPUTS)
        effects.silence(self._core)
        self._effect, self._extras, self.echoes = (0, 0), _NO_EXTRAS, None
        self.restart()

    def leave(self) -> None:
        self._order(Order.SILENCE)
        self.state[Wt11.EFFECT_KIND] = 0

    def tick(self, now: int) -> bool:
        if self.echoes:
            self.echoes.tick(now)
        return bool(self.echoes)

    def retune(self) -> None:
        self._order(Order.RETUNE)

    def program(self, channel: int, program: int) -> None:
        memory = self._memory
        bank_select = self._core[Core.LANES + Lane.BANK // 2]  # of the first channel; its low byte is in the high half
        bank = bank_select >> 16
        is_library = not channel and bank and bank_select & 0xFFFF == Bank.USER
        is_voice = is_library and program < BANK_VOICES and memory.select_voice(bank, program)
        if is_voice or memory.select_program(program, not channel):
            self.restart()

    def restart(self) -> None:
        """Take up a newly selected performance or voice."""
        self._order(Order.RESET)
        self.refresh(True)

    def _take_up_extras(self, performance: bytearray, is_afresh: bool) -> bool:
        """Returns whether there is anything new."""
        table = -1
        for start in range(0, INSTRUMENTS * INSTRUMENT_SIZE, INSTRUMENT_SIZE):
            if performance[start + Inst.MICRO_TUNING] and performance[start + Inst.NOTES]:
                table = performance[Performance.MICRO_TUNING_TABLE]
        extras = (performance[Performance.MIDI_EFFECT], table, performance[Performance.MICRO_TUNING_KEY] * (table >= 0))
        if extras == self._extras and (extras == _NO_EXTRAS or not is_afresh):
            return False
        self.echoes = None
        self._extras, self.echoes = extras, take_up_extras(self._core, self.state, self._store, extras)
        return True

    def refresh(self, is_afresh: bool = False) -> None:
        """Take up any change to the performance, the setup or the voices, on held notes too.

        `is_afresh` is for a change to the TX81Z's memory as well.
        """
        performance = self._memory.safe_performance()
        is_retuned = self._take_up_extras(performance, is_afresh)
        effect = (
            0 if self._memory.effect_bypassed else performance[Performance.EFFECT],
            performance[Performance.EFFECT_TIME],
        )
        if effect != self._effect:
            self._effect = effect
            set_wt11_effect(self._core, *effect)
        if not effect[0]:
            performance[Performance.EFFECT_BALANCE] = 0
        self.state[Wt11.PERFORMANCE : Wt11.FIRST_INSTRUMENT] = performance + self._memory.safe_setup()
        self._order(Order.CONFIGURE)
        self.refresh_voices()
        if is_retuned:
            self.retune()

    def refresh_voices(self, only_edited: bool = False) -> None:
        """Take up a change to the voices, or to the voice edit buffer alone, on held notes too."""
        for number in range(INSTRUMENTS):
            if self.state[Wt11.FIRST_INSTRUMENT + Instrument.NOTES + number * Instrument.SIZE]:
                self._read_patch(number, only_edited)
        self._order(Order.APPLY)
        core = self._core
        for number, slot in enumerate(range(Core.VOICES, core[Core.END], Voice.WORDS)):
            if core[slot + Voice.ACTIVE]:
                self._order(Order.RELOAD, number)

    def _read_patch(self, number: int, only_edited: bool) -> None:
        """For the instrument of this number. It is made apart, because core 1 must never see one out of range."""
        state, patch, start = self.state, self._new_patch, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE
        voice = state[start + Inst.VOICE_HIGH] << 7 | state[start + Inst.VOICE_LOW]
        if only_edited and not self._memory.is_editing(voice):
            return
        settle(self._core)  # the last may still be on its way
        patch[Patch.KIND] = VoiceKind.FOUR_OP
        self._memory.read_patch(voice, patch)
        if self._settings[Setting.BREATH_FOLLOW]:
            follow_breath(patch)
        if patch[Patch.KIND] == state[start + Instrument.PATCH + Patch.KIND]:
            state[start + Instrument.PATCH : start + Instrument.SIZE] = patch
        else:  # half of each kind would be out of range
            tell(self._core, state, Order.TAKE_PATCH << 16 | number)
