"""The memory that the two planes share."""

from array import array

from picoreed.dsp.effects.layout import Effects
from picoreed.dsp.layout import LIMITER_UNITY, SPARE_SLOTS, Core, Voice
from picoreed.portable import micropython, ptr32


@micropython.viper
def _zero(core: ptr32, count: int) -> None:
    for word in range(count):
        core[word] = 0


def new_engine(polyphony: int) -> "array[int]":
    """The engine's memory, silent. Make it before anything else: it is the largest block on the heap."""
    end = Core.VOICES + (polyphony + SPARE_SLOTS) * Voice.WORDS
    core = array("i", range(end + Effects.WORDS))  # a range has a length, so nothing is built twice or grown
    _zero(core, len(core))
    core[Core.END] = end
    core[Core.POLYPHONY] = core[Core.VOICE_LIMIT] = polyphony
    core[Core.LIMITER_GAIN] = LIMITER_UNITY
    return core
