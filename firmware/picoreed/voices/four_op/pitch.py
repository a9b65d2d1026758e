"""A 4-operator voice's pitch envelope, bend and phase steps."""

from picoreed.dsp.layout import (
    BEND_OCTAVE,
    FAMILY_BITS,
    GAIN_BITS,
    OCTAVE,
    OCTAVE_BITS,
    OPERATORS,
    SEMITONE,
    SWEEP_RELEASE,
    Control,
    Op,
    Part,
    Voice,
    VoiceByte,
    VoiceHalf,
)
from picoreed.dsp.modulation import modulate
from picoreed.dsp.pitch import advance_glide, approach, sweep_level
from picoreed.dsp.rates import unpack_rate
from picoreed.dsp.tables import EXP, EXP_SHIFT, NOTE_ZERO_PITCH
from picoreed.portable import const, halves, inline, micropython, octets, ptr32, words
from picoreed.voices.four_op.layout import FourHalf, FourOp

_FREQUENCY_BITS = const(15 + FAMILY_BITS)  # a Q15 mantissa times FourHalf.FAMILY
_RANGE_MARGIN = const(SEMITONE * 3 // 2)  # so that tuning alone never throws an end note by an octave
_ZERO_NOTE = const((NOTE_ZERO_PITCH + SEMITONE // 2) // SEMITONE)


@inline
@micropython.viper
def tune_operators(voice: ptr32, tables: ptr32, pitch: int) -> None:
    pair = words(tables, EXP + ((pitch >> EXP_SHIFT) & 0xFF))
    below = pair[0]
    between = ((pair[1] - below) * (pitch & ((1 << EXP_SHIFT) - 1))) >> EXP_SHIFT
    mantissa = (below + between) >> (GAIN_BITS - 15)
    shift = _FREQUENCY_BITS - (pitch >> OCTAVE_BITS)
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        op_halves = halves(op, 0)
        # Multiplying last keeps operators of one family exactly in phase, as on the chip.
        op[Op.STEP] = (((mantissa * op_halves[FourHalf.FAMILY]) >> shift) + op[FourOp.DETUNE]) * op_halves[
            FourHalf.MULTIPLE
        ]
        op = words(op, FourOp.WORDS)


@micropython.viper
def _folded(pitch: int, low_note: int, high_note: int) -> int:
    while pitch > high_note * SEMITONE + (NOTE_ZERO_PITCH + _RANGE_MARGIN):
        pitch -= OCTAVE
    while pitch < low_note * SEMITONE + (NOTE_ZERO_PITCH - _RANGE_MARGIN):
        pitch += OCTAVE
    return pitch


@inline
@micropython.viper
def _advance_pitch(voice: ptr32, part: ptr32) -> int:
    """Move on by one modulation step. Returns the pitch without vibrato, moved by octaves into the part's range."""
    voice_bytes = octets(voice, 0)
    pitch = int(advance_glide(voice, part))
    stage = voice_bytes[VoiceByte.SWEEP_STAGE]
    if not voice_bytes[VoiceByte.HOLDS]:
        stage = SWEEP_RELEASE
    sweep = voice[Voice.SWEEP]
    level = int(sweep_level(voice, stage))
    if sweep != level:
        rates = halves(voice, VoiceHalf.SWEEP_RATES)
        sweep = int(approach(sweep, level, int(unpack_rate(rates[stage]))))
        voice[Voice.SWEEP] = sweep
    if stage == 0 and sweep == level:
        voice_bytes[VoiceByte.SWEEP_STAGE] = 1

    pitch += sweep + part[Part.SMOOTH + Control.BEND] * (OCTAVE // BEND_OCTAVE)
    note = ((pitch * 3) >> (OCTAVE_BITS - 2)) - _ZERO_NOTE  # to within the margin
    if note < part[Part.LOW_NOTE] or note > part[Part.HIGH_NOTE]:
        pitch = int(_folded(pitch, part[Part.LOW_NOTE], part[Part.HIGH_NOTE]))
    if voice[Voice.KEY_BEND]:
        pitch = int(_folded(pitch + voice[Voice.KEY_BEND] * (OCTAVE // BEND_OCTAVE), 0, 127))
    return pitch


@inline
@micropython.viper
def modulate_four_op(core: ptr32, tables: ptr32, part: ptr32, voice: ptr32) -> None:
    vibrato = int(modulate(core, tables, part, voice))
    tune_operators(voice, tables, int(_advance_pitch(voice, part)) + vibrato)
