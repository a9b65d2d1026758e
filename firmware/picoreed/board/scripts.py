"""A script on the board, and the guards that keep it from stopping the music. `picoreed script` installs it."""

import gc
import io
import os
import sys
from typing import TYPE_CHECKING, Any

import machine
import utime

from picoreed import script  # noqa: F401  the build takes only what is imported
from picoreed.hw import registers
from picoreed.memory.folders import files_in
from picoreed.portable import const
from picoreed.scripting.runner import Runner
from picoreed.service.protocol import SCRIPT_FOLDER

if TYPE_CHECKING:
    from picoreed.module import Module
    from picoreed.protocols import Loop

_LOOK_MS = const(250)  # between looks for a hang
_LOOKS_A_CALL = const(2)  # for which one call may last
_LOOKS_AT_START = const(16)
_SLEEP_MICROS = const(1200)  # the longest that the main loop sleeps
_LEAST_FREE_HEAP = const(12 * 1024)  # that the module must still have once the script has started
_MOST_LINES = const(16)  # that are kept for the computer
_LONGEST_LINE = const(100)
_IS_RUNNING = const(0x5C)  # in registers.SCRIPT_NOTE


def installed_script(module: "Module", loop: "Loop") -> "BoardScript | None":
    for name, _ in files_in(SCRIPT_FOLDER):
        if name.endswith(".py"):
            return BoardScript(module, loop, name)
    return None


class BoardScript(Runner):
    def __init__(self, module: "Module", loop: "Loop", name: str) -> None:
        super().__init__(module, SCRIPT_FOLDER + "/" + name, name)
        self._loop = loop
        self._lines: list[str] = []
        self._unseen = 0  # lines that there was no room for
        self._tick = self._run_due
        self._ctrl_c = io.BytesIO(b"\x03")
        self._seen_calls = self._looks = 0
        self._most_looks = _LOOKS_AT_START

    def start(self) -> None:
        """Not if the board has just restarted under it, as the watchdog does after a hang that nothing could break."""
        if machine.mem32[registers.SCRIPT_NOTE] == _IS_RUNNING:
            machine.mem32[registers.SCRIPT_NOTE] = 0
            self.report(self.name, "the board restarted while it was running")
            return
        machine.mem32[registers.SCRIPT_NOTE] = _IS_RUNNING
        self._guard = machine.Timer(period=_LOOK_MS, callback=self._look, hard=False)
        self._loop.timers.append(self._tick)
        super().start()
        self._most_looks = _LOOKS_A_CALL
        gc.collect()
        if self.is_running and gc.mem_free() < _LEAST_FREE_HEAP:  # type: ignore[attr-defined]
            self.fail(MemoryError())

    def stop(self) -> None:
        if self.is_running:
            self._guard.deinit()
            self._loop.timers.remove(self._tick)
            super().stop()
            machine.mem32[registers.SCRIPT_NOTE] = 0

    def _run_due(self) -> bool:
        return self.run_timers(utime.ticks_us()) < _SLEEP_MICROS or self.module.reception.diverted > 0

    def _look(self, _timer: object) -> None:
        """Ends a call that has gone on too long, by typing Ctrl-C. That is raised at the next jump, so none follows."""
        self._looks = self._looks + 1 if self.calls & 1 and self.calls == self._seen_calls else 0
        self._seen_calls = self.calls
        if self._looks < self._most_looks:
            return
        self.is_overdue = True
        self._ctrl_c.seek(0)
        terminal = os.dupterm(self._ctrl_c)  # type: ignore[attr-defined]
        os.dupterm_notify(None)  # type: ignore[attr-defined]
        os.dupterm(terminal)  # type: ignore[attr-defined]

    def execute(self, names: dict[str, Any]) -> None:
        execfile(self.path, names)  # type: ignore[name-defined]  # noqa: F821

    def trace(self, error: BaseException) -> str:
        text = io.StringIO()
        sys.print_exception(error, text)  # type: ignore[attr-defined]
        return text.getvalue()

    def transmit(self, message: bytearray, to: str) -> None:
        """Past the outbox if that is idle, to be prompt and to make no garbage."""
        for driver in self._loop.drivers:
            if not to or to == driver.port.name:
                sent = 0 if driver.port.outbox.busy else driver.write(message, 0)
                if sent < len(message):
                    self.module.send(driver.port, (message[sent:],))

    def say(self, line: str) -> None:
        if len(self._lines) == _MOST_LINES:
            self._lines.pop(0)
            self._unseen += 1
        self._lines.append(line[:_LONGEST_LINE])

    def news(self) -> tuple[str, bool, str, int, list[str]]:
        """Its name, whether it runs and why not, and what it has printed since the last time."""
        news = self.name, self.is_running, self.error, self._unseen, self._lines
        self._unseen, self._lines = 0, []
        return news
