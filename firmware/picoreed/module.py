"""The tone module, apart from its hardware: its memories, its settings and its two modes."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from picoreed import faults
from picoreed.cores.handover import give_order, pause_din, play_din, settle, tell
from picoreed.dialects.router import NO_XG, Router
from picoreed.dsp.layout import Core, Watch
from picoreed.faults import Faults
from picoreed.kernels import clamp_fields
from picoreed.memory.presets import Presets
from picoreed.memory.saving import Saving
from picoreed.memory.settings_format import (
    BREATH_BOWS,
    IDLE_BALANCE,
    INIT_SETTINGS,
    SETTING_COUNT,
    SETTINGS_PLAN,
    SETTINGS_SIZE,
    USUAL_BALANCE,
    USUAL_TIME,
    VELOCITY_CURVES,
    WT11_MODE,
    XG_MODE,
    Setting,
)
from picoreed.memory.store import Store
from picoreed.memory.wt11 import Wt11Memory
from picoreed.midi.codes import CHANNELS, Status
from picoreed.midi.port import Port
from picoreed.reception import Reception
from picoreed.stepping import Stepper
from picoreed.synth.effects import Rack
from picoreed.synth.orders import Order
from picoreed.synth.song_watch import SongWatch
from picoreed.synth.wt11.layout import Wt11
from picoreed.synth.wt11.mode import Wt11Mode
from picoreed.synth.xg.mode import XgMode

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.presets import Pieces
    from picoreed.protocols import Job, Mode, Switches


class Module:
    def __init__(self, core: "array[int]", state_folder: str, presets: "Pieces", problems: Faults) -> None:
        """`instrument.new_module` makes one, and adds the dialects and the panel."""
        self.core = core
        self.faults = problems
        self.now = 0  # ms, at the last `tick`
        self.ports: list[Port] = []  # DIN first
        self.reception = Reception(self)
        self.store = Store(state_folder, problems)
        self.presets = Presets(presets)
        self.settings = bytearray(SETTINGS_SIZE)
        self.wt11 = Wt11Memory(self.store, self.presets)
        self.router = Router()
        self.has_xg = True  # False on a board with too little RAM for it
        self.has_littered = False  # set by work that makes garbage, for whoever collects it to clear
        self.mode_number = -1
        self.wt11_state = bytearray(Wt11.SIZE)
        self.song_watch = SongWatch(core, self.wt11_state)
        self._rack = Rack(core)
        self._wt11_mode = Wt11Mode(self._rack, self.wt11_state, self.wt11, self.store, self.settings)
        self.wt11_mode: Wt11Mode | None = None  # while it plays
        self._xg_mode: XgMode | None = None
        self.mode: Mode
        self.panel: Switches
        self.play_knobs: Callable[[], None]  # that have been learnt
        self._is_mpe = 0
        self._is_talking = False  # a SysEx is on its way in or out
        self.saving = Saving(core, self.store, self.wt11)
        self.stepper = Stepper(self)
        self.on_settings: Callable[[], None] | None = None  # is called after each change
        self.store.keep("settings", self.settings, lambda: self.change_settings(0, INIT_SETTINGS))
        self.store.unsaved.clear()  # factory values need no file
        self._take_up_settings()

    def xg(self) -> "XgMode":
        """XG's parameters are there to be read and changed even while the other mode plays."""
        if not self._xg_mode:
            self._xg_mode = XgMode(self._rack, self.wt11, self.presets, self.settings)
        return self._xg_mode

    def set_mode(self, number: int, messages: Sequence[int] = ()) -> None:
        """A new mode plays the `messages` before anything else."""
        self.song_watch.is_mode_chosen |= self.mode_number >= 0
        if number != WT11_MODE and not self.has_xg:
            self.faults.report(faults.REFUSED, NO_XG)
            number = WT11_MODE
        if number != self.mode_number:
            self.wt11_mode = self._wt11_mode if number == WT11_MODE else None
            mode: Mode = self.wt11_mode or self.xg()
            is_first = self.mode_number < 0
            self.has_littered = True
            pause_din(self.core)
            try:
                if not is_first:
                    self.mode.leave()
                self.mode, self.mode_number = mode, number
                self.reception.set_stage()
                mode.enter()
                if self._is_mpe and (is_first or number == WT11_MODE):
                    self._set_mpe_zone()
                for message in messages:
                    self._replay(message)
                settle(self.core)
            finally:
                play_din(self.core, self.mode_number)

    def _replay(self, message: int) -> None:
        tell(self.core, self.mode.state, message)
        if message >> 16 & 0xF0 == Status.PROGRAM:
            settle(self.core)  # for its bank select
            self.mode.program(message >> 16 & 0x0F, message >> 8 & 0x7F)

    def is_playing_song(self) -> bool:
        return self.mode_number != WT11_MODE and self.xg().is_playing_song()

    def _set_mpe_zone(self) -> None:
        give_order(self.core, self.mode.state, Order.LOWER_ZONE, (CHANNELS - 1) * self._is_mpe)

    def refresh(self) -> None:
        """Make a change to the WT11's memories or to the settings heard."""
        if self.mode_number >= 0:
            self.mode.refresh()

    def restart(self) -> None:
        """Make the WT11's newly selected performance or voice heard."""
        if self.wt11_mode:
            self.wt11_mode.restart()

    def part_voice(self, channel: int, kind: int) -> int:
        """In XG mode, the key of the voice that a parameter change of this VoiceKind is for. Otherwise -1."""
        return -1 if self.wt11_mode else self.xg().voice_to_edit(channel, kind)

    def voice_edited(self, key: int) -> None:
        """Make a change to the voice edit buffer heard."""
        if self.wt11_mode:
            self.wt11_mode.voice_edited(key)
        elif self.wt11.has_edit_of(key):
            self.xg().voice_edited(key)

    def set_program_bank(self, bank: int) -> None:
        """Have programs 1-32 play this bank of the library until a bank select comes; or with 0, performances."""
        self.wt11.set_program_bank(bank)
        if self.wt11_mode:
            self.wt11_mode.await_bank_select()

    def change_settings(self, first: int, values: bytes | memoryview, position: int = 1) -> None:
        """Choosing a set list selects its entry at this position."""
        self.settings[first : first + len(values)] = values
        self.store.unsaved.add("settings")
        self._take_up_settings()
        if first == Setting.SET_LIST and self.stepper.is_on():
            self.stepper.go_to(position)

    def change_setup(self, place: int, value: int) -> None:
        self.wt11.setup[place] = value
        self.wt11.changed("setup")
        self.refresh()

    def undo(self, entry: int) -> bool:
        """Bring back an entry of the store's history, and make it heard. False after a fault in storing."""
        is_done = self.store.undo(entry)
        self.router.take_up_memories()
        self.wt11.changed("voices")
        self.stepper.take_up_lists()
        self._take_up_settings()
        if self.wt11_mode:
            self.wt11_mode.refresh(True)
        return is_done

    def _take_up_settings(self) -> None:
        settings = self.settings
        clamp_fields(SETTINGS_PLAN, settings, settings, SETTING_COUNT)
        self.core[Core.BREATH_SOURCE] = settings[Setting.BREATH_SOURCE]
        self.core[Core.BREATH_FOLLOW] = settings[Setting.BREATH_FOLLOW]
        self.core[Core.UNISON] = settings[Setting.UNISON]
        self.core[Core.VELOCITY_TOP], self.core[Core.VELOCITY_BOW] = VELOCITY_CURVES[settings[Setting.VELOCITY_CURVE]]
        self.core[Core.BREATH_BOW] = BREATH_BOWS[settings[Setting.BREATH_CURVE]]
        self.core[Core.WATCH + Watch.IS_OFF] = settings[Setting.KEEP_MODE]
        if settings[Setting.MPE] != self._is_mpe:
            self._is_mpe = settings[Setting.MPE]
            if self.mode_number >= 0:
                self._set_mpe_zone()
        effect = settings[Setting.SOLO_EFFECT]
        balance = settings[Setting.SOLO_BALANCE] or (USUAL_BALANCE if effect else IDLE_BALANCE)
        self.wt11.set_solo_effect(effect, settings[Setting.SOLO_TIME] or USUAL_TIME, balance)
        self.stepper.take_up_settings()
        self.refresh()
        if self.on_settings:
            self.on_settings()

    def send(self, port: Port, job: "Job") -> None:
        if not port.outbox.add(job):
            self.faults.report(faults.UNSENT, "queue full: a message for " + port.name + " was dropped")

    def program(self, channel: int, program: int) -> None:
        self.wt11.last_program = program
        self.mode.program(channel, program)
        self.song_watch.note_program(channel, program)
        if self.settings[Setting.SCENES_01V]:
            self.router.recall_scene(channel, program)

    def tick(self, now: int) -> bool:
        """Call every few milliseconds, once the ports have been read. False if the next call is in no hurry."""
        self.watch_input(now)
        is_busy = self.keep_up(now)
        self.mode.set_up_effects()
        return is_busy

    def watch_input(self, now: int) -> None:
        """A board reads its ports between the parts of a `tick`."""
        self.now = now
        watch = self.song_watch
        if watch.new_programs:
            watch.follow_programs(now)
        if watch.is_suspicious and self.wt11_mode and self.has_xg and watch.hears_song():
            pause_din(self.core)  # so that nothing falls between the two modes
            self.xg().expect_song()
            self.set_mode(XG_MODE, list(watch.so_far()))
        self._is_talking = self.reception.watch_ports(now)

    def keep_up(self, now: int) -> bool:
        """With the knobs, the mode's timed work and saving. Returns what `tick` does."""
        self.play_knobs()
        is_busy = self.mode.tick(now) or self._is_talking
        self.has_littered |= self.saving.tick(now, self._is_talking)
        for port in self.ports:
            is_busy |= port.sensing
        return is_busy
