"""A voice's pitch: what portamento and the pitch envelope have in common in each kind."""

from picoreed.dsp.layout import OCTAVE_BITS, SEMITONE, SWEEP_BITS, Part, Voice, VoiceHalf
from picoreed.dsp.ranges import within
from picoreed.dsp.tables import DETUNE_UNIT, NOTE_ZERO_PITCH
from picoreed.portable import halves, inline, micropython, ptr32, signed16


@inline
@micropython.viper
def approach(value: int, target: int, step: int) -> int:
    if value < target - step:
        return value + step
    if value > target + step:
        return value - step
    return target


@inline
@micropython.viper
def sweep_level(voice: ptr32, stage: int) -> int:
    levels = halves(voice, stage)
    level = levels[VoiceHalf.SWEEP_LEVELS]
    if not level:  # as it nearly always is
        return 0
    return (signed16(level & 0xFFFF) * SEMITONE) >> SWEEP_BITS


@inline
@micropython.viper
def advance_glide(voice: ptr32, part: ptr32) -> int:
    """Move on by one modulation step. Returns the voice's PITCH."""
    pitch = voice[Voice.TARGET_PITCH]
    distance = pitch - voice[Voice.PITCH]
    if distance and voice[Voice.GLIDE_RATE]:
        if distance < 0:
            distance = 0 - distance
        spurts = (distance * part[Part.GLIDE_SPURT]) >> OCTAVE_BITS
        pitch = int(approach(voice[Voice.PITCH], pitch, voice[Voice.GLIDE_RATE] * (1 + spurts)))
    voice[Voice.PITCH] = pitch
    return pitch


@micropython.viper
def aim_at_note(voice: ptr32, part: ptr32, note: int) -> None:
    """An instrument's detune narrows as the note rises, as on the TX81Z."""
    detune = part[Part.DETUNE] * ((172 - int(within(note, 13, 108))) >> 2) * DETUNE_UNIT
    voice[Voice.TARGET_PITCH] = NOTE_ZERO_PITCH + note * SEMITONE + detune + voice[Voice.TUNE]
