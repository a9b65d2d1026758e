"""An XG part's notes and drums. `values` is its Channel, and `offset` its place in `core`."""

from picoreed.dsp.layout import DECIBEL, LAYER_KEY, OPERATORS, SEMITONE, UNMAPPED, Core, Input, Part, VoiceByte
from picoreed.dsp.ranges import within
from picoreed.dsp.tables import CENT, NOTE_ZERO_PITCH
from picoreed.memory.drums import fetch_drum, fetch_second, follow_drum_setup
from picoreed.memory.kit_format import DRUM_NOTE, DRUM_SETUP
from picoreed.memory.preset_format import Second
from picoreed.memory.voice_format import NO_TRANSPOSE, Patch
from picoreed.memory.xg_format import CENTRE, FIRST_SETUP_MODE, RANDOM_PAN, SINGLE_KEY, DrumSetup, Multi
from picoreed.memory.xg_layout import Channel, Xg
from picoreed.portable import const, micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import claim_voice, fade_voices, find_voice, next_voice, start_voice
from picoreed.synth.keys import is_outside, new_note, push_key, release_key, slide, slurred_stroke
from picoreed.synth.orders import NO_KEY
from picoreed.synth.tuning import program_pitch, retune
from picoreed.synth.xg.parameters import set_glide
from picoreed.synth.xg.shaping import pan_voice, scale_tuning, shape_drum, shape_note
from picoreed.voices.kinds import add_losses, load_voice

_ALONE_LOSS = const(-2 * DECIBEL)


@micropython.viper
def _place(core: ptr32, values: ptr8, own_pan: int) -> int:
    """The part's pan offsets a drum's own."""
    if own_pan != RANDOM_PAN and values[Multi.PAN] != RANDOM_PAN:
        return own_pan + values[Multi.PAN] - CENTRE
    random = (core[Core.PAN_RANDOM] * 141 + 3) & 0x3FFF
    core[Core.PAN_RANDOM] = random
    return random >> 7


@micropython.viper
def slide_in_tune(core: ptr32, tables: ptr32, offset: int, values: ptr8, from_key: int, stroke: int) -> int:
    """A layer does not follow, but is let go."""
    tune = int(scale_tuning(values, stroke & 0x7F))
    slot = int(slide(core, tables, offset, octets(values, Channel.PATCH), from_key, stroke, tune))
    if slot:
        shape_note(core, tables, values, slot)
        if values[Channel.SECOND + Second.USE] == Second.LAYER:
            add_losses(words(core, slot), _ALONE_LOSS, 0)
        if values[Channel.HAS_LAYERED]:
            release_key(core, offset, from_key + LAYER_KEY)
    return slot


@micropython.viper
def _prepare(
    core: ptr32, tables: ptr32, offset: int, values: ptr8, patch: ptr8, key: int, velocity: int, cents: int
) -> int:
    """Returns a voice that is ready for `start_voice`."""
    tune = int(scale_tuning(values, key)) + cents * CENT
    slot = int(new_note(core, tables, offset, patch, key, velocity, tune))
    shape_note(core, tables, values, slot)
    if values[Multi.PAN] == RANDOM_PAN:
        pan_voice(core, tables, slot, int(_place(core, values, RANDOM_PAN)))
    return slot


@micropython.viper
def _strike_layers(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, key: int, velocity: int) -> None:
    """In mono, under breath or when voices run short, the first plays alone: in tune, and louder to make up."""
    patch = octets(values, Channel.PATCH)
    is_solo = core[offset + Part.MONO] | core[offset + Part.INPUTS + Input.IS_BLOWN]
    if is_solo or 4 * core[Core.SOUNDING_OPERATORS] >= 3 * OPERATORS * core[Core.VOICE_LIMIT]:
        slot = int(_prepare(core, tables, offset, values, patch, key, velocity, 0))
        add_losses(words(core, slot), _ALONE_LOSS, 0)
        start_voice(core, slot)
        return
    cents = values[Channel.SECOND + Second.AMOUNT]
    glide_from = core[offset + Part.LAST_PITCH]
    start_voice(core, int(_prepare(core, tables, offset, values, patch, key, velocity, (cents >> 1) - cents)))
    core[offset + Part.LAST_PITCH] = glide_from
    fetch_second(state, tables, octets(values, Channel.SECOND))
    slot = int(_prepare(core, tables, offset, values, octets(state, Xg.DRUM), key, velocity, cents >> 1))
    voice_bytes = octets(core, 4 * slot)
    voice_bytes[VoiceByte.KEY] = key + LAYER_KEY
    values[Channel.HAS_LAYERED] = 1
    start_voice(core, slot)


