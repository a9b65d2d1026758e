"""Recognising a General MIDI song that sent no reset, so that XG mode can take it over from WT11 mode."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.clock import since
from picoreed.cores.handover import give_order
from picoreed.dsp.layout import KEPT_CONTROLLERS, Core, Lane, Watch, Zone
from picoreed.memory.performance_format import OMNI
from picoreed.memory.rows import get_half, put_half
from picoreed.memory.xg_format import DRUM_PART
from picoreed.midi.codes import CHANNELS, Controller, Rpn, Status
from picoreed.portable import const
from picoreed.synth.orders import NO_STATE, Order
from picoreed.synth.wt11.layout import Instrument, Wt11

if TYPE_CHECKING:
    from array import array

_BURST_MS = const(2000)  # between the program changes that open a song
_BAND = const(3)  # channels with programs, which no player's split has
_BROADCAST = const(8)  # channels. One program on so many is from an MPE controller
_NO_RANGE = const(0xFFFF)  # as a halfword
_BEND_CENTRE = const(1 << 13)


def _field(channel: int, field: int) -> int:
    return 2 * Core.LANES + channel * Lane.HALVES + field


class SongWatch:
    def __init__(self, core: "array[int]", wt11_state: bytearray) -> None:
        self._core, self._wt11_state = core, wt11_state
        self.new_programs = 0  # their channels, a bit each
        self.is_suspicious = False  # a channel other than the first has had a program
        self.is_mode_chosen = False  # by the player, who then keeps it
        self._at = self._first = 0  # the time of the burst's last program, and its first program
        self._burst = self._count = 0  # its channels, a bit each, and how many
        self._is_mixed = False  # whether its programs differ

    def note_program(self, channel: int, program: int) -> None:
        """Notes wait for this, so the rest is left to `follow_programs`."""
        put_half(self._core, 2 * Core.LANES + Lane.PROGRAM + channel * Lane.HALVES, program + 1)
        self.new_programs |= 1 << channel

    def follow_programs(self, now: int) -> None:
        """Call soon after there are `new_programs`."""
        core, channels, self.new_programs = self._core, self.new_programs, 0
        if not self._count or since(self._at, now) > _BURST_MS:
            self._burst, self._count, self._is_mixed = 0, 0, False
            if not core[Core.WATCH + Watch.HELD]:  # what was played before was another piece
                core[Core.WATCH + Watch.STRUCK] = core[Core.WATCH + Watch.TOGETHER] = 0
        self._at, channel = now, 0
        channels &= ~self._burst
        self._burst |= channels
        while channels >> channel:
            if channels >> channel & 1:
                program = get_half(core, _field(channel, Lane.PROGRAM))
                self._first = self._first if self._count else program
                self._count += 1
                self._is_mixed |= program != self._first
            channel += 1
        if self._burst > 1:
            self.is_suspicious = not self.is_mode_chosen
            if self._is_mixed and core[Core.WATCH + Watch.HAS_GUESSED_ZONE]:
                give_order(core, NO_STATE, Order.LOWER_ZONE, 0)

    def hears_song(self) -> bool:
        """In WT11 mode, while it `is_suspicious`."""
        core = self._core
        together, has_drums = core[Core.WATCH + Watch.TOGETHER], core[Core.WATCH + Watch.STRUCK] >> DRUM_PART & 1
        if self._is_mixed:
            has_parts = self._count >= _BAND or together or has_drums
        else:
            has_parts = self._count < _BROADCAST and together >> DRUM_PART & 1
        if not has_parts:
            return False
        self.is_suspicious = False
        return self._may_switch()

    def _may_switch(self) -> bool:
        """A performance that names its channels is meant to share them."""
        core, state = self._core, self._wt11_state
        if core[Core.LOWER_ZONE + Zone.MEMBERS] or core[Core.UPPER_ZONE + Zone.MEMBERS]:
            return False
        for start in range(Wt11.FIRST_INSTRUMENT, Wt11.SIZE, Instrument.SIZE):
            if state[start + Instrument.CHANNEL] < OMNI:
                return False
        return not (self.is_mode_chosen or core[Core.WATCH + Watch.IS_OFF])

    def so_far(self) -> Iterator[int]:
        """The messages that bring XG mode to where the song is now."""
        core = self._core
        for channel in range(CHANNELS):
            control = (Status.CONTROL + channel) << 16
            for place in range(KEPT_CONTROLLERS):
                if kept := get_half(core, _field(channel, Lane.KEPT + place)):
                    yield control | kept
            if program := get_half(core, _field(channel, Lane.PROGRAM)):
                yield (Status.PROGRAM + channel) << 16 | program - 1 << 8
            if (bend_range := get_half(core, _field(channel, Lane.BEND_RANGE))) != _NO_RANGE:
                yield control | Controller.RPN << 8
                yield control | Controller.RPN_FINE << 8 | Rpn.BEND_RANGE
                yield control | Controller.DATA_ENTRY << 8 | bend_range >> 7
            if bend := get_half(core, _field(channel, Lane.BEND)):
                bend = bend + _BEND_CENTRE & 0x3FFF
                yield (Status.BEND + channel) << 16 | (bend & 0x7F) << 8 | bend >> 7
        for word in range(Core.WATCH + Watch.NOTES, Core.WATCH + Watch.WORDS):
            if core[word]:
                yield core[word]
