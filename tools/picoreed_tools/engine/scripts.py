"""A script on the computer's module, where its time is the music's."""

import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Any

from picoreed.scripting.runner import Runner

if TYPE_CHECKING:
    from picoreed_tools.engine.host import Host

HANG_SECONDS: float = 2  # of one call
_WRAP = 1 << 30
_MOST_CALLS_A_BLOCK = 64


class ComputerScript(Runner):
    def __init__(self, host: "Host", path: Path, text: str, say: Callable[[str], object]) -> None:
        """It joins `host`, and starts at once."""
        super().__init__(host.module, str(path), str(path))
        self._host, self._text, self._say = host, text, say
        self._deadline = 0.0
        host.before_block = self._before_block
        with host.running():
            self.start()

    def _before_block(self) -> None:
        for _ in range(_MOST_CALLS_A_BLOCK):
            if self.run_timers(round(self._host.seconds * 1e6) % _WRAP):
                break

    def call(self, function: Any, message: int) -> None:
        tracer, self._deadline = sys.gettrace(), time.monotonic() + HANG_SECONDS
        sys.settrace(self._watch)
        try:
            super().call(function, message)
        finally:
            sys.settrace(tracer)

    def _watch(self, frame: FrameType, _event: str, _argument: object) -> Any:
        """Is called at each step of the script."""
        if frame.f_code.co_filename != self.path:
            return None
        frame.f_trace_opcodes = True  # a loop on one line makes no other event
        if time.monotonic() > self._deadline:
            self.is_overdue = True
            raise KeyboardInterrupt
        return self._watch

    def stop(self) -> None:
        self._host.before_block = None
        with self._host.running():
            super().stop()

    def execute(self, names: dict[str, Any]) -> None:
        exec(compile(self._text, self.path, "exec"), names)

    def trace(self, error: BaseException) -> str:
        return "".join(traceback.format_exception(error, chain=False))

    def transmit(self, message: bytearray, to: str) -> None:
        """The computer's module has one output, which stands for both."""
        self.module.send(self._host.port, (bytes(message),))

    def say(self, line: str) -> None:
        self._say(line)
