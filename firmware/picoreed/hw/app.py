"""The main loop."""

import gc
import io
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import machine
import utime

from picoreed import faults
from picoreed.clock import since
from picoreed.dsp.layout import BLOCK_MICROS, Core
from picoreed.hw import registers
from picoreed.portable import const

if TYPE_CHECKING:
    from picoreed.hw.audio import Audio
    from picoreed.hw.led import Led
    from picoreed.module import Module

_CHORE_MS = const(4)  # the UART's transmit FIFO lasts 10
_MESSAGES_BETWEEN_CHORES = const(32)  # at most, under a backlog
_ALERT_MS = const(500)  # after the last sound, before the CPU may sleep and so add up to 1 ms to a note
_WATCHDOG_MS = const(8000)


class App:
    def __init__(self, module: "Module", audio: "Audio", led: "Led") -> None:
        self.module = module
        self.audio = audio
        self._led = led
        # A driver has a `port`, `start()`, `stop()`, `position()` for its ring and `write()` for its outbox.
        self.drivers: list[Any] = []
        self.chores: list[Callable[[int], None]] = []  # each is given the time every few ms, and must be brief
        self._chores_at = self._sounded_at = 0
        self._messages = 0  # since the chores
        self._may_sleep = True
        self._watchdog: Any = None
        module.store.hush = audio.hush
        module.faults.listeners.append(led.show_fault)

    def add_driver(self, driver: Any) -> None:
        self.drivers.append(driver)
        self.module.add_port(driver.port)

    def run(self) -> None:
        """Play until Ctrl-C. Any other exception is recorded, and the music goes on."""
        self.start()
        try:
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
        gc.collect()
        for driver in self.drivers:
            driver.start()
        self.audio.start()
        self._watchdog = machine.WDT(timeout=_WATCHDOG_MS)

    def stop(self) -> None:
        machine.mem32[registers.WATCHDOG_CONTROL] &= ~registers.WATCHDOG_ENABLE  # WDT has no way to stop
        self.audio.stop()
        for driver in self.drivers:
            driver.stop()
            self.module.hang_up(driver.port)
        self._led.set(False)
        self.module.store.flush()

    def turn(self) -> None:
        """Act on at most one message from each port; with none, see to the rest."""
        waiting = True
        for driver in self.drivers:
            if self.module.receive(driver.port, driver.position()):
                waiting = False
        if waiting or self._messages == _MESSAGES_BETWEEN_CHORES:
            self._between_messages()
        else:
            self._messages += 1

    def _between_messages(self) -> None:
        now = utime.ticks_ms()
        if utime.ticks_diff(now, self._chores_at) >= _CHORE_MS:
            self._chores_at = now
            self._do_chores(now)
        elif self._may_sleep and not self._messages:
            machine.idle()
        self._messages = 0

    def _do_chores(self, now: int) -> None:
        module = self.module
        self._watchdog.feed()
        if module.core[Core.SOUNDING]:
            self._sounded_at, self._may_sleep = now, False
        elif not self._may_sleep:
            self._may_sleep = since(self._sounded_at, now) >= _ALERT_MS
        self._led.update(now, module.played)
        module.played = False
        for driver in self.drivers:
            if driver.port.outbox.busy:
                driver.port.outbox.pump(now, driver.write)
        for chore in self.chores:
            chore(now)
        module.tick(now)

    def _record(self, error: Exception) -> None:
        gc.collect()
        try:
            trace = io.StringIO()
            sys.print_exception(error, trace)  # type: ignore[attr-defined]
            self.module.faults.last_exception = trace.getvalue()
            self.module.faults.report(faults.EXCEPTION, "internal error: " + repr(error))
        except MemoryError:
            self.module.faults.counts[faults.EXCEPTION] += 1

    def status(self) -> dict[str, Any]:
        """The figures of the last block played, and the counts since power-up."""
        gc.collect()
        module, core = self.module, self.module.core
        return {
            "mode": ("wt11", "xg")[module.mode_number],
            "clock_hz": machine.freq(),
            "load_percent": 100 * core[Core.BUSY_MICROS] // BLOCK_MICROS,
            "voices": core[Core.SOUNDING],
            "voice_limit": core[Core.VOICE_LIMIT],
            "voices_shed": core[Core.SHED],
            "missed_blocks": self.audio.missed_blocks(),
            "free_heap_bytes": gc.mem_free(),  # type: ignore[attr-defined]
            "ignored_sysex": module.ignored,
            "faults": module.faults.counts,
            "last_fault": module.faults.last,
            "last_exception": module.faults.last_exception,
        }
