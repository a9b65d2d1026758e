"""What a WT11 instrument and an XG part have in common: keys, pedals and legato.

`offset` is a part's, in `core`. A stroke is `channel << 8 | key`.
"""

from picoreed.dsp.layout import (
    ANY,
    BLOWN_VELOCITY,
    DECIBEL,
    EASING_BLOCKS,
    LAYER_KEY,
    MAX_VOICES,
    REMEMBERED_KEYS,
    SERIAL_MASK,
    Core,
    Hold,
    Input,
    Lane,
    Part,
    Voice,
    VoiceByte,
)
from picoreed.memory.voice_format import Patch
from picoreed.portable import const, micropython, octets, ptr8, ptr16, ptr32, signed16, words
from picoreed.synth.allocation import add_hold, claim_voice, drop_holds, fade_voices, find_voice, next_voice
from picoreed.synth.mpe import express, zone_of
from picoreed.synth.orders import NO_KEY
from picoreed.synth.tuning import tune
from picoreed.voices.kinds import load_voice, peak_loss, present_loss

_DIED_AWAY = const(12 * DECIBEL)


@micropython.viper
def is_outside(value: int, limits: ptr8) -> int:
    """The high limit follows the low one. Crossed limits leave out the middle."""
    if limits[0] <= limits[1]:
        return ((value - limits[0]) | (limits[1] - value)) >> 31
    return ((value - limits[0]) & (limits[1] - value)) >> 31


@micropython.viper
def set_mono(part: ptr32, mono: int, share: int) -> None:
    part[Part.QUOTA] = MAX_VOICES
    if mono:
        part[Part.QUOTA] = 1
    else:
        part[Part.KEY_COUNT] = 0
    part[Part.MONO] = mono
    part[Part.SHARE] = share


@micropython.viper
def _newest_stroke(part: ptr32) -> int:
    if not part[Part.KEY_COUNT]:
        return NO_KEY
    return part[Part.KEYS - 1 + part[Part.KEY_COUNT]]


@micropython.viper
def _lift_key(part: ptr32, key: int) -> int:
    """Forget the key's oldest stroke. Returns the stroke that a mono part goes back to, or NO_KEY."""
    strokes = words(part, Part.KEYS)
    count = part[Part.KEY_COUNT]
    kept = 0
    for index in range(count):
        if strokes[index] & 0xFF != key or kept != index:
            strokes[kept] = strokes[index]
            kept += 1
    if kept == count:
        return NO_KEY
    part[Part.KEY_COUNT] = kept
    return int(_newest_stroke(part))


@micropython.viper
def push_key(core: ptr32, part: ptr32, key: int) -> int:
    """Returns the key that a mono part comes from, or NO_KEY."""
    if not part[Part.MONO]:
        return NO_KEY
    before = int(_newest_stroke(part)) & 0xFF
    if before != key:  # only the sounding key can be down twice, so that a lost Note Off does not last
        _lift_key(part, key)
    if part[Part.KEY_COUNT] == REMEMBERED_KEYS:
        _lift_key(part, part[Part.KEYS] & 0xFF)
    part[Part.KEYS + part[Part.KEY_COUNT]] = (core[Core.CHANNEL] << 8) | key
    part[Part.KEY_COUNT] += 1
    return before


@micropython.viper
def _load_note(core: ptr32, tables: ptr32, patch: ptr8, slot: int, extra_tune: int) -> None:
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    if core[voice[Voice.PART] + Part.INPUTS + Input.IS_BLOWN]:
        voice_bytes[VoiceByte.VELOCITY] = BLOWN_VELOCITY
    tune(core, voice, extra_tune)
    express(core, voice)
    load_voice(core, tables, patch, slot)


@micropython.viper
def _breath_holds(core: ptr32, voice: ptr32) -> int:
    """Whether a note is being blown, and has not died away as a struck one does, so that the next can be slurred."""
    inputs = words(core, voice[Voice.PART] + Part.INPUTS)
    if inputs[Input.IS_BLOWN] and int(present_loss(voice)) < int(peak_loss(voice)) + _DIED_AWAY:
        return inputs[Input.BREATH]
    return 0


@micropython.viper
def _held_by_breath(core: ptr32, offset: int, layer: int) -> int:
    """The offset of a voice whose key has only just been let go, or 0. It is held by a key again."""
    slot = 0
    while core[offset + Part.INPUTS + Input.IS_BLOWN]:
        slot = int(next_voice(core, offset, slot))
        voice_bytes = octets(core, 4 * slot)
        if not slot:
            break
        if voice_bytes[VoiceByte.HOLDS] == Hold.BREATH and voice_bytes[VoiceByte.KEY] & LAYER_KEY == layer:
            voice_bytes[VoiceByte.HOLDS] = Hold.KEY | core[offset + Part.PEDALS]
            break
    return slot


@micropython.viper
def slurred_stroke(core: ptr32, offset: int, key: int) -> int:
    """Call at a Note Off. Returns the stroke that takes over the key's voice, or NO_KEY.

    In mono that is an earlier one. Under breath it may be the next, sent a moment too soon, whose own voice then goes.
    """
    part = words(core, offset)
    next_key = core[Core.NEXT_KEY]
    if part[Part.MONO] or next_key == NO_KEY or not part[Part.INPUTS + Input.IS_BLOWN] or part[Part.PEDALS]:
        return int(_lift_key(part, key))
    slot = int(find_voice(core, offset, key))
    if not slot or not int(_breath_holds(core, words(core, slot))) or not int(find_voice(core, offset, next_key)):
        return NO_KEY
    fade_voices(core, offset, VoiceByte.KEY, next_key)
    fade_voices(core, offset, VoiceByte.KEY, next_key + LAYER_KEY)
    return (core[Core.CHANNEL] << 8) | next_key


