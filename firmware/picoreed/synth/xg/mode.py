"""XG's channel messages and resets."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import MAX_PARTS, Core, Input, Part
from picoreed.memory.performance_format import Setup
from picoreed.memory.xg import XgMemory
from picoreed.memory.xg_format import CENTRE, EFFECT2_DEFAULTS, Multi, Standard
from picoreed.midi.codes import CHANNELS, Controller
from picoreed.portable import const
from picoreed.synth import effects
from picoreed.synth.xg.channel import XgChannel
from picoreed.synth.xg.effect_slots import EffectSlot
from picoreed.synth.xg.sounds import Sounds

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.presets import Presets
    from picoreed.memory.wt11 import Wt11Memory

SYSTEM_SLOTS = const(3)  # reverb, chorus and variation; the insertions follow
_SLOTS = const(5)


class XgMode:
    """The handlers take a channel and two data bytes, whatever their message has.

    While the other mode plays, parameters can still be changed; they are heard on entering this one.
    """

    def __init__(self, core: "array[int]", wt11: "Wt11Memory", presets: "Presets", settings: bytearray) -> None:
        self._core = core
        self._wt11 = wt11
        self._active = False
        self.memory = XgMemory(presets)
        sounds = Sounds(presets, wt11, settings)
        self.parts = [XgChannel(core, number, self.memory, sounds) for number in range(MAX_PARTS)]
        self.slots = [EffectSlot(self.memory, slot) for slot in range(_SLOTS)]
        self._listeners: list[tuple[XgChannel, ...]] = [()] * CHANNELS
        self.handlers = (
            self.note_off,
            self.note_on,
            self.key_pressure,
            self.control,
            self.program,
            self.pressure,
            self.bend,
        )
        self.reset(Standard.NONE, everything=True)

    def enter(self) -> None:
        self._active = True
        self._core[Core.BOOST] = 1  # the default volume and pan leave a part well below a WT11 instrument
        effects.silence(self._core)
        for part in self.parts:
            part.reset()
            part.load_sound()
        self.assign_channels()
        for slot in self.slots:
            slot.apply(self._core)

    def leave(self) -> None:
        self._active = False
        self._core[Core.BOOST] = 0
        for part in self.parts:
            part.all_sound_off()

    def reset(self, standard: int, everything: bool = False) -> None:
        """Only `everything` resets the insertion effects, and GM System On keeps the master tune."""
        memory = self.memory
        memory.reset(standard)
        if standard != Standard.GM:
            memory.set_master_tune((self._wt11.setup[Setup.TUNE] - CENTRE) * 1000 // 64)  # the panel's
        if everything:
            for values in memory.insertions:
                values[:] = EFFECT2_DEFAULTS
        for slot in self.slots if everything else self.slots[:SYSTEM_SLOTS]:
            slot.reload_type()
        if self._active:
            self.enter()

    def refresh(self) -> None:
        """The user's voices or the settings have changed."""
        for part in self.parts:
            self.part_changed(part, new_sound=True)

    def system_changed(self) -> None:
        for part in self.parts:
            self.part_changed(part)

    def part_changed(self, part: XgChannel, new_sound: bool = False) -> None:
        if self._active and new_sound:
            part.load_sound()
        elif self._active:
            part.apply()

    def effect_changed(self, slot: EffectSlot) -> None:
        if self._active:
            slot.apply(self._core)

    def assign_channels(self) -> None:
        listeners: list[tuple[XgChannel, ...]] = [()] * CHANNELS
        for part in self.parts:
            channel = part.values[Multi.CHANNEL]
            if channel < CHANNELS:
                listeners[channel] += (part,)
        for before, after in zip(self._listeners, listeners):
            for part in before:
                if self._active and part not in after:  # Note Offs would no longer reach it
                    part.all_sound_off()
                    part.sustain(False)
        self._listeners = listeners

    def on_channel(self, channel: int) -> list[XgChannel]:
        return [part for part in self.parts if part.values[Multi.CHANNEL] == channel]

    def note_on(self, channel: int, key: int, velocity: int) -> None:
        for part in self._listeners[channel]:
            part.play(key, velocity)

    def note_off(self, channel: int, key: int, _velocity: int) -> None:
        for part in self._listeners[channel]:
            part.note_off(key)

    def key_pressure(self, channel: int, key: int, value: int) -> None:
        for part in self._listeners[channel]:
            part.press(key, value)

    def control(self, channel: int, number: int, value: int) -> None:
        for part in self._listeners[channel]:
            part.control(number, value)

    def program(self, channel: int, program: int, _unused: int) -> None:
        for part in self._listeners[channel]:
            if part.values[Multi.RECEIVE_PROGRAM]:
                part.choose_sound(part.next_bank, part.next_bank_fine, program)
                part.load_sound()

    def pressure(self, channel: int, value: int, _unused: int) -> None:
        self._move(channel, Multi.RECEIVE_PRESSURE, Input.PRESSURE, value)

    def bend(self, channel: int, fine: int, coarse: int) -> None:
        self._move(channel, Multi.RECEIVE_BEND, Input.BEND, (coarse - CENTRE << 7) + fine)

    def lose_channel(self, channel: int) -> None:
        """Active sensing has timed out."""
        self.control(channel, Controller.ALL_SOUND_OFF, 0)
        self.control(channel, Controller.RESET_ALL, 0)

    def _move(self, channel: int, switch: int, kind: int, value: int) -> None:
        for part in self._listeners[channel]:
            if part.values[switch]:
                part.part[Part.INPUTS + kind] = value
                part.route()
