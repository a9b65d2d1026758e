"""The WT11's channel messages, and the performance that they play."""

from array import array
from typing import TYPE_CHECKING

from picoreed.dsp.layout import BEND_OCTAVE, NO_BREATH, UNITY, Input, Part
from picoreed.dsp.tables import TABLES
from picoreed.kernels import route_wt11
from picoreed.memory.performance_format import (
    FIRST_LFO,
    INSTRUMENT_SIZE,
    INSTRUMENTS,
    LFO_BY_BREATH,
    LFO_BY_LIP,
    NO_LFO,
    NOTES,
    OMNI,
    OWN_VIBRATO,
    Inst,
    Performance,
    Setup,
)
from picoreed.memory.settings_format import Setting
from picoreed.memory.voices import follow_breath
from picoreed.midi.codes import Controller
from picoreed.portable import const, micropython, ptr16, ptr32, words
from picoreed.synth import effects
from picoreed.synth.effects.wt11 import set_effect
from picoreed.synth.wt11.instrument import Instrument

if TYPE_CHECKING:
    from picoreed.memory.wt11 import Wt11Memory

_IN_TUNE = const(64)
_NO_TRANSPOSE = const(24)
_BEND_CENTRE = const(64)
_REMEMBERED = const(Input.FOOT + 1)  # inputs that follow a channel from one performance to the next


