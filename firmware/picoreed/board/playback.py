"""The board's half of `play --port`: a song that comes a little ahead of its time, and leaves nothing changed.

It comes in chunks of events. An event is a byte of milliseconds since the last, a byte of length, and its MIDI bytes.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import utime

from picoreed.memory.store import CURRENT_FILE
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed.midi.inner_port import InnerPort
from picoreed.midi.parser_layout import Parser
from picoreed.service.protocol import LONGEST_EVENT, Ask

if TYPE_CHECKING:
    from picoreed.board.app import App


class Playback:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._module = module = app.module
        self._mode_number = module.mode_number
        self._selection = bytes(module.store.kept(CURRENT_FILE) or b"")  # with any edits
        self._port = InnerPort("the computer", module.reception.receive, 2 * LONGEST_EVENT)
        self._chunks: list[bytes] = []
        self._index = 0  # of the next event in the first
        self._time = self._started = -1  # of the last event, and of the first chunk's coming
        self._timer = self._play_due
        module.reception.add_port(self._port)
        app.timers.append(self._timer)

    def job(self, ask: int, data: bytes) -> "Iterator[Any] | None":
        if ask == Ask.BEGIN_SONG:
            return self._beginning(data[0])
        if ask != Ask.SONG:
            return None
        if self._started < 0:
            self._time = self._started = utime.ticks_ms()
        if data:
            self._chunks.append(data)
        return iter(((len(self._chunks), utime.ticks_diff(utime.ticks_ms(), self._started)),))

    def _beginning(self, mode_number: int) -> Iterator[Any]:
        """Answers with the mode that plays."""
        module = self._module
        if module.has_xg:
            yield lambda: module.set_mode(mode_number)
        yield (module.mode_number,)

    def _play_due(self) -> bool:
        while self._port.drain() and self._chunks:
            chunk, index = self._chunks[0], self._index
            due = utime.ticks_add(self._time, chunk[index])
            if utime.ticks_diff(utime.ticks_ms(), due) < 0:
                break
            self._time, self._index = due, index + 2 + chunk[index + 1]
            self._port.put(chunk, index + 2, self._index)
            if self._index >= len(chunk):
                self._chunks.pop(0)
                self._index = 0
        return False

    def close(self) -> None:
        module = self._module
        self._app.timers.remove(self._timer)
        self._port.forget()
        for channel in range(CHANNELS):
            if self._port.state[Parser.CHANNELS_USED] >> channel & 1:
                self._port.play(Status.CONTROL + channel, Controller.RESET_ALL, 0)
        module.reception.lose_sender(self._port)
        module.ports.remove(self._port)
        current = module.store.kept(CURRENT_FILE)
        if current and current != self._selection:
            current[:] = self._selection
            module.wt11.changed(CURRENT_FILE)
        module.set_mode(self._mode_number)
        if module.wt11_mode:
            module.wt11_mode.enter()  # a mere restart would keep the file's volume and knobs
