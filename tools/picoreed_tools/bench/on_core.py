"""Figures from the assembler alone on the emulated core: cost against voices, each effect, and where the cycles go."""

import itertools
import tempfile
from array import array
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from picoreed.dsp.layout import FRAMES, MAX_VOICES, OPERATORS, PWM_OVERSAMPLING, Core
from picoreed.dsp.tables import TABLES
from picoreed.kernels import render_block, shape_pwm
from picoreed.memory.settings_format import WT11_MODE
from picoreed.synth.engine import new_engine
from picoreed_tools.bench import workload
from picoreed_tools.build.firmware import write_files
from picoreed_tools.emulator.core import Routine
from picoreed_tools.engine.host import Host
from picoreed_tools.thumb.program import code_size, reached_from
from picoreed_tools.twins import twin_of

_SETTLING_BLOCKS = 30  # an effect clears its memory and fades in
_MEASURED_BLOCKS = 6
_WT11_EFFECTS = (
    "hall",
    "room",
    "plate",
    "delay",
    "delay L/R",
    "stereo echo",
    "distortion + reverb",
    "distortion + echo",
    "gate",
    "reverse gate",
)
_XG_VARIATIONS = {"delay L, C, R": 0x05, "flanger": 0x43, "rotary speaker": 0x45, "tremolo": 0x46, "distortion": 0x49}
_BL_PREFIX = 0b11110

_routine = cache(Routine)


@contextmanager
def playing(messages: bytes, voices: int) -> Iterator[Any]:
    """The engine's memory, after the firmware has acted on `messages`."""
    with tempfile.TemporaryDirectory() as folder:
        write_files(workload.stored("voices", workload.bank()), Path(folder))
        with closing(Host(WT11_MODE, Path(folder, "state"), voices)) as host:
            host.feed(messages)
            yield array("i", host.module.core)


def _cycles_a_frame(messages: bytes, voices: int, settle: int = _SETTLING_BLOCKS) -> float:
    """The dearest of a few blocks. Afterwards the routine's `cycles_at` holds those blocks."""
    routine, pcm = _routine(render_block), bytearray(4 * FRAMES)
    with playing(messages, voices) as core:
        for _ in range(settle):
            routine(core, TABLES, pcm)
        routine.cycles_at.clear()
        return max(routine(core, TABLES, pcm).cycles for _ in range(_MEASURED_BLOCKS)) / FRAMES


def by_voice_count() -> dict[str, dict[str, float]]:
    figures = {}
    for voices in (1, 4, 8, 16, 24, 32, 48):
        cycles = _cycles_a_frame(workload.parts() + workload.chord(voices), voices, settle=2)
        figures[str(voices)] = {"a_frame": round(cycles), "an_operator_sample": round(cycles / voices / OPERATORS, 1)}
    return figures


def by_part_count() -> dict[str, int]:
    """Cycles a frame for every voice with reverb and chorus."""
    setups = {
        count: workload.parts(count) + workload.sends(40, 40, count) + workload.chord(MAX_VOICES, count)
        for count in (8, 15)
    }
    return {str(count): round(_cycles_a_frame(messages, MAX_VOICES)) for count, messages in setups.items()}


def effects() -> dict[str, int]:
    """Cycles a frame that each adds to one note, its send included."""
    note = workload.note_on(0, 60)
    dry = _cycles_a_frame(note, 1)
    figures = {
        f"WT11 {name}": round(_cycles_a_frame(bytes([0xF0, 0x43, 0x10, 0x10, 0x6E, 16, number, 0xF7]) + note, 1) - dry)
        for number, name in enumerate(_WT11_EFFECTS, 1)
    }
    setups = {"reverb": workload.sends(40, 0, 1), "chorus": workload.sends(0, 40, 1)}
    for name, kind in _XG_VARIATIONS.items():
        setups[f"{name}, inserted"] = bytes.fromhex(f"F0 43 10 4C 02 01 40 {kind:02X} 00 F7 F0 43 10 4C 02 01 5B 00 F7")
    dry = _cycles_a_frame(workload.parts(1) + note, 1)
    return figures | {
        f"XG {name}": round(_cycles_a_frame(workload.parts(1) + setup + note, 1) - dry)
        for name, setup in setups.items()
    }


def profile() -> dict[str, int]:
    """Cycles a frame by source file, for every voice with reverb and chorus."""
    _cycles_a_frame(workload.parts() + workload.sends(40, 40) + workload.chord(MAX_VOICES), MAX_VOICES)
    routine = _routine(render_block)
    twins = reached_from(twin_of(render_block))
    jump_over = next(offset for offset in range(0, 64, 2) if routine.code[offset + 1] >> 3 == _BL_PREFIX)
    starts = itertools.accumulate(map(code_size, twins), initial=jump_over + 4)
    cycles: Counter[str] = Counter()
    for twin, (start, end) in zip(twins, itertools.pairwise(starts), strict=True):
        name = twin.module.removeprefix("picoreed.").removeprefix("dsp.")
        cycles[name] += sum(routine.cycles_at[offset] for offset in range(start, end, 2))
    figures = {name: round(total / _MEASURED_BLOCKS / FRAMES) for name, total in cycles.most_common()}
    core = new_engine(1)
    core[Core.PEAK] = 1
    figures["pwm"] = round(
        _routine(shape_pwm)(core, bytes(4 * FRAMES), bytearray(4 * FRAMES * PWM_OVERSAMPLING)).cycles / FRAMES
    )
    return {name: count for name, count in figures.items() if count}
