"""The main loop."""

import gc
import io
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import machine
import utime
from micropython import stack_use

from picoreed import faults
from picoreed.board.scripts import BoardScript, installed_script
from picoreed.board.status import figures
from picoreed.board.tidying import Tidier
from picoreed.clock import since
from picoreed.dsp.layout import Core
from picoreed.hw import registers
from picoreed.memory.settings_format import Setting
from picoreed.midi.forwarding import Forwarding
from picoreed.midi.transmit import ActiveSensing
from picoreed.portable import const, micropython

if TYPE_CHECKING:
    from picoreed.board.erasing import Eraser
    from picoreed.hw.audio import Audio
    from picoreed.hw.display import Display
    from picoreed.hw.led import Led
    from picoreed.hw.second_core import SecondCore
    from picoreed.midi.port import Port
    from picoreed.module import Module
    from picoreed.protocols import Chore, Driver, Relay

_CHORE_MS = const(4)  # the UART's transmit FIFO lasts 10
_MESSAGES_BETWEEN_CHORES = const(32)  # at most, under a backlog
_MESSAGES_A_TURN = const(4)  # from one port: two bank selects, a program change and a note
_MESSAGES_MEANWHILE = const(8)  # from each port, between two steps of work on flash
_DEEPEST_FOR_NOTES = const(9500)  # bytes of the stack, which has 12,000
_DEEPEST_FOR_RESETS = const(5600)
_STEPS_BETWEEN_TIDYING = const(192)  # each makes some garbage
_NONE_DUE = const(-1)
_ALERT_MS = const(500)  # after the last sound, before a lone core may sleep and so add up to 1 ms to a note
_WATCHDOG_MS = const(8000)


