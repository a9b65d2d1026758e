"""How long a note waits for core 0: from its last byte to its sound, on the whole emulated Pico, with 45 ms erases."""

import random
from collections.abc import Callable
from enum import Enum
from functools import partial
from typing import NamedTuple

import numpy as np

from picoreed.dialects.native.own_format import Own
from picoreed.memory.performance_format import BANK_PERFORMANCES, INIT_SINGLE, INSTRUMENT_SIZE, Inst, Performance
from picoreed.memory.performance_packing import put_performance
from picoreed.memory.performances import set_voice_source
from picoreed.memory.voice_format import BANK_VOICES, Patch
from picoreed.memory.xg_format import Bank
from picoreed.midi.codes import Controller, Status
from picoreed_tools.bench import audio, workload
from picoreed_tools.bench.rig import BLOCK_SECONDS, Rig, Setup
from picoreed_tools.boards import load_board
from picoreed_tools.emulator.display import Ssd1306
from picoreed_tools.presets import parse_voice
from picoreed_tools.sysex import own

TRIALS = 200
_BANKS = 125
_HEARD = 0.02  # of full scale, on the right
_HEARD_OVER_TAILS = 0.05  # in WT11 mode, where the effect is on both sides
_QUIET_SECONDS = 0.003  # more than half a cycle of any probe note
_PATIENCE_SECONDS = 0.3
_PERFORMANCES_SIZE = 101 * BANK_PERFORMANCES
# Softly and high up it is next to silent, so that a chord can be held beside the probe note.
_WT11_VOICE = "op1_level = 99\nop1_velocity = 7\nop1_level_scaling = 40\nop2_level = {}\nop3_level = 9\nop4_level = 9"
_WT11_KEY, _XG_KEY = 60, 84
_SOFT_KEYS = range(72, 120)


class Layers(Enum):
    """Where the voices of the stored performances are."""

    BANK_I, BUILT_IN, LIBRARY = range(3)


class Trials:
    """Probe notes through one port."""

    def __init__(self, setup: Setup, port: str, is_xg: bool, layers: Layers = Layers.BANK_I) -> None:
        files = workload.stored_library(workload.bank() if is_xg else _wt11_voices(), _BANKS)
        if not is_xg:
            files |= workload.stored("voices", _wt11_voices()) | workload.stored("performances", _performances(layers))
        self.rig = rig = Rig(setup, is_probed=False, library=files)
        self.pico, self.port, self.dice = rig.pico, port, random.Random(20)
        self.channel, self._key = (audio.PROBE_CHANNEL, _XG_KEY) if is_xg else (0, _WT11_KEY)
        silence = workload.control(self.channel, Controller.ALL_SOUND_OFF, 0)
        self._ending = silence if is_xg else workload.note_on(0, _WT11_KEY, 0)  # which spares a held chord
        self._threshold = _HEARD if is_xg else _HEARD_OVER_TAILS
        self.pico.erase_seconds = 0.045
        if is_xg:
            rig.send(workload.parts(), 0.08)
            audio.place_probe(rig)
            rig.send(workload.sends(40, 40) + workload.chord(setup.voices - 1), 0.05)
        self.pico.run(0.05)

    def hold_soft_chord(self) -> None:
        keys = _SOFT_KEYS[: self.rig.setup.voices - 1]
        self.rig.send(b"".join(workload.note_on(0, key, 1) for key in keys))

    def send(self, data: bytes) -> float:
        """Returns when the last byte will have been sent."""
        if self.port == "DIN":
            return self.rig.queue(data)
        self.pico.usb_midi.send(data)
        return self.pico.now

    def note(self, before: bytes = b"", gap: float = 0) -> float:
        """In milliseconds, of one that is sent `gap` seconds behind `before`."""
        pico = self.pico
        pico.run_until(lambda: not len(self._heard(pico.now - _QUIET_SECONDS)), _PATIENCE_SECONDS)
        pico.run(self.dice.random() * BLOCK_SECONDS)
        if gap:
            pico.run(self.send(before) - pico.now + gap)
        sent = self.send((b"" if gap else before) + workload.note_on(self.channel, self._key, 127))
        pico.run(sent - pico.now + BLOCK_SECONDS)
        pico.run_until(lambda: len(self._heard(sent)), _PATIENCE_SECONDS)
        seconds = float(self._heard(sent)[0] - sent)
        if seconds < BLOCK_SECONDS / 2:
            raise RuntimeError("something other than the probe note is heard on the right")
        self.send(self._ending)
        return round(1000 * seconds, 2)

    def _heard(self, start: float) -> np.ndarray:
        heard = self.pico.audio.recording(start)
        times: np.ndarray = heard.times[np.abs(heard.stereo[:, 1]) > self._threshold]
        return times

    def behind(self, message: Callable[[int], bytes], count: int, per_second: int = 0) -> list[float]:
        """Every other note is straight behind its message, and the rest are up to 5 ms behind.

        With `per_second`, the messages that fell due while a note was listened for are sent too.
        """
        latencies: list[float] = []
        start, sent = self.pico.now, 0
        while len(latencies) < count:
            if per_second:
                while sent < int((self.pico.now - start) * per_second):
                    self.send(message(sent := sent + 1))
                self.pico.run(start + (sent + 1) / per_second - self.pico.now)
            gap = len(latencies) % 2 * self.dice.uniform(0, 0.005)
            latencies.append(self.note(message(sent := sent + 1), gap))
        return latencies


