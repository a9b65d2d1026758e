"""XG's parts, effects and resets."""

from typing import TYPE_CHECKING

from picoreed.cores.handover import give_order, is_settled, is_shared, make_stale, settle, tell
from picoreed.dsp.effects.layout import Slot
from picoreed.dsp.layout import MAX_PARTS, Core, Zone
from picoreed.memory.performance_format import Setup
from picoreed.memory.voice_format import NO_TRANSPOSE
from picoreed.memory.xg import XgMemory
from picoreed.memory.xg_format import CENTRE, EFFECT2_DEFAULTS, Effect2, Multi, Standard
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.midi.codes import Controller
from picoreed.portable import const
from picoreed.synth.orders import Order
from picoreed.synth.xg.effect_slots import EffectSlot
from picoreed.synth.xg.part import XgPart
from picoreed.synth.xg.sounds import Sounds
from picoreed.synth.xg.user_voices import first_user_voice, parts_playing

if TYPE_CHECKING:
    from picoreed.memory.presets import Presets
    from picoreed.memory.wt11 import Wt11Memory
    from picoreed.synth.effects import Rack

SYSTEM_SLOTS = const(3)  # reverb, chorus and variation; the insertions follow
_NO_PART = const(0x7F)


class XgMode:
    """While the other mode plays, parameters can still be changed; they are heard on entering this one."""

    on_lost_sender = (Controller.ALL_SOUND_OFF, Controller.RESET_ALL)  # each is played with the value 0

    def __init__(self, rack: "Rack", wt11: "Wt11Memory", presets: "Presets", settings: bytearray) -> None:
        self._rack, self._core = rack, rack.core
        self._wt11 = wt11
        self._active = False
        self._tune = wt11.setup[Setup.TUNE]  # as last taken up
        self._programmed = 0  # a bit for each channel that has had a program change since a song's reset
        self.gs_values: bytearray | None = None  # what that dialect has to remember until the next reset
        self.memory = XgMemory(rack.core, presets)
        self.state = self.memory.state
        self._new_patch = memoryview(self.state)[Xg.NEW_PATCH : Xg.ANSWER]
        self._sounds = Sounds(presets, wt11, settings)
        self.parts = [XgPart(self.memory, number) for number in range(MAX_PARTS)]
        self.slots = [EffectSlot(rack, self.memory, slot) for slot in range(Slot.COUNT)]
        self._controlled_slots = self.slots[Slot.VARIATION :]
        self.reset(Standard.NONE, everything=True)

    def _order(self, kind: int, number: int) -> None:
        give_order(self._core, self.state, kind, number)

    def enter(self) -> None:
        self._active = True
        self._core[Core.BOOST] = 1  # the default volume and pan leave a part well below a WT11 instrument
        self._rack.silence()
        self._follow_setup()
        tell(self._core, self.state, Order.RESET_LANES << 16)
        for number in range(MAX_PARTS):
            tell(self._core, self.state, Order.RESET << 16 | number)
        settle(self._core)
        self._load_sounds()
        for slot in self.slots:
            slot.apply()

    def _load_sounds(self) -> None:
        """After a reset nearly every part has the same, which then waits in Xg.NEW_PATCH for each to take."""
        waiting = None
        for part in self.parts:
            part.follow_bank()
            values = part.values
            sound = values[Multi.BANK] << 16 | values[Multi.BANK_FINE] << 8 | values[Multi.PROGRAM]
            if sound == waiting and not values[Multi.MODE]:
                values[Channel.IS_AUDIBLE] = True
                tell(self._core, self.state, Order.TAKE_PATCH << 16 | part.number)
            else:
                self.part_changed(part, True)
                waiting = sound if values[Channel.IS_AUDIBLE] and not values[Multi.MODE] else None
        settle(self._core)

    def leave(self) -> None:
        self._active = False
        self._core[Core.BOOST] = self._programmed = 0
        self._order(Order.SILENCE, 0)

    def reset(self, standard: int, everything: bool = False) -> None:
        """GM System On keeps the master tune. The insertion effects outlast all but `everything`, or a GS song."""
        memory = self.memory
        for values in memory.insertions if self.gs_values else ():
            values[Effect2.INSERTION_PART] = _NO_PART
        self.gs_values = None
        self._programmed, self._sounds.edited_voice = 0, -1
        memory.reset(standard)
        if standard != Standard.NONE:  # a song wants its 16 channels
            self._core[Core.LOWER_ZONE + Zone.MEMBERS] = self._core[Core.UPPER_ZONE + Zone.MEMBERS] = 0
        if standard != Standard.GM:
            self._take_up_tune()
        if everything:
            for values in memory.insertions:
                values[:] = EFFECT2_DEFAULTS
        for slot in self.slots if everything else self.slots[:SYSTEM_SLOTS]:
            slot.reload_type()
        if self._active:
            self.enter()

    def is_playing_song(self) -> bool:
        """A song begins with a reset, and then chooses sounds for several channels."""
        return bool(self._programmed & (self._programmed - 1))

    def expect_song(self) -> None:
        """That has sent no reset. Call before `enter`."""
        self._programmed = (1 << MAX_PARTS) - 1

    def _take_up_tune(self) -> None:
        self._tune = self._wt11.setup[Setup.TUNE]
        self.memory.set_master_tune((self._tune - CENTRE) * 1000 // 64)

    def _follow_setup(self) -> None:
        setup = self._wt11.setup
        if setup[Setup.TUNE] != self._tune:
            self._take_up_tune()
        shift = 0 if self.is_playing_song() else min(setup[Setup.TRANSPOSE], 2 * NO_TRANSPOSE) - NO_TRANSPOSE
        self.state[Xg.PLAYER_TRANSPOSE] = CENTRE + shift

    def _note_program(self, channel: int) -> None:
        self._programmed |= 1 << channel
        if self.state[Xg.PLAYER_TRANSPOSE] != CENTRE and self.is_playing_song():
            self.state[Xg.PLAYER_TRANSPOSE] = CENTRE
            for part in self.parts:
                self.part_changed(part)

    def tick(self, _now: int) -> bool:
        """A control moves only after a message, which a tick always follows, so it need not hurry the next."""
        for slot in self._controlled_slots:
            if slot.control:
                slot.control.follow(self._core)
        return False

    def set_up_effects(self) -> bool:
        for slot in self.slots:
            if slot.is_stale and is_settled(self._core):
                slot.apply()
                break
        return False

    def retune(self) -> None:
        for number in range(MAX_PARTS):
            self._order(Order.RETUNE, number)

    def refresh(self) -> None:
        """The user's voices or the settings have changed."""
        self._follow_setup()
        for part in self.parts:
            self.part_changed(part, new_sound=True)

    def system_changed(self) -> None:
        if self._active:
            make_stale(self._core, self.state, (1 << MAX_PARTS) - 1)

    def part_changed(self, part: XgPart, new_sound: bool = False) -> None:
        """Sounding notes keep the voice that they began with."""
        if self._active:
            if new_sound:
                settle(self._core)  # the last patch may still be on its way
                self._sounds.load(part, self._new_patch)
            tell(self._core, self.state, (Order.TAKE_PATCH if new_sound else Order.APPLY) << 16 | part.number)

    def program(self, channel: int, program: int) -> None:
        state = self.state
        if state[Xg.STANDARD] != Standard.NONE:
            self._note_program(channel)
        for start in range(Xg.CHANNELS, Xg.IS_EDITED, Channel.SIZE):  # quicker than asking each part
            if state[start + Multi.CHANNEL] == channel and state[start + Multi.RECEIVE_PROGRAM]:
                part = self.parts[(start - Xg.CHANNELS) // Channel.SIZE]
                part.choose_sound(state[start + Channel.NEXT_BANK], state[start + Channel.NEXT_BANK_FINE], program)
                self.part_changed(part, True)

    def voice_to_edit(self, channel: int, kind: int) -> int:
        """The key of a user's voice of this VoiceKind: this channel's, or else the first part's. -1 if none plays."""
        return first_user_voice(self.state, channel, kind)

    def voice_edited(self, key: int) -> None:
        """The parts that play it follow the edit buffer from now until a reset."""
        self._sounds.edited_voice = key
        parts, number = parts_playing(self.state, key), 0
        while parts >> number:
            if parts >> number & 1:
                self.part_changed(self.parts[number], True)
            number += 1

    def effect_changed(self, slot: EffectSlot) -> None:
        """With two cores it is left to `set_up_effects`, so that no note waits for it."""
        slot.is_stale = True
        if self._active and not is_shared(self._core):
            slot.apply()

    def on_channel(self, channel: int) -> list[XgPart]:
        return [part for part in self.parts if part.values[Multi.CHANNEL] == channel]
