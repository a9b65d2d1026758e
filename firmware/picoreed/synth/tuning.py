"""The pitch of a key, by the MIDI Tuning Standard and by a performance's micro tuning."""

from picoreed.dsp.layout import (
    FIRST_TUNING,
    LAYER_KEY,
    SEMITONE,
    TUNING_BITS,
    UNMAPPED,
    Core,
    Lane,
    Part,
    Tuning,
    Voice,
    VoiceByte,
)
from picoreed.portable import halves, micropython, octets, ptr32, signed16


@micropython.viper
def step_of(key: int) -> int:
    """In its octave."""
    return key - 12 * ((key * 171) >> 11)


@micropython.viper
def program_pitch(core: ptr32, channel: int, key: int) -> int:
    """In semitones, with TUNING_BITS of fraction; or UNMAPPED. A program that was never sent is equal temperament."""
    lane = halves(core, 2 * Core.LANES + channel * Lane.HALVES)
    number = FIRST_TUNING + ((lane[Lane.TUNING_BANK] << 7) | lane[Lane.TUNING_PROGRAM])
    found = 0
    if number == FIRST_TUNING:
        found = Core.STORED_TUNING
    for table in range(Core.TUNINGS, Core.VOICES, Tuning.WORDS):
        if core[table + Tuning.NUMBER] == number:
            found = table
    pitch = key << TUNING_BITS
    if found:
        keys = halves(core, 2 * (found + Tuning.KEYS))
        pitch = (pitch + keys[key]) & 0xFFFF
    return pitch


@micropython.viper
def _tuned_pitch(core: ptr32, voice: ptr32) -> int:
    voice_bytes = octets(voice, 0)
    lane = halves(core, 2 * Core.LANES + voice_bytes[VoiceByte.CHANNEL] * Lane.HALVES)
    key = voice_bytes[VoiceByte.KEY] & ~LAYER_KEY
    pitch = int(program_pitch(core, voice_bytes[VoiceByte.CHANNEL], key))
    if pitch == UNMAPPED:  # it was sounding already, or is an echo
        pitch = key << TUNING_BITS
    if core[voice[Voice.PART] + Part.IS_MICRO_TUNED]:
        keys = halves(core, 2 * (Core.MICRO_TUNING + Tuning.KEYS))
        pitch = (pitch + keys[key]) & 0xFFFF
    return pitch + signed16(lane[Lane.SCALE + int(step_of(key))])


@micropython.viper
def _beyond_note(voice: ptr32, pitch: int) -> int:
    voice_bytes = octets(voice, 0)
    beyond = pitch - (voice_bytes[VoiceByte.NOTE] << TUNING_BITS)
    return (beyond >> TUNING_BITS) * SEMITONE + (((beyond & ((1 << TUNING_BITS) - 1)) * SEMITONE) >> TUNING_BITS)


@micropython.viper
def tune(core: ptr32, voice: ptr32, extra: int) -> None:
    """Set NOTE and TUNE for the voice's key and channel. NOTE is the nearest, so that key scaling follows the pitch."""
    voice_bytes = octets(voice, 0)
    pitch = int(_tuned_pitch(core, voice))
    note = (pitch + (1 << (TUNING_BITS - 1))) >> TUNING_BITS
    voice_bytes[VoiceByte.NOTE] = note & ~(note >> 31)  # the lowest key may be tuned below note 0
    voice[Voice.TUNE] = int(_beyond_note(voice, pitch)) + extra


@micropython.viper
def retune(core: ptr32, voice: ptr32, extra: int) -> None:
    """As `tune`, for a sounding voice."""
    new = int(_beyond_note(voice, int(_tuned_pitch(core, voice)))) + extra
    voice[Voice.TARGET_PITCH] += new - voice[Voice.TUNE]
    voice[Voice.TUNE] = new
