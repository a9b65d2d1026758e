"""One voice alone on the engine's own kernels, and only at the moments that will be listened to."""

from array import array
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from picoreed.dsp.layout import (
    ANY,
    CARRIER_SHIFT,
    FRAMES,
    GAIN_BITS,
    SAMPLE_RATE,
    SEMITONE,
    WAVE_PEAK,
    Core,
    Op,
    Part,
    Voice,
    VoiceByte,
)
from picoreed.dsp.lfo import advance_lfo
from picoreed.dsp.mixer import clear
from picoreed.dsp.tables import TABLES
from picoreed.memory.performance_format import FIRST_LFO
from picoreed.memory.six_op_format import INIT_SIX_FUNCTIONS, SIX_VOICE_SIZE
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.six_op_voices import make_six_op_patch
from picoreed.memory.voice_format import Patch
from picoreed.portable import inline, micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import start_voice
from picoreed.synth.engine import new_engine
from picoreed.synth.keys import new_note
from picoreed.voices.kinds import write_lfo
from picoreed.voices.render import advance_voice, sound_voice
from picoreed_tools.wasm import Machine

LONGEST_SECONDS = 6
_MOST_BLOCKS = LONGEST_SECONDS * SAMPLE_RATE // FRAMES
_FULL_SCALE = np.float32(1 / (WAVE_PEAK << GAIN_BITS >> CARRIER_SHIFT))
_SKIP, _PLAY, _RELEASE, _END = 0, 1, 2, 4  # bits of a block's byte in a plan


class Note(NamedTuple):
    key: int
    velocity: int
    held: float  # seconds, as is the next
    length: float
    cents: float = 0


@inline
@micropython.viper
def _pass_over(voice: ptr32) -> None:
    voice_bytes = octets(voice, 0)
    op = words(voice, Voice.OPS)
    for _ in range(voice_bytes[VoiceByte.OPERATORS]):
        op[Op.PHASE] += op[Op.STEP] * FRAMES
        op = words(octets(op, voice_bytes[VoiceByte.OPERATOR_SIZE]), 0)


@micropython.viper
def _play(
    core: ptr32, tables: ptr32, patch: ptr8, plan: ptr8, samples: ptr32, key: int, velocity: int, tune: int
) -> None:
    part = words(core, Core.PARTS)
    part[Part.LFO_PART] = Core.PARTS
    part[Part.QUOTA] = 1
    part[Part.HIGH_NOTE] = 127
    part[Part.NEEDED] = 1
    part[Part.LFO_PHASE] = 0
    core[Core.RANDOM] = 0
    core[Core.SERIAL] = 0
    core[Core.VOICES + Voice.ACTIVE] = 0
    write_lfo(part, tables, patch, FIRST_LFO, patch[Patch.LFO_SPEED], patch[Patch.LFO_DELAY])
    start_voice(core, int(new_note(core, tables, Core.PARTS, patch, key, velocity, tune)))
    voice = words(core, Core.VOICES)
    voice_bytes = octets(voice, 0)
    bus = words(core, Core.BUSES)
    before = words(core, Core.GAINS_BEFORE)
    block = 0
    while not plan[block] & _END:
        core[Core.BLOCK] = block
        core[Core.LFO_ONSET] = ANY
        advance_lfo(core, tables, part)
        if plan[block] & _RELEASE:
            voice_bytes[VoiceByte.HOLDS] = 0
        is_active = voice[Voice.ACTIVE]
        if is_active:
            advance_voice(core, tables, part, voice, before)
        if plan[block] & _PLAY:
            if not is_active or not int(sound_voice(core, tables, voice, before, 0)):
                clear(bus)
            for frame in range(FRAMES):
                samples[frame] = bus[frame]
            samples = words(samples, FRAMES)
        else:
            _pass_over(voice)
        block += 1


class _Rig:
    def __init__(self) -> None:
        machine = Machine([_play])
        self.play = machine.kernels[_play]
        self.core, self.tables = machine.keep(new_engine(1)), machine.keep(TABLES)
        self.patch, self.plan = machine.keep(bytearray(ANY_PATCH_SIZE)), machine.keep(bytearray(_MOST_BLOCKS + 1))
        self.samples = machine.keep(array("i", bytes(4 * FRAMES * _MOST_BLOCKS)))


_rig = cache(_Rig)


@lru_cache(1)  # each voice is played at several notes
def _patch_of(voice: bytes) -> bytes:
    if len(voice) != SIX_VOICE_SIZE:
        return voice.ljust(ANY_PATCH_SIZE, b"\0")
    patch = bytearray(ANY_PATCH_SIZE)
    make_six_op_patch(voice, INIT_SIX_FUNCTIONS, patch)
    return bytes(patch)


class Probe:
    """Plays one note with any voice. A full-level carrier peaks at 1. For one thread."""

    def __init__(self, note: Note, wanted: NDArray[np.bool_] | None = None) -> None:
        """`wanted` says which blocks are to be heard; by default, all."""
        if wanted is None:
            wanted = np.ones(round(note.length * SAMPLE_RATE / FRAMES), bool)
        plan = np.append(np.where(wanted, _PLAY, _SKIP), _END).astype(np.uint8)
        plan[round(note.held * SAMPLE_RATE / FRAMES) :] |= _RELEASE
        self._plan, self._frames = plan.tobytes(), FRAMES * int(wanted.sum())
        self._note = note.key, note.velocity, round(note.cents * SEMITONE / 100)

    def __call__(self, voice: bytes | bytearray) -> NDArray[np.float32]:
        """The wanted blocks, end to end, of an unpacked voice of either kind."""
        rig = _rig()
        rig.patch[:] = _patch_of(bytes(voice))
        rig.plan[: len(self._plan)] = self._plan
        rig.play(rig.core, rig.tables, rig.patch, rig.plan, rig.samples, *self._note)
        return np.frombuffer(rig.samples, np.int32, self._frames).astype(np.float32) * _FULL_SCALE
