"""What the LFO and the controllers do to one voice in one block."""

from picoreed.dsp.controls import square_loss
from picoreed.dsp.layout import (
    BEND_OCTAVE,
    DARKNESS_OCTAVE,
    DELAY_BITS,
    FULL,
    LFO_BITS,
    OCTAVE,
    Control,
    Core,
    Part,
    Voice,
    VoiceHalf,
)
from picoreed.portable import const, halves, inline, micropython, ptr32, words

_FULL_ONSET = const(256)
_WIDEST_VIBRATO = const(2 * BEND_OCTAVE)


@inline
@micropython.viper
def _carrier_loss(voice: ptr32, part: ptr32, tables: ptr32) -> int:
    voice_halves = halves(voice, 0)
    loss = voice[Voice.KEY_LOSS]
    depth = part[Part.SMOOTH + Control.LEVEL_LFO] + voice_halves[VoiceHalf.KEY_LEVEL_LFO]
    if depth:
        if depth > FULL:
            depth = FULL
        # Halving a squared law leaves a linear one.
        loss += int(square_loss(tables, FULL - ((depth * part[Part.LFO_LOSS]) >> LFO_BITS))) >> 1
    return loss


@inline
@micropython.viper
def _modulator_loss(voice: ptr32, part: ptr32) -> int:
    voice_halves = halves(voice, 0)
    swing = part[Part.SMOOTH + Control.TONE_LFO] + voice_halves[VoiceHalf.KEY_TONE_LFO]
    darkness = part[Part.SMOOTH + Control.DARKNESS] + voice[Voice.KEY_DARKNESS]
    return (darkness - ((swing * part[Part.LFO_PITCH]) >> LFO_BITS)) * (OCTAVE // DARKNESS_OCTAVE)


@micropython.viper
def _follow_depths(core: ptr32, tables: ptr32, part: ptr32, onset: int) -> None:
    """Set the vibrato's swing and the tremolo for a voice whose LFO delay has reached `onset`, 0-256."""
    core[Core.LFO_ONSET] = onset
    lfo = words(core, part[Part.LFO_PART])
    depth = lfo[Part.VIBRATO_DEPTH] * onset + lfo[Part.SMOOTH + Control.VIBRATO]
    if depth > FULL:
        depth = FULL
    core[Core.LFO_SWING] = ((depth * part[Part.VIBRATO_SPAN]) >> 16) + part[Part.SMOOTH + Control.PITCH_LFO]
    core[Core.LFO_TREMOLO] = 0
    if part[Part.TREMOLO_SPAN]:
        depth = lfo[Part.TREMOLO_DEPTH] * onset + lfo[Part.SMOOTH + Control.TREMOLO]
        if depth > FULL:
            depth = FULL
        deepest = (int(square_loss(tables, FULL - depth)) * part[Part.TREMOLO_SPAN]) >> 2
        core[Core.LFO_TREMOLO] = ((deepest >> 8) * lfo[Part.LFO_LOSS]) >> (LFO_BITS - 8)


@inline
@micropython.viper
def _advance_onset(voice: ptr32, lfo: ptr32) -> int:
    delay = voice[Voice.LFO_DELAY]
    if not delay >> (DELAY_BITS + 1):
        steps = words(lfo, delay >> DELAY_BITS)  # so that the fade has its own
        delay += steps[Part.LFO_DELAY_STEP]
        voice[Voice.LFO_DELAY] = delay
        if not delay >> DELAY_BITS:
            return 0
        if not delay >> (DELAY_BITS + 1):
            return (delay >> (DELAY_BITS - 8)) & 0xFF
    return _FULL_ONSET


@inline
@micropython.viper
def modulate(core: ptr32, tables: ptr32, part: ptr32, voice: ptr32) -> int:
    """Move on by one modulation step, and set the voice's three losses. Returns the vibrato, as a pitch."""
    lfo = words(core, part[Part.LFO_PART])
    onset = int(_advance_onset(voice, lfo))
    if onset != core[Core.LFO_ONSET]:  # most of a part's voices have the same
        _follow_depths(core, tables, part, onset)
    voice[Voice.TREMOLO] = core[Core.LFO_TREMOLO]
    voice_halves = halves(voice, 0)
    swing = core[Core.LFO_SWING] + voice_halves[VoiceHalf.KEY_PITCH_LFO]
    if swing > _WIDEST_VIBRATO:
        swing = _WIDEST_VIBRATO
    voice[Voice.CARRIER_LOSS] = int(_carrier_loss(voice, part, tables))
    voice[Voice.MODULATOR_LOSS] = int(_modulator_loss(voice, part))
    return ((swing * lfo[Part.LFO_PITCH]) >> LFO_BITS) * (OCTAVE // BEND_OCTAVE)
