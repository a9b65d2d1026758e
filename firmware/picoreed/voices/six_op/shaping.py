"""Changing a 6-operator voice just after its loading."""

from picoreed.dsp.gain import scaled_by
from picoreed.dsp.layout import INAUDIBLE, OCTAVE, Bus, OpByte, Stage, Voice
from picoreed.dsp.ranges import within
from picoreed.dsp.tables import EXP_SHIFT, NOTE_ZERO_PITCH, TENTH_OF_HERTZ
from picoreed.portable import const, inline, micropython, octets, ptr32, words
from picoreed.voices.six_op.envelope import quicken_stage, shift_envelope
from picoreed.voices.six_op.layout import GOAL_BITS, SILENT_GOAL, SIX_OP_WORDS, SixByte

_PITCH_A_STEP = const(TENTH_OF_HERTZ * 1477)  # 1024 / ln 2: a tenth of a hertz in pitch, where the step is 2**10


@inline
@micropython.viper
def hasten_six_op(voice: ptr32, stage: int, exponent: int) -> None:
    if stage <= Stage.RELEASE:
        for offset in range(Voice.OPS, Voice.WORDS, SIX_OP_WORDS):
            quicken_stage(octets(voice, 4 * offset + stage), (exponent + 32) >> 6)


@inline
@micropython.viper
def weaken_six_op(voice: ptr32, on_carriers: int, on_modulators: int) -> None:
    """As output level would. What was silent stays so, or the note would never end."""
    for offset in range(Voice.OPS, Voice.WORDS, SIX_OP_WORDS):
        op_bytes = octets(voice, 4 * offset)
        loss = on_modulators
        if op_bytes[OpByte.TARGET] == Bus.PART:
            loss = on_carriers
        shift_envelope(words(voice, offset), loss >> GOAL_BITS)
        for place in range(SixByte.GOALS, SixByte.END):
            if op_bytes[place] < INAUDIBLE >> GOAL_BITS:
                op_bytes[place] = int(within(op_bytes[place] + (loss >> GOAL_BITS), 0, SILENT_GOAL))


@inline
@micropython.viper
def detune_six_op(voice: ptr32, tables: ptr32, tenths_of_hertz: int) -> None:
    """By as much pitch as that is at this note, to a first approximation."""
    pitch = int(within(voice[Voice.TARGET_PITCH], NOTE_ZERO_PITCH + 2 * OCTAVE, 20 * OCTAVE))
    voice[Voice.TARGET_PITCH] += tenths_of_hertz * int(
        scaled_by(tables, _PITCH_A_STEP, (10 * OCTAVE - pitch) >> EXP_SHIFT)
    )
