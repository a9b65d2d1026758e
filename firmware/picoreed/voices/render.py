"""One voice over one block, in two steps. `advance_voice` moves its pitches and gains on, and `sound_voice` then makes
its samples. Between them, `before` keeps the gains that the block starts from."""

from picoreed.dsp.layout import (
    FADE_BLOCKS,
    MODULATION_BLOCKS,
    Bus,
    Core,
    Hold,
    Op,
    OpByte,
    Part,
    Voice,
    VoiceByte,
)
from picoreed.dsp.operators import run_operators
from picoreed.dsp.tables import EXP, FADE_LOSS
from picoreed.portable import const, inline, micropython, octets, ptr32, words
from picoreed.voices.brightness import tame_brightness
from picoreed.voices.four_op.feedback import sound_op4
from picoreed.voices.four_op.levels import advance_four_op, skip_instant_ramps, survey_four_op
from picoreed.voices.four_op.pitch import modulate_four_op
from picoreed.voices.six_op.feedback import sound_six_op_feedback
from picoreed.voices.six_op.levels import advance_six_op, survey_six_op
from picoreed.voices.six_op.pitch import modulate_six_op

_SURVEY_MASK = const(15)  # each voice is surveyed every 16 blocks


@inline
@micropython.viper
def is_six_op(voice: ptr32) -> int:
    voice_bytes = octets(voice, 0)
    return voice_bytes[VoiceByte.KIND]


@micropython.viper
def _advance_fade(voice: ptr32) -> int:
    voice_bytes = octets(voice, 0)
    fade = voice_bytes[VoiceByte.FADE] - 1
    if voice_bytes[VoiceByte.FADING]:
        fade += 2
        if fade >= FADE_BLOCKS:
            fade = FADE_BLOCKS
            voice[Voice.ACTIVE] = 0
    voice_bytes[VoiceByte.FADE] = fade
    return fade


@micropython.viper
def _ease(voice: ptr32, before: ptr32) -> None:
    """Let each gain go only part of the way, so that a slur or a knob makes no click.

    Modulators fall fast, and rise slowly during a glide, so that a high pitch is not heard with a low key's brightness.
    """
    voice_bytes = octets(voice, 0)
    rise = 2
    if voice[Voice.PITCH] > voice[Voice.TARGET_PITCH] and voice_bytes[VoiceByte.HOLDS] == Hold.KEY:
        rise = 6
    else:
        voice_bytes[VoiceByte.EASING] -= 1
        if not voice_bytes[VoiceByte.EASING]:
            voice_bytes[VoiceByte.HOLDS] &= ~Hold.BREATH
    op = words(voice, Voice.OPS)
    for index in range(voice_bytes[VoiceByte.OPERATORS] * (1 - voice_bytes[VoiceByte.FADING])):
        op_bytes = octets(op, 0)
        gap = op[Op.GAIN] - before[index]
        if gap ^ (gap >> 31) < before[index] >> 3 and rise < 3:  # a step of a knob
            gap >>= 3
        elif op_bytes[OpByte.TARGET] == Bus.PART:
            gap >>= 2
        elif gap < 0:
            gap -= gap >> 2
        else:
            gap >>= rise
        op[Op.GAIN] = before[index] + gap
        op = words(op, voice_bytes[VoiceByte.OPERATOR_SIZE] >> 2)


@inline
@micropython.viper
def advance_voice(core: ptr32, tables: ptr32, part: ptr32, voice: ptr32, before: ptr32) -> None:
    voice_bytes = octets(voice, 0)
    started = voice_bytes[VoiceByte.STARTED]
    turn = (core[Core.BLOCK] + voice[Voice.SERIAL]) * started  # so that the voices take turns at occasional work
    has_moved = part[Part.HAS_MOVED] | voice_bytes[VoiceByte.EASING]
    if not turn & (MODULATION_BLOCKS - 1):
        has_moved = 1
        if int(is_six_op(voice)):
            modulate_six_op(core, tables, part, voice)
        else:
            modulate_four_op(core, tables, part, voice)
    carrier_loss = part[Part.CARRIER_LOSS] + voice[Voice.CARRIER_LOSS]
    if voice_bytes[VoiceByte.FADING] | voice_bytes[VoiceByte.FADE]:
        has_moved = 1
        carrier_loss += tables[FADE_LOSS + int(_advance_fade(voice))]
    elif not started and not int(is_six_op(voice)):
        skip_instant_ramps(voice, words(part, Part.BIAS_LOSS), words(tables, EXP), carrier_loss)
    if int(is_six_op(voice)):
        advance_six_op(core, tables, part, voice, before, carrier_loss, has_moved)
    else:
        advance_four_op(voice, before, words(part, Part.BIAS_LOSS), words(tables, EXP), carrier_loss, has_moved)
    if voice[Voice.MODULATOR_LOSS] < 0:
        tame_brightness(voice, tables, before)
    if not has_moved:  # one test, for most blocks, in place of the two below
        return
    if voice_bytes[VoiceByte.EASING]:
        _ease(voice, before)
    if not turn & _SURVEY_MASK:
        if int(is_six_op(voice)):
            survey_six_op(voice, words(tables, EXP), carrier_loss)
        else:
            survey_four_op(voice, words(tables, EXP), carrier_loss)
        voice_bytes[VoiceByte.STARTED] = 1


@inline
@micropython.viper
def sound_feedback(core: ptr32, tables: ptr32, voice: ptr32, before: ptr32, filled: int) -> int:
    """Run the operators that `run_operators` cannot, which come first. Returns how many those were."""
    if int(is_six_op(voice)):
        return int(sound_six_op_feedback(core, tables, voice, before, filled))
    return int(sound_op4(core, tables, voice, before[0], filled))


@inline
@micropython.viper
def sound_voice(core: ptr32, tables: ptr32, voice: ptr32, before: ptr32, filled: int) -> int:
    """Add the block to Bus.PART, or overwrite it if it is not `filled`. Returns whether it is now."""
    done = int(sound_feedback(core, tables, voice, before, filled))
    return int(run_operators(core, tables, voice, before, filled, done))
