"""A tool's visit to the playing module, over the USB serial port.

It is a chore that takes one short step at a time, and never waits. A job is an iterator. It gives None wherever the
main loop may have a turn, and its answer as bytes or as a value. It may also give a function to be called for it: the
stack has no room for a dialect's work on top of a generator's.
"""

import select
import sys
from binascii import a2b_base64, b2a_base64
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from picoreed.clock import since
from picoreed.portable import const
from picoreed.service.loading import Service
from picoreed.service.protocol import KNOCK, LONGEST_REQUEST, PAGE_BYTES, PATIENCE_MS, REQUEST_END, Ask, Page

if TYPE_CHECKING:
    from picoreed.board.app import App

_BYTES_A_STEP = const(64)
_NO_PAGE = const(0)  # these two in place of a Page
_GATHERING = const(1)
_OUTSIDE = const(-1)  # any request: bytes are dropped until the next knock


class ToolSession:
    def __init__(self, app: "App", poll_for_tool: Callable[[int], None], typed: Any) -> None:
        """Takes the place of the chore `poll_for_tool`, which has just read a knock. `typed` polls stdin."""
        self._app, self._poll_for_tool, self._typed = app, poll_for_tool, typed
        self._room = select.poll()
        self._room.register(sys.stdout, select.POLLOUT)
        self._line = bytearray(LONGEST_REQUEST)
        self._length = 0
        self._heard_at = -1
        self._is_greeted = self._is_leaving = self._is_stepping = False
        self._helper: Any = None  # has `job(ask, data)` and `close()`
        self._job: Iterator[Any] = iter(())
        self._page = _NO_PAGE  # the kind of the one that is owed
        self._unsent = b""
        self._chore = self._step
        app.chores[app.chores.index(poll_for_tool)] = self._chore

    def _step(self, now: int) -> None:
        if self._is_stepping:  # Ctrl-C came in the middle of the last step
            self._close()
            return
        self._is_stepping = self._app.module.has_littered = True
        try:
            if self._page == _NO_PAGE:
                self._read(now)
            while self._page == _GATHERING:
                self._heard_at = now
                item: Any = next(self._job, self) if len(self._unsent) < PAGE_BYTES else b""
                if callable(item):
                    item()
                elif not self._gather(item):
                    break
        except Exception as error:
            self._dismiss_helper()
            self._is_greeted = False
            self._page, self._unsent = Page.FAILED, f"{type(error).__name__}: {error}".encode()
        self._write()
        self._is_stepping = False
        if self._heard_at < 0:
            self._heard_at = now
        if (self._is_leaving and self._page == _NO_PAGE) or since(self._heard_at, now) >= PATIENCE_MS:
            self._close()

    def _read(self, now: int) -> None:
        line, length, byte = self._line, self._length, bytearray(1)
        poll, read = self._typed.ipoll, sys.stdin.buffer.readinto  # type: ignore[union-attr]
        for _ in range(_BYTES_A_STEP):
            if not any(poll(0)):
                break
            read(byte)
            if byte[0] == KNOCK:
                length = 0
            elif byte[0] == REQUEST_END and length > 0:
                self._length = _OUTSIDE
                self._page = self._begin(line[0], a2b_base64(memoryview(line)[1:length]))
                return
            elif 0 <= length < LONGEST_REQUEST:
                line[length] = byte[0]
                length += 1
                self._heard_at = now
            else:
                length = _OUTSIDE
        self._length = length

    def _begin(self, ask: int, data: bytes) -> int:
        """Returns the page that is then owed."""
        if ask != Ask.MORE:
            self._unsent = b""
        if ask == Ask.HELLO or ask == Ask.GOODBYE:
            self._is_greeted, self._is_leaving = ask == Ask.HELLO, ask == Ask.GOODBYE
            self._job = iter((self._dismiss_helper, data))
        elif not self._is_greeted:
            return Page.LAPSED
        elif ask == Ask.STATUS:
            self._job = iter((self._app.status(),))
        elif ask == Ask.SCRIPT:
            self._job = iter((self._app.script.news() if self._app.script else (),))
        elif ask != Ask.MORE:
            self._helper = self._helper or self._helper_for(ask)
            job = self._helper.job(ask, data)
            if not job:
                return Page.UNKNOWN
            self._job = job
        return _GATHERING

    def _helper_for(self, ask: int) -> Any:
        """A visit has one, which its first request for one chooses."""
        if ask == Ask.BENCH:
            from picoreed.board.bench import Bench  # which only a board can import

            return Bench(self._app)
        if ask == Ask.BEGIN_SONG:
            from picoreed.board.playback import Playback

            return Playback(self._app)
        if ask == Ask.WIRING:
            from picoreed.board.checking import Checking

            return Checking(self._app)
        return Service(self._app.module)

    def _gather(self, item: Any) -> bool:
        """What the job gave, or `self` at its end. False if the main loop is to have its turn."""
        if item is self:
            self._page = Page.LAST
        elif item is not None:
            self._unsent += repr(item).encode() if isinstance(item, (tuple, dict)) else item
            if len(self._unsent) >= PAGE_BYTES:
                self._page = Page.MORE
        return item is not None

    def _write(self) -> None:
        if self._page > _GATHERING and any(self._room.ipoll(0)):  # type: ignore[attr-defined]
            sys.stdout.buffer.write(bytes((KNOCK, self._page)) + b2a_base64(self._unsent[:PAGE_BYTES]))
            self._page, self._unsent = _NO_PAGE, self._unsent[PAGE_BYTES:]

    def _dismiss_helper(self) -> None:
        helper, self._helper = self._helper, None
        if helper:
            helper.close()

    def _close(self) -> None:
        chores = self._app.chores
        chores[chores.index(self._chore)] = self._poll_for_tool
        self._dismiss_helper()
