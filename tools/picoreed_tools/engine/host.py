"""What stands in for the board's hardware: one MIDI port, a clock, and a call for each block of audio."""

import tempfile
from array import array
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

from picoreed import kernels, portable
from picoreed.dsp.layout import CARRIER_SHIFT, FRAMES, GAIN_BITS, SAMPLE_RATE, Core
from picoreed.dsp.tables import TABLES
from picoreed.faults import Faults
from picoreed.instrument import new_module
from picoreed.memory.library import squeeze
from picoreed.memory.library_voices import spread
from picoreed.memory.performances import clamp_performance
from picoreed.memory.presets import read_pieces
from picoreed.memory.rows import find_row
from picoreed.memory.voices import mend_patch, unpack_patch
from picoreed.midi.codes import CHANNELS
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.midi.port import Port
from picoreed.synth.effects import ringing
from picoreed.synth.engine import new_engine
from picoreed.synth.wt11.loading import give_built_in, give_from_bank_i, give_patch, take_performance
from picoreed_tools import paths
from picoreed_tools.caching import cached, fingerprint
from picoreed_tools.engine.blocks import claim_voices, render_blocks
from picoreed_tools.engine.folder import StateFolder
from picoreed_tools.engine.mixing import mix_blocks, play_cues
from picoreed_tools.engine.pairing import CORE_WORDS, PEAKS
from picoreed_tools.engine.sizes import FRAME_BYTES, MOST_BLOCKS, VOICES
from picoreed_tools.wasm import Kernel, Machine

BLOCK_SECONDS = FRAMES / SAMPLE_RATE
TWINS = (
    *(getattr(kernels, name) for name in kernels.__all__),
    render_blocks,
    mix_blocks,
    play_cues,
    find_row,
    claim_voices,
    spread,
    squeeze,
    unpack_patch,
    mend_patch,
    give_patch,
    give_from_bank_i,
    give_built_in,
    read_pieces,
    clamp_performance,
    take_performance,
)

_RING_SIZE = 2048
_BLOCK_BYTES = FRAMES * FRAME_BYTES
BLOCKS_A_TICK = 3
STRETCHES = range(1, MOST_BLOCKS + 1)  # the numbers of blocks that are rendered at once
_WIRE_BYTES_A_TICK = 3125 * BLOCKS_A_TICK * FRAMES // SAMPLE_RATE
_FULL_VOICE = 1 << GAIN_BITS >> CARRIER_SHIFT  # the Voice.LOUDNESS of one carrier at full level


@cache
def _presets() -> bytes:
    def build() -> bytes:
        from picoreed_tools.build.firmware import joined_presets  # a warm start does without

        return joined_presets()

    return cached("presets", fingerprint([paths.PRESETS, paths.PACKAGE, Path(__file__).parents[1]]), build)


@cache
def silent_core(voices: int) -> "array[int]":
    core = new_engine(voices)
    return core + array("i", [0] * (CORE_WORDS - len(core)))


class _StandIns:
    """A class, because a generator would add a microsecond to each message."""

    def __init__(self, stand_ins: Mapping[Kernel, Kernel]) -> None:
        self._stand_ins = stand_ins

    def __enter__(self) -> None:
        self._before = portable.stand_ins.set(self._stand_ins)

    def __exit__(self, *_: object) -> None:
        portable.stand_ins.reset(self._before)


