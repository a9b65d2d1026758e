"""What a WT11 instrument and an XG part have in common: keys, pedals and legato. `offset` is a part's, in `core`."""

from picoreed.dsp.layout import ANY, REMEMBERED_KEYS, Hold, Part, Voice
from picoreed.dsp.tables import GLIDE_SPEED, GLIDE_UNIT
from picoreed.portable import micropython, octets, ptr8, ptr32, words
from picoreed.synth.allocation import add_hold, drop_holds, fade_voices, find_voice
from picoreed.synth.loading import slide_voice
from picoreed.synth.orders import NO_KEY


@micropython.viper
def glide_rate(tables: ptr32, time: int) -> int:
    """For a portamento time of 0-99."""
    if not time:
        return 0
    speeds = octets(tables, GLIDE_SPEED)
    return speeds[time] * GLIDE_UNIT


@micropython.viper
def is_outside(value: int, limits: ptr8) -> int:
    """The high limit follows the low one. Crossed limits leave out the middle."""
    if limits[0] <= limits[1]:
        return ((value - limits[0]) | (limits[1] - value)) >> 31
    return ((value - limits[0]) & (limits[1] - value)) >> 31


@micropython.viper
def set_mono(part: ptr32, mono: int, quota: int) -> None:
    if mono:
        quota = 1
    else:
        part[Part.KEY_COUNT] = 0
    part[Part.MONO] = mono
    part[Part.QUOTA] = quota


@micropython.viper
def _newest_key(part: ptr32) -> int:
    if not part[Part.KEY_COUNT]:
        return NO_KEY
    return part[Part.KEYS - 1 + part[Part.KEY_COUNT]]


@micropython.viper
def lift_key(part: ptr32, key: int) -> int:
    """Returns the key that a mono part goes back to, or NO_KEY."""
    keys = words(part, Part.KEYS)
    count = part[Part.KEY_COUNT]
    kept = 0
    for index in range(count):
        if keys[index] != key:
            keys[kept] = keys[index]
            kept += 1
    if kept == count:
        return NO_KEY
    part[Part.KEY_COUNT] = kept
    return int(_newest_key(part))


@micropython.viper
def push_key(part: ptr32, key: int) -> int:
    """Returns the key that a mono part comes from, or NO_KEY."""
    if not part[Part.MONO]:
        return NO_KEY
    before = int(_newest_key(part))
    lift_key(part, key)
    if part[Part.KEY_COUNT] == REMEMBERED_KEYS:
        lift_key(part, part[Part.KEYS])
    part[Part.KEYS + part[Part.KEY_COUNT]] = key
    part[Part.KEY_COUNT] += 1
    return before


@micropython.viper
def slide(core: ptr32, offset: int, patch: ptr8, from_key: int, to_key: int, tune: int) -> int:
    """Move the voice that is held for one key to another, with this Voice.TUNE. Returns 0 if there is none."""
    if from_key == NO_KEY or to_key == NO_KEY:
        return 0
    slot = int(find_voice(core, offset, from_key))
    if slot:
        core[slot + Voice.TUNE] = tune
        slide_voice(core, patch, slot, to_key)
    return slot


@micropython.viper
def sustain(core: ptr32, offset: int, down: int) -> None:
    if down:
        add_hold(core, offset, Hold.ALL, Hold.PEDAL)
        core[offset + Part.PEDALS] = Hold.PEDAL
    else:
        drop_holds(core, offset, ANY, Hold.PEDAL)
        core[offset + Part.PEDALS] = 0


@micropython.viper
def all_notes_off(core: ptr32, offset: int) -> None:
    """As if every key were let go: what a pedal holds sounds on."""
    core[offset + Part.KEY_COUNT] = 0
    drop_holds(core, offset, ANY, Hold.KEY)


@micropython.viper
def all_sound_off(core: ptr32, offset: int) -> None:
    core[offset + Part.KEY_COUNT] = 0
    fade_voices(core, offset, Voice.ACTIVE, 1)


@micropython.viper
def reset_part(core: ptr32, offset: int, low_note: int, high_note: int) -> None:
    """Silence, with the pedal up, nothing to glide from, and every control and input at 0."""
    all_sound_off(core, offset)
    part = words(core, offset)
    for word in range(Part.TARGETS, Part.WORDS):
        part[word] = 0
    part[Part.PEDALS] = 0
    part[Part.LAST_PITCH] = 0
    part[Part.LOW_NOTE] = low_note
    part[Part.HIGH_NOTE] = high_note
