"""One of a performance's eight instruments."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import MAX_VOICES, UNITY, Control, Input, Mix, Part
from picoreed.dsp.tables import TABLES
from picoreed.kernels import load_lfo, load_voice, next_voice, route_wt11
from picoreed.memory.performance_format import INSTRUMENT_SIZE, NOTES, Inst
from picoreed.memory.voice_format import Patch
from picoreed.portable import const
from picoreed.synth.player import Player, glide_rate

if TYPE_CHECKING:
    from array import array

# The WT11's chart says 12-107 and the TX81Z plays 13-108, so both ends sound at their true pitch.
_LOW_NOTE = const(12)
_HIGH_NOTE = const(108)
_NO_SHIFT = const(24)
_NO_DETUNE = const(7)
_LEFT = const(1)
_RIGHT = const(2)
_UNSET = const(0xFF)


class Instrument(Player):
    def __init__(self, core: "array[int]", index: int) -> None:
        super().__init__(core, index)
        self.settings = bytearray(INSTRUMENT_SIZE)  # its share of the performance
        self.notes = 0
        self._output = 0
        self._wet = 0
        self._portamento_time = 0
        self._portamento_on = True

    def reset(self) -> None:
        super().reset()
        for word in range(Part.TARGETS, Part.INPUTS):
            self.part[word] = 0
        self.part[Part.LOW_NOTE] = _LOW_NOTE
        self.part[Part.HIGH_NOTE] = _HIGH_NOTE
        self.settings[Inst.VOLUME] = self.settings[Inst.OUTPUT] = _UNSET
        self._portamento_on = True

    def configure(self, settings: memoryview, notes: int, transpose: int, wet: int) -> None:
        """`wet` is the share for the effect, up to UNITY. CC7 and CC10 stand until their own setting changes."""
        before = self.settings
        if not notes:
            self.all_sound_off()
            self.sustain(False)
        if settings[Inst.VOLUME] != before[Inst.VOLUME]:
            self.part[Part.INPUTS + Input.VOLUME] = settings[Inst.VOLUME] * 165 >> 6
        if settings[Inst.OUTPUT] != before[Inst.OUTPUT]:
            self._output = settings[Inst.OUTPUT]
        before[:] = settings
        self.notes = notes
        self.part[Part.TRANSPOSE] = transpose + settings[Inst.NOTE_SHIFT] - _NO_SHIFT
        self.part[Part.DETUNE] = settings[Inst.DETUNE] - _NO_DETUNE
        self._wet = wet
        self._mix()

    def use_patch(self, lfo_owner: Player, lfo_choice: int, alternate_lead: Player | None) -> None:
        """Call once `patch` has changed. In alternate assign, mono is ignored and the lead sets portamento."""
        patch = self.patch
        self.set_mono(bool(patch[Patch.MONO]) and not alternate_lead, MAX_VOICES if self.notes == NOTES else self.notes)
        self._portamento_time = (alternate_lead or self).patch[Patch.PORTAMENTO_TIME]
        self.switch_portamento(self._portamento_on)
        self.part[Part.LFO_PART] = lfo_owner.offset
        load_lfo(self.part, TABLES, patch, lfo_choice)
        route_wt11(self.part, TABLES, patch)
        slot = 0
        while slot := next_voice(self.core, self.offset, slot):
            load_voice(self.core, TABLES, patch, slot)

    def voice_number(self) -> int:
        return self.settings[Inst.VOICE_HIGH] << 7 | self.settings[Inst.VOICE_LOW]

    def plays(self, key: int) -> bool:
        """With its limits crossed, an instrument has both ends of the keyboard."""
        low, high = self.settings[Inst.LOW_KEY], self.settings[Inst.HIGH_KEY]
        return low <= key <= high if low <= high else not high < key < low

    def switch_portamento(self, on: bool) -> None:
        self._portamento_on = on
        rate = glide_rate(self._portamento_time)
        fingered = self.mono and self.patch[Patch.FINGERED_PORTAMENTO]
        self.part[Part.GLIDE_RATE] = rate if on and not fingered else 0
        self.part[Part.LEGATO_GLIDE_RATE] = rate if on or fingered else 0

    def pan(self, value: int) -> None:
        if self._output:
            self._output = _LEFT if value <= 42 else _LEFT | _RIGHT if value <= 85 else _RIGHT
            self._mix()

    def _mix(self) -> None:
        gains = Part.TARGETS + Control.MIX_GAINS
        dry = UNITY - self._wet
        self.part[gains + Mix.LEFT] = dry if self._output & _LEFT else 0
        self.part[gains + Mix.RIGHT] = dry if self._output & _RIGHT else 0
        self.part[gains + Mix.REVERB] = self._wet if self._output else 0
