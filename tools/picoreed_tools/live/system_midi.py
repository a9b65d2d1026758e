"""The system's own MIDI ports, through RtMidi: Windows MME, Core MIDI, or the ALSA sequencer."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from picoreed.midi.parser_layout import SYSEX_CAPACITY
from picoreed_tools.live.devices import Direction, Received, Unavailable, hushed
from picoreed_tools.live.distant_output import DistantOutput

if TYPE_CHECKING:
    from supriya_midi import MidiIn, MidiOut

VIRTUAL_PORT = "picoreed play"  # a board is plain "picoreed"

_API = {"win32": "WINDOWS_MM", "darwin": "MACOSX_CORE"}.get(sys.platform, "LINUX_ALSA")
_QUEUE_MESSAGES = 8192
_SYSEX_BUFFERS = 16  # Windows drops a SysEx for which no buffer is waiting, and its usual size is less than a bank


class SystemMidi:
    """Inputs are polled. RtMidi holds the interpreter's lock while it closes a port, so a callback could deadlock."""

    def __init__(self, api: str = _API, has_virtual_port: bool = True) -> None:
        try:
            import supriya_midi
        except ImportError:
            raise Unavailable("MIDI ports need ALSA's library; install libasound2, or alsa-lib") from None
        self._library = supriya_midi
        self._api = supriya_midi.RtMidiAPI[api]
        self._errors = (supriya_midi.RtMidiError, RuntimeError)
        self.virtual_port = VIRTUAL_PORT if has_virtual_port and api != "WINDOWS_MM" else None
        try:
            with hushed():
                # These two list the ports too.
                self._virtual_in, self._virtual_out = self._new_input(), self._new_output()
                if self.virtual_port:
                    self._virtual_in.open_virtual_port(self.virtual_port)
                    self._virtual_out.open_virtual_port(self.virtual_port)
        except self._errors:
            advice = "; on Linux, load the sequencer with `sudo modprobe snd-seq`" if api == "LINUX_ALSA" else ""
            raise Unavailable(f"the system's MIDI service will not open{advice}") from None
        self._inputs = {VIRTUAL_PORT: self._virtual_in} if self.virtual_port else {}
        self._outputs: dict[str, MidiOut | DistantOutput] = (
            {VIRTUAL_PORT: self._virtual_out} if self.virtual_port else {}
        )

    def _new_input(self) -> "MidiIn":
        port = self._library.MidiIn(self._api, VIRTUAL_PORT, _QUEUE_MESSAGES)
        port.ignore_types(sysex=False, timing=False, active_sense=False)
        port.set_buffer_size(2 * SYSEX_CAPACITY, _SYSEX_BUFFERS)
        return port

    def _new_output(self) -> "MidiOut":
        return self._library.MidiOut(self._api, VIRTUAL_PORT)

    def _names(self, port: "MidiIn | MidiOut") -> list[str]:
        """On Windows, RtMidi adds each port's place in the list, which changes as others come and go."""
        return [name.rpartition(" ")[0] if self._api.name == "WINDOWS_MM" else name for name in port.get_ports()]

    def ports(self, direction: Direction) -> list[str]:
        lister = self._virtual_in if direction is Direction.IN else self._virtual_out
        lister.set_error_callback(lambda *details: None)  # a port that goes while they are listed just has no name
        return [name for name in self._names(lister) if name and VIRTUAL_PORT not in name]

    def instruments(self) -> list[str]:
        return self.ports(Direction.IN)

    def connect(self, direction: Direction, name: str) -> None:
        try:
            with hushed():
                if direction is Direction.IN:
                    source = self._new_input()
                    self._inputs[name] = source.open_port(self._names(source).index(name), "listening")
                elif self._api.name == "WINDOWS_MM":
                    self._outputs[name] = DistantOutput(self._api.name, self._names(self._virtual_out).index(name))
                else:
                    sink = self._new_output()
                    self._outputs[name] = sink.open_port(self._names(sink).index(name), "replies")
        except (*self._errors, ValueError):
            raise Unavailable(f"{name}: will not open; close whatever else is using it") from None

    def disconnect(self, direction: Direction, name: str) -> None:
        with suppress(*self._errors), hushed():
            (self._inputs if direction is Direction.IN else self._outputs).pop(name).close_port()

    def sender(self, name: str) -> str:
        return name

    def receive(self) -> Iterator[Received]:
        for name, port in self._inputs.copy().items():
            while message := port.get_message():
                yield Received(bytes(message[0]), name, 0)

    def send(self, message: bytes) -> None:
        for port in self._outputs.values():
            with suppress(*self._errors):  # it has been unplugged, as the next scan will find
                port.send_message(message)

    def close(self) -> None:
        """A virtual port lasts until its last reference goes."""
        for direction, ports in ((Direction.IN, self._inputs), (Direction.OUT, self._outputs)):
            for name in list(ports):
                self.disconnect(direction, name)
        del self._virtual_in, self._virtual_out