def _wt11_voices() -> bytes:
    return b"".join(parse_voice(_WT11_VOICE.format(20 + number)) for number in range(BANK_VOICES))


def _performances(layers: Layers) -> bytes:
    """Of 1, 2, 4 and 8 instruments, some micro tuned, through every effect. That is too soft to pass for a note."""
    bank = bytearray(_PERFORMANCES_SIZE)
    for number in range(BANK_PERFORMANCES):
        performance, count = bytearray(INIT_SINGLE), 1 << number % 4
        for index in range(count):
            instrument = memoryview(performance)[index * INSTRUMENT_SIZE :]
            instrument[Inst.NOTES], instrument[Inst.CHANNEL] = 8 // count, 0
            instrument[Inst.VOICE_LOW] = (number + 5 * index) % BANK_VOICES
            if layers == Layers.LIBRARY:
                set_voice_source(performance, index, 1 + (7 * number + index) % _BANKS)
            elif layers == Layers.BUILT_IN and index:  # loaded, but above the probe note, which their tails would hide
                instrument[Inst.VOICE_LOW] = BANK_VOICES + (7 * number + 17 * index) % (3 * BANK_VOICES)
                instrument[Inst.LOW_KEY] = _WT11_KEY + 1
        performance[Performance.EFFECT], performance[Performance.EFFECT_BALANCE] = (number + 1) % 11, 1
        performance[Performance.MICRO_TUNING_TABLE] = number % 13
        performance[Performance.INST1_MICRO_TUNING] = number % 3 == 0
        put_performance(bank, number, performance)
    return bytes(bank)


def _program(trials: Trials, bank: int, bank_fine: int, program: int) -> bytes:
    selects = ((Controller.BANK, bank), (Controller.BANK_FINE, bank_fine))
    chosen = b"".join(workload.control(trials.channel, *select) for select in selects)
    return chosen + bytes([Status.PROGRAM + trials.channel, program])


def _performance_changes(sizes: tuple[int, ...], trials: Trials, count: int) -> list[float]:
    numbers = [number for number in range(BANK_PERFORMANCES) if 1 << number % 4 in sizes]
    return trials.behind(lambda _: bytes([Status.PROGRAM, trials.dice.choice(numbers)]), count)


def _library_changes(first_voice: int, trials: Trials, count: int) -> list[float]:
    dice = trials.dice
    return trials.behind(
        lambda _: _program(trials, Bank.USER, dice.randint(0, _BANKS), dice.randrange(first_voice, BANK_VOICES)), count
    )


def _xg_program_changes(trials: Trials, count: int) -> list[float]:
    """To the pianos and the tuned percussion, whose attacks are sharp enough to be timed."""
    return trials.behind(lambda _: _program(trials, Bank.NORMAL, 0, trials.dice.randrange(16)), count)


def _wt11_parameters(trials: Trials, count: int) -> list[float]:
    trials.hold_soft_chord()
    addresses = [(0x12, Patch.OP2_LEVEL), (0x12, Patch.LFO_SPEED), (0x13, 7), (0x10, Performance.INST1_DETUNE)]
    return trials.behind(lambda index: _yamaha(*trials.dice.choice(addresses), index % 14), count, 100)


