"""Figures from the whole emulated Pico, running the shipped firmware from UART bytes to DMA samples."""

import itertools
import json
from pathlib import Path
from typing import Any

import numpy as np

from picoreed.dialects.framing import bulk_dump
from picoreed.dsp.layout import FRAMES, OPERATORS, SAMPLE_RATE
from picoreed.midi.codes import Controller, Status
from picoreed.midi.parser_layout import POSITION_MASK
from picoreed_tools.bench import workload
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.build.translate import translate
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.micropython_image import find_uf2

BLOCK_SECONDS = FRAMES / SAMPLE_RATE
_MEASURED_BLOCKS = 60
_LATENCY_TRIALS = 24
_HEAP_PIN = 14  # and the marks, as probe.py has them
_BEND_RANGE_OF_2 = ((Controller.RPN, 0), (Controller.RPN_FINE, 0), (Controller.DATA_ENTRY, 2))
_EXTRAS = {  # each stays in RAM with the next
    "and with MIDI thru": "F0 7D 70 72 01 04 01 F7",
    "and the panel's code": "F0 43 10 10 77 40 7F F7",
    "and in XG mode": "F0 43 10 4C 00 00 7E 00 F7 F0 7E 7F 09 01 F7",
}
_BEGIN, _HEAP = 1 << 20, 2 << 20


def boot(megahertz: int, voices: int, main: Path | None = None) -> Pico:
    """With PWM, the costlier output."""
    files = firmware_files(load_board("pico-pwm") | {"clock_mhz": megahertz, "voices": voices}) | workload.stored_bank()
    if main:
        files["main.py"] = translate(main.read_text(), 32).text.encode()
    pico = Pico(find_uf2(), files)
    pico.run_until(lambda: pico.audio.started)
    return pico


def send(pico: Pico, data: bytes, settle: float = 0.02) -> None:
    pico.run(pico.midi_in.send(data) - pico.now + settle)


def status(pico: Pico) -> dict[str, Any]:
    """Stops the module."""
    figures: dict[str, Any] = json.loads(pico.console.exec("print(json.dumps(app.status()))"))
    return figures


def _block_cycles(pico: Pico) -> list[int]:
    pico.run(_MEASURED_BLOCKS * BLOCK_SECONDS)
    return [service.cycles for service in pico.dma_services[-_MEASURED_BLOCKS:]]


def _latency(pico: Pico, held: bytes, rest: float, trials: int) -> float:
    """The held notes are hard left and the probe is hard right, at moments spread over a block. In milliseconds."""
    probe = workload.MELODIC_CHANNELS[workload.ALGORITHMS]
    lefts = b"".join(workload.control(channel, Controller.PAN, 0) for channel in range(workload.ALGORITHMS))
    setup = workload.choose(probe, workload.PROBE_PROGRAM) + workload.control(probe, Controller.PAN, 127)
    send(pico, lefts + setup + workload.control(probe, Controller.REVERB, 0) + held)
    worst = 0.0
    for trial in range(trials):
        pico.run(rest + (pico.dma_services[-1].start - pico.now) % BLOCK_SECONDS + trial * BLOCK_SECONDS / trials)
        arrived = pico.midi_in.send(workload.note_on(probe, 108, 127))
        pico.run(arrived - pico.now + 0.007)
        heard = pico.audio.recording(arrived)
        is_loud = np.abs(heard.stereo[:, 1]) > 0.02
        if not is_loud.any():
            raise RuntimeError("the probe note was not heard within 7 ms")
        worst = max(worst, heard.times[np.argmax(is_loud)] - arrived)
        send(pico, workload.control(probe, Controller.ALL_SOUND_OFF, 0), 0.008)
    return round(1000 * worst, 2)


def audio_plane(megahertz: int, voices: int, chorus: bool) -> dict[str, Any]:
    pico = boot(megahertz, voices)
    send(pico, workload.parts(), 0.08)
    from_rest = _latency(pico, b"", 0.52, 6)  # long enough for the CPU to go to sleep between notes
    latency = _latency(pico, workload.chord(8), 0, _LATENCY_TRIALS)

    send(pico, workload.parts(), 0.08)
    send(pico, workload.chord(voices))
    dry = _block_cycles(pico)
    send(pico, workload.sends(40, 40 * chorus), 0.06)
    wet = _block_cycles(pico)
    missed = len(pico.audio.missed_blocks)
    figures = status(pico)
    budget = pico.clock_hz * BLOCK_SECONDS
    return {
        "cycles_per_operator_sample": round(float(np.mean(dry)) / (figures["voices"] * OPERATORS * FRAMES), 2),
        "voices": figures["voices"],
        "clock_hz": pico.clock_hz,
        "effects": "reverb and chorus" if chorus else "reverb",
        "load": round(float(np.mean(wet)) / budget, 3),
        "worst_block_load": round(max(wet) / budget, 3),
        "missed_blocks": missed,
        "voices_shed": figures["voices_shed"],
        "latency_ms": latency,
        "latency_from_sleep_ms": from_rest,
    }


