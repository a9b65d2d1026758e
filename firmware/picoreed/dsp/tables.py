"""Every table that the assembler routines read, made from formulas and joined into TABLES.

Each capital name is a table's offset in TABLES, counted in that table's own items.
"""

import math
import struct
from collections.abc import Iterable

from picoreed.dsp import chip
from picoreed.dsp.layout import (
    BEND_OCTAVE,
    CYCLE_BITS,
    ENVELOPE_END,
    FADE_BLOCKS,
    FAMILY_BITS,
    FRAMES,
    GAIN_BITS,
    MODULATION_BLOCKS,
    OCTAVE,
    OCTAVE_BITS,
    SAMPLE_RATE,
    SEMITONE,
    UNITY,
    WAVE_BITS,
    WAVE_PEAK,
    Bus,
)
from picoreed.dsp.rates import pack_rate
from picoreed.memory import sfx_format, xg_format
from picoreed.memory.kit_format import DRUM_BITS, KIT_FIELDS, SECOND_BITS
from picoreed.memory.six_op_layout import SIX_OPERATOR_PLACES
from picoreed.voices.six_op import dx7
from picoreed.voices.six_op.layout import GOAL_BITS, RATIO_ZERO, UNIT_BITS

__baked__ = True

_BLOCK_SECONDS = FRAMES / SAMPLE_RATE
_STEP_SECONDS = MODULATION_BLOCKS * _BLOCK_SECONDS
_blob = bytearray()


def _add(item_format: str, values: Iterable[float]) -> int:
    size = struct.calcsize(item_format)
    _blob.extend(bytes(-len(_blob) % size))
    offset = len(_blob) // size
    for value in values:
        _blob.extend(struct.pack("<" + item_format, round(value)))
    return offset


def _loss(gain: float) -> float:
    return min(ENVELOPE_END, -math.log2(gain) * OCTAVE) if gain > 0 else ENVELOPE_END


def _attack_share(rate: int) -> float:
    if rate >= chip.INSTANT_ATTACK_RATE:
        return _WHOLE_SHARE
    return min(_WHOLE_SHARE - 1, _WHOLE_SHARE * -math.expm1(-_BLOCK_SECONDS * chip.attack_speed(rate)))


def _xg_glide(time: int) -> float:
    """Yamaha publishes no times. This fit is to measurements from 10 up; below that, they fall in a line to nothing."""
    seconds_a_semitone = 0.00287 * math.exp(0.0429 * max(time, 10)) * min(time, 10) / 10
    return SEMITONE * _STEP_SECONDS / seconds_a_semitone / XG_GLIDE_UNIT if time else 0


def _buses(modulators: dict[int, tuple[int, ...]], order: Iterable[int] = (4, 3, 2, 1)) -> list[int]:
    """Source and target bus of each operator. Each distinct set of modulators has a bus to itself."""
    groups = sorted(set(modulators.values()))
    buses = []
    for operator in order:
        buses.append(groups.index(modulators[operator]) + 1 if operator in modulators else Bus.NONE)
        buses.append(next((index + 1 for index, group in enumerate(groups) if operator in group), Bus.PART))
    return buses


def _six_op_wiring(algorithm: dx7.Algorithm) -> list[int]:
    """Its row, as Wiring has it."""
    fed, carriers = algorithm.feedback[0], algorithm.carriers
    buses = _buses(algorithm.modulators, [fed, *(each for each in range(6, 0, -1) if each != fed)])
    loop = len(algorithm.feedback) * (algorithm.feedback[-1] in carriers)
    trim = dx7.CARRIERS_TRIM[len(carriers) - 1] >> GOAL_BITS - UNIT_BITS
    return [*(source << 4 | target for source, target in zip(buses[::2], buses[1::2])), 6 - fed, loop, trim]


def _six_op_rise(rate: int) -> int:
    """A block's steps, each a share of the loss that is left, come to this many of the size of its first."""
    steps = dx7.envelope_steps(rate) * _BLOCK_SECONDS
    return pack_rate(round(-math.expm1(-steps / dx7.UNITS_AN_OCTAVE) * OCTAVE))


