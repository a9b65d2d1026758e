"""Share out a MIDI file that plays on several ports among modules of 16 parts, one for each port that sounds.

The lowest port's resets and settings hold for all, as in one big module. A port that brings its own is left to them.
"""

from collections.abc import Iterable, Iterator

from picoreed.memory.xg_format import DRUM_PART, FIRST_SETUP_MODE, Area, Multi
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed_tools.engine.sizes import MAX_PORTS
from picoreed_tools.sysex.songs import XG_ON, XG_PARAMETER_RESET, reset_name, with_xg_data

from .addressing import ForPort, Place, as_heard_at, for_port, reaches_across
from .events import Event, Unusable
from .wire import SYSEX_START, PortChoice, is_note_on

Port = int | None  # None in a track that names no port
Sending = tuple[int, bytes]  # to a port's module

_THIRD_SETUP = FIRST_SETUP_MODE + 2  # which the drums of a big XG module's second port start with


def _reset(message: bytes) -> str | None:
    return XG_ON if XG_PARAMETER_RESET.fullmatch(message) else reset_name(message)


class Routing:
    def __init__(self, events: Iterable[tuple[Port, Event]]) -> None:
        """Raises Unusable if too many ports sound."""
        played: set[tuple[Port, int]] = set()
        sysex: dict[tuple[Port, bytes], None] = {}
        for port, (_, data, _) in events:
            if is_note_on(data):
                played.add((port, data[0] % CHANNELS))
            elif data[0] == SYSEX_START:
                sysex[port, data] = None
        self._lowest = min([port or 0 for port, _ in played] + [port for port, _ in sysex if port is not None] or [0])
        self._is_one_module = any(reaches_across(message) for _, message in sysex)
        places = {(self._counted(port), channel) for port, channel in played}
        sounding = {port for port, _ in places}
        resets: dict[int, str] = {}  # each port's last
        self._with_own_settings: set[int] = set()
        for named, message in sysex:
            port = self._counted(named)
            if name := _reset(message):
                resets[port] = name
            elif found := self._for_port(message, port):
                if found.channel in places:
                    sounding.add(found.port)
            elif port:
                self._with_own_settings.add(port)
        self._with_own_reset = set(resets)
        self._with_own_settings |= {port for port, name in resets.items() if name != resets.get(0, name)}
        if len(sounding) > MAX_PORTS:
            raise Unusable(f"MIDI file plays on {len(sounding)} ports; the limit is {MAX_PORTS}")
        self._modules = {port: number for number, port in enumerate(sorted(sounding) or [0])}
        self.ports = len(self._modules)

    def _counted(self, port: Port) -> int:
        return 0 if port is None else port - self._lowest

    def _for_port(self, message: bytes, port: int) -> ForPort | None:
        return for_port(message, port, 0 if self._is_one_module else port)

    def route(self, events: Iterable[tuple[Port, Event]]) -> Iterator[Event]:
        choices = {port: PortChoice(number) for port, number in self._modules.items()}
        patch = _Patch(self._modules)
        chosen, has_begun = None, False  # until then, any port's reset is the song's
        for named, event in events:
            port, (time, data, offset) = self._counted(named), event
            if not data:
                yield Event(time, PortChoice(None), offset)
                yield event
                continue
            if Status.NOTE_OFF <= data[0] < SYSEX_START:
                sendings, has_begun = patch.copies(port, data), True
            else:
                sendings = list(self._share_out(data, port, patch, has_begun))
            for target, message in sendings:
                if target != chosen:
                    chosen = target
                    yield Event(time, choices[target], offset)
                yield Event(time, message, offset)

    def _share_out(self, message: bytes, port: int, patch: "_Patch", has_begun: bool) -> Iterator[Sending]:
        if found := self._for_port(message, port):
            if found.port in self._modules:
                yield found.port, found.message
                if found.part is not None and patch.tune_in((found.port, found.part), found.channel):
                    for controller in (Controller.ALL_SOUND_OFF, Controller.SUSTAIN):  # no Note Off would reach it
                        yield found.port, bytes([Status.CONTROL + found.part, controller, 0])
            return
        reset = _reset(message)
        for target in self._modules:
            if reset:
                is_shared = target not in self._with_own_reset and (not port or not has_begun)
            else:
                is_shared = self._is_one_module or (not port and target not in self._with_own_settings)
            if target == port or is_shared:
                yield target, as_heard_at(message, target - (0 if self._is_one_module else port))
                if reset:
                    patch.reset(target)
                if reset == XG_ON and target == 1 and self._is_one_module:
                    yield target, with_xg_data(message, Area.PART, DRUM_PART, Multi.MODE, bytes([_THIRD_SETUP]))


class _Patch:
    """Which channel each part listens to, for it may be another port's. In its module it keeps its own number."""

    def __init__(self, ports: Iterable[int]) -> None:
        self._channels: dict[Place, Place | None] = {}  # by part
        self._parts: dict[Place, list[Place]] = {}  # by channel, once it has been asked for
        for port in ports:
            self.reset(port)

    def reset(self, port: int) -> None:
        for part in range(CHANNELS):
            self.tune_in((port, part), (port, part))

    def tune_in(self, part: Place, channel: Place | None) -> bool:
        """False if it listened there already."""
        before, self._channels[part] = self._channels.get(part), channel
        self._parts.clear()
        return before != channel

    def copies(self, port: int, message: bytes) -> list[Sending]:
        number = message[0] % CHANNELS
        parts = self._parts.get((port, number))
        if parts is None:
            parts = self._parts[port, number] = [
                part for part, each in self._channels.items() if each == (port, number)
            ]
        return [
            (at, message if part == number else bytes([message[0] - number + part]) + message[1:]) for at, part in parts
        ]
