"""From a patch to the words of a 4-operator voice. The patch must be inside its ranges: see `memory.voices`."""

from picoreed.dsp.chip import FINE_OF_HALF
from picoreed.dsp.layout import (
    CARRIER_SHIFT,
    CYCLE_BITS,
    ENVELOPE_END,
    FAMILY_BITS,
    GAIN_BITS,
    LOSS_UNIT,
    OCTAVE,
    OCTAVE_BITS,
    OPERATORS,
    SWEEP_BITS,
    Bus,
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
    ATTACK_SHARE,
    CARRIER_TRIM,
    DECAY_STEP,
    DETUNE,
    EXP,
    EXP_SHIFT,
    FAMILY,
    FAMILY_NOTES,
    GLIDE_SPEED,
    HERTZ_Q4,
    LATENESS,
    MULTIPLE,
    OUTPUT_LOSS,
    QUARTER_WAVE_BITS,
    ROUTES,
    SCALING_CURVE,
    SWEEP_LEVEL,
    SWEEP_UNIT,
    TOP_PITCH,
    TURNED_WAVES,
    VELOCITY_CURVE,
    WAVE_PLACES,
)
from picoreed.memory.voice_format import (
    ACED_START,
    NO_TRANSPOSE,
    PATCH_EXTRA_SIZE,
    PATCH_OP_SIZE,
    Patch,
    PatchExtra,
    PatchOp,
)
from picoreed.portable import const, halves, inline, micropython, octets, ptr8, ptr32, words
from picoreed.voices.four_op.layout import OP1, FourByte, FourHalf, FourOp
from picoreed.voices.four_op.pitch import tune_operators

_LOWEST_CHIP_NOTE = const(13)  # the chip counts 96 notes from here
_NO_DETUNE = const(3)
_NO_SWEEP = const(96)
_INSTANT_SWEEP = const(16 * OCTAVE)


@micropython.viper
def _sounding_note(part: ptr32, patch: ptr8, note: int) -> int:
    note += part[Part.TRANSPOSE] + patch[Patch.TRANSPOSE] - NO_TRANSPOSE
    while note < part[Part.LOW_NOTE]:
        note += 12
    while note > part[Part.HIGH_NOTE]:
        note -= 12
    return note


@micropython.viper
def _chip_note(note: int) -> int:
    return int(within(note - _LOWEST_CHIP_NOTE, 0, 95))


@micropython.viper
def _rate(setting: int, key_scaling: int) -> int:
    """The chip's envelope rate, 0-63."""
    if not setting:
        return 0
    rate = 2 * setting + key_scaling
    if rate > 63:
        return 63
    return rate


@micropython.viper
def _load_envelope(op: ptr32, tables: ptr32, stored: ptr8, key_code: int, reverb_rate: int) -> None:
    op_bytes = octets(op, 0)
    rates = halves(op, FourHalf.RATES)
    shares = halves(tables, ATTACK_SHARE)
    steps = halves(tables, DECAY_STEP)
    scaling = key_code >> (3 - stored[PatchOp.RATE_SCALING])
    rates[Stage.ATTACK] = shares[int(_rate(stored[PatchOp.ATTACK], scaling))]
    rates[Stage.DECAY] = steps[int(_rate(stored[PatchOp.DECAY1], scaling))]
    rates[Stage.SUSTAIN] = steps[int(_rate(stored[PatchOp.DECAY2], scaling))]
    release = stored[PatchOp.RELEASE]
    rates[Stage.RELEASE] = steps[int(_rate(2 * release + 1, scaling))]
    if reverb_rate and reverb_rate < release:
        release = reverb_rate
    rates[Stage.REVERB] = steps[int(_rate(2 * release + 1, scaling))]
    steps_down = 15 - stored[PatchOp.DECAY1_LEVEL]  # of 3 dB
    if steps_down == 15:
        steps_down = 31
    op_bytes[FourByte.DECAY_LEVEL] = steps_down


@micropython.viper
def _patch_place(index: int) -> int:
    """Of an operator in a patch, which keeps OP2 before OP3."""
    return (index >> 1) | ((index & 1) << 1)


@micropython.viper
def _key_code(table_bytes: ptr8, stored: ptr8, chip_note: int) -> int:
    """The chip takes it from the note that the operator's family moves it to."""
    return int(within(((chip_note + table_bytes[FAMILY_NOTES + stored[PatchOp.COARSE]]) * 43) >> 7, 0, 31))  # a third


