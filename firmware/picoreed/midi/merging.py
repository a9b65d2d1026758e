"""Several inputs and the module's own replies, sharing one output message by message."""

from array import array
from typing import TYPE_CHECKING

from picoreed import faults
from picoreed.clock import since
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed.midi.merging_layout import Line, Tap
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.midi.staging import move_to_end, stage_messages, stage_real_time
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.protocols import Driver, Hub

_STALL_MS = const(300)  # for which a sender that has stopped within a message may keep others waiting
_RELEASES = (Controller.SUSTAIN, Controller.SOSTENUTO, Controller.ALL_NOTES_OFF)
_BATCH = const(8)  # messages
_SAFE_LAG = const(16)  # bytes behind the parser, which watches for overruns with so much to spare


class Merger:
    def __init__(self, driver: "Driver") -> None:
        self.driver = driver
        self.routes: list[Route] = []  # at most two, and the first has first claim
        self.line = bytearray(Line.SIZE)
        self.line[Line.START] = Line.SIZE
        self.line[Line.IS_RESERVED] = driver.port.outbox.busy
        self._moved_at = self._position = 0  # of the tap that has the line
        self._write = driver.write
        self._pump = self.pump  # bound once, to make no garbage

    def open(self) -> None:
        """Stand between the driver and its port's outbox."""
        self.driver.write = self._write_reply  # type: ignore[misc]

    def close(self) -> None:
        self.driver.write = self._write  # type: ignore[misc]
        self.driver.on_room = None

    def pump(self) -> bool:
        """Send what can be sent now, without allocating. False if the output is full."""
        line = self.line
        while True:
            if line[Line.START] < Line.SIZE:
                line[Line.START] = self._write(line, line[Line.START])
                if line[Line.START] < Line.SIZE:
                    self.driver.on_room = self._pump
                    return False
            for route in self.routes:
                if route.tap[Tap.POSITION] != route.parser[Parser.POSITION] and route.stage():
                    break
            else:
                return True

    def _write_reply(self, chunk: bytes | bytearray | memoryview, start: int) -> int:
        line = self.line
        if chunk[0] == Status.ACTIVE_SENSING:  # can wait for a gap, and leaves running status alone
            return self._write(chunk, start) if self.pump() and not line[Line.IS_TAKEN] else start
        line[Line.IS_RESERVED] = True
        if self.pump() and not line[Line.IS_TAKEN]:
            line[Line.STATUS] = 0
            start = self._write(chunk, start)
            is_last = chunk[-1] == Status.END_OF_SYSEX or (chunk[0] & 0x80 and chunk[0] != Status.SYSEX)
            if start == len(chunk) and is_last:
                line[Line.IS_RESERVED] = False
        return start

    def tick(self, now: int) -> None:
        if not self.driver.port.outbox.busy:
            self.line[Line.IS_RESERVED] = False
        if self.pump() and self.line[Line.IS_TAKEN]:
            self._watch_holder(now)
        else:
            self._moved_at = now

    def _watch_holder(self, now: int) -> None:
        holder = self.routes[0] if self.routes[0].tap[Tap.DUE] else self.routes[-1]
        other = self.routes[-1] if self.routes[0].tap[Tap.DUE] else self.routes[0]
        if holder.tap[Tap.POSITION] != self._position:
            self._position = holder.tap[Tap.POSITION]
            self._moved_at = now
        elif since(self._moved_at, now) >= _STALL_MS and (
            self.line[Line.IS_RESERVED] or holder.tap[Tap.IS_OFF] or other.is_behind()
        ):
            holder.drop_message()


class Route:
    def __init__(self, module: "Hub", setting: int, source: "Driver", merger: Merger) -> None:
        self.setting = setting
        self.source = source
        self.merger = merger
        self.tap = array("i", bytes(4 * Tap.WORDS))
        self.parser = source.port.state
        self.sibling: Route | None = None  # another route from the same input
        self._module = module
        self._port = source.port
        self._line = merger.line
        self._gathered = 0

    def open(self) -> None:
        self._catch_up()
        self.source.last_reader = self.tap

    def _catch_up(self) -> None:
        """Go on from the next whole message."""
        parser, tap = self.parser, self.tap
        tap[Tap.POSITION], tap[Tap.AHEAD] = parser[Parser.POSITION], 0
        can_run_on = parser[Parser.STATUS] and not parser[Parser.FIRST]
        tap[Tap.STATUS] = parser[Parser.STATUS] if can_run_on else Status.SYSEX

    def close(self) -> None:
        self.source.last_reader = self.parser
        self.release()

    def is_behind(self) -> bool:
        return bool(self.tap[Tap.POSITION] != self.parser[Parser.POSITION])

    def forward(self, message: int) -> None:
        """A port's `forward`. While more input is waiting it lets a few messages gather, which is far cheaper."""
        if message and self._gathered < _BATCH and self.source.position() != self.parser[Parser.POSITION]:
            self._gathered += 1
            return
        self._gathered = 0
        route: Route | None = self
        while route:
            if message:
                route.merger.pump()
            else:
                route.release()
                route.tap[Tap.STATUS] = Status.SYSEX  # the next sender must give its own
            route = route.sibling

    def stage(self) -> bool:
        """Fill the line's empty stage. False if it stays empty. Real-time bytes overtake only what has to wait."""
        tap = self.tap
        if (self.parser[Parser.POSITION] - tap[Tap.POSITION]) & POSITION_MASK > _SAFE_LAG and self._is_overrun():
            return False
        used = stage_messages(tap, self._line, self._port.ring, self.parser)
        if used == Line.STAGE:
            used = stage_real_time(tap, self._line, self._port.ring, self.parser)
        move_to_end(self._line, used)
        return used > Line.STAGE

    def _is_overrun(self) -> bool:
        if (self.source.position() - self.tap[Tap.POSITION]) & POSITION_MASK <= self.parser[Parser.SAFE_BACKLOG]:
            return False
        self.release()
        self._module.faults.report(faults.UNSENT, "output full: messages from " + self._port.name + " were lost")
        return True

    def drop_message(self) -> None:
        """The next status byte on the line ends what has been sent of it."""
        if self.tap[Tap.DUE]:
            self.tap[Tap.DUE] = self._line[Line.IS_TAKEN] = self._line[Line.STATUS] = 0
            self.tap[Tap.STATUS] = Status.SYSEX

    def release(self) -> None:
        """Drop whatever has not been passed on. It may have held Note Offs, so quieten each channel that was used."""
        self.drop_message()
        used = self.parser[Parser.CHANNELS_USED]
        self._catch_up()
        messages = bytearray()
        for channel in range(CHANNELS):
            for controller in _RELEASES if used >> channel & 1 else ():
                messages += bytes((Status.CONTROL + channel, controller, 0))
        if messages:
            self._line[Line.IS_RESERVED] = True
            self._module.send(self.merger.driver.port, (messages,))
