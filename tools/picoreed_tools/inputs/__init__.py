"""Read MIDI files, SysEx dumps and hex text as timed bytes for the MIDI wire. See docs/files.md."""

from .events import Event
from .reader import Input, input_of, read_input, sysex_messages

__all__ = ["Event", "Input", "input_of", "read_input", "sysex_messages"]
