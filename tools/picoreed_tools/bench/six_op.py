"""6-operator voices: their load and latency on the Pico, and their speed on this computer beside dexed-py's.

Run alone with `python -m picoreed_tools.bench.six_op`.
"""

import json
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE, SIX_OPERATORS, Core
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.six_op_format import INIT_SIX_VOICE, SIX_STORED_ORDER, SixVoice
from picoreed.midi.codes import Controller
from picoreed_tools.bench import audio, workload
from picoreed_tools.bench.rig import BLOCK_SECONDS, Rig, Setup
from picoreed_tools.engine.host import Host
from picoreed_tools.errors import UserError
from picoreed_tools.library.banks import spelt
from picoreed_tools.sysex import own
from picoreed_tools.sysex.six_op import pack

ALGORITHMS = 32
_PARTS = workload.ALGORITHMS  # as many as for the other kind
_TRIALS = 24
_SECONDS = 4
_RUNS = 3


def six_voice(**fields: int) -> bytes:
    """Unpacked. With no fields it is operator 1 as a sine, at level 99."""
    voice = bytearray(INIT_SIX_VOICE)
    for name, value in fields.items():
        voice[getattr(SixVoice, name.upper())] = value
    return bytes(voice)


def busy_voice(algorithm: int) -> bytes:
    """Every operator is audible and its envelope is moving, for far longer than any run."""
    moving = {"rate2": 12, "level2": 40, "level3": 40, "rate4": 40, "tremolo": 1}
    operators = {
        f"op{number}_{name}": value
        for number in SIX_STORED_ORDER
        for name, value in (moving | {"level": 96 - 3 * number, "coarse": number}).items()
    }
    return six_voice(algorithm=algorithm, feedback=5, vibrato_depth=30, tremolo_depth=30, **operators)


def every_algorithm() -> bytes:
    """A note in each, over the parts. A sounding note keeps its voice through its part's next program change."""
    return b"".join(
        workload.control(number % _PARTS, Controller.BANK_FINE, 1)
        + workload.choose(number % _PARTS, number)
        + workload.note_on(number % _PARTS, 40 + number)
        for number in range(ALGORITHMS)
    )


def _banks() -> bytes:
    """For the library: bank 1 has a voice in each algorithm, and bank 2 has bare sines."""
    banks = (b"".join(pack(busy_voice(number)) for number in range(ALGORITHMS)), pack(six_voice()) * ALGORITHMS)
    dumps = (own.BankDump(number, spelt("Bench"), voices, True) for number, voices in enumerate(banks, 1))
    return b"".join(message for dump in dumps for message in dump.messages())


def _playing_rig(setup: Setup, has_probe: bool) -> Rig:
    rig = Rig(setup, is_probed=False, library=workload.library_files(_banks()))
    rig.send(workload.parts(), 0.08)
    if has_probe:
        rig.send(workload.control(audio.PROBE_CHANNEL, Controller.BANK_FINE, 2))
        audio.place_probe(rig)
        rig.send(workload.sends(40, 40))
    rig.send(every_algorithm(), 0.3)
    return rig


def _worst_latency(setup: Setup) -> tuple[float, int]:
    """And the blocks missed meanwhile. Each probe note steals a voice, which is then played again."""
    rig, latencies = _playing_rig(setup, has_probe=True), []
    for trial in range(_TRIALS):
        latencies.append(audio.note_latency(rig, trial / _TRIALS))
        rig.send(workload.note_on(trial % _PARTS, 100), 0.008)
    return max(latencies), len(rig.pico.audio.missed_blocks)


def on_pico(setup: Setup) -> dict[str, Any]:
    rig = _playing_rig(setup, has_probe=False)
    dry = audio.block_cycles(rig)
    rig.send(workload.sends(40, 40), 0.06)
    wet = audio.block_cycles(rig)
    missed, budget = len(rig.pico.audio.missed_blocks), rig.pico.clock_hz * BLOCK_SECONDS
    figures = rig.status()
    latency, missed_in_stealing = _worst_latency(setup)
    return {
        "six_op_voices": figures["voices"],
        "six_op_load": round(float(np.mean(wet)) / budget, 3),
        "six_op_worst_block_load": round(max(wet) / budget, 3),
        "six_op_cycles_per_operator_sample": round(float(np.mean(dry)) / (ALGORITHMS * SIX_OPERATORS * FRAMES), 2),
        "six_op_missed_blocks": missed + missed_in_stealing,
        "six_op_voices_shed": figures["voices_shed"],
        "six_op_latency_ms": latency,
    }


def _voice_seconds_a_second(play_all: Callable[[], object]) -> int:
    start = time.process_time()
    play_all()
    return round(ALGORITHMS * _SECONDS / (time.process_time() - start))


def beside_dexed() -> dict[str, float]:
    """Voice-seconds a CPU second, of the same voices: the best of a few runs. Only ours have reverb and chorus."""
    try:
        import dexed
    except ImportError:
        raise UserError("needs dexed-py: install the `bench` extra") from None
    synths = [dexed.DexedSynth(sample_rate=SAMPLE_RATE) for _ in range(ALGORITHMS)]
    for number, synth in enumerate(synths):
        synth.load_patch(dexed.Patch.from_sysex(busy_voice(number) + b"\x3f"))

    def play_dexed() -> None:
        for number, synth in enumerate(synths):
            synth.render(40 + number, 100, _SECONDS, _SECONDS)

    ours = theirs = 0
    for _ in range(_RUNS):
        with closing(Host(XG_MODE, None)) as host:
            host.feed(_banks() + workload.parts() + workload.sends(40, 40) + every_algorithm())
            ours = max(ours, _voice_seconds_a_second(lambda: host.advance(_SECONDS * SAMPLE_RATE // FRAMES)))
            if host.module.core[Core.SOUNDING_OPERATORS] != ALGORITHMS * SIX_OPERATORS:
                raise RuntimeError("not every voice sounded to the end")
        theirs = max(theirs, _voice_seconds_a_second(play_dexed))
    return {"six_op_voice_seconds": ours, "dexed_py_voice_seconds": theirs, "times_dexed_py": round(ours / theirs, 2)}


def on_computer() -> dict[str, float] | dict[str, str]:
    try:
        return beside_dexed()
    except UserError as error:
        return {"times_dexed_py": f"not measured: {error}"}


if __name__ == "__main__":
    print(json.dumps({**on_computer(), **on_pico(Setup(200, 48, 2, True))}, indent=2))
