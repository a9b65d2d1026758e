"""A private JACK server with no sound card, and the clients that play and record `picoreed play` on it."""

import os
import shutil
import signal
import subprocess
import sys
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from picoreed_tools.errors import UserError

PATIENCE = 60  # seconds


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.02)


class Program:
    """A process whose output goes to a file."""

    def __init__(self, command: list[str], log: Path, environment: dict[str, str] | None = None) -> None:
        self._log = log
        with log.open("wb") as file:
            self.process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, env=environment, cwd=log.parent
            )

    def said(self) -> str:
        return self._log.read_text(errors="replace")

    def wait_until_said(self, text: str, times: int = 1) -> None:
        with suppress(TimeoutError):
            wait_for(lambda: self.said().count(text) >= times or self.process.poll() is not None, text)
        if self.said().count(text) < times:
            raise TimeoutError(f"never said {text!r}, but:\n{self.said()}")

    def stop(self, how: int = signal.SIGINT) -> int:
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()


def walled_off(folder: Path) -> dict[str, str]:
    """An environment in which none of the computer's own sound servers, cards, MIDI ports or sounds can be reached."""
    (folder / "alsa.conf").touch()
    return os.environ | {
        "JACK_DEFAULT_SERVER": f"picoreed-{uuid.uuid4().hex[:8]}",
        "JACK_NO_AUDIO_RESERVATION": "1",
        "PULSE_SERVER": f"unix:{folder / 'pulse'}",
        "PULSE_COOKIE": str(folder / "cookie"),
        "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
        "XDG_DATA_HOME": str(folder / "data"),
        "DBUS_SESSION_BUS_ADDRESS": "disabled:",
    }


class Rig:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.environment = walled_off(folder)
        self._programs: list[Program] = []
        self._clients: list[Any] = []

    def run(self, *command: str) -> Program:
        self._programs.append(Program(list(command), self.folder / f"{len(self._programs)}.log", self.environment))
        return self._programs[-1]

    def picoreed(self, *arguments: object) -> Program:
        return self.run(sys.executable, "-m", "picoreed_tools", *map(str, arguments))

    def start_jack(self, period: int, rate: int = 48_000, patient: bool = False) -> Program:
        """A patient server waits for its clients, so that a busy computer loses no sound."""
        if not shutil.which("jackd"):
            raise UserError("jackd is not installed")
        manner = ["--sync", "--timeout", "5000", "--no-realtime"] if patient else ["--realtime"]
        driver = ["-d", "dummy", "--rate", str(rate), "--period", str(period), "--playback", "0"]
        server = self.run("jackd", "--name", self.environment["JACK_DEFAULT_SERVER"], *manner, *driver)
        wait_for(self._jack_answers, "jackd")
        return server

    def _jack_answers(self) -> bool:
        import jack

        jack.set_error_function(lambda text: None)
        with suppress(jack.JackError):
            self.client("probe").close()
            return True
        return False

    def client(self, name: str) -> Any:
        import jack

        server = self.environment["JACK_DEFAULT_SERVER"]
        self._clients.append(jack.Client(name, no_start_server=True, servername=server))
        return self._clients[-1]

    def close(self) -> None:
        for client in self._clients:
            client.close()
        for program in reversed(self._programs):
            program.stop(signal.SIGTERM)


@contextmanager
def private_rig(folder: Path) -> Iterator[Rig]:
    rig = Rig(folder)
    try:
        yield rig
    finally:
        rig.close()


class Keyboard:
    """A MIDI client."""

    def __init__(self, client: Any, is_physical: bool = False) -> None:
        self.client = client
        self.port = client.midi_outports.register("out", is_physical=is_physical)
        self._waiting: deque[tuple[int, tuple[bytes, ...]]] = deque()
        client.set_process_callback(self._process)
        client.activate()

    def _process(self, frames: int) -> None:
        self.port.clear_buffer()
        if self._waiting:
            offset, messages = self._waiting.popleft()
            for message in messages:
                self.port.write_midi_event(offset, message)

    def send(self, *messages: bytes, offset: int = 0) -> None:
        """All in the next period, at that frame of it."""
        self._waiting.append((offset, messages))
        wait_for(lambda: not self._waiting, "JACK to take a message")


class Speakers:
    """The server's only outputs. They keep each period of sound, the time at which it came, and any MIDI."""

    def __init__(self, client: Any, channels: int = 2) -> None:
        self.client = client
        self.midi_port = client.midi_inports.register("midi_in")
        self.times: list[float] = []
        self.messages: list[bytes] = []
        self._ports = [client.inports.register(f"playback_{n + 1}", is_physical=True) for n in range(channels)]
        self._periods: list[tuple[bytes, ...]] = []
        client.set_process_callback(self._process)
        client.activate()

    def _process(self, frames: int) -> None:
        self._periods.append(tuple(bytes(port.get_buffer()) for port in self._ports))
        self.times.append(time.perf_counter())
        self.messages += [bytes(data) for _, data in self.midi_port.incoming_midi_events()]

    def samples(self, first_period: int = 0) -> NDArray[np.float32]:
        channels = zip(*self._periods[first_period:], strict=True)
        return np.column_stack([np.frombuffer(b"".join(channel), np.float32) for channel in channels])

    def record(self, seconds: float) -> NDArray[np.float32]:
        """By the server's clock."""
        first = len(self.times)
        count = seconds * self.client.samplerate / self.client.blocksize
        wait_for(lambda: len(self.times) > first + count, "JACK to run")
        return self.samples(first)