@micropython.viper
def _widest_family(voice: ptr32, part: ptr32, tables: ptr32) -> int:
    """As FourHalf.FAMILY. Within the WT11's range of notes, a pitch stops at the top of the chip's."""
    room = TOP_PITCH - voice[Voice.TARGET_PITCH]
    if room >> OCTAVE_BITS or part[Part.HIGH_NOTE] == 127:
        return 2 << FAMILY_BITS
    return tables[EXP + (room >> EXP_SHIFT)] >> (GAIN_BITS - FAMILY_BITS)


@micropython.viper
def _load_frequency(op: ptr32, tables: ptr32, stored: ptr8, extra: ptr8, key_code: int) -> None:
    """But for a ratio's family, of which it says only that there is one."""
    op_halves = halves(op, 0)
    coarse = stored[PatchOp.COARSE]
    fine = extra[PatchExtra.FINE]
    if extra[PatchExtra.FIXED]:
        hertz = (coarse >> 2) * 16
        if not hertz:
            hertz = 8
        op_halves[FourHalf.FAMILY] = 0
        op[FourOp.DETUNE] = (((hertz + fine) * HERTZ_Q4) >> 4) << extra[PatchExtra.FIXED_RANGE]
        op_halves[FourHalf.MULTIPLE] = 1
        return
    table_halves = halves(tables, 0)
    table_bytes = octets(tables, 0)
    if not coarse >> 2 and fine > FINE_OF_HALF:
        fine = FINE_OF_HALF
    op_halves[FourHalf.FAMILY] = 1
    op_halves[FourHalf.MULTIPLE] = table_bytes[MULTIPLE + coarse] + fine
    detune = stored[PatchOp.DETUNE] - _NO_DETUNE
    if detune < 0:
        op[FourOp.DETUNE] = 0 - table_halves[DETUNE + key_code - detune * 32]
    else:
        op[FourOp.DETUNE] = table_halves[DETUNE + key_code + detune * 32]


@micropython.viper
def _key_on_loss(table_bytes: ptr8, stored: ptr8, scaling: int, softness: int) -> int:
    """Output level, level scaling and velocity, in LOSS_UNITs."""
    loss = table_bytes[OUTPUT_LOSS + stored[PatchOp.LEVEL]]
    loss += (int(stretch(stored[PatchOp.LEVEL_SCALING])) * scaling) >> 8
    sensitivity = stored[PatchOp.VELOCITY]
    if sensitivity:
        loss += ((sensitivity * softness) >> 3) + 15 - 2 * sensitivity
    return loss


@micropython.viper
def _first_phase(op: ptr32) -> int:
    """Some waves are stored from their middle."""
    op_halves = halves(op, 0)
    return ((TURNED_WAVES >> (op_halves[OpHalf.WAVE] >> QUARTER_WAVE_BITS)) & 1) << (CYCLE_BITS - 1)


@micropython.viper
def _load_operators(voice: ptr32, tables: ptr32, patch: ptr8, chip_note: int) -> None:
    voice_bytes = octets(voice, 0)
    table_bytes = octets(tables, 0)
    key_group = (chip_note + ((chip_note * 43) >> 7) - 14) >> 2
    if key_group < 0:
        key_group = 0
    scaling = table_bytes[SCALING_CURVE + key_group]
    softness = table_bytes[VELOCITY_CURVE + voice_bytes[VoiceByte.VELOCITY]]
    wave_places = halves(tables, WAVE_PLACES)
    routes = octets(tables, ROUTES + patch[Patch.ALGORITHM] * 2 * OPERATORS)
    op = words(voice, Voice.OPS)
    op4_bytes = octets(op, 0)
    old_shift = op4_bytes[FourByte.GAIN_SHIFT]
    for index in range(OPERATORS):
        op_bytes = octets(op, 0)
        op_halves = halves(op, 0)
        place = int(_patch_place(index))
        stored = octets(patch, place * PATCH_OP_SIZE)
        extra = octets(patch, ACED_START + place * PATCH_EXTRA_SIZE)
        op_bytes[OpByte.SOURCE] = routes[2 * index]
        op_bytes[OpByte.TARGET] = routes[2 * index + 1]
        op[Op.PHASE] -= int(_first_phase(op))  # a held note keeps its place in the cycle
        op_halves[OpHalf.WAVE] = wave_places[extra[PatchExtra.WAVE]]
        op[Op.PHASE] += int(_first_phase(op))
        op_bytes[FourByte.BIAS] = stored[PatchOp.EG_BIAS]
        op_bytes[FourByte.TREMOLO] = stored[PatchOp.TREMOLO]
        op_bytes[FourByte.ENVELOPE_SHIFT] = extra[PatchExtra.EG_SHIFT]
        loss = int(_key_on_loss(table_bytes, stored, scaling, softness))
        gain_shift = 0
        if op_bytes[OpByte.TARGET] == Bus.PART:
            gain_shift = CARRIER_SHIFT
            loss += table_bytes[CARRIER_TRIM + patch[Patch.ALGORITHM]]
        # With a new algorithm under a held note, its old gain would mean something else.
        if gain_shift != op_bytes[FourByte.GAIN_SHIFT]:
            op_bytes[FourByte.GAIN_SHIFT] = gain_shift
            op[Op.GAIN] = 0
        op[FourOp.LEVEL] = (loss & ~1) * LOSS_UNIT  # the chip is given half of the sum
        if (patch[Patch.MUTED_OPERATORS] >> index) & 1:
            op[FourOp.LEVEL] = ENVELOPE_END
        key_code = int(_key_code(table_bytes, stored, chip_note))
        _load_envelope(op, tables, stored, key_code, patch[Patch.REVERB_RATE])
        _load_frequency(op, tables, stored, extra, key_code)
        op = words(op, FourOp.WORDS)
    op1_bytes = octets(voice, 4 * OP1)
    op1_bytes[FourByte.ENVELOPE_SHIFT] = 0
    if op4_bytes[FourByte.GAIN_SHIFT] != old_shift:
        voice[Voice.LAST_SAMPLE] = 0
        voice[Voice.SAMPLE_BEFORE] = 0


