"""From a patch to the words of a 6-operator voice. The patch must be inside its ranges: see `memory.six_op_voices`."""

from picoreed.dsp.layout import (
    CYCLE_BITS,
    SIX_OPERATORS,
    SWEEP_BITS,
    SWEEP_RELEASE,
    Op,
    OpByte,
    OpHalf,
    Part,
    Stage,
    Voice,
    VoiceByte,
    VoiceHalf,
)
from picoreed.dsp.pitch import aim_at_note
from picoreed.dsp.ranges import stretch, within
from picoreed.dsp.rates import pack_rate
from picoreed.dsp.tables import (
    GLIDE_SPEED,
    NEGATIVE_SINE,
    OUTPUT_LOSS,
    SCALING_CURVE,
    SIX_COARSE,
    SIX_DETUNE,
    SIX_FINE,
    SIX_PLACES,
    SIX_SOFTNESS,
    SIX_SWEEP_LEVEL,
    SIX_SWEEP_UNIT,
    SIX_SWEEP_ZERO,
    SIX_WIRING,
)
from picoreed.memory.six_op_format import SixOperator
from picoreed.memory.six_op_layout import SixPatch
from picoreed.memory.voice_format import NO_TRANSPOSE, Patch
from picoreed.portable import const, halves, inline, micropython, octets, ptr8, ptr16, ptr32, words
from picoreed.voices.six_op.envelope import begin_stages, scale_stage_rate, shift_envelope
from picoreed.voices.six_op.layout import (
    GOAL_BITS,
    HOLDING_STAGE,
    SILENT_GOAL,
    SIX_OP_WORDS,
    WAITS,
    SixByte,
    SixHalf,
    Trait,
    Wiring,
)
from picoreed.voices.six_op.lfo import restart_lfo_delay
from picoreed.voices.six_op.pitch import tune_six_op

_NO_DETUNE = const(7)
_LAST_CURVE_GROUP = const(28)
_QUIET_LEVEL = const(20)  # between two levels under this, a stage WAITS
_FIRST_SWEEP_STEPS = const(3)  # of modulation: the pitch envelope first moves after 5 to 10 ms
_SCATTER = const(0x9E3779B)  # times a note's serial number, stands for the time at which it was struck


@inline
@micropython.viper
def _third(number: int) -> int:
    return (number * 171) >> 9


@micropython.viper
def _key_scaling(table_bytes: ptr8, stored: ptr8, key: int) -> int:
    """A loss, in steps of 0.75 dB."""
    groups = int(_third(key + 2)) - int(_third(stored[SixOperator.BREAK_POINT] + 19))
    side = octets(stored, 1)  # each right field follows its left one
    if groups <= 0:
        groups = 0 - groups
        side = octets(stored, 0)
    curve = side[SixOperator.LEFT_CURVE]  # -LIN, -EXP, +EXP, +LIN
    if (curve + 1) & 2:
        distance = table_bytes[SCALING_CURVE + int(within(groups, 0, _LAST_CURVE_GROUP))]
    elif groups == 22:  # a slip in the firmware's table
        distance = 178
    else:
        distance = int(within(8 * groups, 0, 255))
    loss = int(within((distance * int(stretch(side[SixOperator.LEFT_DEPTH]))) >> 8, 0, 127))
    if curve & 2:
        return 0 - loss
    return loss


@micropython.viper
def _output_loss(table_bytes: ptr8, stored: ptr8, key: int, velocity: int) -> int:
    """Output level, key scaling and velocity, as a goal."""
    steps = (table_bytes[OUTPUT_LOSS + stored[SixOperator.LEVEL]] >> 1) + int(_key_scaling(table_bytes, stored, key))
    sensitivity = stored[SixOperator.VELOCITY]
    softness = (sensitivity * table_bytes[SIX_SOFTNESS + (velocity >> 2)]) >> 3
    return int(within(2 * int(within(steps, 0, 127)) + 15 - 2 * sensitivity + softness, 4, SILENT_GOAL))


@micropython.viper
def _load_stages(op_bytes: ptr8, level_losses: ptr8, stored: ptr8, loss: int) -> None:
    last_level = stored[SixOperator.LEVEL4]
    for stage in range(Stage.RELEASE + 1):
        level = stored[SixOperator.LEVEL1]
        goal = (level_losses[level] >> 2) * 4 + loss
        if goal > SILENT_GOAL:
            goal = SILENT_GOAL
        op_bytes[SixByte.GOALS] = goal
        rate = (stored[SixOperator.RATE1] * 41) >> 6
        if level < _QUIET_LEVEL and last_level < _QUIET_LEVEL and stage < HOLDING_STAGE:
            rate += WAITS
        op_bytes[SixByte.RATES] = rate
        last_level = level
        stored = octets(stored, 1)
        op_bytes = octets(op_bytes, 1)


@micropython.viper
def _peak_goal(op_bytes: ptr8) -> int:
    peak = int(SILENT_GOAL)
    for place in range(SixByte.GOALS, SixByte.END):
        if op_bytes[place] < peak:
            peak = op_bytes[place]
    return peak


@micropython.viper
def _pitch_offset(tables: ptr32, stored: ptr8, key: int) -> int:
    """As SixHalf.PITCH. It keeps the DX7's rounding, which sets how fast operators beat."""
    detune = stored[SixOperator.DETUNE] - _NO_DETUNE
    if stored[SixOperator.FIXED]:
        steps = 3402 * (stored[SixOperator.COARSE] & 3) + 34 * stored[SixOperator.FINE]
        return 4 * steps + ((int(within(detune, 0, _NO_DETUNE)) * 105 + 16) >> 5)  # 0.96 cents each, upwards only
    table_halves = halves(tables, 0)
    table_bytes = octets(tables, 0)
    ratio = table_halves[SIX_COARSE + stored[SixOperator.COARSE]] + table_halves[SIX_FINE + stored[SixOperator.FINE]]
    return ratio + ((detune * table_bytes[SIX_DETUNE + (key >> 1)] + 8) >> 4)


