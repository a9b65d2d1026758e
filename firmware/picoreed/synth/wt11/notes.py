"""A WT11 instrument's notes. `offset` is its part's. In unison each note has a second voice, with LAYER_KEY."""

from picoreed.dsp.layout import DECIBEL, LAYER_KEY, Core, Part
from picoreed.dsp.tables import CENT
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import start_voice
from picoreed.synth.keys import new_note, push_key, release_key, slide, slurred_stroke
from picoreed.synth.sound_controls import shape_sound
from picoreed.synth.wt11.layout import Instrument
from picoreed.voices.kinds import add_losses

_UNISON_LOSS = const(3 * DECIBEL)


@micropython.viper
def unison_tune(core: ptr32, key: int) -> int:
    tune = core[Core.UNISON] * (CENT // 2)
    if key & LAYER_KEY:
        return tune
    return 0 - tune


@micropython.viper
def shape_voice(core: ptr32, tables: ptr32, instrument: ptr8, slot: int) -> None:
    """Call after each `load_voice`."""
    shape_sound(words(core, slot), tables, octets(instrument, Instrument.KNOBS), 0)
    if core[Core.UNISON]:
        add_losses(words(core, slot), _UNISON_LOSS, 0)


@micropython.viper
def _slide_one(core: ptr32, tables: ptr32, offset: int, instrument: ptr8, from_key: int, stroke: int) -> int:
    tune = int(unison_tune(core, stroke))
    slot = int(slide(core, tables, offset, octets(instrument, Instrument.PATCH), from_key, stroke, tune))
    if slot:
        shape_voice(core, tables, instrument, slot)
    return slot


@micropython.viper
def slide_note(core: ptr32, tables: ptr32, offset: int, instrument: ptr8, from_key: int, stroke: int) -> int:
    """As `slide`."""
    slot = int(_slide_one(core, tables, offset, instrument, from_key, stroke))
    if slot and core[Core.HAD_UNISON]:
        _slide_one(core, tables, offset, instrument, from_key | LAYER_KEY, stroke | LAYER_KEY)
    return slot


@micropython.viper
def start_note(core: ptr32, tables: ptr32, offset: int, instrument: ptr8, key: int, velocity: int) -> None:
    from_key = int(push_key(core, words(core, offset), key))
    if int(slide_note(core, tables, offset, instrument, from_key, (core[Core.CHANNEL] << 8) | key)):
        return
    glide_from = core[offset + Part.LAST_PITCH]
    for layer_key in range(key, 2 * LAYER_KEY, LAYER_KEY):
        core[offset + Part.LAST_PITCH] = glide_from
        tune = int(unison_tune(core, layer_key))
        slot = int(new_note(core, tables, offset, octets(instrument, Instrument.PATCH), layer_key, velocity, tune))
        shape_voice(core, tables, instrument, slot)
        start_voice(core, slot)
        if not tune:
            return
        core[Core.HAD_UNISON] = 1


@micropython.viper
def release_note(core: ptr32, offset: int, key: int) -> None:
    release_key(core, offset, key)
    if core[Core.HAD_UNISON]:
        release_key(core, offset, key + LAYER_KEY)


@micropython.viper
def press(core: ptr32, tables: ptr32, offset: int, instrument: ptr8, key: int, velocity: int) -> None:
    """With no velocity, let go."""
    if velocity:
        start_note(core, tables, offset, instrument, key, velocity)
    elif not int(slide_note(core, tables, offset, instrument, key, int(slurred_stroke(core, offset, key)))):
        release_note(core, offset, key)
