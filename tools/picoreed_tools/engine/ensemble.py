"""A module for each port of a song, mixed as one. The mix can also be had part by part."""

import tempfile
from array import array
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from picoreed.dsp.layout import FRAMES, MAX_PARTS
from picoreed.dsp.tables import TABLES
from picoreed.memory.settings_format import XG_MODE
from picoreed.memory.xg_format import Effect1
from picoreed_tools.engine.folder import copy_state
from picoreed_tools.engine.host import STRETCHES, TWINS, Host, silent_core
from picoreed_tools.engine.mixing import Stem, mix_blocks
from picoreed_tools.engine.pairing import CORE_WORDS, SHARES_EFFECTS
from picoreed_tools.engine.sizes import VOICES_A_PORT
from picoreed_tools.inputs.wire import SYSEX_END, SYSEX_START, Framer
from picoreed_tools.wasm import Machine

EFFECTS_STEM = 0  # the parts' stems count from 1, and on through the ports


class Ensemble(Host):
    """It is itself the first port's module, which alone stores and replies. The others start from its state."""

    def __init__(
        self, mode: int, state: Path | None, voices: int, ports: int, stays: bool = False, has_stems: bool = False
    ) -> None:
        """`voices` counts only for a single port."""
        machine = Machine(TWINS)
        cores = machine.keep(silent_core(voices if ports == 1 else VOICES_A_PORT) * ports)
        first, *rest = (machine.piece(cores, port * CORE_WORDS, CORE_WORDS) for port in range(ports))
        self._others: list[Host] = []
        self._busy: list[Host] = []
        self._framer = Framer()
        super().__init__(mode, state, machine=machine, stays=stays, core=first)
        try:
            for core in rest:
                copy = self._closing.enter_context(tempfile.TemporaryDirectory(prefix="picoreed-")) if state else None
                if state and copy:
                    copy_state(state, Path(copy))
                other = Host(mode, Path(copy) if copy else None, machine=machine, core=core)
                self._others.append(self._closing.enter_context(closing(other)))
        except BaseException:
            self.close()
            raise
        self.cores = cores
        self._busy += self._others
        self._compare_effects()

        self._stem_words = machine.keep(array("i", bytes(4 * Stem.WORDS * (1 + has_stems * ports * MAX_PARTS))))
        for count in STRETCHES:
            mix = machine.bound(mix_blocks, cores, ports, TABLES, self._pcm, count, self._stem_words, int(has_stems))
            self._renderers[count] = partial(self._mix_with_stems, mix, count) if has_stems else mix

    @property
    def hosts(self) -> list[Host]:
        return [self, *self._others]

    def _mix_with_stems(self, mix: Callable[[], object], count: int) -> None:
        mix()
        words = self._stem_words
        for number, is_used in enumerate(words[Stem.IS_USED :: Stem.WORDS]):
            if is_used:
                start = number * Stem.WORDS + Stem.PCM
                self.stems.setdefault(number, bytearray()).extend(words[start : start + count * FRAMES].cast("B"))

    def feed(self, data: bytes, port: int | None = None) -> None:
        """With no `port`, it goes to the first, and its SysEx to all: a bank or a tuning is for the whole song."""
        if port and port <= len(self._others):
            self._feed_other(self._others[port - 1], data)
        else:
            super().feed(data)
            for message in self._framer.feed(data) if port is None and self._others else ():
                for other in self._others if message[0] == SYSEX_START and message[-1] == SYSEX_END else ():
                    self._feed_other(other, message)
        if SYSEX_END in data:
            self._compare_effects()

    def _feed_other(self, other: Host, data: bytes) -> None:
        other.block = self.block
        other.feed(data)
        if other not in self._busy:
            self._busy.append(other)
        if other.reports:  # the first has told of a message that went to all
            self.reports += [report for report in other.reports if report not in self.reports[-len(other.reports) :]]
            other.reports.clear()

    def _compare_effects(self) -> None:
        """Units that are set alike sound as one would, which is less work."""
        ours = _system_effects(self) if self._others else None
        for other in self._others:
            other.module.core[SHARES_EFFECTS] = ours is not None and _system_effects(other) == ours

    def tick(self, end: int) -> int:
        count = super().tick(end)
        for other in self._busy[:]:  # the rest have nothing to do until they are sent something
            other.block = self.block
            count = min(count, other.tick(end))
            if other.is_calm:
                self._busy.remove(other)
        return count

    def sounding(self) -> int:
        return super().sounding() + sum(other.sounding() for other in self._others)

    def is_audible(self) -> bool:
        return super().is_audible() or any(other.is_audible() for other in self._others)

    def channel_peaks(self) -> list[float]:
        """Each port's follow those of the port before."""
        return super().channel_peaks() + [peak for other in self._others for peak in other.channel_peaks()]


def _system_effects(host: Host) -> bytearray | None:
    """None if they cannot be compared: in WT11 mode, or while a part's controllers may move the variation."""
    module = host.module
    effects = module.xg().memory.effects
    is_controlled = effects[Effect1.VARIATION_IS_SYSTEM] and effects[Effect1.VARIATION_PART] < MAX_PARTS
    if module.mode_number != XG_MODE or is_controlled:
        return None
    return effects[: Effect1.VARIATION_PART] + effects[Effect1.VARIATION_PARAMETER11 :]


def new_host(
    mode: int, state: Path | None, voices: int, ports: int, stays: bool = False, has_stems: bool = False
) -> Host:
    if ports == 1 and not has_stems:
        return Host(mode, state, voices, stays=stays)
    return Ensemble(mode, state, voices, ports, stays, has_stems)
