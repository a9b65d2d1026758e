"""The board's half of `picoreed bench`: jobs for a tool session, that play in silence and take the time.

Nothing that is stored is ever changed, even in RAM, so there is nothing for a power cut or a save to catch.
"""

import json
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import utime

from picoreed.cores.handover import give_order
from picoreed.dsp.layout import BLOCK_MICROS, LIMITER_UNITY, Core, Handover, Zone
from picoreed.faults import Refused
from picoreed.memory.settings_format import XG_MODE, Setting
from picoreed.memory.xg_format import Standard
from picoreed.memory.xg_layout import Xg
from picoreed.midi.port import Port
from picoreed.portable import const
from picoreed.service.protocol import Ask
from picoreed.synth.orders import Order

if TYPE_CHECKING:
    from picoreed.board.app import App

_RING_SIZE = const(512)
_FADE_MS = const(20)  # for voices and effects, after a reset
_DRAIN_MS = const(150)  # and for the DC filter to forget them
_SCRATCH = "bench.new"  # by its name, a file that is never read


class Bench:
    def __init__(self, app: "App") -> None:
        self._app, self._module, self._core = app, app.module, app.module.core
        self._port = Port("the benchmark", bytearray(_RING_SIZE))
        self._port.connect(len(app.module.ports) + 1, app.module.ports[0].sysex)
        self._voices = bytearray()  # stand in for the user's bank
        self._before: tuple[int, int, int] | None = None  # the mode, XG's standard and the MPE zone's members

    def job(self, ask: int, data: bytes) -> "Iterator[Any] | None":
        if ask == Ask.BENCH:
            return iter((self._begin(),))
        if ask == Ask.TAKE_VOICES:
            self._voices += data
            return iter(())
        if ask == Ask.PLAY:
            self._play(data)
            return iter(())
        if ask == Ask.TIME_BLOCKS:
            return iter((self._time_blocks(data[0]),))
        if ask == Ask.TIME_MESSAGE:
            return iter((self._time_message(data),))
        return iter((self._time_save(),)) if ask == Ask.TIME_SAVE else None

    def close(self) -> None:
        if self._before:
            mode, standard, members = self._before
            self._module.xg().reset(standard, True)
            self._module.set_mode(mode)
            if members:
                give_order(self._core, self._module.mode.state, Order.LOWER_ZONE, members)
            utime.sleep_ms(_DRAIN_MS)
            self._set_gain(LIMITER_UNITY)

    def _begin(self) -> dict[str, Any]:
        """Answers with what the board is."""
        module, core = self._module, self._core
        if not module.has_xg:
            raise Refused("the benchmark plays in XG mode, which this board leaves out")
        standard = module.xg().state[Xg.STANDARD]
        self._before = (module.mode_number, standard, core[Core.LOWER_ZONE + Zone.MEMBERS])
        module.xg().reset(Standard.XG, True)
        module.set_mode(XG_MODE)
        utime.sleep_ms(_FADE_MS)
        self._set_gain(0)
        with open("board.json") as file:
            board = json.load(file)
        system = os.uname()
        return {
            "board": board["name"],
            "output": board["audio"]["output"],
            "machine": system.machine,
            "micropython": system.release,
            "polyphony": core[Core.POLYPHONY],
        }

    def _set_gain(self, gain: int) -> None:
        """The limiter comes last, and never recovers from 0. So all the work is done, and only zeros come out."""
        while bool(self._core[Core.LIMITER_GAIN]) != bool(gain):  # the block in hand may write the old gain back
            self._core[Core.LIMITER_GAIN] = gain
            self._end_of_block()

    def _end_of_block(self) -> int:
        """Waits for the next, and returns how long that block took."""
        core = self._core
        core[Core.BUSY_MICROS] = 0
        while not core[Core.BUSY_MICROS]:
            utime.sleep_us(1)
        return core[Core.BUSY_MICROS]

    def _put(self, data: bytes) -> None:
        self._port.rewind()
        self._port.ring[: len(data)] = data

    def _play(self, messages: bytes) -> None:
        """A program change finds the benchmark's voices, and no setting that would alter them."""
        memory, settings = self._module.wt11, self._module.settings
        voices, follows_breath = memory.voices, settings[Setting.BREATH_FOLLOW]
        try:
            memory.voices, settings[Setting.BREATH_FOLLOW] = self._voices, 0
            self._put(messages)
            while self._module.reception.receive(self._port, len(messages)):
                self._end_of_block()  # about the pace of a MIDI cable
        finally:
            memory.voices, settings[Setting.BREATH_FOLLOW] = voices, follows_breath

    def _time_blocks(self, count: int) -> tuple[list[int], int]:
        """The microseconds of each, and the voices in the last."""
        return [self._end_of_block() for _ in range(count)], self._core[Core.SOUNDING]

    def _time_message(self, message: bytes) -> tuple[int, bool]:
        """The microseconds that the playing core spends on it, and whether they are free of any work on a block."""
        self._put(message)
        self._end_of_block()
        is_shared = self._core[Core.HANDOVER + Handover.IS_SHARED]
        return self._time_on_core_1(len(message)) if is_shared else self._time_here(len(message))

    def _time_here(self, end: int) -> tuple[int, bool]:
        receive, port, ticks, block = self._module.reception.receive, self._port, utime.ticks_us, self._core[Core.BLOCK]
        started = ticks()
        receive(port, end)
        ended = ticks()
        return utime.ticks_diff(ended, started), self._core[Core.BLOCK] == block

    def _time_on_core_1(self, end: int) -> tuple[int, bool]:
        """It is handed over during a block, so that core 1 goes straight on to it afterwards."""
        core, ticks, block = self._core, utime.ticks_us, self._core[Core.BLOCK]
        while core[Core.BLOCK] == block:
            ticks()  # which brings its code into the cache
        block, core[Core.BUSY_MICROS] = core[Core.BLOCK], 0
        self._module.reception.receive(self._port, end)
        is_in_time = not core[Core.BUSY_MICROS]
        while not core[Core.BUSY_MICROS]:
            pass
        started = ticks()
        while core[Core.HANDOVER + Handover.TAKEN] != core[Core.HANDOVER + Handover.GIVEN]:
            pass
        ended = ticks()
        return utime.ticks_diff(ended, started), is_in_time and core[Core.BLOCK] == block

    def _time_save(self) -> tuple[int, int]:
        """Of a copy of the bank: the microseconds, and the blocks missed or silenced."""
        store, audio = self._module.store, self._app.audio
        hushes = []

        def chunks() -> Iterator[bytearray]:
            hushes.append(self._core[Core.HUSH])
            yield self._module.wt11.voices

        missed, started = audio.missed_blocks(), utime.ticks_us()
        if not store.write(_SCRATCH, chunks(), _SCRATCH, last=False):
            raise Refused(self._module.faults.last)
        micros = utime.ticks_diff(utime.ticks_us(), started)
        lost = micros // BLOCK_MICROS if hushes[0] else audio.missed_blocks() - missed
        os.remove(store.folder + "/" + _SCRATCH)
        return micros, lost
