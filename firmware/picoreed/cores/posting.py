"""The ring by which core 0's messages reach core 1."""

from picoreed.dsp.layout import HANDOVER_SLOTS, MODE_SHIFT, Core, Handover
from picoreed.portable import micropython, ptr8, ptr32, words
from picoreed.synth.orders import MODE_BYTE


@micropython.viper
def post(core: ptr32, tables: ptr32, state: ptr8, message: int) -> int:
    """Have core 1 call `perform` with these. Returns 1, having done nothing, if the ring is full."""
    handover = words(core, Core.HANDOVER)
    slot = handover[Handover.GIVEN]
    following = (slot + 1) & (HANDOVER_SLOTS - 1)
    if following == handover[Handover.TAKEN]:
        return 1
    handover[Handover.SLOTS + slot] = (state[MODE_BYTE] << MODE_SHIFT) | message
    handover[Handover.GIVEN] = following
    return 0
