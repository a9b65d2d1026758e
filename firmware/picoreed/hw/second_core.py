"""Core 0's driver for core 1, which fills the audio rings and plays the DIN ring. See docs/cores.md."""

from array import array
from typing import TYPE_CHECKING

import machine
import utime

from picoreed.address import address
from picoreed.clock import since
from picoreed.cores.handover import Waiting, pause_din, play_din, settle
from picoreed.cores.layout import Plane
from picoreed.dsp.layout import Core, Handover
from picoreed.hw import registers
from picoreed.hw.core_1 import reset_core_1, wake
from picoreed.hw.launch import describe_calls, describe_hardware, launch
from picoreed.midi.parser_layout import Parser
from picoreed.midi.sysex_kinds import SYSEX_HEAD, SYSEX_KINDS
from picoreed.portable import const, micropython, ptr32

if TYPE_CHECKING:
    from picoreed.hw.audio import Audio
    from picoreed.hw.din import Din
    from picoreed.module import Module

_STACK_WORDS = const(193)  # the launch takes three, and leaves it aligned to 8 bytes
_HUNG_MS = const(12)  # with no new block
_AWAY_MS = const(9)  # after so long without a look, core 0 has been stalled itself and cannot tell


class SecondCore:
    cores = 2

    def __init__(self, module: "Module", din: "Din") -> None:
        self._module, self._din = module, din
        self._plane = array("I", bytes(4 * Plane.SYSEX_KINDS) + SYSEX_KINDS)
        self.stack = array("I", bytes(4 * _STACK_WORDS))
        self._handover = address(module.core) + 4 * Core.HANDOVER
        self._parser = address(din.port.state)
        self._block = self._moved_at = self._looked_at = 0
        self.written = din.position

    def missed_blocks(self) -> int:
        return self._plane[Plane.MISSED]

    def start(self, audio: "Audio") -> None:
        self._audio = audio
        describe_hardware(self._plane, audio, self._din)
        describe_calls(self._plane, self._module, audio.pcm, self._din)
        self._follow_din()
        self._plane[Plane.LAST_CALL] = self._plane[Plane.ALONE] = 0
        Waiting.nudge = self._nudge
        self._share(True)
        launch(self._plane, self.stack)

    def stop(self) -> None:
        settle(self._module.core)
        self._share(False)
        while self._plane[Plane.LAST_CALL] != Plane.HALT:
            self._nudge()
        self._audio.cut()  # at once, for nothing fills its rings now
        reset_core_1()
        machine.mem32[registers.DMA_ENABLE_1] = 0
        self._din.port.assume_all_down()

    def _share(self, is_shared: bool) -> None:
        module = self._module
        module.core[Core.HANDOVER + Handover.IS_SHARED] = is_shared
        self._din.port.set_played(is_shared)
        module.reception.set_stage()

    def _follow_din(self) -> None:
        """Core 1, which is paused or stopped, is to go on from where core 0's parser stands."""
        plane, core, parser = self._plane, self._module.core, self._din.port.state
        for word in range(Plane.WAITING, Plane.STALLED + 1):
            plane[word] = 0
        for word in (Parser.POSITION, Parser.RING_MASK, Parser.SAFE_BACKLOG):
            plane[Plane.PARSER + word] = parser[word]
        plane[Plane.PARSER + Parser.ROOM], plane[Plane.PARSER + Parser.STATUS] = SYSEX_HEAD, 0
        core[Core.HANDOVER + Handover.PLAYED_TO] = core[Core.HANDOVER + Handover.DONE_TO] = parser[Parser.POSITION]
        play_din(core, self._module.mode_number)

    @micropython.viper
    def position(self) -> int:
        """How far core 0 may read the DIN ring. Ask only between messages: it also says that those before are done."""
        handover = ptr32(self._handover)
        handover[Handover.DONE_TO] = ptr32(self._parser)[Parser.POSITION]
        if int(self.written()) != handover[Handover.PLAYED_TO]:
            wake()  # it would look by the next block, but now it may have time to spare
        return handover[Handover.PLAYED_TO]

    def is_idle(self) -> bool:
        """Whether core 0 may sleep. Nothing on DIN wakes it."""
        port = self._din.port
        return not port.forward and self.written() == port.state[Parser.POSITION]

    def tick(self, now: int) -> None:
        """A chore."""
        self._module.core[Core.HANDOVER + Handover.HEARTBEAT] = now
        self._watch(now)
        if self._din.has_line_error():
            self._skip_damage()

    def _skip_damage(self) -> None:
        module, port = self._module, self._din.port
        while module.reception.receive(port, self.position()):  # what core 1 has played was sound
            pass
        pause_din(module.core)
        try:
            port.assume_all_down()
            self._din.check_line(0)
            settle(module.core)  # or a new note could overtake the release of the old
        finally:
            self._follow_din()

    def _nudge(self) -> None:
        wake()
        self._watch(utime.ticks_ms())

    def _watch(self, now: int) -> None:
        block = self._module.core[Core.BLOCK]
        if block != self._block or since(self._looked_at, now) > _AWAY_MS:
            self._block, self._moved_at = block, now
        elif since(self._moved_at, now) > _HUNG_MS:
            self._give_up()
        self._looked_at = now

    def _give_up(self) -> None:
        """DMA would repeat the last two blocks as a buzz. Cut that, and start again on one core."""
        self._audio.cut()
        reset_core_1()
        machine.mem32[registers.RESTART_NOTE] = registers.CORE_1_HUNG
        try:
            self._module.store.flush()
        finally:
            machine.reset()
