"""Who gets a voice, and who loses one.

A note is three calls: `claim_voice`, `load_voice` and `start_voice`. Until the last, the audio plane cannot see it.
"""

from picoreed.dsp.layout import (
    ANY,
    BLOCK_MICROS,
    DECIBEL,
    FADE_BLOCKS,
    GAIN_BITS,
    LAYER_KEY,
    OPERATORS,
    SERIAL_MASK,
    SPARE_SLOTS,
    SWEEP_RELEASE,
    Core,
    Hold,
    Part,
    Voice,
    VoiceByte,
)
from picoreed.dsp.overload import quietest_voice
from picoreed.dsp.pitch import sweep_level
from picoreed.portable import allow_interrupts, const, hold_interrupts, micropython, octets, ptr32, words
from picoreed.voices.kinds import attacks_quickly, peak_loss, present_loss, start_envelopes

_AS_LOUD = const(3 * DECIBEL)
_DROWNED = const(24 * DECIBEL)  # this far under a new note, an old one cannot add a spike to it
_NEARLY_FULL = const(BLOCK_MICROS * 7 // 8)
_HELD_RANK = const(1 << 29)


@micropython.viper
def _free_slot(core: ptr32) -> int:
    """When the spare slots, or the time that they stand for, are in use too, the fade nearest its end is cut short."""
    free = 0
    best = int(Core.VOICES)
    furthest = -1
    room = (core[Core.POLYPHONY] + SPARE_SLOTS - 1) * OPERATORS
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.ACTIVE]:
            room -= voice_bytes[VoiceByte.OPERATORS]
            if voice_bytes[VoiceByte.FADING] and voice_bytes[VoiceByte.FADE] > furthest:
                furthest = voice_bytes[VoiceByte.FADE]
                best = slot
        elif not free:
            free = slot
    if free and (room >= 0 or furthest < 0):
        return free
    return best


@micropython.viper
def claim_voice(core: ptr32, part_offset: int, key: int, velocity: int) -> int:
    """Returns the offset of a blank voice that belongs to this key. Its NOTE is yet to be set."""
    slot = int(_free_slot(core))
    voice = words(core, slot)
    voice[Voice.ACTIVE] = 0  # first
    for word in range(Voice.OPS):
        voice[word] = 0
    voice = words(core, slot)
    voice_bytes = octets(voice, 0)
    serial = (core[Core.SERIAL] + 1) & SERIAL_MASK
    core[Core.SERIAL] = serial
    voice[Voice.SERIAL] = serial
    voice[Voice.PART] = part_offset
    voice_bytes[VoiceByte.HOLDS] = Hold.KEY | core[part_offset + Part.PEDALS]
    voice_bytes[VoiceByte.KEY] = key
    voice_bytes[VoiceByte.CHANNEL] = core[Core.CHANNEL]
    voice_bytes[VoiceByte.VELOCITY] = velocity
    return slot


@micropython.viper
def _retire(voice: ptr32) -> int:
    """This and the next two return the number of operators that they have freed."""
    voice_bytes = octets(voice, 0)
    voice_bytes[VoiceByte.FADING] = 1
    if not voice_bytes[VoiceByte.STARTED]:
        voice[Voice.ACTIVE] = 0
    return voice_bytes[VoiceByte.OPERATORS]


@micropython.viper
def _steal(voice: ptr32, busy_micros: int) -> int:
    """Near full load it fades in half the time, because it costs as much as the voice that follows it."""
    voice_bytes = octets(voice, 0)
    if busy_micros > _NEARLY_FULL and not voice_bytes[VoiceByte.FADE]:
        voice_bytes[VoiceByte.FADE] = FADE_BLOCKS // 2
    return int(_retire(voice))


@micropython.viper
def _replace(old: ptr32, new: ptr32) -> int:
    """Cross-fade, so that two notes of one pitch cannot add up to a spike."""
    new_bytes = octets(new, 0)
    old_bytes = octets(old, 0)
    if old_bytes[VoiceByte.STARTED] and int(present_loss(old)) < int(peak_loss(new)) + _DROWNED:
        new_bytes[VoiceByte.FADE] = FADE_BLOCKS
    return int(_retire(old))


@micropython.viper
def _covers(new: ptr32, old: ptr32) -> int:
    """Whether striking a key again is at once as loud as what still rings of it. If not, the old note rings on."""
    new_bytes = octets(new, 0)
    old_bytes = octets(old, 0)
    if old_bytes[VoiceByte.HOLDS] & Hold.KEY or new_bytes[VoiceByte.OWN_MIX] or not int(attacks_quickly(new)):
        return 0
    if int(peak_loss(new)) > int(present_loss(old)) + _AS_LOUD:
        return 0
    return 1


@micropython.viper
def _next_to_go(core: ptr32, part_offset: int) -> int:
    """Of a part's voices: the quietest of those in their release, or else the oldest."""
    chosen = 0
    lowest_rank = _HELD_RANK + 1
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.ACTIVE] and voice[Voice.PART] == part_offset and not voice_bytes[VoiceByte.FADING]:
            rank = voice[Voice.LOUDNESS]
            if voice_bytes[VoiceByte.HOLDS]:
                rank = _HELD_RANK - ((core[Core.SERIAL] - voice[Voice.SERIAL]) & (SERIAL_MASK >> 1))
            if rank < lowest_rank:
                lowest_rank = rank
                chosen = slot
    return chosen