@micropython.viper
def new_note(core: ptr32, tables: ptr32, offset: int, patch: ptr8, key: int, velocity: int, extra_tune: int) -> int:
    """Returns a voice that is ready for `start_voice`."""
    slot = int(claim_voice(core, offset, key, velocity))
    _load_note(core, tables, patch, slot, extra_tune)
    return slot


@micropython.viper
def slide(core: ptr32, tables: ptr32, offset: int, patch: ptr8, from_key: int, stroke: int, extra_tune: int) -> int:
    """Give the voice that is held for one key, or with NO_KEY by breath, to another stroke. Returns 0 if there is none.

    It is loaded afresh for its new key, so the mode must shape it again.
    """
    if stroke == NO_KEY:
        return 0
    if from_key == NO_KEY:
        slot = int(_held_by_breath(core, offset, stroke & LAYER_KEY))
    else:
        slot = int(find_voice(core, offset, from_key))
    if not slot:
        return 0
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    if voice_bytes[VoiceByte.KIND] != patch[Patch.KIND]:  # it is left from an earlier program
        if from_key == NO_KEY:
            voice_bytes[VoiceByte.HOLDS] = 0
        return 0
    voice_bytes[VoiceByte.KEY] = stroke & 0xFF
    voice_bytes[VoiceByte.CHANNEL] = stroke >> 8
    voice[Voice.GLIDE_RATE] = core[offset + Part.LEGATO_GLIDE_RATE]
    easing = voice_bytes[VoiceByte.STARTED] * EASING_BLOCKS
    if from_key == stroke & 0xFF:  # only its velocity can have changed, and its breath must not be held up
        easing >>= 3
    voice_bytes[VoiceByte.EASING] = easing
    _load_note(core, tables, patch, slot, extra_tune)
    core[offset + Part.LAST_PITCH] = voice[Voice.TARGET_PITCH]
    return slot


@micropython.viper
def take_breath(core: ptr32, offset: int, lane: ptr16) -> int:
    """Into the part's inputs. Returns the stroke of a note that began before breath was known of, or NO_KEY."""
    inputs = words(core, offset + Part.INPUTS)
    was_blown = inputs[Input.IS_BLOWN]
    inputs[Input.BREATH] = signed16(lane[Lane.BREATH])
    inputs[Input.IS_BLOWN] = lane[Lane.IS_BLOWN]
    if inputs[Input.IS_BLOWN] > was_blown and lane[Lane.KEYS_DOWN] == 1:
        return (core[Core.CHANNEL] << 8) | lane[Lane.STRUCK_KEY]
    return NO_KEY


@micropython.viper
def release_key(core: ptr32, offset: int, key: int) -> None:
    """First on, first off, within a part or within ANY. An MPE member releases only its own notes."""
    is_member = int(zone_of(core, core[Core.CHANNEL]))
    oldest = 0
    greatest_age = -1
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice_bytes[VoiceByte.KEY] != key or not voice_bytes[VoiceByte.HOLDS] & Hold.KEY or not voice[Voice.ACTIVE]:
            continue
        if voice_bytes[VoiceByte.FADING] or (voice[Voice.PART] != offset and offset != ANY):
            continue
        age = (core[Core.SERIAL] - voice[Voice.SERIAL]) & SERIAL_MASK
        if age > greatest_age and (voice_bytes[VoiceByte.CHANNEL] == core[Core.CHANNEL] or not is_member):
            greatest_age = age
            oldest = slot
    if oldest:
        voice_bytes = octets(core, 4 * oldest)
        if voice_bytes[VoiceByte.HOLDS] == Hold.KEY and int(_breath_holds(core, words(core, oldest))):
            voice_bytes[VoiceByte.EASING] = EASING_BLOCKS  # first
            voice_bytes[VoiceByte.HOLDS] |= Hold.BREATH
        voice_bytes[VoiceByte.HOLDS] &= ~Hold.KEY


@micropython.viper
def sustain(core: ptr32, offset: int, down: int) -> None:
    if down:
        add_hold(core, offset, Hold.ALL, Hold.PEDAL)
        core[offset + Part.PEDALS] = Hold.PEDAL
    else:
        drop_holds(core, offset, Hold.PEDAL)
        core[offset + Part.PEDALS] = 0


@micropython.viper
def all_notes_off(core: ptr32, offset: int) -> None:
    """As if every key were let go: what a pedal holds sounds on."""
    core[offset + Part.KEY_COUNT] = 0
    drop_holds(core, offset, Hold.KEY)


@micropython.viper
def all_sound_off(core: ptr32, offset: int) -> None:
    core[offset + Part.KEY_COUNT] = 0
    fade_voices(core, offset, VoiceByte.KEY, ANY)


@micropython.viper
def reset_part(core: ptr32, offset: int) -> None:
    """Silence, with the pedal up, nothing to glide from, and every control and input at 0."""
    all_sound_off(core, offset)
    part = words(core, offset)
    for word in range(Part.TARGETS, Part.WORDS):
        part[word] = 0
    part[Part.PEDALS] = 0
    part[Part.LAST_PITCH] = 0
    part[Part.GLIDE_SPURT] = 0
    part[Part.IS_GLISSANDO] = 0
    part[Part.LOW_NOTE] = 0
    part[Part.HIGH_NOTE] = 127
