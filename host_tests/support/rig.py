"""Playing the firmware from wire bytes: `play` to hear it, `Live` to talk to it."""

import io
import tempfile
import wave
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from picoreed.dsp.layout import LAYER_KEY, Core, Voice, VoiceByte
from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.memory.store import no_hush
from picoreed.memory.voice_format import PATCH_SIZE
from picoreed.memory.voices import unpack_built_in
from picoreed_tools.engine.host import Host
from picoreed_tools.presets import parse_voice
from picoreed_tools.render import render
from support.dumps import wt11_dump

RATE = 48_000
WT11, XG = WT11_MODE, XG_MODE
FULL_VOICE = 0.25  # the peak of one full-level carrier


def wire(data):
    """Bytes, from hex text, from numbers or from bytes."""
    return bytes.fromhex(data) if isinstance(data, str) else bytes(data)


def voice(text):
    """ACED2, ACED and VCED for a voice in preset text, whose lines may also be parted by semicolons."""
    patch = bytearray(PATCH_SIZE)
    unpack_built_in(bytearray(parse_voice(text.replace(";", "\n"))), patch)
    return wt11_dump("ACED2", patch[116:126]) + wt11_dump("ACED", patch[93:116]) + wt11_dump("VCED", patch[:93])


SINE = "op1_level = 99; foot_volume = 0; "  # a voice to add to


def note(start, length, key=69, velocity=127, channel=0):
    return [(start, [0x90 + channel, key, velocity]), (start + length, [0x80 + channel, key, 0])]


@dataclass
class Take:
    stereo: np.ndarray  # from -1 to 1
    midi_out: bytes
    faults: list

    @property
    def seconds(self):
        return len(self.stereo) / RATE

    def left(self, start=0.0, end=None):
        return self._side(0, start, end)

    def right(self, start=0.0, end=None):
        return self._side(1, start, end)

    def _side(self, side, start, end):
        """Past the end of the take there is silence."""
        first, last = round(start * RATE), round((self.seconds if end is None else end) * RATE)
        samples = self.stereo[first:last, side]
        return np.pad(samples, (0, max(0, last - first - len(samples))))


def read_wav(file):
    with wave.open(file) as wav:
        assert (wav.getnchannels(), wav.getsampwidth(), wav.getframerate()) == (2, 2, RATE)
        return np.frombuffer(wav.readframes(wav.getnframes()), "<i2").reshape(-1, 2) / 32768


def _timed(events):
    timed = []
    for event in events:
        is_many = isinstance(event, list) and (not event or isinstance(event[0], tuple))
        timed += event if is_many else [event] if isinstance(event, tuple) else [(0, event)]
    return timed


def play(*events, mode=WT11, state=None, **options):
    """Each event is (seconds, data), a list of those, or just data for time 0."""
    file = io.BytesIO()
    ordered = sorted(((seconds, wire(data)) for seconds, data in _timed(events)), key=lambda event: event[0])
    outcome = render(ordered, file, mode, state, **options)
    file.seek(0)
    return Take(read_wav(file), outcome.midi_out, [text for _, text in outcome.faults])


@cache
def _scratch():
    return tempfile.TemporaryDirectory(prefix="picoreed-test-")


class Live(Host):
    """The module, to talk to. Time passes without audio unless `listen` asks for it."""

    def __init__(self, state=None, mode=WT11, voices=16, **options):
        self.state = Path(state or tempfile.mkdtemp(dir=_scratch().name))
        super().__init__(mode, self.state, voices, **options)
        self.folder.close()  # a test drops one of these as if its power were cut, so it must not own the folder
        self.module.store.hush = no_hush
        self.faults = [text for _, text in self.reports]
        self.module.faults.listeners.append(self.faults.append)

    def send(self, *messages):
        self.feed(b"".join(map(wire, messages)))

    def wait(self, seconds):
        self.keep_time(round(seconds * 750))

    def ask(self, *messages):
        """Send, and return all that MIDI OUT has sent by the time that it has no more."""
        self.send(*messages)
        self.drain()
        replies, self.midi_out = self.sent(), bytearray()
        return replies

    def sent(self):
        """What MIDI OUT has sent since the last `ask`."""
        return bytes(self.midi_out)

    def listen(self, blocks):
        return np.frombuffer(self.advance(blocks), "<i2").reshape(-1, 2) / 32768

    def restart(self, **options):
        """After a quiet spell in which to save."""
        self.wait(1.5)
        return Live(self.state, **options)

    def sounding_voices(self):
        """The bytes of each that is not fading."""
        core = self.module.core
        slots = range(Core.VOICES, core[Core.END], Voice.WORDS)
        active = [bytes(core[slot : slot + Voice.WORDS]) for slot in slots if core[slot + Voice.ACTIVE]]
        return [voice for voice in active if not voice[VoiceByte.FADING]]

    def held_keys(self):
        """A note's second layer does not count."""
        keys = (voice[VoiceByte.KEY] for voice in self.sounding_voices() if voice[VoiceByte.HOLDS])
        return sorted(key for key in keys if key < LAYER_KEY)


def each(cases, seconds, mode=WT11):
    """Many short experiments in one render. A case is a list of events, timed from its own start; gives a Take each."""
    spacing = (round(seconds * 750) + 150) / 750  # whole blocks, and time for the DC filter to settle
    clean = "F0 7E 7F 09 01 F7 F0 7E 7F 09 02 F7 C0 00" if mode == WT11 else "F0 43 10 4C 00 00 7F 00 F7"
    events = []
    for index, case in enumerate(cases):
        events += [(index * spacing + at, data) for at, data in _timed(case)] + [(index * spacing + seconds, clean)]
    whole = play(events, mode=mode)
    assert whole.faults == []
    starts = [round(index * spacing * RATE) for index in range(len(cases))]
    return [Take(whole.stereo[start : start + round(seconds * RATE)], b"", []) for start in starts]