@micropython.viper
def _load_sweep(voice: ptr32, table_bytes: ptr8, patch: ptr8) -> None:
    voice_halves = halves(voice, 0)
    for field in range(3):
        stage = field + (field >> 1)  # the last is SWEEP_RELEASE
        slowness = 99 - patch[Patch.PITCH_RATE1 + field]
        rate = _INSTANT_SWEEP
        if slowness:
            rate = table_bytes[GLIDE_SPEED + slowness] * SWEEP_UNIT
        voice_halves[VoiceHalf.SWEEP_RATES + stage] = int(pack_rate(rate))
        half_semitones = table_bytes[SWEEP_LEVEL + patch[Patch.PITCH_LEVEL1 + field]] - _NO_SWEEP
        voice_halves[VoiceHalf.SWEEP_LEVELS + stage] = half_semitones << (SWEEP_BITS - 1)


@micropython.viper
def _aim(voice: ptr32, part: ptr32, tables: ptr32, patch: ptr8) -> None:
    voice_bytes = octets(voice, 0)
    aim_at_note(voice, part, int(_sounding_note(part, patch, voice_bytes[VoiceByte.NOTE])))
    widest = int(_widest_family(voice, part, tables))
    families = halves(tables, FAMILY)
    op_halves = halves(voice, 2 * Voice.OPS)
    for index in range(OPERATORS):
        if op_halves[FourHalf.FAMILY]:
            family = families[patch[int(_patch_place(index)) * PATCH_OP_SIZE + PatchOp.COARSE]]
            op_halves[FourHalf.FAMILY] = int(within(family, 0, widest))
        op_halves = halves(op_halves, 2 * FourOp.WORDS)


@micropython.viper
def _set_phases(voice: ptr32, tables: ptr32, algorithm: int) -> None:
    """Key on. Starting a modulator behind in its cycle stands in for the chip's delay on its output."""
    tune_operators(voice, tables, voice[Voice.TARGET_PITCH])
    lateness = octets(tables, LATENESS + 2 * algorithm)
    op = words(voice, Voice.OPS)
    for index in range(OPERATORS):
        op[Op.PHASE] = int(_first_phase(op))
        if index < 2:
            op[Op.PHASE] -= (op[Op.STEP] >> 4) * lateness[index]
        op = words(op, FourOp.WORDS)


@inline
@micropython.viper
def load_four_op(voice: ptr32, part: ptr32, tables: ptr32, patch: ptr8) -> None:
    voice_bytes = octets(voice, 0)
    voice_bytes[VoiceByte.OPERATORS] = OPERATORS
    voice_bytes[VoiceByte.OPERATOR_SIZE] = 4 * FourOp.WORDS
    if not voice_bytes[VoiceByte.NOISE] and patch[Patch.NOISE]:  # its filter's state is where feedback's was
        voice[Voice.LAST_SAMPLE] = 0
        voice[Voice.SAMPLE_BEFORE] = 0
    voice_bytes[VoiceByte.NOISE] = patch[Patch.NOISE]
    _load_sweep(voice, octets(tables, 0), patch)
    _load_operators(
        voice, tables, patch, int(_chip_note(int(_sounding_note(part, patch, voice_bytes[VoiceByte.NOTE]))))
    )
    _aim(voice, part, tables, patch)
    if not voice[Voice.ACTIVE]:
        _set_phases(voice, tables, patch[Patch.ALGORITHM])
