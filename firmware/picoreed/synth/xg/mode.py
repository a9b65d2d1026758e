"""XG's parts, effects and resets."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import MAX_PARTS, Core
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
    """A channel's targets are the parts that listen to it.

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
        self.targets: list[tuple[XgChannel, ...]] = [()] * CHANNELS
        self.handlers = (
            XgChannel.note_off,
            XgChannel.play,
            XgChannel.press,
            XgChannel.control,
            XgChannel.program,
            XgChannel.pressure,
            XgChannel.bend,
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
        for before, after in zip(self.targets, listeners):
            for part in before:
                if self._active and part not in after:  # Note Offs would no longer reach it
                    part.all_sound_off()
                    part.sustain(False)
        self.targets = listeners

    def on_channel(self, channel: int) -> list[XgChannel]:
        return [part for part in self.parts if part.values[Multi.CHANNEL] == channel]

    def lose_channel(self, channel: int) -> None:
        """Active sensing has timed out."""
        for part in self.targets[channel]:
            part.control(Controller.ALL_SOUND_OFF, 0)
            part.control(Controller.RESET_ALL, 0)
