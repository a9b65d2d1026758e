"""Sound and MIDI as one JACK client, so that a note sounds at its place in the very period that brings it."""

import os
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from picoreed_tools.live.devices import Direction, Received, Source, Unavailable, hushed, silence
from picoreed_tools.live.jack_sources import Sources

JACK = "JACK"


class JackClient:
    """Both an Output and a MidiSystem."""

    def __init__(self, buffer_ms: int) -> None:
        """A JACK server sets its own period. PipeWire, standing in for one, takes `buffer_ms` as a wish."""
        os.environ.setdefault("PIPEWIRE_LATENCY", f"{buffer_ms}/1000")
        try:
            import jack
        except OSError:
            raise Unavailable("JACK is not installed") from None
        self._error = jack.JackError
        jack.set_error_function(lambda text: None)
        jack.set_info_function(lambda text: None)
        self._unsent: deque[bytes] = deque()
        self._source: Source = silence
        self._gain = 1.0
        self.is_alive = True
        try:
            with hushed():
                self._client = client = jack.Client("picoreed", no_start_server=True)
            self._audio = [client.outports.register(name) for name in ("left", "right")]
            self._midi_in = client.midi_inports.register("midi_in")
            self.sources = Sources(client, self._midi_in, jack.JackError)
            self._midi_out = client.midi_outports.register("midi_out")
            client.set_shutdown_callback(self._on_shutdown)
            client.set_process_callback(self._process)
            client.activate()
        except jack.JackError:
            raise Unavailable("no JACK server answers; start one, or choose another output") from None
        self.rate: int = client.samplerate
        self.description = f"{JACK} ({self.rate / 1000:g} kHz, periods of {client.blocksize} frames)"
        self.virtual_port: str | None = self._midi_in.name

    def _on_shutdown(self, status: object, reason: str) -> None:
        self.is_alive = False

    def _process(self, frames: int) -> None:
        samples = self._source(frames) * self._gain
        for channel, port in enumerate(self._audio):
            port.get_array()[:] = samples[:, channel]
        self._midi_out.clear_buffer()
        if self._unsent:
            with suppress(self._error):  # longer than this server's buffers
                self._midi_out.write_midi_event(0, self._unsent.popleft())

    def start(self, source: Source) -> None:
        speakers = self._client.get_ports(is_audio=True, is_input=True, is_physical=True)
        if len(speakers) == 1:
            speakers, self._gain = speakers * 2, 0.5
        for port, speaker in zip(self._audio, speakers, strict=False):
            with suppress(self._error):  # a session manager has done it, or forbids it
                self._client.connect(port, speaker)
        time.sleep(2 * self._client.blocksize / self.rate)  # until the connections carry sound
        self._source = source

    def close(self) -> None:
        self._client.close()

    def ports(self, direction: Direction) -> list[str]:
        return self._midi_ports(is_output=direction is Direction.IN, is_input=direction is Direction.OUT)

    def instruments(self) -> list[str]:
        """In JACK, programs are connected by the user."""
        return self._midi_ports(is_output=True, is_physical=True)

    def _midi_ports(self, **kind: bool) -> list[str]:
        ours = f"{self._client.name}:"
        with suppress(self._error):  # one went while they were being listed
            return [
                port.name for port in self._client.get_ports(is_midi=True, **kind) if not port.name.startswith(ours)
            ]
        return self._midi_ports(**kind) if self.is_alive else []

    def _ends(self, direction: Direction, name: str) -> tuple[Any, Any]:
        return (name, self._midi_in) if direction is Direction.IN else (self._midi_out, name)

    def connect(self, direction: Direction, name: str) -> None:
        ours = self._midi_in if direction is Direction.IN else self._midi_out
        try:
            if not ours.is_connected_to(name):
                self._client.connect(*self._ends(direction, name))
        except self._error:
            raise Unavailable(f"{name}: JACK will not connect it") from None

    def disconnect(self, direction: Direction, name: str) -> None:
        if self.is_alive:
            with suppress(self._error):  # the port has gone, and the connection with it
                self._client.disconnect(*self._ends(direction, name))

    def sender(self, name: str) -> str:
        """None of its senders has this name: `sources` follows them, whoever connected them."""
        return JACK

    def receive(self) -> Iterator[Received]:
        for frame, data, sender in self.sources.events():
            yield Received(data, sender, frame / self.rate)

    def send(self, message: bytes) -> None:
        self._unsent.append(message)
