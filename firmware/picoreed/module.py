"""The tone module, apart from its hardware: bytes come in through ports, and the voice table and replies go out."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from picoreed import faults
from picoreed.address import address
from picoreed.cores.handover import Waiting, give_order, pause_din, play_din, settle, tell
from picoreed.dialects.router import NO_XG, Router
from picoreed.dsp.layout import Core, Handover
from picoreed.dsp.tables import TABLES
from picoreed.faults import Faults, Refused
from picoreed.kernels import clamp_fields, perform, post
from picoreed.memory.presets import Presets
from picoreed.memory.saving import Saving
from picoreed.memory.settings_format import (
    BREATH_BOWS,
    BREATH_SOURCES,
    INIT_SETTINGS,
    SETTING_COUNT,
    SETTINGS_PLAN,
    SETTINGS_SIZE,
    WT11_MODE,
    Setting,
)
from picoreed.memory.store import Store
from picoreed.memory.wt11 import Wt11Memory
from picoreed.midi.codes import CHANNELS, Status
from picoreed.midi.parser_layout import CUT_SHORT, OVERRUN, SYSEX_CAPACITY, SYSEX_OWNER, WHOLE, Parser
from picoreed.midi.port import Port
from picoreed.portable import micropython
from picoreed.synth.orders import Order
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
        self.ignored = 0  # SysEx messages for other instruments
        self._sysex_buffer = bytearray(SYSEX_OWNER + 1)
        self.store = Store(state_folder, problems)
        self.presets = Presets(presets)
        self.settings = bytearray(SETTINGS_SIZE)
        self.wt11 = Wt11Memory(self.store, self.presets)
        self.router = Router(self)
        self.has_xg = True  # False on a board with too little RAM for it
        self.mode_number = -1
        self.wt11_state = bytearray(Wt11.SIZE)
        self._wt11_mode = Wt11Mode(core, self.wt11_state, self.wt11, self.store, self.settings)
        self.wt11_mode: Wt11Mode | None = None  # while it plays
        self._xg_mode: XgMode | None = None
        self.mode: Mode
        self.stage: Any = None  # `perform` or `post`, and all but the last of its arguments
        self.panel: Switches
        self._is_mpe = 0
        self.saving = Saving(core, self.store, self.wt11)
        self.on_settings: Callable[[], None] | None = None  # is called after each change
        self.store.keep("settings", self.settings, lambda: self.change_settings(0, INIT_SETTINGS))
        self.store.unsaved.clear()  # factory values need no file
        self._take_up_settings()

    def add_port(self, port: Port) -> None:
        self.ports.append(port)
        port.connect(len(self.ports), self._sysex_buffer)

    def xg(self) -> "XgMode":
        """XG's parameters are there to be read and changed even while the other mode plays."""
        if not self._xg_mode:
            self._xg_mode = XgMode(self.core, self.wt11, self.presets, self.settings)
        return self._xg_mode

    def set_mode(self, number: int) -> None:
        if number != WT11_MODE and not self.has_xg:
            self.faults.report(faults.REFUSED, NO_XG)
            number = WT11_MODE
        if number != self.mode_number:
            self.wt11_mode = self._wt11_mode if number == WT11_MODE else None
            mode: Mode = self.wt11_mode or self.xg()
            is_first = not self.stage
            pause_din(self.core)
            try:
                if not is_first:
                    self.mode.leave()
                self.mode, self.mode_number = mode, number
                self.set_stage()
                mode.enter()
                if self._is_mpe and (is_first or number == WT11_MODE):
                    self._set_mpe_zone()
            finally:
                play_din(self.core, self.mode_number)

    def set_stage(self) -> None:
        """Call when the mode changes, or the core that plays."""
        play = post if self.core[Core.HANDOVER + Handover.IS_SHARED] else perform
        self.stage = (play, address(self.core), address(TABLES), address(self.mode.state))

    def _set_mpe_zone(self) -> None:
        give_order(self.core, self.mode.state, Order.LOWER_ZONE, (CHANNELS - 1) * self._is_mpe)

    def refresh(self) -> None:
        """Make a change to the WT11's memories or to the settings heard."""
        if self.stage:
            self.mode.refresh()

    def restart(self) -> None:
        """Make the WT11's newly selected performance or voice heard."""
        if self.wt11_mode:
            self.wt11_mode.restart()

    def change_settings(self, first: int, values: bytes | memoryview) -> None:
        self.settings[first : first + len(values)] = values
        self.store.unsaved.add("settings")
        self._take_up_settings()

    def undo(self, entry: int) -> bool:
        """Bring back an entry of the store's history, and make it heard. False after a fault in storing."""
        is_done = self.store.undo(entry)
        self.router.take_up_memories()
        self.wt11.changed("voices")
        self._take_up_settings()
        if self.wt11_mode:
            self.wt11_mode.refresh(True)
        return is_done

    def _take_up_settings(self) -> None:
        settings = self.settings
        clamp_fields(SETTINGS_PLAN, settings, settings, SETTING_COUNT)
        self.core[Core.BREATH_SOURCE] = BREATH_SOURCES[settings[Setting.BREATH_SOURCE]]
        self.core[Core.BREATH_BOW] = BREATH_BOWS[settings[Setting.BREATH_CURVE]]
        if settings[Setting.MPE] != self._is_mpe:
            self._is_mpe = settings[Setting.MPE]
            if self.stage:
                self._set_mpe_zone()
        self.refresh()
        if self.on_settings:
            self.on_settings()

    def send(self, port: Port, job: "Job") -> None:
        if not port.outbox.add(job):
            self.faults.report(faults.UNSENT, "queue full: a message for " + port.name + " was dropped")

    @micropython.viper
    def receive(self, port: Port, end: int) -> bool:
        """Act on the next message in the port's ring, whose writer has reached position `end`. False if none.

        The kernels come in tuples with their arguments, because each look-up by name costs 250 to 2,500 cycles.
        """
        read, parser, ring, sysex, is_played = port.reader
        message = int(read(parser, ring, sysex, end))
        if message == OVERRUN:
            self._overrun(port)
            return False
        if not message:
            return False
        if port.forward:
            port.forward(message)
        if message >= Status.SYSEX << 16:
            self._system(port, message)
            return True
        play, core, tables, state = self.stage
        while not is_played and play(core, tables, state, message):
            Waiting.nudge()
        if message >> 16 & 0xF0 == Status.PROGRAM:
            self._program(message >> 16 & 0x0F, message >> 8 & 0x7F)
        return True

    def _program(self, channel: int, program: int) -> None:
        self.core[Core.PLAYED] = 1
        settle(self.core)  # for its bank select
        self.wt11.last_program = program
        self.mode.program(channel, program)
        if self.settings[Setting.SCENES_01V]:
            self.router.recall_scene(channel, program)

    def _system(self, port: Port, message: int) -> None:
        if message == Status.ACTIVE_SENSING << 16:
            port.sensing = True
        elif message == Status.SYSEX << 16 | WHOLE:
            self._sysex(port)
        elif message == Status.SYSEX << 16 | CUT_SHORT:
            self.faults.report(faults.INCOMPLETE, f"SysEx cut short: no F7 after {port.state[Parser.LENGTH]} bytes")
        elif message >> 16 == Status.SYSEX:
            self.faults.report(faults.INCOMPLETE, f"SysEx too long: more than {SYSEX_CAPACITY} bytes")

    def _sysex(self, port: Port) -> None:
        self.core[Core.PLAYED] = 1
        self.saving.busy_at = self.now
        self.store.history.hear(port.name, self.now)
        settle(self.core)
        try:
            self.ignored += not self.router.route(port.last_sysex(), port)
        except Refused as refusal:
            self.faults.report(faults.REFUSED, str(refusal))

    def _overrun(self, port: Port) -> None:
        if port.reader[-1]:  # core 1 has played what was never read here
            port.assume_all_down()
        self.hang_up(port)
        self.faults.report(faults.OVERRUN, "MIDI overrun: bytes from " + port.name + " were lost")

    def hang_up(self, port: Port) -> None:
        """Let go of the keys and pedals that are down on this port, and drop any message that it had begun."""
        if port.is_in_sysex():
            self._system(port, Status.SYSEX << 16 | CUT_SHORT)
        if port.forward:
            port.forward(0)  # no message: the sender has gone
        for message in port.hang_up():
            tell(self.core, self.mode.state, message)

    def _free_sysex_buffer(self) -> None:
        """A sender that has stopped in the middle of a message must not keep another waiting."""
        for port in self.ports:
            if port.is_in_sysex() and not port.is_receiving_sysex(self.now):
                self._system(port, Status.SYSEX << 16 | CUT_SHORT)
                port.drop_message()

    def _lose_sender(self, port: Port) -> None:
        used = port.state[Parser.CHANNELS_USED]
        self.hang_up(port)
        for channel in range(CHANNELS):
            for controller in self.mode.on_lost_sender if used >> channel & 1 else ():
                tell(self.core, self.mode.state, (Status.CONTROL + channel) << 16 | controller << 8)

    def tick(self, now: int) -> bool:
        """Call every few milliseconds, once the ports have been read. False if the next call is in no hurry."""
        self.now = now
        is_talking = is_sensing = False
        for port in self.ports:
            if port.has_timed_out(now) and not port.state[Parser.WAITING]:  # then it is we who are not reading
                self._lose_sender(port)
            if (port.state[Parser.STATUS] == Status.SYSEX and port.is_receiving_sysex(now)) or port.outbox.busy:
                is_talking = True
            if port.state[Parser.WAITING]:
                self._free_sysex_buffer()
            is_sensing |= port.sensing
        is_moving = self.mode.tick(now)
        self.saving.tick(now, is_talking)
        return is_talking or is_sensing or is_moving
