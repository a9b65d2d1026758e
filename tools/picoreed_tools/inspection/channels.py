"""What a song does on each MIDI channel."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from picoreed_tools.inputs import Event
from picoreed_tools.inputs.wire import SYSEX_START, whole_messages_by_port

_NOTE_ON, _KEY_PRESSURE, _CONTROL, _PROGRAM, _PRESSURE, _BEND = range(0x9, 0xF)
_BANK_MSB, _BANK_LSB = 0, 32


@dataclass(frozen=True)
class Program:
    number: int  # from 1
    bank_msb: int | None  # None until one is sent
    bank_lsb: int | None


@dataclass
class Channel:
    channel: int  # from 1, and on through a song's ports
    notes: int = 0
    low_key: int | None = None
    high_key: int | None = None
    programs: list[Program] = field(default_factory=list)  # each once, in order of first use
    controllers: list[int] = field(default_factory=list)
    bend: bool = False
    pressure: bool = False


def summarise(events: Iterable[Event]) -> list[Channel]:
    channels: dict[int, Channel] = {}
    controls: dict[tuple[int, int], int] = {}  # latest values, by channel and controller
    programs: set[tuple[int, Program]] = set()
    for port, message in whole_messages_by_port(event.data for event in events):
        status, data = message[0], message[1:]
        if status == SYSEX_START:
            continue
        kind, number = status >> 4, 16 * port + status % 16 + 1
        channel = channels.get(number) or channels.setdefault(number, Channel(number))
        if kind == _NOTE_ON and data[1]:
            channel.notes += 1
            channel.low_key = data[0] if channel.low_key is None else min(channel.low_key, data[0])
            channel.high_key = max(channel.high_key or 0, data[0])
        elif kind == _CONTROL:
            controls[number, data[0]] = data[1]
        elif kind == _PROGRAM:
            program = Program(data[0] + 1, controls.get((number, _BANK_MSB)), controls.get((number, _BANK_LSB)))
            if (number, program) not in programs:
                programs.add((number, program))
                channel.programs.append(program)
        channel.bend |= kind == _BEND
        channel.pressure |= kind in (_PRESSURE, _KEY_PRESSURE)
    for number, controller in sorted(controls):
        channels[number].controllers.append(controller)
    return [channels[number] for number in sorted(channels)]