class Wt11Mode:
    """A channel's one target is its own number, because its inputs are remembered even while nothing listens to it."""

    def __init__(self, core: "array[int]", memory: "Wt11Memory", settings: bytearray) -> None:
        self._core = core
        self._memory = memory
        self._settings = settings
        self._instruments = [Instrument(core, index) for index in range(INSTRUMENTS)]
        self._listeners: list[list[Instrument]] = []  # by channel
        self._rotation: list[Instrument] = []  # in alternate assign, an entry for each note; the next first
        self._lfo_control = LFO_BY_BREATH
        self._effect = (0, 0)
        self._inputs = array("h", range((OMNI + 1) * _REMEMBERED))  # by channel, then the latest on any channel
        self.targets = [(channel,) for channel in range(OMNI)]
        self.handlers = (self.note_off, self.note_on, None, self.control, self.program, self.pressure, self.bend)

    def enter(self) -> None:
        for index in range(len(self._inputs)):
            kind = index % _REMEMBERED
            self._inputs[index] = NO_BREATH if kind == Input.BREATH else 127 if kind == Input.FOOT else 0
        effects.silence(self._core)
        self._effect = (0, 0)
        self.restart()

    def leave(self) -> None:
        for instrument in self._instruments:
            instrument.all_sound_off()

    def restart(self) -> None:
        """Take up a newly selected performance."""
        for instrument in self._instruments:
            instrument.reset()
        self.refresh()

    def refresh(self) -> None:
        """Take up any change to the performance, the setup or the voices, on held notes too."""
        performance, setup = self._memory.safe_performance(), self._memory.safe_setup()
        effect = 0 if self._memory.effect_bypassed else performance[Performance.EFFECT]
        if (effect, performance[Performance.EFFECT_TIME]) != self._effect:
            self._effect = (effect, performance[Performance.EFFECT_TIME])
            set_effect(self._core, *self._effect)
        wet = performance[Performance.EFFECT_BALANCE] * UNITY // 99 if effect else 0
        self._lfo_control = performance[Performance.LFO_CONTROL]

        spare_notes = NOTES
        for index, instrument in enumerate(self._instruments):
            settings = memoryview(performance)[index * INSTRUMENT_SIZE : (index + 1) * INSTRUMENT_SIZE]
            notes = min(settings[Inst.NOTES], spare_notes)
            spare_notes -= notes
            if notes or instrument.notes:
                instrument.configure(settings, notes, setup[Setup.TRANSPOSE] - _NO_TRANSPOSE, wet)
                instrument.part[Part.INPUTS + Input.TUNE] = (setup[Setup.TUNE] - _IN_TUNE) * BEND_OCTAVE // (12 * 64)
        self._assign_channels(performance[Performance.INST1_CHANNEL] if performance[Performance.ALTERNATE] else None)
        self.refresh_voices()

    def _active(self) -> list[Instrument]:
        return [instrument for instrument in self._instruments if instrument.notes]

    def _assign_channels(self, alternate_channel: int | None) -> None:
        before = self._listeners
        self._listeners = [[] for _ in range(OMNI)]
        self._rotation = []
        for instrument in self._active():
            own = instrument.settings[Inst.CHANNEL]
            if alternate_channel is not None:
                own = alternate_channel
                self._rotation += [instrument] * instrument.notes
            for channel, listeners in enumerate(self._listeners):
                if own in (channel, OMNI):
                    listeners.append(instrument)
                elif before and instrument in before[channel]:  # Note Offs from there would no longer reach it
                    instrument.all_notes_off()
                    instrument.sustain(False)
            for kind in range(_REMEMBERED):
                instrument.part[Part.INPUTS + kind] = self._inputs[own * _REMEMBERED + kind]
            breath = max(0, instrument.part[Part.INPUTS + Input.BREATH])
            instrument.part[Part.INPUTS + Input.LFO_DRIVE] = breath if self._lfo_control == LFO_BY_BREATH else 0
            if self._lfo_control == LFO_BY_LIP:
                instrument.part[Part.INPUTS + Input.BEND] = 0

    def refresh_voices(self, only_edited: bool = False) -> None:
        """Take up a change to the voices, or to the voice edit buffer alone, on held notes too."""
        active = self._active()
        for instrument in active:
            number = instrument.voice_number()
            if not only_edited or self._memory.is_editing(number):
                self._memory.read_patch(number, instrument.patch)
                if self._settings[Setting.BREATH_FOLLOW]:
                    follow_breath(instrument.patch)
        for instrument in active:
            choice = instrument.settings[Inst.LFO]
            owner = instrument
            if choice != NO_LFO and choice != OWN_VIBRATO:
                owner = active[min(choice - FIRST_LFO, len(active) - 1)]
            instrument.use_patch(owner, choice, active[0] if self._rotation else None)

    @micropython.viper
    def note_on(self, channel: int, key: int, velocity: int) -> None:
        if self._rotation:
            if self._listeners[channel]:
                self._alternate(key, velocity)
            return
        for instrument in self._listeners[channel]:
            if instrument.plays(key):
                instrument.note_on(key, velocity)

    def _alternate(self, key: int, velocity: int) -> None:
        rotation = self._rotation
        for _ in range(len(rotation)):
            rotation.append(rotation.pop(0))
            if rotation[-1].plays(key):
                rotation[-1].note_on(key, velocity)
                return

    @micropython.viper
    def note_off(self, channel: int, key: int, _velocity: int) -> None:
        for instrument in self._listeners[channel]:
            instrument.note_off(key)

    @micropython.viper
    def control(self, channel: int, number: int, value: int) -> None:
        if number == Controller.BREATH:
            self._move(channel, Input.BREATH, value)
        elif number == Controller.WHEEL:
            self._move(channel, Input.WHEEL, value)
        elif number == Controller.FOOT:
            self._move(channel, Input.FOOT, value)
        elif number == Controller.VOLUME:
            self._move(channel, Input.VOLUME, 2 * value + 1)
        else:
            for instrument in self._listeners[channel]:
                _switch(instrument, number, value)

    def program(self, channel: int, program: int, _unused: int) -> None:
        if channel == 0 and self._memory.select_program(program):
            self.restart()

    def pressure(self, channel: int, value: int, _unused: int) -> None:
        self._move(channel, Input.PRESSURE, value)

    @micropython.viper
    def bend(self, channel: int, _fine: int, value: int) -> None:
        value -= _BEND_CENTRE
        if int(self._lfo_control) == LFO_BY_LIP:
            self._move(channel, Input.LFO_DRIVE, min(127, 2 * int(abs(value))))
        elif value < -1 or value > 1:
            self._move(channel, Input.BEND, value << 7)
        else:
            self._move(channel, Input.BEND, 0)

    def lose_channel(self, channel: int) -> None:
        """Active sensing has timed out."""
        self.control(channel, Controller.ALL_NOTES_OFF, 0)
        self.control(channel, Controller.SUSTAIN, 0)

    @micropython.viper
    def _move(self, channel: int, kind: int, value: int) -> None:
        if kind < _REMEMBERED:
            remembered = ptr16(self._inputs)
            remembered[channel * _REMEMBERED + kind] = remembered[OMNI * _REMEMBERED + kind] = value
        for instrument in self._listeners[channel]:
            part = instrument.part
            inputs = words(ptr32(part), Part.INPUTS)
            inputs[kind] = value
            if kind == Input.BREATH and int(self._lfo_control) == LFO_BY_BREATH:
                inputs[Input.LFO_DRIVE] = value
            route_wt11(part, TABLES, instrument.patch)


def _switch(instrument: Instrument, number: int, value: int) -> None:
    if number == Controller.SUSTAIN:
        instrument.sustain(value >= Controller.SWITCH_ON)
    elif number == Controller.PORTAMENTO:
        instrument.switch_portamento(value >= Controller.SWITCH_ON)
    elif number == Controller.PAN:
        instrument.pan(value)
    elif number == Controller.ALL_NOTES_OFF:
        instrument.all_notes_off()
    elif number == Controller.ALL_SOUND_OFF:  # not in the WT11's chart, but it is what a panic button sends
        instrument.all_sound_off()
