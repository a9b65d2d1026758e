"""What the benchmark plays: the costliest voices there are, in all eight algorithms."""

import tempfile
from binascii import crc32
from pathlib import Path

from picoreed.dialects.framing import bulk_dump
from picoreed.memory.store import make_header
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.memory.xg_format import Bank
from picoreed.midi.codes import Controller, Status
from picoreed_tools.engine import Engine
from picoreed_tools.library.banks import spelt
from picoreed_tools.presets import parse_voice
from picoreed_tools.sysex import own
from picoreed_tools.sysex.songs import MODE_SWITCHES

ALGORITHMS = 8
PROBE_PROGRAM = ALGORITHMS  # a bare sine with an instant attack
XG_ON, GM_OFF = MODE_SWITCHES["xg"], MODE_SWITCHES["wt11"]
MELODIC_CHANNELS = [channel for channel in range(16) if channel != 9]

# Every operator is audible and its envelope is moving, for far longer than any run.
_BUSY_VOICE = """
algorithm = {}
feedback = 5
vibrato_depth = 30
tremolo_depth = 30
tremolo_sensitivity = 1
op  freq  wave  level  decay1  decay1_level  release  tremolo
1   1     w1    95     3       0             4        on
2   2     w2    80     3       0             4        on
3   3     w5    78     3       0             4        on
4   1.41  w1    76     3       0             4        on
"""


def bank() -> bytes:
    voices = [parse_voice(_BUSY_VOICE.format(number + 1)) for number in range(ALGORITHMS)]
    return b"".join(voices) + parse_voice("op1_level = 99") * (BANK_VOICES - ALGORITHMS)


def bank_dump() -> bytes:
    return b"".join(bulk_dump(0, b"", bank(), 0x04))


def stored(memory: str, data: bytes) -> dict[str, bytes]:
    """A memory as a file in flash, which saves sending it."""
    return {f"state/{memory}": make_header(len(data), crc32(data)) + data}


def library_files(messages: bytes) -> dict[str, bytes]:
    """The banks that these store, as files in flash."""
    with tempfile.TemporaryDirectory() as folder:
        with Engine(state=folder) as engine:
            engine.send(messages)
        return {f"state/library/{file.name}": file.read_bytes() for file in Path(folder, "library").iterdir()}


def stored_library(voices: bytes, count: int) -> dict[str, bytes]:
    """Copies of a bank, as files in flash."""
    (file,) = library_files(b"".join(own.bank_messages(1, spelt("Bench"), voices))).values()
    return {f"state/library/{number}": file for number in range(1, count + 1)}


def control(channel: int, number: int, value: int) -> bytes:
    return bytes([Status.CONTROL + channel, number, value])


def note_on(channel: int, key: int, velocity: int = 100) -> bytes:
    return bytes([Status.NOTE_ON + channel, key, velocity])


def choose(channel: int, program: int) -> bytes:
    return control(channel, Controller.BANK, Bank.USER) + bytes([Status.PROGRAM + channel, program])


def parts(count: int = ALGORITHMS) -> bytes:
    """XG mode, with the algorithms spread over `count` parts, dry."""
    choices = [choose(channel, index % ALGORITHMS) for index, channel in enumerate(MELODIC_CHANNELS[:count])]
    return XG_ON + b"".join(choices) + sends(0, 0, count)


def sends(reverb: int, chorus: int, count: int = ALGORITHMS) -> bytes:
    levels = [(Controller.REVERB, reverb), (Controller.CHORUS, chorus)]
    return b"".join(control(channel, *level) for channel in MELODIC_CHANNELS[:count] for level in levels)


def chord(voices: int, count: int = ALGORITHMS) -> bytes:
    return b"".join(note_on(MELODIC_CHANNELS[index % count], 40 + index) for index in range(voices))


def all_sound_off() -> bytes:
    return b"".join(control(channel, Controller.ALL_SOUND_OFF, 0) for channel in range(16))
