"""A voice's pitch: what portamento and the pitch envelope have in common in each kind."""

from picoreed.dsp.layout import OCTAVE_BITS, SEMITONE, SWEEP_BITS, Part, Voice, VoiceHalf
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