class Host:
    """The firmware's Module, wired up. Any twin that the `machine` lacks runs on CPython."""

    def __init__(
        self,
        mode: int,
        state: Path | None,
        voices: int = VOICES,
        machine: Machine | None = None,
        stays: bool = False,
        core: "array[int] | None" = None,
    ) -> None:
        """It owns `state` until it is closed: see StateFolder, also for `stays`. With none, nothing outlasts it.

        `core` is a `silent_core` that the machine keeps already.
        """
        self.block = 0  # the clock
        self.midi_out = bytearray()
        self.reports: list[tuple[float, str]] = []  # of faults: when, and what
        self.stems: dict[int, bytearray] = {}  # an Ensemble's, by number: the frames since the caller took the last
        self.wire_bytes_a_tick = _WIRE_BYTES_A_TICK  # as on a DIN cable
        self.is_calm = False  # its next tick is in no hurry
        self.before_block: Callable[[], None] | None = None  # a script's timers
        self._position = 0
        self._wire_room = 0  # bytes that MIDI OUT can take in this tick
        machine = machine or Machine(TWINS)
        self.machine, self.kernels = machine, machine.kernels
        machine.keep(TABLES)
        machine.keep(_presets())
        self.port = Port("DIN", machine.keep(bytearray(_RING_SIZE)))
        self.port.state = machine.keep(self.port.state)
        self._pcm = machine.keep(bytearray(MOST_BLOCKS * _BLOCK_BYTES))
        self.cores = core = core or machine.keep(silent_core(voices))  # of all its `hosts`
        self._renderers = {count: machine.bound(render_blocks, core, TABLES, self._pcm, count) for count in STRETCHES}
        with self.running(), ExitStack() as stack:
            self.folder = None if state is None else stack.enter_context(closing(StateFolder(state, stays)))
            self._start(core, mode, state or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="picoreed-"))))
            self._closing = stack.pop_all()

    @property
    def hosts(self) -> "list[Host]":
        """One for each port."""
        return [self]

    @property
    def seconds(self) -> float:
        return self.block * FRAMES / SAMPLE_RATE

    def blocks_until(self, seconds: float) -> int:
        return round(seconds / BLOCK_SECONDS) - self.block

    def running(self) -> _StandIns:
        """In this context, each call that the firmware makes to a kernel goes to `kernels`."""
        return _StandIns(self.kernels)

    def _start(self, core: "array[int]", mode: int, state: Path) -> None:
        faults = Faults()
        faults.listeners.append(lambda text: self.reports.append((self.seconds, text)))
        self.module = new_module(core, str(state), [_presets()], faults)
        if self.folder:
            self.module.store.hush = self.folder.note_writing
        self.module.set_mode(mode)
        self.module.reception.add_port(self.port)

    def feed(self, data: bytes, port: int | None = None) -> None:
        """Any number of bytes, all acted on at once. Only an Ensemble tells ports apart."""
        self.is_calm = False
        for start in range(0, len(data), _RING_SIZE // 2):
            self.receive(data[start : start + _RING_SIZE // 2])

    def receive(self, data: bytes) -> None:
        """Bytes that arrive within one turn of the main loop, and so may overrun the ring."""
        module, port, core = self.module, self.port, self.module.core
        ring = port.ring
        for position, byte in enumerate(data, self._position):
            ring[position % _RING_SIZE] = byte
        self._position = end = (self._position + len(data)) & POSITION_MASK
        with self.running():
            serial = core[Core.SERIAL]
            while port.state[Parser.POSITION] != end and module.reception.receive(port, end):
                if core[Core.SERIAL] != serial:
                    claim_voices(core, serial, port.state[Parser.STATUS] % CHANNELS)
                    serial = core[Core.SERIAL]

    def advance(self, blocks: int) -> bytearray:
        """Returns their frames, each a left and a right sample."""
        pcm, end = bytearray(), self.block + blocks
        with self.running():
            while self.block < end:
                count = self._start_stretch(end)
                self._renderers[count]()
                pcm += self._pcm[: count * _BLOCK_BYTES]
            return pcm

    def keep_time(self, blocks: int = 1) -> None:
        """As `advance`, but the voices and effects stand still."""
        end = self.block + blocks
        with self.running():
            while self.block < end:
                self._start_stretch(end)

    def drain(self) -> None:
        """Keep time until MIDI OUT has no more to send."""
        with self.running():
            while self.port.outbox.busy:
                self.block += -self.block % BLOCKS_A_TICK
                self._start_stretch(self.block + 1)

    def _start_stretch(self, end: int) -> int:
        """Move the clock on to the next tick or to `end`. Returns by how many blocks."""
        count = self.tick(end)
        self.block += count
        return count

    def tick(self, end: int) -> int:
        """If it is time to. Returns the blocks until the next, or until `end`."""
        since_tick = self.block % BLOCKS_A_TICK
        count = min(BLOCKS_A_TICK - since_tick, end - self.block)
        if not since_tick:
            now = self.block * FRAMES * 1000 // SAMPLE_RATE
            if self.port.outbox.busy:
                self._wire_room = self.wire_bytes_a_tick
                self.port.outbox.pump(now, self._transmit)
            self.is_calm = not self.module.tick(now)
            if self.is_calm:
                count = min(MOST_BLOCKS, end - self.block)
        if self.before_block:
            self.before_block()
            return 1
        return count

    def _transmit(self, chunk: bytes | bytearray | memoryview, start: int) -> int:
        end = min(len(chunk), start + self._wire_room)
        self._wire_room -= end - start
        self.midi_out += chunk[start:end]
        return end

    def sounding(self) -> int:
        return self.module.core[Core.SOUNDING]

    def is_audible(self) -> bool:
        """Or will be again, for an echo."""
        core = self.module.core
        echoes = self.module.wt11_mode and self.module.wt11_mode.extras.has_echoes_to_come()
        return bool(core[Core.SOUNDING] or core[Core.PEAK] or ringing(core) or echoes)

    def channel_peaks(self) -> list[float]:
        """By MIDI channel, the level of its loudest voice so far, after volume. 1 is one carrier at full level."""
        return [peak / _FULL_VOICE for peak in self.module.core[PEAKS : PEAKS + CHANNELS]]

    def close(self) -> None:
        with self._closing, self.running():
            self.module.reception.hang_up(self.port)  # reports a SysEx that never ended
            self.module.store.flush()
