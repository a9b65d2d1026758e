"""A 6-operator voice's pitch envelope, glissando and phase steps."""

from picoreed.dsp.layout import (
    BEND_OCTAVE,
    CYCLE_BITS,
    GAIN_BITS,
    OCTAVE,
    OCTAVE_BITS,
    SEMITONE,
    SIX_OPERATORS,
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
from picoreed.dsp.tables import EXP, EXP_SHIFT, FIXED_ZERO_PITCH, SIX_WIRING
from picoreed.portable import const, halves, inline, micropython, octets, ptr32, words
from picoreed.voices.six_op.layout import (
    GOAL_BITS,
    HOLDING_STAGE,
    PITCH_OFFSET_BITS,
    RATIO_ZERO,
    SIX_OP_WORDS,
    SixByte,
    SixHalf,
    Trait,
    Wiring,
)

_HIGHEST_PITCH = const((CYCLE_BITS - 5) * OCTAVE - 1)  # half the sample rate
_TOP_SHIFT = const(CYCLE_BITS - 2 - GAIN_BITS)  # from an item of EXP to a phase step in the octave under that
_SIXTEENTH_BITS = const(OCTAVE_BITS - 4)
_ROUNDING = const(64)  # a level is kept in semitones, and so can lie just under its sixteenth
_SWEEP_STEPS = const(2)  # of modulation, from one move to the next


@micropython.viper
def tune_six_op(voice: ptr32, tables: ptr32, note_pitch: int) -> None:
    note_pitch -= RATIO_ZERO << PITCH_OFFSET_BITS
    op = words(voice, Voice.OPS)
    for _ in range(SIX_OPERATORS):
        op_bytes = octets(op, 0)
        op_halves = halves(op, 0)
        pitch = note_pitch
        if op_bytes[SixByte.TRAITS] & Trait.FIXED:
            pitch = FIXED_ZERO_PITCH
        pitch += op_halves[SixHalf.PITCH] << PITCH_OFFSET_BITS
        shift = (_HIGHEST_PITCH >> OCTAVE_BITS) - (pitch >> OCTAVE_BITS)
        if shift < 0:
            pitch = _HIGHEST_PITCH
            shift = 0
        pair = words(tables, EXP + ((pitch >> EXP_SHIFT) & 0xFF))
        below = pair[0]
        between = ((pair[1] - below) * (pitch & ((1 << EXP_SHIFT) - 1))) >> (EXP_SHIFT - _TOP_SHIFT)
        op[Op.STEP] = ((below << _TOP_SHIFT) + between) >> shift
        op = words(op, SIX_OP_WORDS)


@inline
@micropython.viper
def _move_sweep(voice: ptr32) -> None:
    """A stage ends as soon as it is in the same sixteenth of an octave as its level."""
    voice_bytes = octets(voice, 0)
    stage = voice_bytes[VoiceByte.SWEEP_STAGE]
    if not voice_bytes[VoiceByte.HOLDS]:
        stage = SWEEP_RELEASE
    level = int(sweep_level(voice, stage))
    rates = halves(voice, stage)
    sweep = int(approach(voice[Voice.SWEEP], level, _SWEEP_STEPS * int(unpack_rate(rates[VoiceHalf.SWEEP_RATES]))))
    if not ((sweep + _ROUNDING) ^ (level + _ROUNDING)) >> _SIXTEENTH_BITS:
        sweep = level
        if stage < HOLDING_STAGE:
            voice_bytes[VoiceByte.SWEEP_STAGE] = stage + 1
    voice[Voice.SWEEP] = sweep


@micropython.viper
def modulate_six_op(core: ptr32, tables: ptr32, part: ptr32, voice: ptr32) -> None:
    voice_bytes = octets(voice, 0)
    vibrato = int(modulate(core, tables, part, voice))
    wiring = octets(tables, SIX_WIRING + voice_bytes[VoiceByte.ALGORITHM] * Wiring.SIZE)
    voice[Voice.CARRIER_LOSS] += wiring[Wiring.TRIM] << GOAL_BITS
    if not voice_bytes[VoiceByte.SWEEP_WAIT]:
        voice_bytes[VoiceByte.SWEEP_WAIT] = _SWEEP_STEPS
        _move_sweep(voice)
    voice_bytes[VoiceByte.SWEEP_WAIT] -= 1
    pitch = int(advance_glide(voice, part))
    if part[Part.IS_GLISSANDO]:
        target = voice[Voice.TARGET_PITCH]
        pitch = target + (((pitch - target) * 12 + OCTAVE // 2) >> OCTAVE_BITS) * SEMITONE
    bend = (part[Part.SMOOTH + Control.BEND] + voice[Voice.KEY_BEND]) * (OCTAVE // BEND_OCTAVE)
    tune_six_op(voice, tables, pitch + voice[Voice.SWEEP] + bend + vibrato)
