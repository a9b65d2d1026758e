"""Offers an emulated Pico's serial port to other programs, such as mpremote."""

import contextlib
import select
import socket
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from picoreed_tools.emulator.pico import Pico

_SLICE_SECONDS = 0.002


@contextlib.contextmanager
def serve(pico: Pico) -> Iterator[str]:
    """Runs `pico` in a thread, and yields a loopback address for `mpremote connect`, one client at a time.

    Leave `pico` alone until the block ends. Chip time never gains on the wall clock meanwhile.
    """
    stop = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as pool:
        relay = pool.submit(_relay, pico, listener, stop)
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stop.set()
            relay.result()


def _relay(pico: Pico, listener: socket.socket, stop: threading.Event) -> None:
    while not stop.is_set():
        if _run_slice(pico, listener):
            client, _ = listener.accept()
            with client, contextlib.suppress(ConnectionError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                _talk(pico, client, stop)


def _talk(pico: Pico, client: socket.socket, stop: threading.Event) -> None:
    output = pico.console.output
    sent = len(output)
    while not stop.is_set():
        if _run_slice(pico, client):
            if not (data := client.recv(4096)):
                return
            pico.console.write(data)
        if sent < len(output) and select.select([], [client], [], 0)[1]:
            sent += client.send(output[sent : sent + 4096])


def _run_slice(pico: Pico, waiting_on: socket.socket) -> bool:
    """Runs the chip a little, then says whether the socket has anything to read."""
    due = time.monotonic() + _SLICE_SECONDS
    pico.run(_SLICE_SECONDS)
    return bool(select.select([waiting_on], [], [], max(0, due - time.monotonic()))[0])