class App:
    def __init__(self, module: "Module", audio: "Audio", led: "Led") -> None:
        self.module = module
        self.audio = audio
        self.turn = self.turn  # type: ignore[method-assign]  # or each call would first search all the attributes
        self.led = led
        self.drivers: list[Driver] = []  # DIN first
        # For each driver, all that `turn` needs, looked up once. DIN is last, for its notes need core 0 least.
        self.inputs: list[tuple[Callable[[Port, int], bool], Port, Callable[[], int]]] = []
        self.polled = self.inputs  # a driver that is woken by its hardware takes its own out while it is idle
        self.chores: list[Chore] = []
        self.hand_controls: list[Chore] = []  # those of the chores that read buttons, knobs and switches
        self.timers: list[Callable[[], bool]] = []  # called between any two chores. True keeps the core from sleeping
        self.script: BoardScript | None = None
        self.display: Display | None = None
        self._own_chores: tuple[Chore, ...] = (self._show_life, self._keep_house, module.watch_input, module.keep_up)
        self.tidier = Tidier()
        self._next_chore = _NONE_DUE
        self._is_running = self._has_read_on = False
        self._chores_at = self._sounded_at = self._flash_steps = self._was_played = 0
        self._messages = 0  # since the chores
        self._may_sleep = True
        self._watchdog: Any = None
        self._fed_at_block = -1
        self.forwarding: Relay | None = None
        self.is_sensing = False
        self._stopped_at: tuple[int, int] | None = None  # the last block's time and voices, before the fade
        self.second_core: SecondCore | None = None
        self.eraser: Eraser | None = None
        module.faults.listeners.append(led.show_fault)

    def add_driver(self, driver: "Driver", position: "Callable[[], int] | None" = None) -> None:
        """`position` says how far its ring may be read, if that is not as far as it has been written."""
        self.drivers.append(driver)
        self.inputs.insert(0, (self.module.reception.receive, driver.port, position or driver.position))
        self.module.reception.add_port(driver.port)

    def run(self) -> None:
        """Play until Ctrl-C. Any other exception is recorded, and the music goes on."""
        self.start()
        try:
            if self.script:
                self.script.start()
            while True:
                try:
                    while True:
                        self.turn()
                except Exception as error:
                    self._record(error)
        except KeyboardInterrupt:
            pass
        finally:
            self.stop()

    def start(self) -> None:
        self._stopped_at = None
        self._chores_at = utime.ticks_ms()  # ticks outlast a soft reset, and a time six days old reads as the future
        self.tidier.collect()
        for driver in self.drivers:
            driver.start()
        self.module.on_settings = self._take_up_settings
        self._take_up_settings()
        self.audio.start()
        self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)
        self._is_running = True
        self.script = installed_script(self.module, self)

    def stop(self) -> None:
        self._is_running = False
        if self.script:
            self.script.stop()
        machine.mem32[registers.WATCHDOG_CONTROL] &= ~registers.WATCHDOG_ENABLE  # WDT has no way to stop
        self._stopped_at = self._last_block()
        self.audio.stop()
        self.module.on_settings = None
        if self.forwarding:
            self.forwarding.close()
        for driver in self.drivers:
            driver.stop()
            self.module.reception.hang_up(driver.port)
        self.led.set(False)
        self.module.store.flush()

    def _take_up_settings(self) -> None:
        settings = self.module.settings
        if self.forwarding:
            self.forwarding.take_up_settings()
        elif settings[Setting.THRU] or settings[Setting.USB_TO_DIN] or settings[Setting.DIN_TO_USB]:
            Forwarding(self.module, self)
        if settings[Setting.TRANSMIT] and not self.is_sensing:
            ActiveSensing(settings, self)

    @micropython.viper
    def turn(self) -> None:
        """Act on a few messages from each port; with none, see to the rest."""
        polled = self.polled
        taken = 0
        for receive, port, position in polled:
            end = position()
            count = 0
            while count < _MESSAGES_A_TURN:
                if not receive(port, end):
                    if not count:
                        break
                    end = position()  # a note may have come while its program change was acted on
                    if not receive(port, end):
                        break
                count += 1
                if self._has_read_on:  # and so perhaps past `end`
                    self._has_read_on = False
                    break
            taken += count
        messages = int(self._messages) + taken
        self._messages = messages
        if messages >= _MESSAGES_BETWEEN_CHORES or not taken:
            self._between_messages(polled)

    def play_meanwhile(self) -> None:
        """Is called between the steps of work on flash."""
        reception = self.module.reception
        self._flash_steps = (self._flash_steps + 1) % _STEPS_BETWEEN_TIDYING
        if not self._flash_steps:
            self.tidier.tidy()
        if not (self._is_running and reception.can_interleave()) or stack_use() > _DEEPEST_FOR_NOTES:
            return
        reception.takes_quick = self.module.saving.is_under_way and stack_use() <= _DEEPEST_FOR_RESETS
        reception.is_interleaved = self._has_read_on = True
        try:
            for receive, port, position in self.polled:
                end = None
                for _ in range(_MESSAGES_MEANWHILE):
                    if port is reception.serving or reception.is_blocked:
                        break
                    if (end is None or not receive(port, end)) and not receive(port, end := position()):
                        break
        except Exception as error:  # which the filesystem must not see
            self._record(error)
        finally:
            reception.is_interleaved = False

    def _between_messages(self, polled: object) -> None:
        """One chore at a time, so that a message waits for no more than that. Under a backlog, all that are due."""
        is_alert = self._messages > 0
        for timer in self.timers:
            is_alert |= timer()
            self.module.reception.catch_up()
        if self._next_chore == _NONE_DUE:
            now = utime.ticks_ms()
            if utime.ticks_diff(now, self._chores_at) >= _CHORE_MS:
                self._chores_at, self._next_chore = now, 0
            elif not is_alert and (self.second_core.is_idle() if self.second_core else self._may_sleep):
                machine.idle()
        is_backlog, self._messages = self._messages >= _MESSAGES_BETWEEN_CHORES, 0
        while self._next_chore != _NONE_DUE and (is_backlog or self.polled is polled):  # or a driver has just woken
            self._do_chore()
            if not is_backlog:
                break

    def _do_chore(self) -> None:
        """Those in `chores`, which may come and go, then the loop's own, and last any change of effects."""
        index = self._next_chore
        own = index - len(self.chores)
        is_last = own >= len(self._own_chores)
        self._next_chore = _NONE_DUE if is_last else index + 1
        try:
            if not is_last:
                (self.chores[index] if own < 0 else self._own_chores[own])(self._chores_at)
            elif self.module.mode.set_up_effects():
                self._next_chore = index
        finally:
            if self.module.reception.put_off:  # which is seldom, and quicker to ask than to call
                self.module.reception.catch_up()

    def _show_life(self, now: int) -> None:
        core = self.module.core
        if core[Core.BLOCK] != self._fed_at_block:  # a dead audio interrupt is a hang too
            self._fed_at_block = core[Core.BLOCK]
            self._watchdog.feed()
        if core[Core.SOUNDING]:
            self._sounded_at, self._may_sleep = now, False
        elif not self._may_sleep:
            self._may_sleep = since(self._sounded_at, now) >= _ALERT_MS
        self._was_played = core[Core.PLAYED]
        core[Core.PLAYED] = 0
        self.led.update(now, self._was_played)

    def _keep_house(self, now: int) -> None:
        core = self.module.core
        is_replying = self._send_replies(now)
        if is_replying or self.module.has_littered:
            self.module.has_littered = False
            self.tidier.tidy()
        is_busy = self._was_played or is_replying or core[Core.PLAYED] or core[Core.SOUNDING] or core[Core.PEAK]
        if self.eraser and self.eraser.tick(now, is_busy):
            self.module.has_littered = True

    def _send_replies(self, now: int) -> bool:
        """False if there are none."""
        is_replying = False
        for driver in self.drivers:
            if driver.port.outbox.busy:
                driver.port.outbox.pump(now, driver.write)
                is_replying = True
        return is_replying

    def _record(self, error: Exception) -> None:
        gc.collect()
        try:
            if self.script and self.script.is_running and isinstance(error, MemoryError):
                self.script.fail(error)
                return
            trace = io.StringIO()
            sys.print_exception(error, trace)  # type: ignore[attr-defined]
            self.module.faults.last_exception = trace.getvalue()
            self.module.faults.report(faults.EXCEPTION, "internal error: " + repr(error))
        except MemoryError:
            self.module.faults.counts[faults.EXCEPTION] += 1

    def _last_block(self) -> tuple[int, int]:
        return self.module.core[Core.BUSY_MICROS], self.module.core[Core.SOUNDING]

    def status(self) -> dict[str, Any]:
        """The figures of the last block played, and the counts since power-up."""
        gc.collect()
        free = gc.mem_free()  # type: ignore[attr-defined]
        last_block = self._stopped_at or self._last_block()
        return figures(self.module, self.audio, self.drivers[0], last_block, free)