@micropython.viper
def _strike(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, key: int, velocity: int) -> None:
    from_key = int(push_key(core, words(core, offset), key))
    if int(slide_in_tune(core, tables, offset, values, from_key, (core[Core.CHANNEL] << 8) | key)):
        return
    if values[Multi.KEY_ASSIGN] == SINGLE_KEY:
        fade_voices(core, offset, VoiceByte.KEY, key)
        fade_voices(core, offset, VoiceByte.KEY, key + LAYER_KEY)
    second = octets(values, Channel.SECOND)
    if second[Second.USE] == Second.LAYER:
        _strike_layers(core, tables, state, offset, values, key, velocity)
        return
    patch = octets(values, Channel.PATCH)
    past_split = key + core[offset + Part.TRANSPOSE] - second[Second.AMOUNT]
    if second[Second.USE] == Second.SPLIT and past_split < 0 and not core[offset + Part.MONO]:
        fetch_second(state, tables, second)
        patch = octets(state, Xg.DRUM)
    start_voice(core, int(_prepare(core, tables, offset, values, patch, key, velocity, 0)))


@micropython.viper
def _glide_to(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, key: int, velocity: int) -> None:
    """After portamento control."""
    part = words(core, offset)
    source = values[Channel.GLIDE_FROM]
    values[Channel.GLIDE_FROM] = NO_KEY
    set_glide(part, tables, values, 1)
    if part[Part.MONO] or not int(slide_in_tune(core, tables, offset, values, source, (core[Core.CHANNEL] << 8) | key)):
        source += part[Part.TRANSPOSE] + values[Channel.PATCH + Patch.TRANSPOSE] - NO_TRANSPOSE
        part[Part.LAST_PITCH] = NOTE_ZERO_PITCH + source * SEMITONE
        _strike(core, tables, state, offset, values, key, velocity)
    set_glide(part, tables, values, values[Multi.PORTAMENTO])


@micropython.viper
def _strike_drum(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, key: int, velocity: int) -> None:
    if not int(fetch_drum(state, tables, values[Channel.KEY_MAP], key)):
        return
    if values[Multi.MODE] >= FIRST_SETUP_MODE:
        follow_drum_setup(state, values[Multi.MODE] - FIRST_SETUP_MODE, key)
    drum = octets(state, Xg.DRUM)
    setup = octets(drum, DRUM_SETUP)
    if not setup[DrumSetup.RECEIVE_NOTE_ON]:
        return
    if setup[DrumSetup.GROUP]:
        fade_voices(core, offset, VoiceByte.GROUP, setup[DrumSetup.GROUP])
    elif setup[DrumSetup.KEY_ASSIGN] == SINGLE_KEY or values[Multi.KEY_ASSIGN] == SINGLE_KEY:
        fade_voices(core, offset, VoiceByte.KEY, key)
    slot = int(claim_voice(core, offset, key, velocity))
    voice_bytes = octets(core, 4 * slot)
    voice_bytes[VoiceByte.NOTE] = drum[DRUM_NOTE]
    load_voice(core, tables, drum, slot)
    shape_note(core, tables, values, slot)
    pan_voice(core, tables, slot, int(_place(core, values, setup[DrumSetup.PAN])))
    shape_drum(core, tables, setup, slot)
    start_voice(core, slot)


@micropython.viper
def note_on(core: ptr32, tables: ptr32, state: ptr8, offset: int, values: ptr8, key: int, velocity: int) -> None:
    if not values[Multi.RECEIVE_NOTES] or not values[Channel.IS_AUDIBLE]:
        return
    if int(is_outside(key, octets(values, Multi.LOW_KEY))) or int(
        is_outside(velocity, octets(values, Multi.LOW_VELOCITY))
    ):
        return
    velocity = (velocity * values[Multi.VELOCITY_DEPTH] >> 6) + 2 * (values[Multi.VELOCITY_OFFSET] - CENTRE)
    velocity = int(within(velocity, 1, 127))
    if values[Multi.MODE]:
        _strike_drum(core, tables, state, offset, values, key, velocity)
    elif int(program_pitch(core, core[Core.CHANNEL], key)) == UNMAPPED:
        return
    elif values[Channel.GLIDE_FROM] == NO_KEY:
        _strike(core, tables, state, offset, values, key, velocity)
    else:
        _glide_to(core, tables, state, offset, values, key, velocity)


@micropython.viper
def note_off(core: ptr32, tables: ptr32, offset: int, values: ptr8, key: int) -> None:
    if not int(slide_in_tune(core, tables, offset, values, key, int(slurred_stroke(core, offset, key)))):
        release_key(core, offset, key)
        if values[Channel.HAS_LAYERED]:
            release_key(core, offset, key + LAYER_KEY)


@micropython.viper
def retune_part(core: ptr32, offset: int, values: ptr8) -> None:
    slot = int(next_voice(core, offset, 0))
    while slot and not values[Multi.MODE]:
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        key = voice_bytes[VoiceByte.KEY]
        cents = 0
        if key >= LAYER_KEY:
            cents = values[Channel.SECOND + Second.AMOUNT] >> 1
        elif values[Channel.HAS_LAYERED] and int(find_voice(core, offset, key + LAYER_KEY)):
            cents = (0 - values[Channel.SECOND + Second.AMOUNT]) >> 1
        retune(core, voice, int(scale_tuning(values, key & ~LAYER_KEY)) + cents * CENT)
        slot = int(next_voice(core, offset, slot))