def _xg_parameters(trials: Trials, count: int) -> list[float]:
    """A part's volume and cutoff, the reverb's time and the chorus's rate."""
    addresses = [(8, trials.channel, 0x0B), (8, 0, 0x18), (2, 1, 0x02), (2, 1, 0x22)]
    return trials.behind(
        lambda index: _yamaha(0x4C, *(address := trials.dice.choice(addresses)), 8 * address[0] + index % 20),
        count,
        100,
    )


def _volume_and_gs(trials: Trials, count: int) -> list[float]:
    def message(index: int) -> bytes:
        value = 100 + index % 27
        if index % 2:
            return bytes([0xF0, 0x7F, 0x7F, 0x04, 0x01, 0, value, 0xF7])
        body = [0x40, *trials.dice.choice(((0x11, 0x19), (0x01, 0x33))), value // 4]  # a part's level, or the reverb's
        return bytes([0xF0, 0x41, 0x10, 0x42, 0x12, *body, -sum(body) & 0x7F, 0xF7])

    return trials.behind(message, count, 40)


def _yamaha(*body: int) -> bytes:
    return bytes([0xF0, 0x43, 0x10, *body, 0xF7])


def _panel_presses(trials: Trials, count: int) -> list[float]:
    """From bank to bank and voice to voice of the library. A button acts 12 to 20 ms after it goes down."""
    pico, pins = trials.pico, load_board("pico-panel")["buttons"]
    Ssd1306(pico)
    trials.rig.send(_program(trials, Bank.USER, 1, BANK_VOICES // 2))
    latencies = []
    for trial in range(count):
        pin = pins[("bank", "inc", "bank", "dec")[trial % 4]]
        pico.drive(pin, False)
        pico.run(trials.dice.uniform(0.012, 0.020))
        latencies.append(trials.note())
        pico.run(0.008)
        pico.drive(pin, None)
    return latencies


def _stores(trials: Trials, count: int) -> list[float]:
    """Notes all through each store to the library or bank I, and its save. The player rests between stores."""
    pico = trials.pico
    latencies: list[float] = []
    pico.run(0.1)
    while len(latencies) < count:
        bank = trials.dice.choice([0, trials.dice.randint(1, _BANKS)])
        edit = _yamaha(0x12, Patch.LFO_SPEED, len(latencies) % 100)
        latencies.append(trials.note(edit + own.message(Own.STORE, bank, 3) + own.message(Own.SAVE)))
        while not pico.usb_midi.received:
            latencies.append(trials.note())
        pico.run(0.01)
        if pico.usb_midi.read() != own.message(Own.SAVED, 1):
            raise RuntimeError("a store failed")
        pico.run(3)
    return latencies


class Scene(NamedTuple):
    play: Callable[[Trials, int], list[float]]
    is_xg: bool
    ports: tuple[str, ...] = ("DIN", "USB")
    board: str = "pico-pwm"
    layers: Layers = Layers.BANK_I


BEHIND = {
    "a WT11 performance of 1 or 2 voices": Scene(partial(_performance_changes, (1, 2)), False),
    "a WT11 performance of 4 or 8 voices": Scene(partial(_performance_changes, (4, 8)), False),
    "the same of built-in voices": Scene(partial(_performance_changes, (4, 8)), False, layers=Layers.BUILT_IN),
    "the same of library voices": Scene(partial(_performance_changes, (4, 8)), False, layers=Layers.LIBRARY),
    "a WT11 library voice": Scene(partial(_library_changes, 0), False),
    "an XG program": Scene(_xg_program_changes, True),
    "an XG library voice": Scene(partial(_library_changes, workload.PROBE_PROGRAM), True),
    "WT11 parameters": Scene(_wt11_parameters, False),
    "XG parameters": Scene(_xg_parameters, True),
    "master volume and GS": Scene(_volume_and_gs, True),
}
DURING = {
    "panel": Scene(_panel_presses, False, ("USB",), "pico-panel"),
    "store": Scene(_stores, False, ("USB",)),
}


def latencies(setup: Setup, name: str, port: str, count: int = TRIALS) -> list[float]:
    scene = (BEHIND | DURING)[name]
    trials = Trials(setup._replace(board=scene.board), port, scene.is_xg, scene.layers)
    found = scene.play(trials, count)
    if trials.pico.audio.missed_blocks:
        raise RuntimeError(f"blocks were missed behind {name}")
    if fault := trials.rig.status()["last_fault"]:
        raise RuntimeError(f"{fault}, behind {name}")
    return found


def worst(setup: Setup, name: str, port: str) -> float:
    return max(latencies(setup, name, port))
