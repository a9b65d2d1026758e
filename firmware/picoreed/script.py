"""All that a player's own script uses, on the board or on the computer. See docs/scripts.md."""

from collections.abc import Callable, Iterable

from picoreed.midi.codes import CHANNELS, Status
from picoreed.scripting.runner import Running
from picoreed.scripting.sounds import choose_sound, edit_sound

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL = Status.NOTE_OFF, Status.NOTE_ON, Status.KEY_PRESSURE, Status.CONTROL
PROGRAM, PRESSURE, BEND = Status.PROGRAM, Status.PRESSURE, Status.BEND
CLOCK, START, CONTINUE, STOP = Status.CLOCK, Status.START, Status.CONTINUE, Status.STOP


def on_message(channel: int | Iterable[int] | None = None) -> "Callable[[Callable[[int, int, int], object]], object]":
    """The function takes the messages of a channel from 1 to 16, of several, or of all, before they are played."""
    if callable(channel):
        raise TypeError("write @script.on_message(), with brackets")
    channels = range(1, CHANNELS + 1) if channel is None else [channel] if isinstance(channel, int) else list(channel)
    if not all(1 <= each <= CHANNELS for each in channels):
        raise ValueError("a channel is from 1 to 16")
    return lambda handler: Running.runner.handle([each - 1 for each in channels], handler)


def on_clock(handler: Callable[[int], object]) -> object:
    """The function is given CLOCK 24 times a beat, and START, CONTINUE and STOP, as they arrive."""
    return Running.runner.handle([CHANNELS], handler)


def every(ms: float) -> "Callable[[Callable[[], object]], object]":
    """The function is called at once, and then at this interval. Use it again to change the interval."""
    if not 1 <= ms <= 60_000:
        raise ValueError("ms is from 1 to 60000")
    return lambda function: Running.runner.repeat(function, round(ms * 1000))


def play(status: int, first: int, second: int = 0) -> None:
    """A channel message for the module. It is dropped if `first` is out of range, and `second` is kept in range."""
    if not NOTE_OFF <= status < Status.SYSEX:
        raise ValueError("the status of a channel message is from 0x80 to 0xEF")
    if 0 <= first <= 127 and Running.runner.is_running:
        Running.runner.port.play(status, first, 0 if second < 0 else 127 if second > 127 else second)


def send(status: int, first: int = 0, second: int = 0, to: str = "") -> None:
    """As `play`, or a clock message, to "DIN" or "USB". By default it goes to both."""
    if not (NOTE_OFF <= status < Status.SYSEX or status == CLOCK or START <= status <= STOP):
        raise ValueError("send takes a channel message, or CLOCK, START, CONTINUE or STOP")
    if to not in ("", "DIN", "USB"):
        raise ValueError('to is "DIN" or "USB"')
    if 0 <= first <= 127 and Running.runner.is_running:
        Running.runner.send(status, first, 0 if second < 0 else 127 if second > 127 else second, to)


def choose(name: str, channel: int = 1, bank: int = 0) -> None:
    """A sound by its name, and the mode that has it. `channel` is for an XG sound, and `bank` is one of the library."""
    if not 1 <= channel <= CHANNELS:
        raise ValueError("a channel is from 1 to 16")
    choose_sound(Running.runner, name, channel - 1, bank)


def set_parameter(name: str, value: int) -> None:
    """Of the 4-operator voice or the performance that WT11 mode is playing. The value is kept in range."""
    edit_sound(Running.runner, name, value)
