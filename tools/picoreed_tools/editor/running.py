"""The editor, its server and its sound, from start to end."""

import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from picoreed_tools.engine import Engine
from picoreed_tools.live.devices import Unavailable
from picoreed_tools.live.patchbay import Wiring
from picoreed_tools.live.session import Session
from picoreed_tools.live.system_midi import SystemMidi

from .editor import Editor
from .files import read_file
from .links import Link, MonitoredPlayer, board_finder
from .server import Server

_BUFFER_MS = 10
_POLL_SECONDS = 0.005  # with no sound output, this is how often the engine runs
_ATTEND_SECONDS = 0.25
_USB_BYTES_A_TICK = 1024


def _repeating(stack: ExitStack, thread: ThreadPoolExecutor, step: Callable[[], float]) -> None:
    """Until the stack closes. Each step says how long to rest."""
    is_over = threading.Event()

    def repeat() -> None:
        try:
            while not is_over.wait(step()):
                pass
        except Exception:
            traceback.print_exc()  # or nothing would be said until the end

    stack.callback(thread.submit(repeat).result)
    stack.callback(is_over.set)


def _usb_boards(stack: ExitStack) -> Callable[[], Link | None]:
    with suppress(Unavailable):
        return board_finder(stack.enter_context(closing(SystemMidi(has_virtual_port=False))))
    return lambda: None


@contextmanager
def running_editor(
    engine: Engine,
    file: Path | None = None,
    device: str | None = None,
    port: int = 0,
    find_board: Callable[[], Link | None] | None = None,
) -> Iterator[Server]:
    """Raises UserError for a file that cannot be opened, before anything has started."""
    engine._host.wire_bytes_a_tick = _USB_BYTES_A_TICK
    opened = file and read_file(file, file.stem)
    player = MonitoredPlayer(engine)
    with ExitStack() as stack:
        # Core MIDI sees ports come and go only while the thread that opened it first lists them, as a session does.
        ports, attending = (stack.enter_context(ThreadPoolExecutor(1)) for _ in range(2))
        session = Session(player, lambda _: None, Wiring(), device, _BUFFER_MS, not device)
        ports.submit(stack.enter_context, session).result()
        editor = Editor(player, find_board or _usb_boards(stack))
        server = stack.enter_context(Server(editor, port))

        def sound() -> float:
            session.poll()
            editor.is_heard = session.is_heard
            while player.for_board:
                message = player.for_board.popleft()
                if board := player.board:
                    board.send(message)
            return _POLL_SECONDS

        def attend() -> float:
            editor.attend()
            return 0 if editor.station.unread else _ATTEND_SECONDS

        _repeating(stack, ports, sound)
        stack.callback(time.sleep, 4 * _BUFFER_MS / 1000)  # for the last messages to be played
        stack.callback(editor.close)
        editor.attend()
        if file and opened and (shelves := editor.files.shelve(file.name, opened)):
            editor.actions["choose_voice"](shelves[0], 0)
        _repeating(stack, attending, attend)
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        stack.callback(server.shutdown)
        yield server
