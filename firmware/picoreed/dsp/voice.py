"""One voice over one block: modulation, then each operator's frequency, level and sound."""

from picoreed.dsp.envelope import advance_envelope
from picoreed.dsp.layout import (
    DECIBEL,
    ENVELOPE_END,
    FADE_BLOCKS,
    FRAMES,
    GAIN_BITS,
    INAUDIBLE,
    OCTAVE_BITS,
    OPERATORS,
    Bus,
    Core,
    Op,
    Part,
    Stage,
    Voice,
)
from picoreed.dsp.modulation import carrier_loss_of, modulate, modulator_loss_of
from picoreed.dsp.noise import run_noise
from picoreed.dsp.operators import run_feedback_operator, run_operator
from picoreed.dsp.tables import EXP, EXP_SHIFT, FADE_LOSS
from picoreed.portable import const, halves, micropython, ptr32, words

_REVERB_ONSET = const(18 * DECIBEL)  # of OP1's envelope


@micropython.viper
def _gain(tables: ptr32, loss: int) -> int:
    if loss >= INAUDIBLE:
        return 0
    if loss <= 0:
        return 1 << GAIN_BITS
    exponent = 0 - loss
    return tables[EXP + ((exponent >> EXP_SHIFT) & 0xFF)] >> (0 - (exponent >> OCTAVE_BITS))


@micropython.viper
def _earliest_stage(voice: ptr32) -> int:
    if voice[Voice.HOLDS] or not voice[Voice.STARTED]:  # even the shortest note gets a block of its attack
        return Stage.ATTACK
    if voice[Voice.OP1 + Op.ENVELOPE] < _REVERB_ONSET:
        return Stage.RELEASE
    return Stage.REVERB


@micropython.viper
def _advance_fade(voice: ptr32) -> int:
    fade = voice[Voice.FADE]
    if voice[Voice.FADING]:
        fade += 1
        if fade >= FADE_BLOCKS:
            fade = FADE_BLOCKS
            voice[Voice.ACTIVE] = 0
    elif fade:
        fade -= 1
    voice[Voice.FADE] = fade
    return fade


@micropython.viper
def render_voice(core: ptr32, tables: ptr32, part: ptr32, voice: ptr32) -> None:
    """Add one block of the voice to Bus.PART, and retire the voice once it has died away."""
    tremolo = int(modulate(voice, part, words(core, part[Part.LFO_PART]), tables))
    carrier_loss = int(carrier_loss_of(voice, part, tables)) + tables[FADE_LOSS + int(_advance_fade(voice))]
    modulator_loss = int(modulator_loss_of(voice, part))
    earliest_stage = int(_earliest_stage(voice))
    finished = earliest_stage | voice[Voice.ENDS_WHEN_SILENT]
    started = voice[Voice.STARTED]
    special = voice[Voice.FEEDBACK] | voice[Voice.NOISE]  # OP4 alone
    filled_buses = 0  # a bit each; a silent operator leaves its bus unwritten
    loudness = 0
    op = words(voice, Voice.OPS)
    for _ in range(OPERATORS):
        envelope = int(advance_envelope(op, earliest_stage))
        peak_loss = op[Op.LEVEL] + part[Part.BIAS_LOSS + op[Op.BIAS]] + op[Op.TREMOLO] * tremolo
        envelope_loss = envelope >> op[Op.ENVELOPE_SHIFT]
        target = op[Op.TARGET]
        if target == Bus.PART:
            peak_loss += carrier_loss
        else:
            peak_loss += modulator_loss
        gain = int(_gain(tables, peak_loss + envelope_loss))
        if not started and op[Op.STAGE] == Stage.DECAY and not voice[Voice.FADE]:
            op[Op.GAIN] = int(_gain(tables, peak_loss))  # an instant attack is not ramped

        if target == Bus.PART:
            if op[Op.STAGE] == Stage.ATTACK:
                loudness += int(_gain(tables, peak_loss))
                envelope_loss = 0
            else:
                loudness += gain
            if finished and envelope < ENVELOPE_END and op[Op.LEVEL] + envelope_loss < INAUDIBLE:
                finished = 0

        if gain | op[Op.GAIN]:
            wave = halves(tables, op[Op.WAVE] >> 1)
            output = words(core, Core.BUSES + target * FRAMES)
            if not special:
                source = op[Op.SOURCE]
                modulated = (filled_buses >> source) & 1
                adds = (filled_buses >> target) & 1
                run_operator(op, wave, words(core, Core.BUSES + source * FRAMES), output, gain, modulated, adds)
            elif voice[Voice.NOISE]:
                run_noise(op, core, voice, output, gain)
            else:
                run_feedback_operator(op, wave, voice, output, gain)
            filled_buses = (filled_buses | (1 << target)) & ~(1 << Bus.PART)
            op[Op.GAIN] = gain
        op[Op.PHASE] += op[Op.STEP] * FRAMES
        special = 0
        op = words(op, Op.WORDS)

    voice[Voice.LOUDNESS] = loudness
    voice[Voice.STARTED] = 1
    if finished:
        voice[Voice.FADING] = 1  # not a cut: with EG shift, an envelope's end is not silence
