"""The effects' control plane. `wt11` and `xg` turn each mode's parameters into settings; this is what they share."""

from array import array

from picoreed.cores.handover import settle, tell
from picoreed.dsp.effects.layout import GUARD, SYSTEM, Effects, Request, Setting, Slot, Unit
from picoreed.dsp.layout import Core
from picoreed.kernels import copy_bytes
from picoreed.portable import micropython, ptr32
from picoreed.synth.orders import NO_STATE, Order


@micropython.viper
def _clear(settings: ptr32) -> None:
    for word in range(Setting.WORDS):
        settings[word] = 0


class Rack:
    """The effect units, with room to work out their settings, so that doing so makes no garbage."""

    def __init__(self, core: "array[int]") -> None:
        self.core = core
        self.parameters = array("i", bytes(4 * (Request.WORDS - Request.PARAMETERS)))
        self._draft = array("i", bytes(4 * Setting.WORDS))
        self._posted = memoryview(core)[core[Core.END] + Effects.POSTED :]

    def draft(self, slot: int = 0, start: int = 0, size: int = 0) -> "array[int]":
        """The Setting of a system unit that is off, with `size` samples of the delay memory from `start`."""
        settings = self._draft
        _clear(settings)
        settings[Setting.PART] = SYSTEM
        if size:
            settings[Setting.RING] = 2 * (Effects.MEMORY - slot * Unit.WORDS) + start
            settings[Setting.RING_SIZE] = size - GUARD
        return settings

    def publish(self, slot: int) -> None:
        """Give a unit the draft."""
        core = self.core
        settle(core)  # the last may still be on its way
        copy_bytes(self._draft, 0, self._posted, 4 * Setting.WORDS)
        tell(core, NO_STATE, Order.PUBLISH << 16 | slot)

    def turn_off(self, slot: int) -> None:
        self.draft()
        self.publish(slot)

    def would_restart(self, slot: int) -> bool:
        """If the unit were given the draft."""
        wanted = self.core[Core.END] + slot * Unit.WORDS + Unit.WANTED
        word = 0
        while word < Setting.GAINS and self.core[wanted + word] == self._draft[word]:
            word += 1
        return word < Setting.GAINS

    def is_awake(self, slot: int) -> bool:
        return self.core[self.core[Core.END] + slot * Unit.WORDS + Unit.LIFE] != 0

    def ring_out(self) -> None:
        """Move the reverb unit to the TAIL slot, where it is sent nothing more. That must not be awake."""
        tell(self.core, NO_STATE, Order.RING_OUT << 16)

    def is_on(self, slot: int) -> bool:
        return self.core[self.core[Core.END] + slot * Unit.WORDS + Unit.WANTED + Setting.KIND] != 0

    def silence(self) -> None:
        """Turn every unit off and forget its type. Tails fade out in 11 ms, or end at once if the output is hushed."""
        for slot in range(Slot.COUNT):
            self.turn_off(slot)
            self.core[self.core[Core.END] + Effects.REQUESTS + Request.FAMILY + slot * Request.WORDS] = 0


def ringing(core: "array[int]") -> bool:
    """Whether any unit has a tail or an echo still to come."""
    start = core[Core.END] + Unit.LIFE
    return any(core[word] for word in range(start, start + Effects.UNITS_END, Unit.WORDS))
