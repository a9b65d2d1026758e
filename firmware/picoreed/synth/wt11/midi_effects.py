"""The TX81Z's performance effects, as far as they act on a note at once. echoes.py times the delay."""

from picoreed.dsp.layout import Core, Part
from picoreed.dsp.ranges import stretch, within
from picoreed.memory.performance_format import INSTRUMENTS
from picoreed.memory.tx81z_format import (
    CHORD,
    CHORD_NOTES,
    DELAY,
    NO_NOTE,
    NO_SHIFT,
    PAN,
    PAN_BY_NOTE,
    PAN_BY_VELOCITY,
    Effect,
)
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import start_voice
from picoreed.synth.keys import all_notes_off, new_note, release_key
from picoreed.synth.orders import NO_KEY
from picoreed.synth.tuning import step_of
from picoreed.synth.wt11.layout import CENTRE_PAN, ECHO_PART, STROKES, Instrument, Wt11
from picoreed.synth.wt11.performance import mix_instrument

_ECHO_NOTES = const(4)


@micropython.viper
def pan_by(core: ptr32, tables: ptr32, state: ptr8, amount: int) -> None:
    """0 is the left end of the range, and 127 the right."""
    swing = ((2 * amount - 127) * int(stretch(state[Wt11.EFFECT + Effect.PAN_RANGE])) * 65) >> 15
    if state[Wt11.EFFECT + Effect.PAN_REVERSED]:
        swing = 0 - swing
    state[Wt11.PAN] = int(within(CENTRE_PAN + swing, 0, 2 * CENTRE_PAN))
    for number in range(INSTRUMENTS):
        instrument = octets(state, Wt11.FIRST_INSTRUMENT + number * Instrument.SIZE)
        mix_instrument(words(core, Core.PARTS + number * Part.WORDS), tables, state, instrument)


@micropython.viper
def pan_for_note(core: ptr32, tables: ptr32, state: ptr8, key: int, velocity: int) -> None:
    if state[Wt11.EFFECT_KIND] == PAN:
        if state[Wt11.EFFECT + Effect.PAN_SOURCE] == PAN_BY_VELOCITY:
            pan_by(core, tables, state, velocity)
        elif state[Wt11.EFFECT + Effect.PAN_SOURCE] == PAN_BY_NOTE:  # from end to end of five octaves
            pan_by(core, tables, state, int(within(((key - 36) * 271) >> 7, 0, 127)))


@micropython.viper
def chord_key(state: ptr8, key: int, place: int) -> int:
    """One of the CHORD_NOTES keys that the first instrument plays for this one, or NO_KEY."""
    chord = octets(state, Wt11.EFFECT + Effect.CHORDS + int(step_of(key)) * CHORD_NOTES)
    if state[Wt11.EFFECT_KIND] == CHORD:
        if chord[place] < NO_NOTE:
            key += chord[place] - NO_SHIFT
            if key >> 7:
                return NO_KEY
            return key
        for other in range(CHORD_NOTES):
            if chord[other] < NO_NOTE:
                return NO_KEY
    if place:
        return NO_KEY
    return key


@micropython.viper
def note_stroke(state: ptr8, key: int, velocity: int) -> None:
    if state[Wt11.EFFECT_KIND] == DELAY:
        count = state[Wt11.STROKE_COUNT]
        stroke = octets(state, Wt11.STROKE_RING + 2 * (count & (STROKES - 1)))
        stroke[0] = key
        stroke[1] = velocity
        state[Wt11.STROKE_COUNT] = count + 1  # last, for core 0


@micropython.viper
def echo(core: ptr32, tables: ptr32, state: ptr8, key: int, velocity: int) -> None:
    """Echoes have a part of their own, set as the first instrument's now is, so that they cut none of its notes off."""
    core[Core.CHANNEL] = 0  # or under MPE a release could come on another channel than its note
    if not velocity:
        release_key(core, ECHO_PART, key)
        return
    number = state[Wt11.ROTATION]
    lead = words(core, Core.PARTS + number * Part.WORDS)
    part = words(core, ECHO_PART)
    for word in range(Part.TRANSPOSE, Part.LFO_PHASE):
        part[word] = lead[word]
    for word in range(Part.TARGETS, Part.KEY_COUNT):
        part[word] = lead[word]
    part[Part.QUOTA] = _ECHO_NOTES
    part[Part.PEDALS] = 0
    part[Part.GLIDE_RATE] = 0
    patch = octets(state, Wt11.FIRST_INSTRUMENT + Instrument.PATCH + number * Instrument.SIZE)
    start_voice(core, int(new_note(core, tables, ECHO_PART, patch, key, velocity, 0)))


@micropython.viper
def lift_keys(core: ptr32) -> None:
    for offset in range(Core.PARTS, ECHO_PART + Part.WORDS, Part.WORDS):
        all_notes_off(core, offset)