@micropython.viper
def _load_six_operators(voice: ptr32, tables: ptr32, patch: ptr8, key: int) -> None:
    voice_bytes = octets(voice, 0)
    table_bytes = octets(tables, 0)
    wiring = octets(tables, SIX_WIRING + patch[Patch.ALGORITHM] * Wiring.SIZE)
    op = words(voice, Voice.OPS)
    for turn in range(SIX_OPERATORS):
        index = turn
        if not turn:
            index = wiring[Wiring.FED]
        elif turn <= wiring[Wiring.FED]:
            index = turn - 1
        stored = octets(patch, table_bytes[SIX_PLACES + index])
        op_bytes = octets(op, 0)
        op_halves = halves(op, 0)
        op_bytes[OpByte.SOURCE] = wiring[Wiring.BUSES + turn] >> 4
        op_bytes[OpByte.TARGET] = wiring[Wiring.BUSES + turn] & 15
        op_halves[OpHalf.WAVE] = 2 * NEGATIVE_SINE
        op_halves[SixHalf.PITCH] = int(_pitch_offset(tables, stored, key))
        traits = ((1 << stored[SixOperator.TREMOLO]) >> 1) << Trait.TREMOLO_SHIFT
        op_bytes[SixByte.TRAITS] = traits + stored[SixOperator.FIXED] * Trait.FIXED + stored[SixOperator.RATE_SCALING]
        loss = int(SILENT_GOAL)
        if not (patch[Patch.MUTED_OPERATORS] >> index) & 1:
            loss = int(_output_loss(table_bytes, stored, key, voice_bytes[VoiceByte.VELOCITY]))
        old_peak = int(_peak_goal(op_bytes))
        _load_stages(op_bytes, octets(tables, OUTPUT_LOSS), stored, loss)
        if voice[Voice.ACTIVE]:
            shift_envelope(op, int(_peak_goal(op_bytes)) - old_peak)
            scale_stage_rate(voice, op_bytes)
        if (
            patch[Patch.ALGORITHM] != voice_bytes[VoiceByte.ALGORITHM]
        ):  # under a held note, it would mean something else
            op[Op.GAIN] = 0
        op = words(op, SIX_OP_WORDS)
    voice_bytes[VoiceByte.ALGORITHM] = patch[Patch.ALGORITHM]


@inline
@micropython.viper
def _load_six_op_sweep(voice_halves: ptr16, table_bytes: ptr8, patch: ptr8) -> None:
    for stage in range(SWEEP_RELEASE + 1):
        speed = table_bytes[GLIDE_SPEED + (99 - patch[SixPatch.PITCH_RATES + stage])]
        voice_halves[VoiceHalf.SWEEP_RATES + stage] = int(pack_rate(speed * SIX_SWEEP_UNIT))
        level = table_bytes[SIX_SWEEP_LEVEL + patch[SixPatch.PITCH_LEVELS + stage]] - SIX_SWEEP_ZERO
        voice_halves[VoiceHalf.SWEEP_LEVELS + stage] = level * ((12 << SWEEP_BITS) // 32)


@inline
@micropython.viper
def _set_six_op_phases(voice: ptr32, tables: ptr32, is_synced: int) -> None:
    """Without key sync, each is where it would be had it been running for some seconds."""
    frames = 0
    if not is_synced:
        frames = ((voice[Voice.SERIAL] * _SCATTER) >> 8) & 0xFFFFF
        tune_six_op(voice, tables, voice[Voice.TARGET_PITCH])
    for offset in range(Voice.OPS, Voice.WORDS, SIX_OP_WORDS):
        op = words(voice, offset)
        op[Op.PHASE] = (1 << (CYCLE_BITS - 1)) + op[Op.STEP] * frames  # the sine is stored from its middle


@micropython.viper
def load_six_op(voice: ptr32, part: ptr32, tables: ptr32, patch: ptr8) -> None:
    voice_bytes = octets(voice, 0)
    voice_bytes[VoiceByte.OPERATORS] = SIX_OPERATORS
    voice_bytes[VoiceByte.OPERATOR_SIZE] = SixByte.END
    _load_six_op_sweep(halves(voice, 0), octets(tables, 0), patch)
    key = voice_bytes[VoiceByte.NOTE] + part[Part.TRANSPOSE] + patch[Patch.TRANSPOSE] - NO_TRANSPOSE
    _load_six_operators(voice, tables, patch, int(within(key, 0, 127)))
    aim_at_note(voice, part, key)
    if not voice[Voice.ACTIVE]:
        voice_bytes[VoiceByte.SWEEP_WAIT] = _FIRST_SWEEP_STEPS
        _set_six_op_phases(voice, tables, patch[SixPatch.KEY_SYNC])


@inline
@micropython.viper
def start_six_op(core: ptr32, voice: ptr32) -> None:
    for offset in range(Voice.OPS, Voice.WORDS, SIX_OP_WORDS):
        op = words(voice, offset)
        op[Op.GAIN] = 0
        op[Op.ENVELOPE] = SILENT_GOAL << GOAL_BITS
    begin_stages(voice, Stage.ATTACK)
    restart_lfo_delay(core, voice[Voice.PART])
