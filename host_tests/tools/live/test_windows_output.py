"""Sending on Windows, with a stand-in for RtMidi that notes which process has to wait for the cable."""

import os
import sys

import pytest

from picoreed_tools.bench import workload
from picoreed_tools.live.devices import Direction, Unavailable
from picoreed_tools.live.system_midi import SystemMidi

LIBRARY = """
import enum, os, pathlib
RtMidiAPI, RtMidiError = enum.Enum("RtMidiAPI", "WINDOWS_MM"), type("RtMidiError", (Exception,), {})
class MidiOut:
    def __init__(self, *_): pass
    ignore_types = set_buffer_size = close_port = lambda *_, **__: None
    def get_ports(self): return ["Busy 0", "Cable 1"]
    def open_port(self, number, name):
        if not number: raise RtMidiError
        return self
    def send_message(self, message): pathlib.Path(__file__).with_name(f"{os.getpid()}.sent").write_bytes(message)
MidiIn = MidiOut
"""


def test_a_bank_is_sent_whole_by_another_process(tmp_path, monkeypatch):
    (tmp_path / "supriya_midi.py").write_text(LIBRARY)
    library = type(sys)("supriya_midi")
    library.__file__ = str(tmp_path / "supriya_midi.py")
    exec(LIBRARY, vars(library))
    monkeypatch.setitem(sys.modules, "supriya_midi", library)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    midi = SystemMidi("WINDOWS_MM")
    with pytest.raises(Unavailable, match="Busy"):
        midi.connect(Direction.OUT, "Busy")
    midi.connect(Direction.OUT, "Cable")
    midi.send(workload.bank_dump())
    midi.close()
    (sent,) = tmp_path.glob("*.sent")
    assert sent.read_bytes() == workload.bank_dump() and int(sent.stem) != os.getpid()
