"""Load and latency on the whole emulated Pico, from bytes at the UART to samples leaving the DMA."""

from typing import Any

import numpy as np

from picoreed.dsp.layout import FRAMES, OPERATORS, PWM_OVERSAMPLING
from picoreed.midi.codes import Controller
from picoreed_tools.bench import workload
from picoreed_tools.bench.rig import BLOCK_SECONDS, COLLECT_PIN, SAVE_PIN, Rig, Setup

_MEASURED_BLOCKS = 60
_TRIALS = 24
_ERASE_SECONDS = 0.4
PROBE_CHANNEL = workload.MELODIC_CHANNELS[workload.ALGORITHMS]
_BANK_REQUEST = bytes.fromhex("F0 43 20 04 F7")
_RETURNS_LEFT = bytes.fromhex("F0 43 10 4C 02 01 0D 01 F7 F0 43 10 4C 02 01 2D 01 F7")


def block_cycles(rig: Rig) -> list[int]:
    """As time, so that a wait for the bus counts."""
    rig.pico.run(_MEASURED_BLOCKS * BLOCK_SECONDS)
    return [round((block.end - block.start) * rig.pico.clock_hz) for block in rig.pico.dma_services[-_MEASURED_BLOCKS:]]


def place_probe(rig: Rig) -> None:
    """All else is hard left, and soft enough to leave the limiter alone. The probe is hard right."""
    others = [
        (channel, *setting)
        for channel in range(workload.ALGORITHMS)
        for setting in ((Controller.PAN, 0), (Controller.VOLUME, 40))
    ]
    probe = [(PROBE_CHANNEL, Controller.PAN, 127), (PROBE_CHANNEL, Controller.REVERB, 0)]
    settings = b"".join(workload.control(*setting) for setting in others + probe)
    rig.send(_RETURNS_LEFT + workload.choose(PROBE_CHANNEL, workload.PROBE_PROGRAM) + settings, 0.05)


def note_latency(rig: Rig, phase: float, before: bytes = b"") -> float:
    """In milliseconds, of a note that is sent at this share of a block, right behind `before`."""
    pico = rig.pico
    pico.run((pico.dma_services[-1].start - pico.now) % BLOCK_SECONDS + phase * BLOCK_SECONDS)
    arrived = rig.queue(before + workload.note_on(PROBE_CHANNEL, 108, 127))

    def onsets() -> Any:
        heard = pico.audio.recording(arrived)
        return heard.times[np.abs(heard.stereo[:, 1]) > 0.02]

    pico.run(arrived - pico.now + 0.002)
    pico.run_until(lambda: len(onsets()), 2)
    seconds = float(onsets()[0] - arrived)
    if seconds < BLOCK_SECONDS / 2:
        raise RuntimeError("something other than the probe note is heard on the right")
    rig.send(workload.control(PROBE_CHANNEL, Controller.ALL_SOUND_OFF, 0), 0.009)
    return round(1000 * seconds, 2)


def load(setup: Setup, has_chorus: bool = True) -> dict[str, Any]:
    rig = Rig(setup, is_probed=False)
    pico = rig.pico
    rig.send(workload.parts(), 0.08)
    place_probe(rig)
    from_rest = []
    for trial in range(6):
        pico.run(0.52 if setup.cores == 1 else 0.01)  # long enough for core 0 to go to sleep between notes
        from_rest.append(note_latency(rig, trial / 6))
    rig.send(workload.chord(8))
    latency = max(note_latency(rig, trial / _TRIALS) for trial in range(_TRIALS))

    rig.send(workload.parts(), 0.08)
    rig.send(workload.chord(setup.voices))
    dry = block_cycles(rig)
    rig.send(workload.sends(40, 40 * has_chorus), 0.06)
    wet = block_cycles(rig)
    missed = len(pico.audio.missed_blocks)
    figures = rig.status()
    budget = pico.clock_hz * BLOCK_SECONDS
    return {
        "cycles_per_operator_sample": round(float(np.mean(dry)) / (figures["voices"] * OPERATORS * FRAMES), 2),
        "voices": figures["voices"],
        "clock_hz": pico.clock_hz,
        "effects": "reverb and chorus" if has_chorus else "reverb",
        "load": round(float(np.mean(wet)) / budget, 3),
        "worst_block_load": round(max(wet) / budget, 3),
        "missed_blocks": missed,
        "voices_shed": figures["voices_shed"],
        "latency_ms": latency,
        "latency_from_sleep_ms": max(from_rest),
    }


def worst_cases(setup: Setup) -> dict[str, Any]:
    """Each probe note steals a voice, which is then played again."""
    rig = Rig(setup)
    pico = rig.pico
    rig.send(workload.parts(), 0.08)
    place_probe(rig)
    rig.send(workload.sends(40, 40) + workload.chord(setup.voices), 0.05)

    def worst(trials: int, before: bytes = b"") -> float:
        latencies = []
        for trial in range(trials):
            latencies.append(note_latency(rig, trial / trials, before))
            rig.send(workload.note_on(trial % workload.ALGORITHMS, 100), 0.002)
        return max(latencies)

    pico.drive(COLLECT_PIN, False)
    latencies = {"collections": worst(_TRIALS)}
    pico.drive(COLLECT_PIN, None)

    pico.soil_flash()
    pico.erase_seconds, start, erases = _ERASE_SECONDS, pico.now, len(pico.erases)
    rig.while_grounded(SAVE_PIN, lambda: len(pico.erases) > erases)
    latencies["400 ms erases"] = worst(_TRIALS)
    pico.run_until(lambda: pico.marks[-1].time > pico.erases[-1] + _ERASE_SECONDS)
    left = pico.audio.recording(start).stereo[:, 0]
    words = FRAMES * PWM_OVERSAMPLING
    silent = int(np.sum(np.ptp(left[: len(left) // words * words].reshape(-1, words), axis=1) == 0))
    lost = silent + sum(time > start for time in pico.audio.missed_blocks)

    latencies["a dump"] = max(worst(1, _BANK_REQUEST), worst(_TRIALS))
    return {
        "worst_latency_ms": max(latencies.values()),
        "blocks_lost_in_save": lost,
        "blocks_missed_in_worst_cases": len(pico.audio.missed_blocks),
        "latency_ms_at_full_polyphony_during": latencies,
    }
