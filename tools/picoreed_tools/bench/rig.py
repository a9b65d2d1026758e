"""The shipped firmware on the whole emulated Pico, with probe.py as its main program."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from picoreed.dsp.layout import FRAMES, SAMPLE_RATE
from picoreed.midi.parser_layout import POSITION_MASK
from picoreed_tools.bench import workload
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.build.translate import translate
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.micropython_image import find_uf2

BLOCK_SECONDS = FRAMES / SAMPLE_RATE
COLLECT_PIN, SAVE_PIN = 14, 13  # as probe.py has them


class Setup(NamedTuple):
    megahertz: int
    voices: int
    cores: int
    has_delays: bool  # of the flash cache and the bus
    board: str = "pico-pwm"  # PWM is the costlier output


class Rig:
    def __init__(self, setup: Setup, is_probed: bool = True, library: dict[str, bytes] | None = None) -> None:
        self.setup = setup
        board = load_board(setup.board) | {"clock_mhz": setup.megahertz, "voices": setup.voices, "cores": setup.cores}
        files = firmware_files(board) | workload.stored("voices", workload.bank()) | (library or {})
        if is_probed:
            files["main.py"] = translate(Path(__file__).with_name("probe.py").read_text(), 32).text.encode()
        self.pico = pico = Pico(find_uf2(), files)
        pico.run_until(lambda: pico.audio.started and (len(pico.marks) > 2 or not is_probed))
        pico.model_delays(flash_cache=setup.has_delays, contention=setup.has_delays)
        self._position = 0

    def queue(self, data: bytes) -> float:
        """Returns when the last byte will have arrived."""
        self._position = (self._position + len(data)) & POSITION_MASK
        return self.pico.midi_in.send(data)

    def send(self, data: bytes, settle: float = 0.02) -> None:
        self.pico.run(self.queue(data) - self.pico.now + settle)

    def status(self) -> dict[str, Any]:
        """Of one that is not probed. Stops the module."""
        figures: dict[str, Any] = json.loads(self.pico.console.exec("print(json.dumps(app.status()))"))
        return figures

    def _send_and_wait(self, data: bytes) -> int:
        """Until core 0 has acted on it. Returns the index of the mark that says so."""
        marks, first = self.pico.marks, len(self.pico.marks)
        self.send(data, 0)
        self.pico.run_until(lambda: any(mark.value == self._position for mark in marks[first:]))
        return next(index for index in range(first, len(marks)) if marks[index].value == self._position)

    def seconds(self, messages: bytes) -> float:
        """From the first byte's start until the last message has been acted on."""
        start = self.pico.now
        return self.pico.marks[self._send_and_wait(messages)].time - start

    def cycles(self, message: bytes) -> int:
        """That the core which plays a message spends on parsing it and acting on it."""
        if self.setup.cores == 2:
            return self._cycles_of_core_1(message)
        marks, index = self.pico.marks, self._send_and_wait(message)
        return (
            marks[index].thread_cycles
            - marks[index - 1].thread_cycles
            - (marks[1].thread_cycles - marks[0].thread_cycles)
        )

    def _cycles_of_core_1(self, message: bytes) -> int:
        """What a waking has beside its block. Core 0 is held meanwhile, so core 1 wakes only for blocks."""
        pico = self.pico
        pico.core0.is_frozen = True
        pico.run(2 * BLOCK_SECONDS)
        first = len(pico.core1.spells)
        self.send(message, 3 * BLOCK_SECONDS)
        pico.core0.is_frozen = False
        extras = [
            spell.cycles
            - sum(block.cycles for block in pico.dma_services[-16:] if spell.start <= block.start < spell.end)
            for spell in pico.core1.spells[first:]
        ]
        pico.run(2 * BLOCK_SECONDS)
        return max(extras)

    def while_grounded(self, pin: int, has_begun: Callable[[], object]) -> None:
        self.pico.drive(pin, False)
        self.pico.run_until(has_begun)
        self.pico.drive(pin, None)
