"""A script's life: its handlers and timers, and its end, after which the module plays as if it had never been."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from picoreed.cores.handover import tell
from picoreed.faults import EXCEPTION, SCRIPT_STOPPED
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed.midi.inner_port import InnerPort
from picoreed.midi.parser_layout import Parser
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.module import Module

_WRAP = const(1 << 30)  # of the microseconds
_MOST_LATE = const(1_000_000)  # a timer that is further behind than this gives up the calls that it has missed
_NOT_YET = const(-1)
_LONGEST_CAUSE = const(120)
_RELEASES = (Controller.SUSTAIN, Controller.SOSTENUTO, Controller.ALL_NOTES_OFF)


class Running:
    runner: "Runner"  # whose script is being called


class _Timer:
    def __init__(self, function: Callable[[], object]) -> None:
        self.function = function
        self.period = 0  # microseconds
        self.last = _NOT_YET  # the time at which it was last due


class Runner:
    """Each kind of machine gives it `execute`, `trace`, `transmit` and `say`."""

    def __init__(self, module: "Module", path: str, name: str) -> None:
        """`name` is what messages call the file."""
        self.module, self.path, self.name = module, path, name
        self.port = InnerPort("the script", module.reception.receive)
        self.found: dict[Any, Any] = {}  # sounds and parameters, by name
        self.is_running = False
        self.error = ""
        self.calls = 0  # odd while the script has the processor
        self.is_overdue = False  # set by whoever interrupts it for taking too long
        self._names: dict[str, Any] = {"__name__": "__main__", "print": self._print}
        self._handlers: list[Any] = [None] * (CHANNELS + 1)  # the last is the clock's
        self._timers: list[_Timer] = []
        self._sent_to = self._sent_clock = 0  # the first has a bit for each channel
        self._messages = [bytearray(length) for length in range(4)]

    def execute(self, names: dict[str, Any]) -> None:
        raise NotImplementedError

    def trace(self, error: BaseException) -> str:
        """As Python prints it."""
        raise NotImplementedError

    def transmit(self, message: bytearray, to: str) -> None:
        raise NotImplementedError

    def say(self, line: str) -> None:
        raise NotImplementedError

    def start(self) -> None:
        self.is_running = True
        self.call(lambda: self.execute(self._names), 0)

    def handle(self, channels: list[int], handler: Any) -> object:
        """Keys that are down on those channels are let go, because the script would take their Note Offs."""
        reception = self.module.reception
        for channel in channels if self.is_running else ():
            is_its_own = self._handlers[channel] or self.port.state[Parser.CHANNELS_USED] >> channel & 1
            if channel < CHANNELS and not is_its_own:
                self._release(channel)
            self._handlers[channel] = handler
            reception.divert(reception.diverted | 1 << channel, self)
        return handler

    def repeat(self, function: Callable[[], object], period: int) -> object:
        timer = ([each for each in self._timers if each.function == function] or [_Timer(function)])[0]
        if not timer.period:
            self._timers.append(timer)
        timer.period = period
        return function

    def take(self, message: int) -> None:
        handler = self._handlers[CHANNELS if message >= Status.SYSEX << 16 else message >> 16 & 0x0F]
        if handler:
            self.call(handler, message)

    def run_timers(self, now: int) -> int:
        """Both are microseconds: `now` wraps as MicroPython's ticks do, and the result is until the next is due."""
        soonest = _MOST_LATE
        for timer in self._timers:
            late = (now - timer.last & _WRAP - 1) - timer.period
            if timer.last == _NOT_YET or late >= 0:
                timer.last = now if timer.last == _NOT_YET or late > _MOST_LATE else now - late & _WRAP - 1
                self.call(timer.function, 0)
                return 0
            if -late < soonest:
                soonest = -late
        return soonest

    def call(self, function: Any, message: int) -> None:
        """With the parts of a message, or with nothing for 0. Allocates nothing."""
        Running.runner = self
        try:
            self.calls = self.calls + 1 & 0xFFFF
            try:
                if not message:
                    function()
                elif message < Status.SYSEX << 16:
                    function(message >> 16, message >> 8 & 0x7F, message & 0x7F)
                else:
                    function(message >> 16)
            finally:
                self.calls += 1
            if self.is_overdue:  # an interruption that came as it ended is raised at this jump
                raise KeyboardInterrupt
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and not self.is_overdue:
                raise
            self.fail(error)

    def send(self, status: int, first: int, second: int, to: str) -> None:
        if status < Status.SYSEX:
            message = self._messages[2 if status & 0xE0 == Status.PROGRAM else 3]
            message[-1] = second
            message[1] = first
            self._sent_to |= (status & 0xF0 == Status.NOTE_ON or first == Controller.SUSTAIN) << (status & 0x0F)
        else:
            message = self._messages[1]
            self._sent_clock = status != Status.STOP
        message[0] = status
        self.transmit(message, to)

    def _print(self, *values: object, **options: str) -> None:
        self.say(options.get("sep", " ").join([str(value) for value in values]))

    def fail(self, error: BaseException) -> None:
        self.stop()
        if isinstance(error, SystemExit):
            return
        _, is_found, rest = self.trace(error).rpartition('File "' + self.path + '", line ')
        place = self.name + (", line " + rest.split()[0].rstrip(",") if is_found else "")
        if isinstance(error, MemoryError):
            self.report(place, "it ran out of memory")
        elif isinstance(error, KeyboardInterrupt):
            self.report(place, "it took too long")
        else:
            self.report(place, type(error).__name__ + ": " + str(getattr(error, "msg", error))[:_LONGEST_CAUSE])

    def report(self, place: str, cause: str) -> None:
        self.error = place + ": " + cause
        self.module.faults.report(EXCEPTION, SCRIPT_STOPPED + self.error)

    def stop(self) -> None:
        """Its memory is given up first, for there may be no other."""
        if not self.is_running:
            return
        self.is_running = False
        reception = self.module.reception
        taken = reception.diverted
        reception.divert(0, None)
        self._names.clear()
        self._timers.clear()
        self.found.clear()
        for channel in range(CHANNELS + 1):
            self._handlers[channel] = None
        self.port.forget()
        reception.hang_up(self.port)
        for channel in range(CHANNELS):
            if taken >> channel & 1:
                self._release(channel)
            for controller in _RELEASES if self._sent_to >> channel & 1 else ():
                self.send(Status.CONTROL + channel, controller, 0, "")
        if self._sent_clock:
            self.send(Status.STOP, 0, 0, "")

    def _release(self, channel: int) -> None:
        for controller in _RELEASES:
            tell(self.module.core, self.module.mode.state, (Status.CONTROL + channel) << 16 | controller << 8)