@micropython.viper
def _make_room(core: ptr32, new: ptr32) -> None:
    new_bytes = octets(new, 0)
    part_offset = new[Voice.PART]
    key = new_bytes[VoiceByte.KEY]
    room = core[Core.VOICE_LIMIT] * OPERATORS  # in operators
    in_part = 0
    same_key = 0
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.ACTIVE] and not voice_bytes[VoiceByte.FADING]:
            room -= voice_bytes[VoiceByte.OPERATORS]
            if voice[Voice.PART] == part_offset:
                in_part += 1
                if voice_bytes[VoiceByte.KEY] == key:
                    same_key = slot

    quota = core[part_offset + Part.QUOTA]
    if same_key and int(_covers(new, words(core, same_key))):
        room += int(_replace(words(core, same_key), new))
        in_part -= 1
    if room < new_bytes[VoiceByte.OPERATORS] and in_part > core[part_offset + Part.SHARE] and in_part < quota:
        room += int(_steal(words(core, int(_next_to_go(core, part_offset))), core[Core.BUSY_MICROS]))
    while in_part and in_part >= quota and key < LAYER_KEY:
        voice = words(core, int(_next_to_go(core, part_offset)))
        if quota == 1:
            room += int(_replace(voice, new))
        else:
            room += int(_retire(voice))
        in_part -= 1
    while room < new_bytes[VoiceByte.OPERATORS]:
        slot = int(quietest_voice(core))
        if not slot:  # one voice may always sound
            break
        room += int(_steal(words(core, slot), core[Core.BUSY_MICROS]))
    core[Core.STARTED_OPERATORS] = (core[Core.STARTED_OPERATORS] + new_bytes[VoiceByte.OPERATORS]) & SERIAL_MASK


@micropython.viper
def start_voice(core: ptr32, slot: int) -> None:
    """Key on. Takes a voice from another note if the part or the board has none to spare."""
    voice = words(core, slot)
    part = words(core, voice[Voice.PART])
    voice[Voice.SWEEP] += int(sweep_level(voice, SWEEP_RELEASE))
    voice[Voice.LOUDNESS] = OPERATORS << GAIN_BITS  # the last to be stolen, until it has been heard
    voice[Voice.PITCH] = voice[Voice.TARGET_PITCH]
    if part[Part.GLIDE_RATE] and part[Part.LAST_PITCH]:
        voice[Voice.GLIDE_RATE] = part[Part.GLIDE_RATE]
        voice[Voice.PITCH] = part[Part.LAST_PITCH]
    part[Part.LAST_PITCH] = voice[Voice.TARGET_PITCH]
    start_envelopes(core, voice)

    lfo = words(core, part[Part.LFO_PART])
    hold_interrupts()
    _make_room(core, voice)
    if lfo[Part.LFO_SYNC]:
        lfo[Part.LFO_PHASE] = lfo[Part.LFO_SYNC] - 1
    voice[Voice.ACTIVE] = 1
    allow_interrupts()


@micropython.viper
def find_voice(core: ptr32, part_offset: int, key: int) -> int:
    """The offset of a voice of this part that is held for `key`, or 0."""
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if not voice[Voice.ACTIVE] or voice_bytes[VoiceByte.FADING] or not voice_bytes[VoiceByte.HOLDS]:
            continue
        if voice[Voice.PART] == part_offset and voice_bytes[VoiceByte.KEY] == key:
            return slot
    return 0


@micropython.viper
def next_voice(core: ptr32, part_offset: int, after: int) -> int:
    """The offset of the part's next sounding voice, or 0. To start, `after` is 0."""
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if slot <= after or not voice[Voice.ACTIVE]:
            continue
        if voice[Voice.PART] == part_offset and not voice_bytes[VoiceByte.FADING]:
            return slot
    return 0


@micropython.viper
def add_hold(core: ptr32, part_offset: int, having: int, hold: int) -> None:
    """A pedal catches the part's voices that have any of the holds `having`."""
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.PART] == part_offset and voice_bytes[VoiceByte.HOLDS] & having:
            voice_bytes[VoiceByte.HOLDS] |= hold


@micropython.viper
def drop_holds(core: ptr32, part_offset: int, holds: int) -> None:
    """From all of a part's voices. A voice with no hold left begins its release."""
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.PART] == part_offset:
            voice_bytes[VoiceByte.HOLDS] &= ~holds


@micropython.viper
def fade_voices(core: ptr32, part_offset: int, field: int, value: int) -> None:
    """Silence, without a click, the part's voices whose VoiceByte `field` has this `value`; with ANY, all."""
    for slot in range(Core.VOICES, core[Core.END], Voice.WORDS):
        voice = words(core, slot)
        voice_bytes = octets(voice, 0)
        if voice[Voice.PART] == part_offset and (value == ANY or voice_bytes[field] == value):
            voice_bytes[VoiceByte.FADING] = 1
            if not voice_bytes[VoiceByte.STARTED]:
                voice_bytes[VoiceByte.FADE] = FADE_BLOCKS  # never to be heard