def _add_waves() -> list[tuple[int, bool]]:
    """Each overlaps the one before as far as it can, which saves 6 KB.

    Returns each one's offset in bytes, and whether it is stored from its middle.
    """
    half = 1 << WAVE_BITS - 1
    samples: list[int] = []
    starts = {}
    for wave, turned in ((0, True), (2, False), (6, True), (4, False), (7, True), (5, False), (3, True), (1, False)):
        cycle = [round(WAVE_PEAK * chip.waveform(wave, step, 2 * half)) for step in range(2 * half)]
        if turned:
            cycle = cycle[half:] + cycle[:half]
        overlap = next((size for size in (half, half // 2) if samples[-size:] == cycle[:size]), 0)
        samples += cycle[overlap:]
        starts[wave] = (len(samples) - 2 * half, turned)
    first = _add("h", samples)
    return [(2 * (first + start), turned) for _, (start, turned) in sorted(starts.items())]


EXP_SHIFT = OCTAVE_BITS - 8  # EXP has 256 steps an octave
SQUARE_LOSS_SHIFT = 9  # the bits that SQUARE_LOSS leaves out
_WHOLE_SHARE = 1 << 16
INSTANT_ATTACK = pack_rate(_WHOLE_SHARE)
QUICK_ATTACK = pack_rate(round(_attack_share(44)))  # reaches -6 dB within about 4 ms
STEPS_PER_HZ = (1 << CYCLE_BITS) / 16 / SAMPLE_RATE  # sixteenths of a phase step
NOTE_ZERO_PITCH = round(math.log2(440 * STEPS_PER_HZ) * OCTAVE) - 69 * SEMITONE
TOP_PITCH = round(math.log2(chip.TOP_HERTZ * STEPS_PER_HZ) * OCTAVE)
HERTZ_Q4 = round(STEPS_PER_HZ * 16 * 16)  # a whole phase step for 1 Hz, with 4 fraction bits
LFO_STEP_Q8: int = round(256 * chip.SAMPLE_RATE * _BLOCK_SECONDS * 2 ** (CYCLE_BITS - chip.LFO_CYCLE_BITS))
STEP_IN_TICKS_Q12 = round(4096 * _STEP_SECONDS / chip.TICK_SECONDS)
GLIDE_UNIT = round(SEMITONE / 256 * _STEP_SECONDS / chip.TICK_SECONDS)  # pitch a step, for each unit of GLIDE_SPEED
SWEEP_UNIT = round(SEMITONE * chip.SWEEP_SEMITONES_A_SECOND * _STEP_SECONDS)  # likewise, for the pitch envelope
XG_GLIDE_UNIT = 16  # likewise, for XG_GLIDE
CENT = round(SEMITONE / 100)
TENTH_OF_HERTZ = round(STEPS_PER_HZ / 10)
DETUNE_UNIT = round(SEMITONE / 1024)  # of a performance's DETUNE
FIXED_ZERO_PITCH = round(math.log2(dx7.FIXED_ZERO_HERTZ * STEPS_PER_HZ) * OCTAVE)
SIX_LFO_UNIT = round(dx7.DX7_TICK_RATE * _BLOCK_SECONDS * 2 ** (CYCLE_BITS - 16))  # phase a block, for 1 a tick
SIX_SWEEP_UNIT = round(OCTAVE / 4096 / 2 * dx7.DX7_TICK_RATE * _STEP_SECONDS)  # as SWEEP_UNIT, and for glides too
SIX_SWEEP_ZERO = 128  # of SIX_SWEEP_LEVEL

# Words.
EXP = _add("i", (2 ** (GAIN_BITS + index / 256) for index in range(257)))
FADE_LOSS = _add("i", (_loss(math.cos(math.pi / 2 * step / FADE_BLOCKS) ** 2) for step in range(FADE_BLOCKS + 1)))
SIX_FALL = _add("i", (dx7.envelope_steps(rate) * _BLOCK_SECONDS * 2**UNIT_BITS for rate in range(64)))

# Halfwords.
_wave_places = _add_waves()
WAVE_PLACES = _add("H", (place for place, _ in _wave_places))
NEGATIVE_SINE = _wave_places[0][0] // 2
QUARTER_WAVE_BITS = WAVE_BITS - 1  # of its bytes
TURNED_WAVES = sum(turned << (place >> QUARTER_WAVE_BITS) for place, turned in _wave_places)  # a bit for each quarter
DECAY_STEP = _add("H", (pack_rate(round(chip.decay_speed(rate) / 6 * OCTAVE * _BLOCK_SECONDS)) for rate in range(64)))
ATTACK_SHARE = _add("H", (pack_rate(round(_attack_share(rate))) for rate in range(64)))
SQUARE_LOSS = _add("H", (_loss((min(index, 255) / 255) ** 2) / 2**SQUARE_LOSS_SHIFT for index in range(257)))
FAMILY = _add("H", (family * (1 << FAMILY_BITS) for _, family in chip.COARSE_RATIOS))
DETUNE = _add("H", (step * chip.DETUNE_HZ * STEPS_PER_HZ for row in chip.DETUNE_STEPS for step in row))
VIBRATO_SPAN = _add("H", (cents / 1200 * BEND_OCTAVE for cents in chip.VIBRATO_CENTS))
PAN_GAIN = _add("H", (UNITY * math.sin(math.pi / 2 * step / 126) for step in range(127)))
XG_GLIDE = _add("H", map(_xg_glide, range(128)))
SIX_RISE = _add("H", map(_six_op_rise, range(64)))
SIX_COARSE = _add("H", (RATIO_ZERO + 4 * dx7.coarse_steps(coarse) for coarse in range(32)))  # as SixHalf.PITCH
SIX_FINE = _add("H", (4 * dx7.fine_steps(fine) for fine in range(100)))

# Bytes.
MULTIPLE = _add("B", (multiple * 16 for multiple, _ in chip.COARSE_RATIOS))
FAMILY_NOTES = _add("B", (12 * math.log2(family) - 0.4 for _, family in chip.COARSE_RATIOS))  # 0, 6, 7 or 9
LATENESS = _add(
    "B", (late * SAMPLE_RATE / chip.SAMPLE_RATE * 16 for pair in chip.LATENESS for late in pair)
)  # Q4 frames
ROUTES = _add("B", (bus for modulators in chip.ALGORITHMS for bus in _buses(modulators)))
CARRIER_TRIM = _add("B", chip.CARRIER_TRIM)
OUTPUT_LOSS = _add("B", chip.OUTPUT_LOSS)
SCALING_CURVE = _add("B", chip.SCALING_CURVE)
VELOCITY_CURVE = _add("B", chip.VELOCITY_CURVE)
BIAS_SENSITIVITY = _add("B", chip.BIAS_SENSITIVITY)
GLIDE_SPEED = _add("B", chip.GLIDE_SPEED)
SWEEP_LEVEL = _add("B", chip.SWEEP_LEVEL)
PITCH_BIAS = _add("B", chip.PITCH_BIAS)
LFO_RATE = _add("B", map(chip.lfo_rate, range(100)))
CONTROLLER_PARAMETER = _add("B", xg_format.CONTROLLER_PARAMETERS)
CONTROLLER_SWITCH = _add("B", xg_format.CONTROLLER_SWITCHES)
PART_NRPN_ROWS = _add("B", xg_format.PART_NRPNS)
DRUM_NRPN_ADDRESSES = _add("B", xg_format.DRUM_NRPNS)
DRUM_SETUP_DEFAULTS = _add("B", xg_format.DRUM_DEFAULTS)
SFX_KIT_KEYS = _add("B", sfx_format.KIT_KEYS)
KIT_PLAN = _add("B", (byte for row in zip(KIT_FIELDS, DRUM_BITS, SECOND_BITS) for byte in row))
SIX_WIRING = _add("B", (byte for algorithm in dx7.SIX_ALGORITHMS for byte in _six_op_wiring(algorithm)))
SIX_PLACES = _add("B", SIX_OPERATOR_PLACES)
SIX_SOFTNESS = _add("B", dx7.SOFTNESS)
SIX_SWEEP_LEVEL = _add("B", (SIX_SWEEP_ZERO + level for level in dx7.PITCH_LEVELS))
SIX_VIBRATO_SPAN = _add("B", dx7.VIBRATO_SPANS)
SIX_DETUNE = _add("B", (dx7.detune_cents(2 * pair + 0.5) / 1200 * 4096 * 16 for pair in range(64)))  # Q4, by two keys

TABLES = bytes(_blob)