class _Probed:
    """A Pico on probe.py."""

    def __init__(self, megahertz: int, voices: int) -> None:
        self.pico = pico = boot(megahertz, voices, Path(__file__).with_name("probe.py"))
        pico.run_until(lambda: len(pico.marks) > 2)
        self._overhead = pico.marks[1].thread_cycles - pico.marks[0].thread_cycles
        self._position = 0

    def send(self, data: bytes, settle: float = 0.02) -> None:
        self._position = (self._position + len(data)) & POSITION_MASK
        send(self.pico, data, settle)

    def cycles(self, message: bytes) -> int:
        """Of the turn of the main loop that took the message's last byte and acted on it."""
        first = len(self.pico.marks) - 1
        self.send(message, 0)
        self.pico.run_until(lambda: any(mark.value == self._position for mark in self.pico.marks[first:]))
        pairs = itertools.pairwise(self.pico.marks[first:])
        begin, end = next(pair for pair in pairs if pair[1].value == self._position)
        return end.thread_cycles - begin.thread_cycles - self._overhead

    def seconds(self, messages: bytes) -> float:
        """From the first byte's start until the last message has been acted on."""
        start, first = self.pico.now, len(self.pico.marks)
        self.send(messages, 0)
        self.pico.run_until(lambda: any(mark.value == self._position for mark in self.pico.marks[first:]))
        return next(mark.time for mark in self.pico.marks[first:] if mark.value == self._position) - start

    def free_heap(self) -> int:
        first = len(self.pico.marks)
        self.pico.drive(_HEAP_PIN, False)
        self.pico.run_until(lambda: any(mark.value >= _HEAP for mark in self.pico.marks[first:]))
        self.pico.drive(_HEAP_PIN, None)
        self.pico.run(0.05)
        return next(mark.value for mark in self.pico.marks[first:] if mark.value >= _HEAP) - _HEAP


def _message_costs(probed: _Probed, notes: dict[str, list[bytes]], mode: str) -> tuple[dict[str, int], dict[str, int]]:
    """The dearest of each kind, with every voice in use, so that each note steals one."""
    controllers = {
        f"{mode} breath": [workload.control(0, Controller.BREATH, value) for value in (90, 100, 110)],
        f"{mode} wheel": [workload.control(0, Controller.WHEEL, value) for value in (10, 20, 30)],
        f"{mode} volume": [workload.control(0, Controller.VOLUME, value) for value in (90, 95, 100)],
        f"{mode} pan": [workload.control(0, Controller.PAN, value) for value in (10, 100, 64)],
        f"{mode} sustain": [workload.control(0, Controller.SUSTAIN, value) for value in (127, 0)],
        f"{mode} vibrato rate": [workload.control(0, Controller.VIBRATO_RATE, value) for value in (70, 64)],
        f"{mode} RPN": [workload.control(0, *pair) for pair in _BEND_RANGE_OF_2],
        f"{mode} bend": [bytes([Status.BEND, 0, value]) for value in (70, 50, 64)],
        f"{mode} pressure": [bytes([Status.PRESSURE, value]) for value in (10, 0)],
    }
    first, second = (
        {name: max(map(probed.cycles, group)) for name, group in kinds.items()} for kinds in (notes, controllers)
    )
    return first, second


def _other_dialects() -> dict[str, bytes]:
    return {
        "a voice bank": workload.bank_dump(),
        "an 01V change": bytes.fromhex("F0 43 10 3E 04 00 00 0C 06 04 F7"),
        "an 01V96i dump": b"".join(bulk_dump(0, b"LM  8C93", b"V\0\0\0\0" + bytes(62))),
        "an FX770 dump": b"".join(bulk_dump(0, b"LM  8A20", b"M\0" + bytes(134))),
    }


def control_plane(megahertz: int, voices: int) -> dict[str, Any]:
    probed = _Probed(megahertz, voices)
    probed.send(b"".join(workload.note_on(0, 40 + index) for index in range(voices)))
    notes, controllers = _message_costs(
        probed, {"WT11 note": [workload.note_on(0, key) for key in range(80, 88)]}, "WT11"
    )
    heap = {"WT11 mode": probed.free_heap()}

    programs = b"".join(bytes([Status.PROGRAM + channel, 8 * channel]) for channel in range(16))
    reset_ms = {}
    for name, reset in (("XG On from WT11 mode", workload.XG_ON), ("GM2 On", bytes.fromhex("F0 7E 7F 09 03 F7"))):
        reset_ms[name] = round(1000 * probed.seconds(reset + programs), 1)

    probed.send(workload.parts(), 0.08)
    probed.send(workload.sends(40, 40) + workload.chord(voices))
    kinds = {
        "XG note": [workload.note_on(key % 8, key) for key in range(80, 88)],
        "XG drum": [workload.note_on(9, key) for key in (36, 38, 42, 46, 49)],
    }
    more_notes, more_controllers = _message_costs(probed, kinds, "XG")
    heap["XG mode"] = probed.free_heap()
    probed.send(workload.all_sound_off() + workload.XG_ON)
    for name, message in _other_dialects().items():
        probed.send(message, 0.15)
        heap[f"XG mode, after {name}"] = probed.free_heap()
    probed.send(workload.GM_OFF, 0.1)
    heap["WT11 mode, after all that"] = probed.free_heap()
    for name, text in _EXTRAS.items():
        probed.send(bytes.fromhex(text), 0.15)
        heap[name] = probed.free_heap()
    return {
        "notes": notes | more_notes,
        "controllers": controllers | more_controllers,
        "reset_and_16_programs_ms": reset_ms,
        "free_heap": heap,
    }
